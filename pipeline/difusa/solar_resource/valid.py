"""What quality control leaves of a record, with a row for every step of its months."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from difusa.core.averaging import average
from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, note, texts
from difusa.core.record import Record, require_site
from difusa.core.wording import duration
from difusa.evaluation.representative import unrepresentative
from difusa.options.features import FeatureOptions
from difusa.quality.checked import CheckedRecord
from difusa.quality.fault_log import Fault
from difusa.quality.flags import any_failed, rejecting
from difusa.quality.maintenance import kept
from difusa.quality.rebuilt import without_valid_ghi
from difusa.quality.twins import twin_spread
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.periods import local_dates, months_of, on_whole_index
from difusa.solar_resource.typical import at_times, in_year, moved_times

#: The complete record may have this many rows for each of the record's, or else this many in all:
#: 14 months of minutes. Beyond both, it gets the first of the coarser steps that keeps it within.
_MAX_GROWTH, _MAX_ROWS = 4, 620_000
_COARSER_STEPS = pd.to_timedelta([1, 10, 60], unit="min")


@dataclass(frozen=True, eq=False)
class ValidRecord:
    """The values that totals may rest on, and what is known of the others."""

    #: With NaN for every rejected value, and GHI rebuilt where DHI and DNI allow.
    record: Record
    #: The timestamps of the rebuilt GHI, and the GHI values that were rejected; NaN if saturated.
    rebuilt: pd.DatetimeIndex
    rejected: pd.Series
    #: By local date: ``fails_closure``, 1 if GHI disagrees with the other components; and
    #: ``clock_hours``, the size of a clock error that was left in; ``kept``, 1 if the logbook
    #: vouches for GHI; ``lean``, 1 if its sensor leans;
    #: and ``twin_spread``, as that function gives it.
    doubts: pd.DataFrame
    faults: Sequence[Fault]
    #: What was done to the record since it was checked.
    notices: tuple[Notice, ...] = ()
    #: False if the user turned the search for obstacles off.
    seek_obstacles: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class WholeMonths(ValidRecord):
    """Valid values with a row, empty where there was none, for each step of whole months."""

    #: The first and last of the record's own timestamps.
    own_period: tuple[pd.Timestamp, pd.Timestamp]
    #: The local months that get a total, and the years that are whole besides.
    months: pd.PeriodIndex
    years: Sequence[int]

    @cached_property
    def grid(self) -> Grid:
        """The sun and the calendar of its rows."""
        return Grid(self.record)


def valid_record(checked: CheckedRecord) -> ValidRecord:
    """The valid values of a checked record of one step.

    A good DHI or DNI is kept whatever became of GHI, and a good DHI while DNI is under maintenance.
    """
    record, found = checked.record, without_valid_ghi(checked)
    given, lost = record.data, record.times.searchsorted(found.index)
    columns = {}
    for name in given:
        flags = rejecting(checked.flags, name, record.derived)
        if name == "dhi" and not record.derived:
            flags = [flag for flag in flags if flag != "dni_maintenance"]
        rejected, columns[name] = any_failed(checked.flags, flags), given[name].to_numpy()
        if rejected.any() or (name in COMPONENTS and len(found)):
            columns[name] = np.where(rejected, np.nan, columns[name])
        if name in COMPONENTS and len(found):
            columns[name][lost] = found[name]
    if not ((columns["ghi"] > 0) & (record.sun.cos_zenith > 0)).any():
        about = (each for each in record.notices if "ghi" in each.variables)
        cause = " ".join(texts(about, "warning")[:2]) or "Check the place and the zone."
        raise CannotFit(f"There is no valid GHI while the sun is up. {cause}")
    rebuilt = pd.DatetimeIndex(found.index[found["ghi"].notna()])
    replaced = np.isnan(columns["ghi"]) | record.times.isin(rebuilt)
    data = pd.DataFrame(columns, record.times, copy=False)
    return ValidRecord(
        dataclasses.replace(record, data=data, sensors={}, devices=None, annotations=None),
        rebuilt,
        given["ghi"].mask(checked.saturated())[replaced & given["ghi"].notna()],
        _doubts(checked),
        checked.faults,
        seek_obstacles=checked.options.horizon,
    )


def _doubts(checked: CheckedRecord) -> pd.DataFrame:
    dates = local_dates(checked.record)
    doubts = pd.DataFrame(0.0, dates, ["fails_closure", "clock_hours", "kept"])
    doubts["lean"] = float(checked.record.notice("lean") is not None)
    spread = (
        twin_spread(checked.record, "ghi") if "ghi" in checked.record.sensors else doubts["kept"]
    )
    doubts["twin_spread"] = spread.reindex(dates).fillna(0.0).clip(upper=1)
    if (rows := kept(checked.record, checked.options.logbook, "ghi")).any():
        days = require_site(checked.record).local_time(checked.record.times[rows]).normalize()
        doubts.loc[dates.isin(days), "kept"] = 1.0
    for fault in checked.faults:
        if fault.is_disagreement:
            doubts.loc[f"{fault.start:%Y-%m-%d}" : f"{fault.end:%Y-%m-%d}", "fails_closure"] = 1.0
    for shift in checked.record.clock_shifts:
        if shift.outcome == "kept":
            days = slice(f"{shift.start:%Y-%m-%d}", f"{shift.end:%Y-%m-%d}")
            doubts.loc[days, "clock_hours"] = abs(shift.minutes) / 60
    return doubts


def as_one_year(valid: ValidRecord, year: int) -> ValidRecord:
    """A typical year on the dates of ``year``."""
    moved = moved_times(valid.record, year)
    rejected = valid.rejected.reindex(moved.index).set_axis(pd.DatetimeIndex(moved)).dropna()
    text = f"This is a typical year, with months from several years. It gets the dates of {year}."
    return ValidRecord(
        at_times(valid.record, moved),
        pd.DatetimeIndex(moved[moved.index.isin(valid.rebuilt)]),
        rejected,
        valid.doubts.groupby(in_year(pd.DatetimeIndex(valid.doubts.index), year)).max(),
        valid.faults,
        (*valid.notices, note("typical-year", text, option="year")),
        valid.seek_obstacles,
    )


def on_whole_months(valid: ValidRecord, years: Sequence[int]) -> WholeMonths:
    """The valid values over the record's own months, and over all of ``years``."""
    months = months_of(valid.record)
    more = [pd.period_range(f"{year:04}-01", periods=12, freq="M") for year in years]
    covered = months.append(more).unique()
    valid = _coarse_enough(valid, pd.Timedelta(days=covered.days_in_month.to_numpy().sum()))
    record = valid.record
    return WholeMonths(
        on_whole_index(record, covered),
        valid.rebuilt,
        valid.rejected,
        valid.doubts,
        valid.faults,
        valid.notices,
        valid.seek_obstacles,
        own_period=(record.times[0], record.times[-1]),
        months=months,
        years=years,
    )


def _coarse_enough(valid: ValidRecord, length: pd.Timedelta) -> ValidRecord:
    """A sparse record at a step that keeps its memory in proportion to its own rows."""
    record = valid.record
    finest = length / max(_MAX_GROWTH * len(record.data), _MAX_ROWS)
    if record.step >= min(finest, HOUR):
        return valid
    step = next((each for each in _COARSER_STEPS if each >= finest), HOUR)
    rebuilt = record.data["ghi"].where(record.times.isin(valid.rebuilt))
    marks = pd.DataFrame({"rebuilt": rebuilt, "rejected": valid.rejected}, record.times)
    means, marks = average(record, step, 0), average(record.with_data(marks), step, 0).data
    text = (
        f"The rows cover little of their months, so the complete record has a step of "
        f"{duration(step)}."
    )
    return dataclasses.replace(
        valid,
        record=means,
        rebuilt=pd.DatetimeIndex(marks["rebuilt"].dropna().index),
        rejected=marks["rejected"][means.data["ghi"].isna()].dropna(),
        notices=(*valid.notices, note("sparse-record", text)),
    )


def sampling_bias(valid: WholeMonths) -> str | None:
    """Why the hours with a valid DHI do not represent the record, if they do not."""
    grid, data, limits = valid.grid, valid.record.data, FeatureOptions()
    if "dhi" not in data:
        return None
    ghi, has_ghi = data["ghi"].to_numpy(), data["ghi"].notna().to_numpy()
    ones, paired = np.broadcast_to(1000.0, len(ghi)), has_ghi & data["dhi"].notna().to_numpy()
    sums = {
        "hours": (ones, has_ghi),
        "paired": (ones, paired),
        "ghi": (ghi, has_ghi),
        "cos_zenith": (grid.cos_zenith, has_ghi),
        "dni_extra": (grid.sun["dni_extra"].to_numpy(), has_ghi),
    }
    hourly = pd.DataFrame({name: grid.by_hour(*each).ravel() for name, each in sums.items()})
    hourly = hourly[hourly["hours"] >= limits.min_coverage]
    means = 1000 * hourly.div(hourly["hours"], axis="index")
    high = means["cos_zenith"] > np.cos(np.radians(limits.max_zenith))
    table = {
        "kt": means["ghi"] / (means["dni_extra"] * means["cos_zenith"]),
        "kd": hourly["paired"].where(hourly["paired"] >= limits.min_coverage),
        "daylight": high & (means["ghi"] > limits.min_ghi),
    }
    return unrepresentative(pd.DataFrame(table))
