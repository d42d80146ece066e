"""A station's record: from how it was read to the canonical table, and its quality control."""

from collections.abc import Sequence
from functools import partial

from difusa.analysis.lean import with_lean_named
from difusa.analysis.tilted import NOT_DERIVED, with_level_ghi, with_tilt_named
from difusa.core.errors import CannotFit, DifusaError
from difusa.core.record import Record, require_site
from difusa.core.wording import option
from difusa.options.quality import QualityOptions
from difusa.quality.checked import CheckedRecord
from difusa.quality.clock.dates import settle_dates
from difusa.quality.clock.settle import WRONG_PLACE, settle_clock
from difusa.quality.corrections import correct
from difusa.quality.derived import with_third_component
from difusa.quality.fault_log import fault_table
from difusa.quality.flagging import flag_record
from difusa.quality.flags import THRESHOLDS, parse_options, require_known_thresholds
from difusa.quality.marks import with_clock_marks, without_user_exclusions
from difusa.quality.recalibration import recalibrated
from difusa.quality.summary import summary

#: With the jobs, what a front end needs to give them their options and to show their results.
__all__ = [
    "THRESHOLDS",
    "CheckedRecord",
    "check",
    "convert",
    "fault_table",
    "parse_options",
    "require_known_thresholds",
    "summary",
]


def convert(record: Record, *, repair_clock: bool = True) -> Record:
    """The canonical table: the record with its clock settled and its third component derived.

    No value is changed. Rows whose time is unknown are marked as not ok. Without a site the record
    comes back as it is, and at a place that does not fit the sun nothing is derived.
    """
    options = QualityOptions(repair_clock=repair_clock)
    prepare = partial(_prepare, options=options)
    parts = [with_tilt_named(part, options, prepare) for part in record.by_step()]
    return with_clock_marks(Record.join(parts))


def check(record: Record, options: QualityOptions, *, need_ghi: bool = False) -> CheckedRecord:
    """Settle the clock, correct the values, and run every quality test that applies.

    GHI is derived from a tilted sensor alone; but in a plant's log only with ``need_ghi``.
    """
    of_plant = "power" in record.data and "ghi" not in record.data
    parts = _corrected_parts(record, options, level_ghi=need_ghi or not of_plant)
    return CheckedRecord.join([with_lean_named(flag_record(part, options)) for part in parts])


def screen(record: Record, options: QualityOptions, tests: Sequence[str]) -> CheckedRecord:
    """As `check`, but quicker: with only these tests, and no fault log."""
    parts = _corrected_parts(record, options, level_ghi=True)
    return CheckedRecord.join(
        [flag_record(part, options, tests, with_fault_log=False) for part in parts]
    )


def _corrected_parts(record: Record, options: QualityOptions, *, level_ghi: bool) -> list[Record]:
    """A record for each step, prepared and corrected."""
    require_site(record)
    if record.data.empty:
        raise DifusaError("There are no rows to check.")
    record = recalibrated(record, options.logbook)

    def corrected(part: Record) -> Record:
        return correct(_prepare(part, options), options)

    if level_ghi:
        return with_level_ghi(record, options, corrected)
    return [corrected(part) for part in record.by_step()]


def _prepare(record: Record, options: QualityOptions) -> Record:
    """A record of one step at its true times, with all the components that it can have."""
    evidence = without_user_exclusions(record, options)
    if record.is_daily:  # a day's means do not close, so no component follows from the others
        return settle_dates(record, repair=options.repair_clock, evidence=evidence)
    record = settle_clock(record, repair=options.repair_clock, evidence=evidence)
    return record if record.notice(WRONG_PLACE) else with_third_component(record)


def require_ghi(record: Record) -> None:
    """Refuse a record that has neither GHI nor what gives it: DHI and DNI, or a tilted sensor."""
    closes = {"dhi", "dni"} <= set(record.data) and not record.is_daily
    if closes or "ghi" in record.data or "poa_global" in record.data:
        return
    if columns := record.notice("columns"):
        level, tilted = (option(f"columns.{name}", "NAME") for name in ("ghi", "poa_global"))
        fix = f"{columns.text} Name a level sensor with {level}, or a tilted one with {tilted}."
    else:
        fix = (
            f"They hold {', '.join(record.data)}. Rename a level sensor's column ghi, or a tilted "
            "one's poa_global."
        )
    raise DifusaError(f"The data have no ghi. {fix}")


def require_usable_ghi(record: Record) -> None:
    """Refuse a checked record at a place that does not fit the sun, or that got no GHI."""
    require_fitting_place(record)
    if reason := record.notice(NOT_DERIVED):
        raise CannotFit(reason.text)


def require_fitting_place(record: Record) -> None:
    """Refuse a record whose clock was settled, if its place does not fit the sun."""
    if slip := record.notice(WRONG_PLACE):
        raise CannotFit(slip.text)
