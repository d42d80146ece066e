"""Sun geometry of instants and of averaging intervals.

pvlib's SPA gives the declination and the hour angle once a day. Both are so smooth that
interpolating them stays within 0.005° of running it on every row, in a twentieth of the time, and
the mean of cos(zenith) over an interval then has a closed form.
"""

import numpy as np
import pandas as pd
from pvlib import spa

from difusa.core.arrays import Floats
from difusa.solar.site import Site

SOLAR_CONSTANT = 1366.1  # W/m², pvlib's default

_DAY = 86_400.0
_TURN = 2 * np.pi
_DELTA_T = 67.0  # terrestrial time minus UT in seconds, pvlib's default


def sun_geometry(times: pd.DatetimeIndex, span: pd.Timedelta, site: Site) -> pd.DataFrame:
    """The sun's position and the extraterrestrial irradiance over each interval.

    At latitude φ, declination δ and hour angle ω::

        cos Z = sin φ sin δ + cos φ cos δ cos ω

    Its mean is integrated over the sunlit part of the interval. Refraction is left out.

    Parameters
    ----------
    times : DatetimeIndex
        The intervals' starts, with a time zone.
    span : Timedelta
        Their length; zero for instants.
    site : Site
        The place.

    Returns
    -------
    DataFrame
        On the index ``times``, with the columns below. Angles are in degrees.
    cos_zenith
        The interval's mean of max(cos Z, 0). Zero at night.
    solar_zenith
        The angle with that cosine; at night, the zenith at mid-interval.
    solar_azimuth
        East of north, in the middle of the sunlit part of the interval.
    mid_zenith
        The zenith at mid-interval, which most published models were fitted with.
    dni_extra, ghi_extra
        Extraterrestrial irradiance, normal and horizontal, in W/m².
    declination
        At mid-interval.
    solar_time, solar_day
        Apparent solar hours at mid-interval, and the solar date in days since 1970.

    References
    ----------
    Reda and Andreas (2004). Solar Energy 76, 577.
    """
    length = span.total_seconds() / _DAY
    days = times.as_unit("ns").asi8 / (1e9 * _DAY) + length / 2
    declination, equation_of_time, distance = _ephemeris(days)
    solar_day, fraction = np.divmod(days + site.longitude / 360 + equation_of_time, 1)
    hour_angle = _TURN * (fraction - 0.5)

    latitude = np.radians(site.latitude)
    sin_declination, cos_declination = np.sin(declination), np.cos(declination)
    sin_lat_sin_decl = np.sin(latitude) * sin_declination
    cos_lat_cos_decl = np.cos(latitude) * cos_declination
    mid_cos = sin_lat_sin_decl + cos_lat_cos_decl * np.cos(hour_angle)  # cos Z
    if length > 0:
        cos_zenith, lit_angle = _sunlit_mean(
            sin_lat_sin_decl, cos_lat_cos_decl, hour_angle, _TURN * length
        )
    else:
        cos_zenith, lit_angle = np.maximum(mid_cos, 0), hour_angle

    mid_zenith = np.degrees(np.arccos(np.clip(mid_cos, -1, 1)))
    zenith = np.degrees(np.arccos(np.minimum(cos_zenith, 1)))
    azimuth = np.arctan2(
        np.sin(lit_angle) * cos_declination,
        np.cos(lit_angle) * cos_declination * np.sin(latitude) - sin_declination * np.cos(latitude),
    )
    dni_extra = SOLAR_CONSTANT / distance**2
    columns = {
        "solar_zenith": np.where(cos_zenith > 0, zenith, mid_zenith),
        "solar_azimuth": np.degrees(azimuth) + 180,
        "cos_zenith": cos_zenith,
        "mid_zenith": mid_zenith,
        "dni_extra": dni_extra,
        "ghi_extra": dni_extra * cos_zenith,
        "declination": np.degrees(declination),
        "solar_time": 24 * fraction,
        "solar_day": solar_day.astype(np.int32),
    }
    return pd.DataFrame(columns, index=times, copy=False)


def _ephemeris(days: Floats) -> tuple[Floats, Floats, Floats]:
    """Declination (radians), equation of time (days) and the sun's distance (AU)."""
    if not len(days):
        return days, days, days
    midnights = pd.unique(np.floor(days))
    nodes = np.union1d(midnights, midnights + 1)
    place = (0, 0, 0, 0, 0)  # the results below are geocentric
    sidereal, ascension, declination = spa.solar_position(
        nodes * _DAY, *place, _DELTA_T, 0, numthreads=1, sst=True
    )
    distance = spa.earthsun_distance(nodes * _DAY, _DELTA_T, numthreads=1)
    # At midnight UTC the mean sun's hour angle at Greenwich is 180°.
    equation_of_time = ((sidereal - ascension) % 360 - 180) / 360
    return (
        np.interp(days, nodes, np.radians(declination)),
        np.interp(days, nodes, equation_of_time),
        np.interp(days, nodes, distance),
    )


def _sunlit_mean(
    sin_lat_sin_decl: Floats, cos_lat_cos_decl: Floats, centre: Floats, width: float
) -> tuple[Floats, Floats]:
    """Mean of max(cos Z, 0) over an arc of hour angle in radians, and its sunlit middle."""
    sunset = np.arccos(np.clip(-sin_lat_sin_decl / cos_lat_cos_decl, -1, 1))
    first, last = centre - width / 2, centre + width / 2
    rise, fall = np.clip(first, -sunset, sunset), np.clip(last, -sunset, sunset)
    integral = sin_lat_sin_decl * (fall - rise) + cos_lat_cos_decl * (np.sin(fall) - np.sin(rise))
    middle = np.where((fall > rise) & (sunset < np.pi), (rise + fall) / 2, centre)

    # An arc across solar midnight may also be lit on the neighbouring day.
    (rows,) = np.nonzero((first < -np.pi) | (last > np.pi))
    turn, limit = _TURN * np.sign(centre[rows]), sunset[rows]
    rise, fall = (np.clip(end[rows] - turn, -limit, limit) for end in (first, last))
    integral[rows] += sin_lat_sin_decl[rows] * (fall - rise) + cos_lat_cos_decl[rows] * (
        np.sin(fall) - np.sin(rise)
    )
    return np.maximum(integral / width, 0), middle
