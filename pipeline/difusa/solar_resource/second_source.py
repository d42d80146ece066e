"""A satellite series or a nearby station, adapted to the site on their overlap."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.averaging import average
from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, note, warning
from difusa.core.record import Record, require_site
from difusa.core.timeseries import MIN_COVERAGE
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.separation.base import KdModel
from difusa.solar.site import Site
from difusa.solar_resource.components import separated
from difusa.solar_resource.grid import HORIZON, HOUR, Grid
from difusa.solar_resource.kriging import Kriging
from difusa.solar_resource.periods import in_zone, months_of, on_whole_index
from difusa.solar_resource.weather_files.weather import lends_weather, lent_weather

#: Days that both must have, and how well their daily sky indices must agree on them.
_MIN_OVERLAP, _MIN_CORRELATION = 20, 0.6
_QUANTILES = np.linspace(0.005, 0.995, 34)
#: Kilometres within which its temperature and wind serve, if no GHI shows that it is like the site.
_MAX_DISTANCE = 100.0
_KM_PER_DEGREE = 111.2


class _UnlikeTheSite(CannotFit):
    """The second source is of another place or time, so that none of it can serve."""


@dataclass(frozen=True, eq=False)
class SecondSource:
    """What a second source gives a station."""

    #: True in the station's rows that it fills, and its values for just those.
    rows: Bools
    ghi: Floats = field(default_factory=lambda: np.empty(0))
    kd: Floats = field(default_factory=lambda: np.empty(0))
    #: The standard error that this adds to each period's GHI, in kWh/m².
    errors: dict[str, float] = field(default_factory=dict)
    #: Its adapted GHI in kWh/m², in each of its own months that is nearly whole.
    monthly_ghi: dict[str, float] = field(default_factory=dict)
    #: As from `lent_weather`.
    weather: pd.DataFrame = field(default_factory=pd.DataFrame)
    notices: tuple[Notice, ...] = ()


def second_source_for(
    second: Record | None,
    grid: Grid,
    ghi: Floats,
    model: KdModel,
    years: Sequence[int],
    spared: Bools,
) -> SecondSource:
    """What a clean second source gives to the ``ghi`` on a station's ``grid``, and to its weather.

    It fills the gaps of an hour or more, but not the ``spared`` rows. One that cannot be used gives
    only a warning.
    """
    nothing = SecondSource(np.zeros_like(grid.lit))
    if second is None:
        return nothing
    second = in_zone(second, grid.site.standard_offset / HOUR)
    distance = _distance(require_site(second), grid.site)
    try:
        if slip := second.notice(WRONG_PLACE):
            raise _UnlikeTheSite(slip.text)
        if "ghi" in second.data or not lends_weather(second):
            found = _adapted(_hourly(second), grid, ghi, model, spared)
        elif distance > _MAX_DISTANCE:
            raise _UnlikeTheSite(f"It has no GHI, and is {distance:.0f} km away.")
        else:
            text = "The second source has no GHI, and gives only its weather."
            found = dataclasses.replace(nothing, notices=(note("second-source-weather", text),))
    except CannotFit as reason:
        unlike = isinstance(reason, _UnlikeTheSite) or distance > _MAX_DISTANCE
        unused = "The second source" if unlike else "The GHI of the second source"
        text = f"{unused} is not used. {reason}"
        found = dataclasses.replace(nothing, notices=(warning("second-source-unused", text),))
        if unlike:
            return found
    return dataclasses.replace(found, weather=lent_weather(second, years))


def _distance(first: Site, second: Site) -> float:
    """Kilometres, on a map that is flat around the first."""
    east = (second.longitude - first.longitude + 180) % 360 - 180
    north = second.latitude - first.latitude
    return float(_KM_PER_DEGREE * np.hypot(north, east * np.cos(np.radians(first.latitude))))


def _adapted(theirs: Grid, grid: Grid, ghi: Floats, model: KdModel, spared: Bools) -> SecondSource:
    """Map the hourly sky index to the station's quantiles, and krige what difference remains.

    That corrects each month, and gives its error.
    """
    index = theirs.sky_index(theirs.record.data["ghi"].to_numpy())
    at_site = _on_rows(index, theirs, grid) * grid.reference
    both = ~(np.isnan(at_site) | np.isnan(ghi))
    days, correlation = _agreement(grid, ghi, at_site, both)
    text = (
        f"The second source was adapted on {days} days, on which it reads "
        f"{at_site[both].sum() / ghi[both].sum() - 1:+.1%} against the station and their daily "
        f"sky indices correlate at {correlation:.2f}."
    )

    high = both & (grid.sun["solar_zenith"].to_numpy() < HORIZON)
    reference = grid.by_hour(grid.reference, high)
    given, wanted = (
        np.nanquantile(ratio(grid.by_hour(each, high), reference), _QUANTILES)
        for each in (at_site, ghi)
    )
    index = index * np.interp(index, given, wanted / np.maximum(given, 1e-3))
    times = theirs.record.times
    near = (times >= grid.record.times[0] - HOUR) & (times <= grid.record.times[-1])
    mapped = pd.DataFrame({"ghi": index * theirs.reference}, times)[near]
    kd = np.full(len(index), np.nan)
    kd[near] = separated(theirs.record.with_data(mapped), model, theirs.lit[near]).values["kd"]

    at_site = _on_rows(index, theirs, grid) * grid.reference
    used = ~(np.isnan(at_site) | spared) & grid.gaps_over(0.99, grid.lit & np.isnan(ghi))
    factors, errors = Kriging(grid, ghi - at_site, both).corrections(at_site, used)
    return SecondSource(
        used,
        ghi=at_site[used] * factors[grid.day[used]],
        kd=_on_rows(kd, theirs, grid)[used],
        errors=errors,
        monthly_ghi=_monthly(theirs, index),
        notices=(note("second-source", text), *_clock_repairs(theirs.record)),
    )


def _clock_repairs(second: Record) -> Iterator[Notice]:
    for shift in second.clock_shifts:
        outcome = "was repaired" if shift.outcome == "repaired" else "those rows are not used"
        text = f"The second source's clock is off by {shift.minutes:g} minutes {shift.period}"
        yield note("second-source-clock", f"{text}, and {outcome}.")


def _hourly(second: Record) -> Grid:
    """Its GHI at steps of an hour, in whole months."""
    if "ghi" not in second.data or not second.data["ghi"].count() or second.step > HOUR:
        raise CannotFit("It needs valid GHI at steps of an hour or less.")
    record = average(second.with_data(second.data[["ghi"]]), HOUR, MIN_COVERAGE)
    return Grid(on_whole_index(record.with_data(record.data.clip(lower=0)), months_of(record)))


def _on_rows(values: Floats, theirs: Grid, grid: Grid) -> Floats:
    """Their hourly values at the station's sunlit rows; NaN over an hour away from any."""
    known, result = ~np.isnan(values), np.full(len(grid.lit), np.nan)
    if known.any():
        moments, middles = theirs.middles(known), grid.middles(grid.lit)
        nearest = moments[np.searchsorted((moments[:-1] + moments[1:]) // 2, middles)]
        covered = np.abs(nearest - middles) <= HOUR.value
        result[grid.lit] = np.where(covered, np.interp(middles, moments, values[known]), np.nan)
    return result


def _agreement(grid: Grid, ghi: Floats, theirs: Floats, both: Bools) -> tuple[int, float]:
    """The days in common and their correlation, if those allow an adaptation."""
    reference = grid.daily(grid.reference, both)
    common = reference > 0.5 * grid.daily(grid.reference, grid.lit)
    if common.sum() < _MIN_OVERLAP:
        raise CannotFit(
            f"It shares {common.sum()} days with the station, and adapting needs {_MIN_OVERLAP}."
        )
    indices = [grid.daily(each, both)[common] / reference[common] for each in (ghi, theirs)]
    correlation = float(pd.Series(indices[0]).corr(pd.Series(indices[1])))
    if not correlation >= _MIN_CORRELATION:
        raise _UnlikeTheSite(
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
    months = months[months["seen"] >= MIN_COVERAGE * months["whole"]]
    totals = (months["ghi"] * months["whole"] / months["seen"]).fillna(0)  # a polar night has none
    return {str(month): float(total) for month, total in totals.items()}
