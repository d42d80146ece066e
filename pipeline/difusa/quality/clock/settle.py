"""The one search of a record's clock, and what is done about the result."""

import dataclasses

from difusa.core.notices import warning
from difusa.core.record import Record
from difusa.quality.clock.shifts import clock_variable, find_clock_shifts, repair_clock

#: The code of the notice that the latitude and longitude do not fit the sun.
WRONG_PLACE = "wrong-place"


def settle_clock(record: Record, *, repair: bool = True, evidence: Record | None = None) -> Record:
    """The record of one step, with its ``clock_shifts`` found and, with ``repair``, undone.

    ``evidence`` is the record without the values that must not sway the search. A place that does
    not fit the sun moves nothing, and gets the notice `WRONG_PLACE`.
    """
    variable = clock_variable(record)
    shifts = find_clock_shifts(evidence or record, variable) if variable else []
    if slips := [shift for shift in shifts if shift.cause in ("longitude", "coordinates")]:
        return record.with_notices(warning(WRONG_PLACE, slips[0].advice))
    if repair:
        return repair_clock(record, shifts)
    record = dataclasses.replace(record, clock_shifts=(*record.clock_shifts, *shifts))
    return record.with_notices(*(warning("clock-shift", str(shift)) for shift in shifts))
