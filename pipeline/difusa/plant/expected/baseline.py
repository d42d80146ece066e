"""Which days a plant's models learn from."""

from datetime import date

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit
from difusa.plant.logs.flags import MEANINGS
from difusa.plant.logs.plant_log import PlantLog

#: Fewer days cannot both fit a model and tell how far to trust it.
LEAST_DAYS = 7
#: Without a stated baseline, the orientation and the power curves are fitted to this many days.
DEFAULT_DAYS = 365
#: A day is usable if the plant was down for less than this share of its irradiation.
_MOST_DOWN = 0.8


def hold_out(days: pd.Index) -> pd.Series:
    """``held_out`` for every third day, and ``fit`` for the rest."""
    return pd.Series(np.where(np.arange(len(days)) % 3 == 1, "held_out", "fit"), days)


def assign_parts(log: PlantLog, baseline: tuple[date, date] | None) -> pd.Series:
    """``fit`` or ``held_out`` for the baseline's usable days, ``later`` for other usable days.

    A day is usable if it is judged, its sensor is not shaded, and the plant ran for a fifth of it;
    the others get an empty text. Without a ``baseline``, the first usable days take its place.
    Raises `CannotFit` if a stated one is too short.
    """
    dates, steps = pd.DatetimeIndex(log.days.index), log.steps
    down = steps["weight"].where(steps["outage"]).groupby(steps["day"]).sum()
    usable = log.valid_days & ~log.days["sensor"] & (down < _MOST_DOWN)
    inside = usable.cumsum() <= DEFAULT_DAYS
    if baseline:
        first, last = map(pd.Timestamp, baseline)
        inside = pd.Series((dates >= first) & (dates <= last), dates)
        if (count := (inside & usable).sum()) < LEAST_DAYS:
            flags = log.days.where(~usable, False, axis="index")[inside]
            name = f"The baseline {first:%Y-%m-%d}/{last:%Y-%m-%d}"
            raise CannotFit(f"{name} {_shortfall(flags, count, dates)}")
    parts = pd.Series(np.where(usable, "later", ""), dates)
    parts.update(hold_out(dates[inside & usable]))
    return parts


def _shortfall(flags: pd.DataFrame, usable: int, logged: pd.DatetimeIndex) -> str:
    logs = f"the logs, which run from {logged[0]:%Y-%m-%d} to {logged[-1]:%Y-%m-%d}"
    if flags.empty:
        return f"lies outside {logs}. Choose days inside them."
    needed = f"At least {LEAST_DAYS} usable days are needed, and three weeks or more are better."
    if len(flags) == usable:
        return f"is too short: it has {usable} of the days in {logs}. {needed}"
    causes = "; ".join(
        f"on {count}, {MEANINGS[str(name)][0].lower()}{MEANINGS[str(name)][1:]}"
        for name, count in flags.sum().items()
        if count
    )
    has = f"is too short: it has {usable} usable days" if usable else "has no usable day"
    return f"{has} among {len(flags)} ({causes}). {needed}"
