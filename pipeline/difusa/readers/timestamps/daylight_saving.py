"""Whether a logger's clock follows daylight saving, where its timestamps leave a doubt."""

from dataclasses import replace

import numpy as np

from difusa.core.notices import Notice
from difusa.core.record import Record
from difusa.options.source import parse_zone
from difusa.readers.advice import Offer, Unsettled
from difusa.readers.columns.physics import noon_error_hours
from difusa.readers.formats.titles import fixed_zone
from difusa.readers.timestamps.zones import standard_offset_hours

#: The codes of the warnings that the skipped hour has values, and the repeated one is there once.
SKIPPED_HOUR, AUTUMN_HOUR_ONCE = "skipped-hour", "autumn-hour-once"


def checked_against_sun(notice: Notice, record: Record, timezone: str) -> Notice:
    """Either warning becomes a note if noon has the same UTC time in summer and in winter."""
    if notice.code not in (SKIPPED_HOUR, AUTUMN_HOUR_ONCE):
        return notice
    zone = parse_zone(timezone)
    hours = standard_offset_hours(zone, record.times[0].year)
    offsets = record.times.tz_convert(zone).tz_localize(None) - record.times.tz_localize(None)
    summer = offsets.total_seconds() > hours * 3600
    shift = noon_error_hours(record, summer) - noon_error_hours(record, ~summer)
    if np.isnan(shift) and record.site and summer.mean() > 0.5:
        shift = noon_error_hours(record, summer)
    if abs((shift + 12) % 24 - 12) < 0.5:
        text = f"{notice.text} The sun shows that the clock does follow daylight saving."
        return replace(notice, level="note", text=text)
    fix = Offer("If the logger keeps standard time all year, use", {"timezone": fixed_zone(hours)})
    if notice.code == SKIPPED_HOUR:
        raise Unsettled("timezone", f"{notice.text} The clock may keep another time zone.", fix)
    return replace(notice, text=f"{notice.text} {fix}")
