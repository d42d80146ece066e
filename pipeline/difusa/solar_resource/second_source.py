"""A satellite series or a nearby station, adapted to the site on their overlap."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, ratio
from difusa.core.averaging import average
from difusa.core.errors import CannotFit
from difusa.core.record import Record
from difusa.options.quality import QualityOptions
from difusa.quality.clock.settle import settle_clock
from difusa.quality.flagging import flag_record
from difusa.quality.flags import TESTS, rejecting
from difusa.separation.base import KdModel
from difusa.solar.geometry import Floats
from difusa.solar_resource.components import separated
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.kriging import Kriging
from difusa.solar_resource.periods import months_of, whole_index

#: Days that both must have, and how well their daily sky indices must agree on them.
_LEAST_OVERLAP, _LEAST_CORRELATION = 20, 0.6
_QUANTILES = np.linspace(0.005, 0.995, 34)


@dataclass(frozen=True, eq=False)
class SecondSource:
    """What a second source gives a station."""

    #: In the station's rows that it fills, and NaN in the others.
    ghi: Floats
    kd: Floats
    #: The standard error that this adds to each period's GHI, in kWh/m².
    errors: dict[str, float]
    #: Its adapted GHI in kWh/m², in each of its own months that is nearly whole.
    monthly_ghi: dict[str, float]
    note: str
    warnings: list[str]


def adapted(second: Record, grid: Grid, ghi: Floats, model: KdModel) -> SecondSource:
    """Fill the gaps of an hour or more in ``ghi``, which is on the station's ``grid``.

    The second source's hourly sky index is mapped to the station's quantiles. What then remains of
    their difference is kriged, which corrects each month and gives its error.
    """
    theirs = _hourly(second, grid)
    index = theirs.sky_index(theirs.record.data["ghi"].to_numpy())
    at_site = _on_rows(index, theirs, grid) * grid.reference
    both = ~np.isnan(at_site + ghi)
    days, correlation = _agreement(grid, ghi, at_site, both)

    high = both & (grid.sun["solar_zenith"].to_numpy() < 85)
    reference = grid.by_hour(grid.reference, high)
    given, wanted = (
        np.nanquantile(ratio(grid.by_hour(each, high), reference), _QUANTILES)
        for each in (at_site, ghi)
    )
    index = index * np.interp(index, given, wanted / np.maximum(given, 1e-3))
    record = dataclasses.replace(
        theirs.record, data=pd.DataFrame({"ghi": index * theirs.reference}, theirs.record.times)
    )
    near = (record.times >= grid.record.times[0] - HOUR) & (record.times <= grid.record.times[-1])
    kd = np.full(len(index), np.nan)
    kd[near] = separated(
        dataclasses.replace(record, data=record.data[near]), model, theirs.lit[near]
    ).table["kd"]

    estimate = _on_rows(index, theirs, grid) * grid.reference
    used = ~np.isnan(estimate) & (grid.gap_hours(grid.lit & np.isnan(ghi)) > 0.99)
    residuals = Kriging(grid, ghi - estimate, both)
    hidden, factors = grid.daily(grid.reference, used), np.ones(len(grid.dates))
    for month in grid.months[hidden > 0].unique():
        inside = grid.months == month
        total = grid.daily(estimate, used)[inside].sum()
        factors[inside] = 1 + residuals.total(hidden * inside)[0] / max(total, 1e-9)
    note = (
        f"The second source was adapted on {days} days, on which it reads "
        f"{at_site[both].sum() / ghi[both].sum() - 1:+.1%} against the station and their daily "
        f"sky indices correlate at {correlation:.2f}."
    )
    return SecondSource(
        ghi=np.where(used, estimate * np.clip(factors, 0.7, 1.3)[grid.day], np.nan),
        kd=np.where(used, _on_rows(kd, theirs, grid), np.nan),
        errors=residuals.errors(hidden),
        monthly_ghi=_monthly(theirs, index),
        note=note,
        warnings=[
            f"Second source: {text}"
            for text in settle_clock(
                dataclasses.replace(theirs.record, notices=()), repair=False
            ).warnings
        ],
    )


def _hourly(second: Record, grid: Grid) -> Grid:
    """Its valid GHI at steps of an hour, in whole months. Without a site, it has the station's."""
    if "ghi" not in second.data or not second.data["ghi"].count() or second.step > HOUR:
        raise CannotFit("It needs GHI at steps of an hour or less.")
    offset = grid.site.standard_offset / HOUR
    site = dataclasses.replace(second.site or grid.site, utc_offset_hours=offset)
    record = Record(second.data[["ghi"]], second.step, second.instant, site)
    checked = flag_record(record, QualityOptions(), rejecting(TESTS, "ghi"), with_fault_log=False)
    record = average(checked.clean(), HOUR, min_coverage=0.8)
    whole = record.data.reindex(whole_index(record, months_of(record)))
    return Grid(dataclasses.replace(record, data=whole.clip(lower=0)))


def _on_rows(values: Floats, theirs: Grid, grid: Grid) -> Floats:
    """Their hourly values at the station's sunlit rows; NaN over an hour away from any."""
    moments, values = theirs.middles[~np.isnan(values)], values[~np.isnan(values)]
    if not len(values):
        return np.full(len(grid.middles), np.nan)
    nearest = moments[np.searchsorted((moments[:-1] + moments[1:]) // 2, grid.middles)]
    covered = grid.lit & (np.abs(nearest - grid.middles) <= HOUR.value)
    return np.where(covered, np.interp(grid.middles, moments, values), np.nan)


def _agreement(grid: Grid, ghi: Floats, theirs: Floats, both: Bools) -> tuple[int, float]:
    """The days in common and their correlation, if those allow an adaptation."""
    reference = grid.daily(grid.reference, both)
    common = reference > 0.5 * grid.daily(grid.reference, grid.lit)
    if common.sum() < _LEAST_OVERLAP:
        raise CannotFit(
            f"It shares {common.sum()} days with the station, and adapting needs {_LEAST_OVERLAP}."
        )
    indices = [grid.daily(each, both)[common] / reference[common] for each in (ghi, theirs)]
    correlation = float(pd.Series(indices[0]).corr(pd.Series(indices[1])))
    if not correlation >= _LEAST_CORRELATION:
        raise CannotFit(
            f"Its days correlate with the station's at only {correlation:.2f}. Check its place "
            "and its dates."
        )
    return int(common.sum()), correlation


def _monthly(theirs: Grid, index: Floats) -> dict[str, float]:
    known = ~np.isnan(index)
    daily = {
        "ghi": theirs.daily(index * theirs.reference, known),
        "seen": theirs.daily(theirs.reference, known),
        "whole": theirs.daily(theirs.reference, theirs.lit),
    }
    months = pd.DataFrame(daily).groupby(theirs.months).sum().loc[months_of(theirs.record)]
    months = months[months["seen"] >= 0.8 * months["whole"]]
    totals = (months["ghi"] * months["whole"] / months["seen"]).fillna(0)  # a polar night has none
    return {str(month): float(total) for month, total in totals.items()}
