"""How far a model's DHI and DNI lie from those that a record has itself."""

import numpy as np
import pandas as pd

from difusa.core.notices import Notice, note
from difusa.core.record import Record
from difusa.core.wording import pluralize
from difusa.options.features import FeatureOptions


def separation_errors(
    split: pd.DataFrame, clean: Record
) -> tuple[dict[str, dict[str, float]], list[Notice]]:
    """The errors of ``split`` against each of DHI and DNI that ``clean`` has and did not derive.

    Each has ``rows``, the daylight rows that both have; ``rmse`` in W/m²; and ``bias_percent``,
    the error of their sum. A note says the same in words.
    """
    daylight = split["solar_zenith"] < FeatureOptions().max_zenith
    errors, notices = {}, []
    for name in ("dhi", "dni"):
        if name not in clean.data or name in clean.derived:
            continue
        error = (split[name] - clean.data[name])[daylight].dropna()
        if (total := clean.data[name][error.index].sum()) <= 0:
            continue
        rmse, bias = float(np.sqrt(np.mean(error**2))), float(100 * error.sum() / total)
        errors[name] = {"rows": len(error), "rmse": rmse, "bias_percent": bias}
        text = (
            f"Against the data's own {clean.origin.get(name, 'measured')} {name.upper()}, in "
            f"{pluralize(len(error), 'valid daylight row')}, the error is {rmse:.0f} W/m² (RMSE), "
            f"and the bias {bias:+.1f}%."
        )
        notices.append(note("separation-error", text, variables=[name]))
    return errors, notices
