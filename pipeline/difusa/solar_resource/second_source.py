"""A satellite series or a nearby station, adapted to the site on their overlap."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, note, warning
from difusa.core.record import Record, require_site
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.separation.base import KdModel
from difusa.solar.site import Site
from difusa.solar_resource.complete import SYNTHETIC_HOURS
from difusa.solar_resource.components import Components
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.kriging import Kriging
from difusa.solar_resource.long_term.adaptation import adapt
from difusa.solar_resource.long_term.facts import Overlap, SeriesFacts
from difusa.solar_resource.long_term.homogeneity import homogenize
from difusa.solar_resource.long_term.hours import enforce_closure, sky_table
from difusa.solar_resource.long_term.pairing import (
    hourly_at,
    station_days,
    station_hours,
    with_dni,
    without_gaps,
)
from difusa.solar_resource.periods import in_zone
from difusa.solar_resource.valid import WholeMonths
from difusa.solar_resource.weather_files.weather import lends_weather, lent_weather

#: Days in common that show whether it is like the site; that let it fill gaps; and that adapt its
#: whole period, which is three months with some gaps.
_MIN_TO_COMPARE, _MIN_TO_FILL, _MIN_TO_ADAPT = 10, 20, 63
#: How well the daily sky indices must agree; and without their season, which any year shares.
_MIN_CORRELATION, _MIN_WITHOUT_SEASON = 0.6, 0.4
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
    #: As `CompleteRecord` has them.
    series: pd.DataFrame = field(default_factory=pd.DataFrame)
    facts: SeriesFacts | None = None
    held_out: pd.DataFrame = field(default_factory=pd.DataFrame)
    #: As from `lent_weather`.
    weather: pd.DataFrame = field(default_factory=pd.DataFrame)
    notices: tuple[Notice, ...] = ()


def second_source_for(
    second: Record | None, valid: WholeMonths, found: Components, model: KdModel
) -> SecondSource:
    """What a clean second source gives to the values ``found`` for a station's ``valid`` rows.

    It fills the gaps of an hour or more, but not the rows with a DNI of their own. One that cannot
    be used gives only a warning.
    """
    grid = valid.grid
    nothing = SecondSource(np.zeros_like(grid.lit))
    if second is None:
        return nothing
    second = in_zone(second, grid.site.standard_offset / HOUR)
    distance = _distance(require_site(second), grid.site)
    try:
        if mistake := second.notice(WRONG_PLACE):
            raise _UnlikeTheSite(mistake.text)
        if "ghi" in second.data or not lends_weather(second):
            given = _adapt_series(hourly_at(second, grid.site), valid, found, model)
        elif distance > _MAX_DISTANCE:
            raise _UnlikeTheSite(f"It has no GHI, and is {distance:.0f} km away.")
        else:
            text = "The second source has no GHI, and gives only its weather."
            given = dataclasses.replace(nothing, notices=(note("second-source-weather", text),))
    except CannotFit as reason:
        unlike = isinstance(reason, _UnlikeTheSite) or distance > _MAX_DISTANCE
        unused = "The second source" if unlike else "The GHI of the second source"
        text = f"{unused} is not used. {reason}"
        given = dataclasses.replace(nothing, notices=(warning("second-source-unused", text),))
        if unlike:
            return given
    return dataclasses.replace(given, weather=lent_weather(second, valid.years))


def _distance(first: Site, second: Site) -> float:
    """Kilometres, on a map that is flat around the first."""
    east = (second.longitude - first.longitude + 180) % 360 - 180
    north = second.latitude - first.latitude
    return float(_KM_PER_DEGREE * np.hypot(north, east * np.cos(np.radians(first.latitude))))


def _adapt_series(
    source: Grid, valid: WholeMonths, found: Components, model: KdModel
) -> SecondSource:
    """Correct its steps and trends, adapt it, and make its whole period a series without gaps."""
    grid, ghi, times = valid.grid, source.record.data["ghi"].to_numpy(), source.record.times
    overlap = _overlap(grid, found.values["ghi"], _ghi_on_rows(ghi, source, grid), source)
    dni, has_dni = with_dni(source, model)
    sky, changes, spread = homogenize(source, sky_table(source, ghi, dni), ~np.isnan(ghi))
    values = enforce_closure(sky, sky["ghi"].to_numpy(), sky["dni"].to_numpy())
    given, adaptation, use = SecondSource(np.zeros_like(grid.lit)), None, "compared with it"
    if overlap.days >= _MIN_TO_FILL:
        station, target = station_hours(source, grid, found)
        if any(each.code == SYNTHETIC_HOURS for each in valid.notices):
            station, target = station_days(sky, station["ghi"])
        adapted, account, hours = adapt(sky, station, target)
        given, use = _for_gaps(adapted, source, grid, found), f"adapted by {account.method}"
        if overlap.days >= _MIN_TO_ADAPT:
            values, adaptation = adapted, account
            given = dataclasses.replace(given, held_out=hours.set_axis(times[hours.index]))

    series, fill_errors = without_gaps(source, sky, values)
    facts = SeriesFacts(
        origin="the second source",
        instant=source.record.instant,
        changes=changes,
        level_spread=spread,
        fill_errors=fill_errors,
        overlap=overlap,
        adaptation=adaptation,
        has_dni=has_dni,
    )
    text = (
        f"The second source reads {overlap.bias:+.1%} against the station, and their daily sky "
        f"indices correlate at {overlap.correlation:.2f}. It was {use} on {overlap.days} days."
    )
    notices = [note("second-source", text), *_clock_repairs(source.record)]
    if overlap.days < _MIN_TO_FILL:
        text = f"The second source fills no gap: that needs {_MIN_TO_FILL} days in common."
        notices.append(note("second-source-few-days", text))
    return dataclasses.replace(given, series=series, facts=facts, notices=tuple(notices))


def _for_gaps(
    values: dict[str, Floats], source: Grid, grid: Grid, found: Components
) -> SecondSource:
    """Its adapted values in the station's gaps. Kriging their difference corrects each month."""
    ghi, at_site = found.values["ghi"], _ghi_on_rows(values["ghi"], source, grid)
    both = ~(np.isnan(at_site) | np.isnan(ghi))
    used = ~(np.isnan(at_site) | found.own["dni"]) & grid.gaps_over(0.99, grid.lit & np.isnan(ghi))
    factors, errors = Kriging(grid, ghi - at_site, both).corrections(at_site, used)
    kd = _on_rows(ratio(values["dhi"], values["ghi"]), source, grid)
    return SecondSource(used, at_site[used] * factors[grid.day[used]], kd[used], errors)


def _clock_repairs(second: Record) -> Iterator[Notice]:
    for shift in second.clock_shifts:
        outcome = "was repaired" if shift.outcome == "repaired" else "those rows are not used"
        text = f"The second source's clock is off by {shift.minutes:g} minutes {shift.period}"
        yield note("second-source-clock", f"{text}, and {outcome}.")


def _ghi_on_rows(ghi: Floats, source: Grid, grid: Grid) -> Floats:
    return _on_rows(source.sky_index(ghi), source, grid) * grid.reference


def _on_rows(values: Floats, source: Grid, grid: Grid) -> Floats:
    """Their hourly values at the station's sunlit rows; NaN over an hour away from any."""
    known, result = ~np.isnan(values), np.full(len(grid.lit), np.nan)
    if known.any():
        moments, middles = source.middles(known), grid.middles(grid.lit)
        nearest = moments[np.searchsorted((moments[:-1] + moments[1:]) // 2, middles)]
        covered = np.abs(nearest - middles) <= HOUR.value
        result[grid.lit] = np.where(covered, np.interp(middles, moments, values[known]), np.nan)
    return result


def _overlap(grid: Grid, ghi: Floats, at_site: Floats, source: Grid) -> Overlap:
    """The days in common, if they are enough to show that the two have the same weather."""
    both = ~(np.isnan(at_site) | np.isnan(ghi))
    reference = grid.daily(grid.reference, both)
    common = reference > 0.5 * grid.daily(grid.reference, grid.lit)
    if common.sum() < _MIN_TO_COMPARE:
        raise CannotFit(
            f"It shares {common.sum()} days with the station, and needs an overlap of "
            f"{_MIN_TO_FILL} to fill gaps and of three months to be adapted. It runs from "
            f"{source.months[0]} to {source.months[-1]}."
        )
    sums = pd.DataFrame({"ours": grid.daily(ghi, both), "theirs": grid.daily(at_site, both)})
    indices = sums[common].div(reference[common], axis="index")
    weather = indices - indices.rolling(31, center=True, min_periods=1).mean()
    correlations = [float(each["ours"].corr(each["theirs"])) for each in (indices, weather)]
    for each, least in zip(correlations, (_MIN_CORRELATION, _MIN_WITHOUT_SEASON), strict=True):
        if not each >= least:
            raise _UnlikeTheSite(
                f"Its days correlate with the station's at only {each:.2f}. Check its place and "
                "its dates."
            )
    bias = sums["theirs"].sum() / sums["ours"].sum() - 1
    return Overlap(days=common.sum(), correlation=correlations[0], bias=bias)
