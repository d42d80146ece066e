"""The fault log: which instrument was wrong, how, from when to when, and what to do."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timezone

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Ints
from difusa.core.results import Time
from difusa.quality.brightness import FROST_ADVICE, may_be_frost
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.quality.context import QCContext
from difusa.quality.drift import are_twins, find_drifts
from difusa.quality.flags import TESTS
from difusa.quality.maintenance import in_force, rows_in
from difusa.quality.offers import gain_row, shift_row
from difusa.quality.outages import Outage, find_outages
from difusa.quality.recalibration import moves_whole_rows
from difusa.solar.closure import COMPONENTS

#: A test that fails this share of a day's daylight, and an hour of it, shows a fault on that day.
_LEAST_SHARE = 0.25
#: A fault goes on across so many days on which it does not show, as under cloud.
_BRIDGED_DAYS = 3
#: A clock shift's ``test``, by its outcome.
_CLOCK_TESTS = {"repaired": "clock_repaired", "rejected": "clock_unknown", "kept": "clock"}
_DONE = {
    "exclude": "Excluded by the maintenance log",
    "keep": "Kept by the maintenance log",
    "scale": "Multiplied by {:g} by the maintenance log",
    "offset": "Offset by {:+g} by the maintenance log",
    "shift": "Moved back by {:g} minutes by the maintenance log",
}
_SECOND, _HOUR, _DAY = (pd.Timedelta(1, unit) for unit in ("s", "h", "D"))


@dataclass(frozen=True)
class Fault:
    """One entry of the log. Times are in local standard time."""

    #: The variables concerned; none for a fault of the clock or of the site.
    variables: tuple[str, ...]
    fault: str
    start: Time
    end: Time
    #: True unless the instrument was seen to work afterwards.
    open: bool
    action: str
    #: The flag that shows it, or "outage", "clock", "clock_repaired", "site", "logbook" and such.
    test: str
    #: The logbook's row that would mend it, if one would: start,end,reason,variables,action,value.
    row: str = ""

    def __str__(self) -> str:
        until = "" if self.open else f" to {self.last:%Y-%m-%d}"
        when = f"{'since' if self.open else 'from'} {self.start:%Y-%m-%d}{until}"
        return f"{self.instrument}, {when}. {self.fault}."

    @property
    def last(self) -> pd.Timestamp:
        """Its last moment. A fault that ends at midnight does not touch the next day."""
        return max(self.end - _SECOND, self.start)

    @property
    def instrument(self) -> str:
        """The variables as text, such as "dhi, dni"; or "clock" or "site"."""
        return ", ".join(self.variables) or ("site" if self.test == "site" else "clock")

    @property
    def of_irradiance(self) -> bool:
        """Whether it concerns GHI, DHI or DNI."""
        return not self.variables or not set(self.variables).isdisjoint(COMPONENTS)

    @property
    def is_disagreement(self) -> bool:
        """Whether GHI disagrees with the other components, and may be the one that is wrong."""
        compares = self.test in TESTS and TESTS[self.test].compares
        return compares and "ghi" in self.variables


def fault_table(faults: Sequence[Fault]) -> pd.DataFrame:
    """The log as a table, with its variables as ``instrument`` and its times as ISO text."""
    columns = ["instrument", "fault", "start", "end", "open", "action", "test"]
    cells = [[getattr(fault, column) for column in columns] for fault in faults]
    table = pd.DataFrame(cells, columns=columns, dtype=object)
    times = {key: [time.isoformat() for time in table[key]] for key in ("start", "end")}
    return table.assign(**times).astype({"open": bool})


def fault_log(rows: QCContext, flags: Mapping[str, Bools]) -> list[Fault]:
    """Outages, lasting failures of a test and clock shifts: the open ones first, then by date.

    ``flags`` has the rows that failed each test. The same fault of several instruments on the same
    dates is one entry.
    """
    failing = [_with_gain_advice(each, rows) for each in _failures(rows, flags)]
    outages = [_outage_fault(each, rows) for each in find_outages(rows, flags)]
    outages = [each for each in outages if not _is_part_of(each, failing)]
    zone, alike = timezone(rows.site.standard_offset), defaultdict(list)
    for fault in (*outages, *failing, *_clock(rows), *_logbook_faults(rows), *_drifts(rows)):
        start, end = (time.tz_convert(zone).round("min") for time in (fault.start, fault.end))
        key = fault.fault, start.date(), end.date(), fault.open
        alike[key].append(dataclasses.replace(fault, start=start, end=end))
    log = [
        dataclasses.replace(
            faults[0],
            variables=tuple(dict.fromkeys(name for fault in faults for name in fault.variables)),
            start=min(fault.start for fault in faults),
            end=max(fault.end for fault in faults),
        )
        for faults in alike.values()
    ]
    return sorted(log, key=lambda fault: (not fault.open, not fault.of_irradiance, fault.start))


def _is_part_of(outage: Fault, others: list[Fault]) -> bool:
    return any(
        other.variables == outage.variables
        and other.start <= outage.start < outage.end <= other.end
        for other in others
    )


def _with_offered_row(fault: Fault, row: str) -> Fault:
    action = f"{fault.action} To mend it, add this row to the logbook: {row}"
    return dataclasses.replace(fault, action=action, row=row)


def _with_gain_advice(fault: Fault, rows: QCContext) -> Fault:
    alone = fault.test in ("ghi_gain_shift", "ghi_scale")
    times = rows.record.times
    if alone and may_be_frost(rows, (times >= fault.start) & (times < fault.end)):
        return dataclasses.replace(fault, fault="Too high in freezing weather", action=FROST_ADVICE)
    row = (alone or fault.is_disagreement) and gain_row(rows, fault.start, fault.end, alone=alone)
    return _with_offered_row(fault, row) if row else fault


def _logbook_faults(rows: QCContext) -> Iterator[Fault]:
    """The logbook's entries with their reasons. A shift is among the faults of the clock."""
    record = rows.record
    for entry in in_force(record, rows.options.logbook):
        names = tuple(name for name in record.data if entry.concerns(name) and rows.measures(name))
        if not names or (entry.action == "shift" and moves_whole_rows(entry, record)):
            continue
        times = record.times[rows_in(entry, record)]
        fault = _DONE[entry.action].format(entry.value) + f" ({entry.reason})" * bool(entry.reason)
        test = f"{names[0]}_maintenance" if entry.action == "exclude" else "logbook"
        advice = "Nothing, if the maintenance log is right."
        yield Fault(names, fault, times[0], times[-1] + record.step, False, advice, test)


def _drifts(rows: QCContext) -> Iterator[Fault]:
    record, advice = rows.record, "Clean and level both sensors, and recalibrate this one."
    for name in (name for name in record.sensors if are_twins(rows, name)):
        for drift in find_drifts(rows, name):
            times = record.times[drift.days[rows.day] & rows.sunlit]
            is_open = bool(drift.days[-_BRIDGED_DAYS - 1 :].any())
            period = times[0], times[-1] + record.step
            yield Fault((name,), drift.finding, *period, is_open, advice, "twin_drift")


def _clock(rows: QCContext) -> Iterator[Fault]:
    record = rows.record
    if mistake := record.notice(WRONG_PLACE):
        period = record.times[0], record.times[-1] + record.step
        yield Fault((), "The coordinates do not fit the sun", *period, True, mistake.text, "site")
    for shift in record.clock_shifts:
        repaired = shift.outcome == "repaired"
        fault = shift.size + " (the timestamps were repaired)" * repaired
        fault = fault[0].upper() + fault[1:]
        is_open = shift.end > record.times[-1] - _DAY
        action = f"Set the logger's clock, or the zone that is given for it. {shift.advice}"
        test = _CLOCK_TESTS[shift.outcome]
        found = Fault((), fault, shift.start, shift.end, is_open, action, test)
        if shift.cause == "logbook":
            yield dataclasses.replace(found, open=False, action=shift.advice)
        elif shift.outcome == "kept" and shift.cause != "unknown" and not shift.drift_minutes:
            yield _with_offered_row(found, shift_row(rows, shift))
        else:
            yield found


def _outage_fault(outage: Outage, rows: QCContext) -> Fault:
    fault = "Outage: no values"
    if outage.open:
        first_day = (outage.start + rows.site.standard_offset - 6 * _HOUR).ceil("D")
        fault = f"Dead: no value on {first_day:%Y-%m-%d} or later"
        action = "Repair or reconnect the sensor, and check the logger's channel."
    elif outage.logger_ran:
        action = "Check the sensor and its cable, since the logger's other channels kept running."
    else:
        action = "Look for the missing data, and check the logger's power supply."
    period = outage.start, outage.end
    return Fault((outage.variable,), fault, *period, outage.open, action, "outage")


def _failures(rows: QCContext, flags: Mapping[str, Bools]) -> Iterator[Fault]:
    """Periods in which a test keeps failing, unless a more telling test explains those days."""
    tests = [TESTS[name] for name in flags if TESTS[name].rejects and TESTS[name].advice]
    tests.sort(key=lambda test: test.precedence)
    shifted = rows.daily_sum(rows.shifted & rows.daylight) > 0
    explained: dict[str, Bools] = defaultdict(lambda: np.zeros_like(shifted))
    least = np.maximum(_LEAST_SHARE * rows.daily_sum(rows.daylight), 60 / rows.minutes)
    for test in tests:
        failed = flags[test.name] & rows.sunlit  # a solar day may begin before midnight
        names = [name for name in test.rejects if rows.measures(name)]
        if not (names and failed.any()):
            continue
        lasting = rows.daily_sum(failed & rows.daylight) >= least
        lasting &= test.is_cause | ~shifted  # a wrong clock fails many tests
        # A comparison fails when any of its instruments is wrong.
        suspects = (
            [*filter(rows.measures, COMPONENTS)]
            if test.compares and test.group != "Tracker"
            else names
        )
        for name in COMPONENTS if test.compares else names:
            lasting &= ~explained[name]
        judged = rows.daily_sum(rows.daylight & ~np.isnan(rows[names[0]])) >= least
        for days in _periods(np.flatnonzero(lasting)):
            if len(days) == 1 and not test.is_cause:
                continue
            inside = rows.record.times[failed & (rows.day >= days[0]) & (rows.day <= days[-1])]
            start, end = inside[0], inside[-1] + rows.record.step
            # A comparison may pass for a few days only because they are overcast.
            recent = test.compares and days[-1] + _BRIDGED_DAYS >= len(rows.dates) - 1
            is_open = (
                bool(recent or not judged[days[-1] + 1 :].any()) and test.group != "Maintenance"
            )
            entry = test.fault or test.meaning, start, end, is_open, test.advice, test.name
            # `_logbook_faults` has the exclusions, with their reasons.
            if not test.name.endswith("_maintenance"):
                yield from (Fault((name,), *entry) for name in suspects)
            if test.scope == "instrument":  # the later tests allowed for it
                continue
            for name in names:  # it began and ended during some day
                explained[name][max(days[0] - 1, 0) : days[-1] + 2] = True


def _periods(days: Ints) -> list[Ints]:
    breaks = np.flatnonzero(np.diff(days) > _BRIDGED_DAYS + 1) + 1
    return np.split(days, breaks) if len(days) else []
