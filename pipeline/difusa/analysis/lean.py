"""A pyranometer that leans by a few degrees."""

from datetime import timezone

import numpy as np

from difusa.core.notices import warning
from difusa.core.record import Record, require_site
from difusa.quality.checked import CheckedRecord
from difusa.quality.fault_log import Fault
from difusa.separation.pretrained.atmosphere import Atmosphere
from difusa.separation.tilted.plane import ClearDays
from difusa.solar.orientation import Orientation

#: In fewer days, or fewer clear hours, the seasons' haze cannot be told from a lean.
_LEAST_DAYS, _LEAST_HOURS = 200, 100
#: Degrees. The catalogue's level sensors show 1.7° at most, but for one under heavy haze.
_LEAST_LEAN = 3.0
#: Under heavy haze, a lean to the north or south needs so many degrees for each unit of the
#: usual aerosol optical depth. Chosen so that that station passes.
_DEGREES_PER_AOD = 10.0
_SIDES = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"


def find_lean(record: Record) -> Orientation | None:
    """The plane that the clear days of a record's valid GHI show, if it is not level."""
    days = ClearDays.of(record, "ghi")
    if days is None or days.hours < _LEAST_HOURS or np.ptp(days.X["solar_day"]) < _LEAST_DAYS:
        return None
    start = Orientation.facing_equator(days.latitude).changed({"tilt": _LEAST_LEAN})
    plane = days.refined(days.usual.match(start, "tilt", "azimuth"))
    east, north = (plane.tilt * part(np.radians(plane.azimuth)) for part in (np.sin, np.cos))
    air, _ = Atmosphere.of(days.X, np.ones(len(days.X), dtype=bool))
    hazy = max(_LEAST_LEAN, _DEGREES_PER_AOD * float(air.aod550.mean()))
    return plane if np.hypot(east / _LEAST_LEAN, north / hazy) >= 1 else None


def with_lean_named(checked: CheckedRecord) -> CheckedRecord:
    """A checked record of one step, with a warning and an open fault if its GHI sensor leans."""
    record = checked.record
    measured = "ghi" in record.data and "ghi" not in record.origin and not record.is_daily
    mistimed = any(shift.outcome == "kept" for shift in record.clock_shifts)
    if not measured or mistimed or (record.times[-1] - record.times[0]).days < _LEAST_DAYS:
        return checked
    valid = record.with_data(record.data[["ghi"]].mask(checked.rejected("ghi")[:, None]))
    if (plane := find_lean(valid)) is None:
        return checked
    finding = f"leans by about {plane.tilt:.0f}° to the {_SIDES[round(plane.azimuth / 45) % 8]}"
    zone = timezone(require_site(record).standard_offset)
    start, end = (time.tz_convert(zone) for time in (record.times[0], record.times[-1]))
    fault = Fault(("ghi",), f"The sensor {finding}", start, end, True, "Level it.", "lean")
    text = f"By its clear days, the sensor of GHI {finding}. The totals' intervals are wider."
    told = record.with_notices(warning("lean", text, variables=["ghi"]))
    return checked.model_copy(update={"record": told, "faults": [fault, *checked.faults]})
