"""Whether the rows that have a valid diffuse fraction are like the whole record."""

import numpy as np
import pandas as pd

#: Kinds of sky, and the clearness index at which each ends.
_SKIES = {"overcast": 0.35, "partly cloudy": 0.6, "clear": np.inf}
#: A kind of sky that has a smaller share of the daylight rows may be missing without harm.
_COMMON_SHARE = 0.1


def unrepresentative(table: pd.DataFrame) -> str | None:
    """Why the rows with a measured Kd do not represent a `modelling_table`; None if they do.

    They do not if overcast, partly cloudy or clear skies make up a tenth or more of all daylight
    rows, but are less than half as common among the rows with a Kd.
    """
    kt, has_target = table["kt"][table["daylight"]], table["kd"][table["daylight"]].notna()
    if not has_target.any():
        return None
    sky = pd.cut(kt, [-np.inf, *_SKIES.values()], labels=list(_SKIES))
    whole, kept = (each.value_counts(normalize=True) for each in (sky, sky[has_target]))
    scarce = [
        name for name in _SKIES if whole[name] >= _COMMON_SHARE and kept[name] < whole[name] / 2
    ]
    if not scarce:
        return None
    return (
        f"Only {has_target.mean():.0%} of the daylight rows have a valid DHI, and they do not "
        f"represent the record: {kept[scarce].sum():.0%} of them are {' or '.join(scarce)}, "
        f"against {whole[scarce].sum():.0%} of all."
    )
