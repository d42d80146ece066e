"""The published way from a day's GHI to its diffuse part and to its hours."""

import numpy as np

from difusa.core.arrays import Floats, ratio
from difusa.solar.days import Days

#: Degrees of sunset hour angle that divide Erbs's winter days from the others.
_SHORT_DAY = 81.4


def erbs_daily(ghi: Floats, days: Days) -> Floats:
    """Each day's diffuse fraction by Erbs's daily correlation.

    For the day's clearness index Kt and the hour angle of sunset ωs::

        ωs ≤ 81.4°: Kd = 1 − 0.2727 Kt + 2.4495 Kt² − 11.9514 Kt³ + 9.3879 Kt⁴,
                    or 0.143 from Kt = 0.715
        ωs > 81.4°: Kd = 1 + 0.2832 Kt − 2.5557 Kt² + 0.8448 Kt³,
                    or 0.175 from Kt = 0.722

    Parameters
    ----------
    ghi : array
        Each day's mean GHI in W/m².
    days : Days
        The sun in each hour of those days.

    Returns
    -------
    array
        Kd, at most 1.

    References
    ----------
    Erbs, Klein and Duffie (1982). Solar Energy 28, 293.

    Duffie and Beckman (2013). Solar Engineering of Thermal Processes, equation 2.11.1.
    """
    kt = ratio(ghi, days["ghi_extra"].mean(axis=1))
    short = np.where(kt >= 0.715, 0.143, np.polyval([9.3879, -11.9514, 2.4495, -0.2727, 1], kt))
    long = np.where(kt >= 0.722, 0.175, np.polyval([0.8448, -2.5557, 0.2832, 1], kt))
    return np.minimum(np.where(np.degrees(_sunset(days)) <= _SHORT_DAY, short, long), 1)


def mean_profiles(ghi: Floats, kd: Floats, days: Days) -> tuple[Floats, Floats]:
    """Spread each day's GHI and DHI over its hours, with the course of an average day.

    For the extraterrestrial irradiance G0, and the hour angles ω of the sun and ωs of sunset::

        DHI ∝ G0
        GHI ∝ G0 (a + b cos ω)
        a = 0.409 + 0.5016 sin(ωs − 60°),  b = 0.6609 − 0.4767 sin(ωs − 60°)

    Parameters
    ----------
    ghi : array
        Each day's mean GHI in W/m².
    kd : array
        Each day's diffuse fraction.
    days : Days
        The sun in each hour of those days.

    Returns
    -------
    ghi, dhi : array
        In W/m², with a row for each day and a column for each hour.

    References
    ----------
    Liu and Jordan (1960). Solar Energy 4(3), 1.

    Collares-Pereira and Rabl (1979). Solar Energy 22, 155.
    """
    season = np.sin(_sunset(days) - np.radians(60))[:, None]
    cos_hour_angle = np.cos(np.radians(15 * (days["solar_time"] - 12)))
    peaked = 0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * cos_hour_angle
    hourly = with_mean(days["ghi_extra"] * peaked, ghi)
    return hourly, np.minimum(with_mean(days["ghi_extra"], kd * ghi), hourly)


def with_mean(hours: Floats, means: Floats) -> Floats:
    """The hours of each day, scaled to its mean. A day of zeros stays so."""
    own = hours.mean(axis=-1)
    return hours * (means / np.where(own > 0, own, 1))[..., None]


def _sunset(days: Days) -> Floats:
    """The hour angle of sunset in radians."""
    declination = np.radians(days["declination"].mean(axis=1))
    return np.arccos(np.clip(-np.tan(np.radians(days.site.latitude)) * np.tan(declination), -1, 1))
