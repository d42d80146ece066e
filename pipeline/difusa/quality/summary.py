"""What quality control found, in numbers: by test, by month and by day."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.timeseries import run_bounds
from difusa.quality.checked import CheckedRecord
from difusa.quality.context import QCContext, failures
from difusa.quality.fault_log import fault_table
from difusa.quality.flags import TESTS, any_failed, faults, rejecting
from difusa.solar.geometry import sun_geometry


def daylight_rows(flags: pd.DataFrame) -> Bools:
    """The rows with a value and enough sun. Without a site, all rows with a value."""
    return ~any_failed(flags, flags.columns.intersection(["missing", "low_sun"]))


def removing(checked: CheckedRecord) -> list[str]:
    """The flags that make a row unusable: those of irradiance, or all if there is none."""
    flags = checked.flags
    return rejecting(flags, "dhi") if "ghi" in checked.record.data else faults(flags)


def usable_rows(checked: CheckedRecord) -> Bools:
    """The daylight rows that keep all the irradiance they came with."""
    flags = checked.flags
    return daylight_rows(flags) & ~any_failed(flags, removing(checked))


def usable_percent(checked: CheckedRecord) -> float:
    """Usable rows per hundred daylight rows; NaN if there is no daylight."""
    daylight = np.count_nonzero(daylight_rows(checked.flags))
    return 100 * np.count_nonzero(usable_rows(checked)) / daylight if daylight else np.nan


def by_test(flags: pd.DataFrame) -> pd.DataFrame:
    """For each test, the rows tested and failed, those in daylight, and those it alone failed."""
    daylight = daylight_rows(flags)
    count = np.zeros(len(flags), dtype=np.uint8)
    for name in faults(flags):
        count += failures(flags[name])
    single = daylight & (count == 1)
    table = {}
    for name in flags:
        failed = failures(flags[name])
        table[name] = {
            "meaning": TESTS[name].meaning,
            "tested": int(flags[name].count()),
            "failed": np.count_nonzero(failed),
            "failed_in_daylight": np.count_nonzero(failed & daylight),
            "failed_alone": np.count_nonzero(failed & single),
        }
    return pd.DataFrame.from_dict(table, orient="index").rename_axis("test")


def by_month(checked: CheckedRecord, rows: QCContext) -> pd.DataFrame:
    """Hours of daylight in each month of the record.

    ``calendar`` is all of the month's, and ``possible`` what lies within the record's period. Of
    that, some is ``recorded`` and some of this is ``usable``.
    """
    monthly = _recorded_hours(checked, rows).groupby(rows.dates.to_period("M")).sum()
    every = pd.PeriodIndex(monthly.index)
    if len(monthly) > 24 and np.mean(monthly["recorded"] > 0) < 1 / 3:  # a typical year's months
        monthly = monthly[monthly["recorded"] > 0]

    # Only the months that are listed get a grid, however far apart they lie.
    runs = zip(*run_bounds(every.isin(monthly.index)), strict=True)
    steps = pd.concat(_daylight_steps(rows, every[begin], every[stop - 1]) for begin, stop in runs)
    first, last = rows.record.times[[0, -1]]
    for name, part in {"possible": steps[first:last], "calendar": steps}.items():
        hours = part.groupby(part["date"].dt.to_period("M"))["hours"].sum()
        monthly[name] = np.maximum(hours.reindex(monthly.index, fill_value=0), monthly["recorded"])
    return monthly[monthly["possible"] > 0].rename_axis("month")


def days_of_month(checked: CheckedRecord, rows: QCContext, month: pd.Period) -> pd.DataFrame:
    """Hours of daylight on every day of a month: ``possible``, ``recorded`` and ``usable``."""
    dates = pd.date_range(month.start_time, month.end_time)
    days = _recorded_hours(checked, rows).reindex(dates, fill_value=0.0)
    hours = _daylight_steps(rows, month, month).groupby("date")["hours"].sum()
    return days.assign(possible=np.maximum(hours.reindex(dates, fill_value=0), days["recorded"]))


def _recorded_hours(checked: CheckedRecord, rows: QCContext) -> pd.DataFrame:
    masks = {"recorded": daylight_rows(checked.flags), "usable": usable_rows(checked)}
    counts = pd.DataFrame({name: rows.daily_sum(mask) for name, mask in masks.items()}, rows.dates)
    return counts * rows.minutes / 60


def _daylight_steps(rows: QCContext, first: pd.Period, last: pd.Period) -> pd.DataFrame:
    """The solar ``date`` and the ``hours`` of each step of daylight in these months, by time."""
    record, margin = rows.record, pd.Timedelta(days=1)
    step, origin = max(record.step, pd.Timedelta(minutes=10)), record.times[0]
    start = origin + (first.start_time.tz_localize("UTC") - margin - origin) // step * step
    grid = pd.date_range(start, last.end_time.floor("s").tz_localize("UTC") + margin, freq=step)
    sun = sun_geometry(grid, pd.Timedelta(0) if record.instant else step, rows.site)
    dates = pd.DatetimeIndex(sun["solar_day"].to_numpy().astype("datetime64[D]"))
    steps = pd.DataFrame({"date": dates, "hours": step / pd.Timedelta(hours=1)}, grid)
    lit = sun["solar_zenith"].to_numpy() < rows.options.max_zenith
    return steps[lit & (dates >= first.start_time) & (dates <= last.end_time)]


def by_day(checked: CheckedRecord, rows: QCContext) -> pd.DataFrame:
    """The days that lost daylight rows, worst first: ``hours``, ``percent`` and ``reasons``."""
    flags = checked.flags
    daylight = daylight_rows(flags)
    lost = rows.daily_sum(daylight & ~usable_rows(checked))
    counts = pd.DataFrame(
        {name: rows.daily_sum(daylight & failures(flags[name])) for name in removing(checked)},
        index=rows.dates,
    )[lost > 0]
    days = pd.DataFrame(
        {
            "hours": lost[lost > 0] * rows.minutes / 60,
            "percent": 100 * lost[lost > 0] / rows.daily_sum(daylight)[lost > 0],
            "failures": counts.sum(axis="columns"),
        },
        index=counts.index,
    ).sort_values(["percent", "failures"], ascending=False, kind="stable")
    names, numbers = counts.columns.to_numpy(), counts.loc[days.index].to_numpy()
    order = np.argsort(-numbers, axis=1, kind="stable")[:, :3]
    reasons = [", ".join(names[top[row[top] > 0]]) for row, top in zip(numbers, order, strict=True)]
    return days.drop(columns="failures").assign(reasons=reasons)


def summary(checked: CheckedRecord) -> dict[str, Any]:
    """What ``difusa check --summary`` writes, and `difusa.check` attaches."""
    record, flags = checked.record, checked.flags
    last = max(record.by_step(), key=lambda part: part.times[-1])
    return {
        "rows": len(flags),
        "ok_rows": np.count_nonzero(~any_failed(flags, faults(flags))),
        "daylight_rows": np.count_nonzero(daylight_rows(flags)),
        "usable_percent": usable_percent(checked),
        "start": record.times[0],
        "end": record.times[-1] + last.span,
        "step_minutes": last.step / pd.Timedelta(minutes=1),
        "derived": list(record.derived),
        "clock_shifts": [dataclasses.asdict(shift) for shift in record.clock_shifts],
        "tests": by_test(flags).to_dict("index"),
        "faults": fault_table(checked.faults).to_dict("records"),
        "notes": record.notes,
        "warnings": record.warnings,
    }
