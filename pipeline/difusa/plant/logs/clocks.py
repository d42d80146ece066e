"""The clocks of a plant's loggers, set by the sun and by each other."""

from collections.abc import Mapping

import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.record import Record
from difusa.options.quality import QualityOptions
from difusa.quality.clock.settle import WRONG_PLACE, settle_clock
from difusa.quality.clock.shifts import clock_variable, find_clock_shifts, repair_clock
from difusa.quality.marks import without_user_exclusions


def settle_clocks(
    sources: Mapping[str, Record],
    inverter: str,
    sensor: str,
    irradiance_name: str | None,
    options: QualityOptions,
) -> tuple[dict[str, Record], pd.DataFrame]:
    """Set each logger by the sun, then ``sensor`` by the power of ``inverter``.

    Returns the sources at their true times, and `PlantLog.clock_shifts`. Raises `DifusaError` if
    the place does not fit the sun.
    """
    timed = {name: _by_sun(record, options) for name, record in sources.items()}
    found = [(name, shift, "the sun") for name in timed for shift in timed[name].clock_shifts]
    apart = sensor != inverter and not timed[sensor].modelled
    if options.repair_clock and irradiance_name and apart:
        known = timed[sensor].clock_shifts
        reference = without_user_exclusions(timed[inverter], options)
        timed[sensor] = _repaired(timed[sensor], irradiance_name, options, reference)
        found += [(sensor, new, inverter) for new in timed[sensor].clock_shifts if new not in known]
    return timed, pd.DataFrame(
        {
            "source": name,
            "start": shift.start.isoformat(),
            "end": shift.end.isoformat(),
            "minutes": shift.minutes,
            "against": against,
            "advice": str(shift),
        }
        for name, shift, against in found
        if shift.outcome == "repaired"
    )


def _by_sun(record: Record, options: QualityOptions) -> Record:
    """One logger at its true times. Modelled weather has no clock that could be wrong."""
    searched = None if record.modelled else clock_variable(record)
    if searched:
        evidence = without_user_exclusions(record, options)
        record = settle_clock(record, repair=options.repair_clock, evidence=evidence)
        if slip := record.notice(WRONG_PLACE):
            raise DifusaError(slip.text)
    # An inverter's waking and sleeping may show a short shift that its sensor does not.
    if options.repair_clock and "power" in record.data and searched != "power":
        return _repaired(record, "power", options)
    return record


def _repaired(
    record: Record, variable: str, options: QualityOptions, reference: Record | None = None
) -> Record:
    evidence = without_user_exclusions(record, options)
    shifts = find_clock_shifts(evidence, variable, reference=reference)
    if shifts and shifts[0].cause == "coordinates":
        raise DifusaError(shifts[0].advice)
    return repair_clock(record, shifts)
