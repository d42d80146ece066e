"""Telling a device's outage from a gap in its log, by its energy counter."""

import numpy as np
import pandas as pd

from difusa.core.device_total import COUNTED_THROUGH
from difusa.core.wording import join_names
from difusa.readers.advice import Remarks

#: A device ran through a gap if its counter gained this share of what its peers' power implies.
_RAN = 0.3
#: A gap is examined if the other devices made this many hours of their peak power in it.
_LEAST_HOURS = 0.5
#: A counter falls in at most this share of its rows, when it is reset or misread.
_MOST_FALLS = 0.1
#: The rank correlation with time above which a counter is never reset.
_LIFETIME = 0.5


def with_counted_outages(
    rows: pd.DataFrame, counters: list[pd.Series], remarks: Remarks
) -> pd.DataFrame:
    """Note the devices whose counter rose during a gap in their log, which is then no outage.

    In their other gaps, where the counter stood still, rows with a power of 0 are added.
    ``rows`` has ``time``, ``step``, ``device`` and ``power``. Of the ``counters``, which may have
    any unit, the one that is reset least often is used.
    """
    if "power" not in rows or rows["device"].nunique() < 2 or not counters:
        return rows
    falls = [(each.groupby(rows["device"], observed=True).diff() < 0).mean() for each in counters]
    if min(falls) > _MOST_FALLS:
        return rows
    counter = counters[int(np.argmin(falls))]
    peers = rows["power"].groupby(rows["time"]).median().fillna(0).clip(lower=0)
    made, ran, added = peers.cumsum(), [], []
    for device, own in rows.assign(counter=counter).groupby("device", observed=True):
        own = own.dropna(subset=["power", "counter"]).sort_values("time")
        # A lifetime counter falls only when it is misread. A daily one starts again from zero.
        lifetime = own["counter"].rank().corr(own["time"].rank()) > _LIFETIME
        gained = (own["counter"].cummax() if lifetime else own["counter"]).diff()
        gained = gained.mask(gained < 0, own["counter"])
        missed = (own["time"].map(made - peers) - own["time"].map(made).shift()).round(6)
        logged = (missed == 0) & (gained > 0) & (own["power"] > 0)
        per_watt = (gained / own["power"])[logged].median()
        gaps = missed * own["step"] / 3.6e12 > _LEAST_HOURS * peers.max()
        through = gaps & (gained / per_watt - own["power"] > _RAN * missed)
        if not through.any():
            continue
        ran.append(str(device))
        still = own.assign(since=own["time"].shift())[gaps & ~through]
        for _, row in still.iterrows():
            times = peers.index[(peers.index > row["since"]) & (peers.index < row["time"])]
            kept = row[["step", "device", "file", "rank", "line"]].to_dict()
            added.append(pd.DataFrame({"time": times, "power": 0.0, **kept}))
    if ran:
        text = f"The energy counters of {join_names(ran, 6)} went on while they wrote no rows."
        remarks.note(COUNTED_THROUGH, text, *(f"power:{name}" for name in ran))
    return pd.concat([rows, *added], ignore_index=True).astype(rows.dtypes[["device", "file"]])
