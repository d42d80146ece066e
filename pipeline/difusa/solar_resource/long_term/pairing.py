"""A second source's hours made ready for adaptation, and made whole after it."""

import dataclasses

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, ratio
from difusa.core.averaging import average
from difusa.core.errors import CannotFit
from difusa.core.record import Record
from difusa.core.timeseries import MIN_COVERAGE
from difusa.separation.base import KdModel
from difusa.solar.site import Site
from difusa.solar_resource.components import Components, split_ghi
from difusa.solar_resource.filling import fill
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.long_term.adaptation import Target
from difusa.solar_resource.long_term.hours import enforce_closure, in_hours_of
from difusa.solar_resource.periods import months_of, on_whole_index
from difusa.solar_resource.weather_files.weather import LENT, plausible_weather

#: A day with a sky index above the first and a share of beam under the second has no working DNI.
_BRIGHT_DAY, _NO_BEAM = 0.65, 0.05
#: From this share of a station's GHI, only the rows with its own DHI or DNI are their target.
_MIN_OWN_SHARE = 0.6


def hourly_at(second: Record, site: Site) -> Grid:
    """Its irradiance and weather at steps of an hour, in whole months, under the site's sun."""
    if "ghi" not in second.data or not second.data["ghi"].count() or second.step > HOUR:
        raise CannotFit("It needs valid GHI at steps of an hour or less.")
    light = second.data.reindex(columns=["ghi", "dni"]).clip(lower=0)
    data = light.join(plausible_weather(second).data.filter(LENT))
    there = average(second.with_data(data), HOUR, MIN_COVERAGE)
    here = dataclasses.replace(there, site=site, annotations=None)
    higher = np.nan_to_num(ratio(here.sun.cos_zenith, there.sun.cos_zenith), nan=1).clip(0.5, 2)
    here = here.with_data(here.data.assign(ghi=here.data["ghi"] * higher))
    return Grid(on_whole_index(here, months_of(here)))


def with_dni(source: Grid, model: KdModel) -> tuple[Floats, bool]:
    """Its DNI, or else the Kd model's, wherever it has GHI; and whether most is its own."""
    data = source.record.data
    ghi, dni = data["ghi"].to_numpy(), data["dni"].to_numpy(copy=True)
    both = source.lit & ~np.isnan(ghi + dni)
    total, beam = source.daily(ghi, both), source.daily(dni * source.cos_zenith, both)
    dead = (total > _BRIGHT_DAY * source.daily(source.reference, both)) & (beam < _NO_BEAM * total)
    known = source.lit & ~np.isnan(ghi)
    if (wanted := known & (dead[source.day] | ~both)).any():
        split = split_ghi(source.record.with_data(data[["ghi"]]), model, wanted)
        dni[wanted] = np.nan_to_num(split.values["dni"][wanted])
    return np.where(known, dni, np.nan), bool(wanted.sum() < known.sum() / 2)


def station_hours(source: Grid, grid: Grid, found: Components) -> tuple[pd.DataFrame, Target]:
    """The station's components in their hours.

    Its gaps stay gaps. The Kd model's DHI and DNI stand in only if it has few of its own.
    """
    known = grid.lit & ~np.isnan(found.values["ghi"])
    own = known & (found.own["dhi"] | found.own["dni"])
    shared = known & grid.dates.isin(source.dates)[grid.day]
    has_components = bool((own & shared).sum() >= _MIN_OWN_SHARE * shared.sum())
    parts = own if has_components else known
    hours = {
        name: in_hours_of(source, grid, found.values[name], rows, horizontal=name != "dni")
        for name, rows in {"ghi": known, "dhi": parts, "dni": parts}.items()
    }
    return pd.DataFrame(hours), "components" if has_components else "ghi"


def station_days(sky: pd.DataFrame, ghi: pd.Series) -> tuple[pd.DataFrame, Target]:
    """The hours of ``sky`` scaled to each day's sum of ``ghi``, whose own hours are synthetic."""
    both = pd.DataFrame({"ours": ghi, "theirs": sky["ghi"]})
    sums = both.groupby(sky["day"]).transform("sum", skipna=False)
    factor = ratio(sums["ours"].to_numpy(), sums["theirs"].to_numpy())
    hours = enforce_closure(sky, *(sky[name].to_numpy() * factor for name in ("ghi", "dni")))
    return pd.DataFrame(hours).mul(np.where(np.isnan(factor), np.nan, 1), axis="index"), "daily ghi"


def without_gaps(
    source: Grid, sky: pd.DataFrame, values: dict[str, Floats]
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The table of a `LongSeries`, and the error of its filling as `fill` gives it."""
    ghi, kd = values["ghi"].copy(), ratio(values["dhi"], values["ghi"])
    missing = source.lit & np.isnan(ghi)
    errors = fill(source, ghi, kd, months_of(source.record))
    beam = np.nan_to_num(ratio(ghi * (1 - kd), source.cos_zenith))
    table = pd.DataFrame(
        enforce_closure(sky, ghi, np.where(missing, beam, values["dni"])), source.record.times
    )
    weather = source.record.data.filter(LENT).dropna(axis="columns", how="all")
    # Such as a 29 February, which the NSRDB leaves out. Longer gaps are a weather file's to mark.
    weather = weather.groupby(source.hour).ffill(limit=1)
    return table.join(weather).assign(filled=missing), errors
