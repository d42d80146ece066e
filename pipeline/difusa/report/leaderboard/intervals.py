"""The leaderboard's scores as text."""

import pandas as pd


def with_interval(scores: pd.DataFrame, name: str, decimals: int) -> pd.Series:
    """The column ``name`` and its interval, such as "0.85 (0.83 to 0.87)"."""
    value, low, high = (
        scores[name + end].map(f"{{:.{decimals}f}}".format) for end in ("", "_low", "_high")
    )
    return value + " (" + low + " to " + high + ")"
