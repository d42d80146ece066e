"""The logger's clock against the sun: what is wrong with it, why, and its repair."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.clock_shift import Cause, ClockShift
from difusa.core.notices import note, warning
from difusa.core.record import Record
from difusa.core.timeseries import nanoseconds
from difusa.core.wording import option
from difusa.quality.clock.daily_lag import downsample, lags_from_reference, lags_from_sun, wrapped
from difusa.quality.clock.segments import Segment, segments
from difusa.quality.derived import rederived
from difusa.solar.site import Site

#: Variables that show the time of day, the best first.
_SHOW_THE_TIME = ("ghi", "poa_global", "power", "dhi", "par")
#: Minutes of lag that a horizon or a sensor's tilt can feign in GHI, and in the others.
_SLACK_GHI, _SLACK_OTHERS = 7.0, 20.0
#: Minutes of lag that mean nothing if they do not last.
_SLACK_BRIEF = 21.0
#: Minutes of steady lag that an array's azimuth can explain.
_STEADY_OFFSET = 35.0
_COARSEST = pd.Timedelta(hours=2)
_SETTLED_BY = {"label": "label", "zone": "timezone"}


def clock_variable(record: Record) -> str | None:
    """The variable that shows the record's clock best, if any does."""
    return next(
        (name for name in _SHOW_THE_TIME if name in record.data and record.data[name].count()), None
    )


def find_clock_shifts(
    record: Record, variable: str = "ghi", *, reference: Record | None = None
) -> list[ClockShift]:
    """The periods in which the timestamps of ``variable`` disagree with the sun.

    With a ``reference``, a neighbouring logger's record, they are compared with its own instead.
    For a variable other than GHI, a small steady lag is put down to the sensor's orientation.
    """
    site = record.site or (reference.site if reference else None)
    if site is None or variable not in record.data or record.step > _COARSEST:
        return []
    series = downsample(record, variable)
    if series.data.empty:
        return []
    theirs = clock_variable(reference) if reference and reference.step <= _COARSEST else None
    if reference and theirs and len((other := downsample(reference, theirs)).data):
        days = lags_from_reference(series, other, site)
    else:
        days = lags_from_sun(series, site)

    slack = _SLACK_GHI if variable == "ghi" else _SLACK_OTHERS
    found = segments(days, least_jump=slack)
    steady = 0.0 if variable == "ghi" else _steady_offset(found)
    minutes = [_rounded(each, steady, slack, record, len(found) == 1) for each in found]
    periods = _periods(record, site, days.index.to_numpy(), found, minutes)
    shifts = [shift for shift in periods if shift.minutes]
    # With another latitude, few days may have a length that shows any lag.
    doubtful = shifts or len(days) < 0.5 * len(series.data) * series.step / pd.Timedelta(days=1)
    if doubtful and reference is None and _fits_swapped(series, site, days):
        advice = (
            "Probably latitude and longitude are swapped, and the clock is right: try --latitude "
            f"{site.longitude:g} --longitude {site.latitude:g}."
        )
        lag = float(round(4 * (site.longitude - site.latitude)))
        end = record.times[-1] + record.step
        return [ClockShift(record.times[0], end, lag, "coordinates", advice)]
    return [_explained(shift, record, site, alone=len(periods) == 1) for shift in shifts]


def _fits_swapped(series: Record, site: Site, days: pd.DataFrame) -> bool:
    """Whether the sun fits with latitude and longitude swapped.

    A wrong zone can give the same lag, so the days' length must fit better than it does now.
    """
    if abs(site.longitude) > 90 or abs(site.longitude - site.latitude) < 6:
        return False
    other = lags_from_sun(series, _with_swapped_coordinates(site))
    slack = 12 if "ghi" in series.data else _STEADY_OFFSET
    surer = (1 / other["doubt"]).sum() > (1 / days["doubt"]).sum()
    return bool(surer and abs(other["lag"].median()) < slack)


def _with_swapped_coordinates(site: Site) -> Site:
    return dataclasses.replace(site, latitude=site.longitude, longitude=site.latitude)


def _steady_offset(found: list[Segment]) -> float:
    near = [each for each in found if abs(each.lag) < _STEADY_OFFSET]
    surest = min((each.error for each in near), default=0.0)
    return min((each.lag for each in near if each.error < 3 * surest), key=abs, default=0.0)


def _rounded(segment: Segment, steady: float, slack: float, record: Record, alone: bool) -> float:
    """The roundest number of minutes that the estimate allows; zero if that is one of them."""
    lag, error, step = segment.lag - steady, segment.error, record.step / pd.Timedelta(minutes=1)
    # Weather may favour mornings for weeks. Long means also see a season's sun meet an obstacle.
    brief = segment.stop - segment.first < (50 if step >= 30 else 5 if alone else 21)
    if abs(lag) < max(slack + 2 * error, _SLACK_BRIEF * brief):
        return 0.0
    leeway = min(0.4 * slack + 2 * error + step / 30, 9 if step < 30 else 15)
    for unit in (60, 30, 15, 5):
        nearest = unit * round(lag / unit)
        if nearest and abs(nearest - lag) <= min(leeway, unit / 3):
            return float(nearest)
    return float(round(lag))


def _periods(
    record: Record, site: Site, dates: np.ndarray, found: list[Segment], minutes: list[float]
) -> list[ClockShift]:
    """A period for each run of equal ``minutes``, from one night's middle to another's."""

    def midnight(date: int, lag: float) -> pd.Timestamp:
        after = round(24 * date - site.longitude / 15 + lag / 60)
        return pd.Timestamp(0, tz="UTC") + pd.Timedelta(hours=after)

    periods: list[ClockShift] = []
    end = record.times[-1] + record.step if found else None
    for at, (segment, lag) in enumerate(zip(found, minutes, strict=True)):
        if periods and periods[-1].minutes == lag:
            continue
        start = record.times[0]
        if periods:
            between = (lag + periods[-1].minutes) / 2
            start = max(start, midnight(dates[segment.first], between))
            # Nothing is known of the days between, if they are many.
            last_seen = dates[found[at - 1].stop - 1]
            stop = (
                start if dates[segment.first] - last_seen < 5 else midnight(last_seen + 1, between)
            )
            periods[-1] = dataclasses.replace(periods[-1], end=stop)
        periods.append(ClockShift(start, end, lag))
    return periods


def _is_season(shift: ClockShift, record: Record) -> bool:
    """Whether the shift starts and ends in months when clocks change, or with the record."""
    inner = [time for time in (shift.start, shift.end) if record.times[0] < time < record.times[-1]]
    long = len(inner) == 1 or shift.end - shift.start > pd.Timedelta(days=90)
    return long and all(time.month in (2, 3, 4, 9, 10, 11) for time in inner)


def _steady_causes(minutes: float, record: Record, site: Site) -> dict[Cause, str]:
    """What would give this lag throughout a record, the commonest mistake first."""
    size, step = abs(minutes), record.step / pd.Timedelta(minutes=1)
    causes: dict[Cause, str] = {}
    if size in (step, step / 2):
        way = "later" if minutes > 0 else "earlier"
        causes["label"] = f"the timestamps lie {way} in their intervals than the label says"
    if size % 30 == 0:
        way = "east" if minutes > 0 else "west"
        causes["zone"] = f"the logger's time zone is {size / 60:g} h further {way} than stated"
    if size > 20 and abs(wrapped(np.array(minutes - 8 * site.longitude))) < 6:
        causes["longitude"] = f"the longitude's sign is wrong (try {-site.longitude:g})"
    return causes


def _explained(shift: ClockShift, record: Record, site: Site, *, alone: bool) -> ClockShift:
    """The shift with its cause. ``alone`` says that it holds throughout the record."""
    causes = _steady_causes(shift.minutes, record, site) if alone else {}
    if not alone and abs(shift.minutes) == 60 and _is_season(shift, record):
        causes["daylight saving"] = (
            "it follows daylight saving (give the time zone by name, as in America/Denver)"
            if shift.minutes > 0
            else "daylight saving is wrongly declared (give the zone that the logger keeps)"
        )
    causes = causes or {"jump": "it was set wrongly, or jumped"}
    advice = f"Probably {', or '.join(causes.values())}."
    if keys := [_SETTLED_BY[cause] for cause in causes if cause in _SETTLED_BY]:
        advice += f" See {' and '.join(map(option, keys))}."
    return dataclasses.replace(shift, cause=next(iter(causes)), advice=advice)


def true_times(record: Record, shifts: Sequence[ClockShift]) -> tuple[pd.DatetimeIndex, Bools]:
    """Each row's repaired timestamp, and whether it keeps its place among the rows before it."""
    times = record.times
    ahead = np.zeros(len(times), dtype="timedelta64[s]")
    for shift in shifts:
        if shift.cause not in ("longitude", "coordinates"):
            ahead[(times >= shift.start) & (times < shift.end)] = round(60 * shift.minutes)
    moved = times - ahead
    ticks = nanoseconds(moved).to_numpy()
    kept = np.ones(len(times), dtype=bool)
    kept[1:] = ticks[1:] > np.maximum.accumulate(ticks)[:-1]
    return moved.rename(times.name), kept


def repair_clock(record: Record, shifts: Sequence[ClockShift]) -> Record:
    """The record with each shift undone and noted, and any derived component computed again.

    Rows that come to lie on earlier ones, in the night when a shift begins or ends, are dropped.
    The annotation ``stamped`` keeps each row's time as it was.
    """
    if not shifts:
        return record
    notices = [warning("clock-shift", f"{shift} This was repaired.") for shift in shifts]
    times, kept = true_times(record, shifts)
    if not kept.all():
        text = f"Clock repair: {np.count_nonzero(~kept)} overlapping rows were dropped."
        notices.append(note("clock-overlap", text))
    table = record.columns()
    table = table.assign(stamped=table.get("stamped", record.times)).set_axis(times)[kept]
    repaired = (dataclasses.replace(shift, outcome="repaired") for shift in shifts)
    record = record.with_columns(table, clock_shifts=(*record.clock_shifts, *repaired))
    return rederived(record).with_notices(*notices)
