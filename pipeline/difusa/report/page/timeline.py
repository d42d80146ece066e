"""A time series packed for the page, where ``timeline.js`` unpacks and draws it."""

import base64
import zlib
from typing import Any

import numpy as np
import pandas as pd

from difusa.report.page.blocks import Timeline

#: A finer record is averaged to the first of these minutes that gives at most so many points.
_STEPS_MINUTES, _MOST_POINTS = (1, 2, 5, 10, 15, 30, 60), 60_000
#: Thirty years of hours. Of a longer record, the end is shown.
_MOST_HOURS = 263_000
#: Values are whole multiples of a power of ten, at most so many up to the 99.9th percentile.
_LEVELS = 3000
#: The 16-bit integer that stands for no value.
_NO_VALUE = -32768


def pack_timeline(timeline: Timeline) -> dict[str, Any]:
    """The block as the page takes it. A year of three irradiances at 10 minutes is 150 kB."""
    frame = timeline.frame
    minutes = pd.DatetimeIndex(frame.index).tz_localize(None).as_unit("s").asi8 / 60
    own = float(np.median(np.diff(minutes))) if len(minutes) > 1 else 60.0
    elapsed = minutes - minutes[0]
    fitting = (each for each in _STEPS_MINUTES if elapsed[-1] / each <= _MOST_POINTS)
    step = max(own, next(fitting, _STEPS_MINUTES[-1]))
    places = ((elapsed + own / 2) // step).astype(int)
    points = pd.RangeIndex(max(places[-1] + 1 - _MOST_HOURS, 0), places[-1] + 1)

    means = frame.where(np.isfinite(frame)).groupby(places).mean().reindex(points)
    top = means.abs().quantile(0.999).max()
    resolution = 10 ** np.ceil(np.log10(top / _LEVELS)) if top > 0 else 1.0
    lines = [
        {
            "name": str(name),
            "colour": timeline.colours[name],
            "values": _packed(means[name].to_numpy() / resolution),
        }
        for name in frame
    ]
    series = {
        "unit": timeline.unit,
        "start": minutes[0] + step * points[0],
        "step": step,
        "resolution": resolution,
        "lines": lines,
        "focus": timeline.focus and timeline.focus.tz_localize(None).timestamp() / 60,
        "marks": None,
        "legend": [],
    }
    if timeline.marks is not None:
        codes = pd.Series(timeline.marks.codes).where(timeline.marks.codes >= 0)
        first = codes.groupby(places).min().reindex(points)
        present, names = set(first.dropna()), timeline.marks.categories
        series["marks"] = _packed(first.to_numpy())
        series["legend"] = [
            {"code": code, "name": name, "colour": timeline.colours[name]}
            for code, name in enumerate(names)
            if code in present
        ]
    caption = timeline.caption
    if step > own:
        caption += f" The values are means over {step:g} minutes."
    if points[0]:
        caption += " The earliest years are not shown."
    return {"kind": "timeline", "name": timeline.name, "caption": caption, "series": series}


def _packed(values: np.ndarray) -> str:
    """Rounded to 16-bit integers, differenced, compressed by zlib, and in Base64."""
    whole = np.nan_to_num(np.clip(values.round(), -32767, 32767), nan=_NO_VALUE).astype("<i2")
    changes = np.diff(whole, prepend=np.int16(0)).astype("<i2")  # overflow wraps, and unwraps
    return base64.b64encode(zlib.compress(changes.tobytes())).decode("ascii")
