"""The result of quality control in plain words, for the report and for the terminal."""

import numpy as np

from difusa.quality.checked import CheckedRecord
from difusa.quality.summary import daylight_rows, usable_percent
from difusa.solar.closure import COMPONENTS


def usable_data(checked: CheckedRecord) -> str:
    """The share of the daylight rows that passed: as a whole, and for each component."""
    daylight, record = daylight_rows(checked.flags), checked.record
    if not daylight.any():
        return "No row has a value in daylight, so nothing is usable."
    data = "modelled daylight data" if record.modelled else "daylight data"
    text = f"{usable_percent(checked):.1f}% of the {data} passed quality control"
    shares = [
        f"{name.upper()} {np.mean((present & ~checked.rejected(name))[daylight]):.1%}"
        for name in COMPONENTS
        if name in record.data and (present := record.data[name].notna().to_numpy()).any()
    ]
    return f"{text} (usable {', '.join(shares)})." if len(shares) > 1 else f"{text}."
