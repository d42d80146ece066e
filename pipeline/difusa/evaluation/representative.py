"""Whether the rows that have a valid diffuse fraction are like the whole record."""

import numpy as np
import pandas as pd

#: Kinds of sky, and the clearness index at which each ends.
_SKIES = {"overcast": 0.35, "partly cloudy": 0.6, "clear": np.inf}


def unrepresentative(table: pd.DataFrame) -> str | None:
    """Why a Kd model fitted or scored on a `modelling_table` says little of the site, if so.

    That is when a common kind of sky is less than half as common among the rows with a target.
    """
    kt, has_target = table["kt"][table["daylight"]], table["kd"][table["daylight"]].notna()
    if not has_target.any():
        return None
    sky = pd.cut(kt, [-np.inf, *_SKIES.values()], labels=list(_SKIES))
    whole, kept = (each.value_counts(normalize=True) for each in (sky, sky[has_target]))
    scarce = [name for name in _SKIES if whole[name] >= 0.1 and kept[name] < whole[name] / 2]
    if not scarce:
        return None
    return (
        f"Only {has_target.mean():.0%} of the daylight rows have a valid DHI, and they do not "
        f"represent the record: {kept[scarce].sum():.0%} of them are {' or '.join(scarce)}, "
        f"against {whole[scarce].sum():.0%} of all."
    )
