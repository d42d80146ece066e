"""What to ask of each provider through `pvlib.iotools`, and what its answer means."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd
from pvlib import iotools

from difusa.options.fetch import FetchOptions

#: Hourly values under difusa's names and units, and the altitude in metres that they are for.
Answer = tuple[pd.DataFrame, float]

_WANTED = ("ghi", "dhi", "dni", "temp_air", "wind_speed", "relative_humidity", "pressure", "albedo")


@dataclass(frozen=True)
class Provider:
    """A service with hourly series of modelled irradiance."""

    title: str
    #: Asks for the first to the last year. A last year of None is the latest that there is.
    get: Callable[[FetchOptions, int, int | None], Answer]
    #: A text that every answer with data has.
    signature: str
    first_year: int
    #: How many years back the latest whole one can be counted on; None if the service knows.
    delay_years: int | None
    #: True for values at an instant; else each is the mean of the hour that it starts.
    instant: bool = False
    #: Seconds between requests, if each may only be for one year.
    yearly_pause: float | None = None
    #: The options that identify its user.
    needs: tuple[str, ...] = ()


def _nasa_power(asked: FetchOptions, first: int, last: int | None) -> Answer:
    data, about = iotools.get_nasa_power(
        asked.latitude, asked.longitude, *_period(first, last), list(_WANTED)
    )
    return data, about["altitude"]


def _pvgis(asked: FetchOptions, first: int, last: int | None) -> Answer:
    """A level plane under an open horizon, whose beam and sky diffuse make up GHI."""
    data, about = iotools.get_pvgis_hourly(
        asked.latitude, asked.longitude, first, last, surface_tilt=0, usehorizon=False
    )
    dhi = data["poa_sky_diffuse"]
    data = data.assign(ghi=data["poa_direct"] + dhi, dhi=dhi)
    return data, about["inputs"]["location"]["elevation"]


def _cams(asked: FetchOptions, first: int, last: int | None) -> Answer:
    data, about = iotools.get_cams(
        asked.latitude,
        asked.longitude,
        *_period(first, last),
        asked.secrets["email"],
        identifier="cams_radiation",  # pvlib's default is the clear sky
        altitude=asked.altitude,
    )
    return data, about["altitude"]


def _nsrdb(asked: FetchOptions, year: int, _: int | None) -> Answer:
    data, about = iotools.get_nsrdb_psm4_aggregated(
        asked.latitude,
        asked.longitude,
        asked.secrets["api_key"],
        asked.secrets["email"],
        year,
        parameters=_WANTED,
    )
    if "pressure" in data:
        data["pressure"] *= 100  # from millibars
    return data, about["altitude"]


def _period(first: int, last: int | None) -> tuple[str, pd.Timestamp]:
    """The first and last day of these years; CAMS, the promptest, is two days behind."""
    latest = pd.Timestamp.now().normalize() - pd.Timedelta(days=2)
    return f"{first}-01-01", min(pd.Timestamp(last or latest.year, 12, 31), latest)


PROVIDERS = {
    "nasa-power": Provider("NASA POWER", _nasa_power, '"properties"', 2001, 1, yearly_pause=0),
    "pvgis": Provider("PVGIS", _pvgis, '"hourly"', 2005, None, instant=True),
    "cams": Provider("CAMS", _cams, "\n# Observation period", 2005, 1, needs=("email",)),
    "nsrdb": Provider(
        "NSRDB", _nsrdb, "Year,", 1998, 2, instant=True, yearly_pause=1, needs=("api_key", "email")
    ),
}
