"""The twin sensor that is in shade at the same hours of each day."""

import numpy as np
import pandas as pd

from difusa.core.timeseries import hours_since_1970
from difusa.quality.context import CLEAR_OF_HORIZON, QCContext

#: Each hour of the day is summed over so many days, of which so many must have it. Clouds that
#: cover one sensor and not the other then cancel.
_DAYS, _LEAST_DAYS = 15, 7
#: Shade leaves less than this share of the twin's sum. A lean of 3° changes it by less, unless the
#: sun is very low.
_SHADED = 0.8


def in_shade(rows: QCContext, sensors: pd.DataFrame) -> pd.DataFrame:
    """For each sensor, the rows in which it is the dimmer, at hours when it usually is by a fifth.

    A sensor that is dimmer all day long drifts, and is not in shade.
    """
    hour = hours_since_1970(rows.record.times) % 24
    used = sensors.notna().all(axis="columns").to_numpy() & (rows.sun.zenith < CLEAR_OF_HORIZON)
    shaded = pd.DataFrame(False, sensors.index, sensors.columns)
    if not used.any():
        return shaded
    hourly = sensors[used].groupby([rows.day[used], hour[used]]).sum().unstack()
    every = {"index": range(len(rows.dates)), "columns": range(24)}
    sums = [
        hourly[name].reindex(**every).rolling(_DAYS, _LEAST_DAYS, center=True).sum()
        for name in sensors
    ]
    brightest = np.max(sums, axis=0)
    dimmer = sensors.lt(sensors.max(axis="columns"), axis="index")
    for name, own in zip(sensors, sums, strict=True):
        share = own / brightest
        usual = share.lt(_SHADED * share.median(axis="columns"), axis="index").to_numpy()
        shaded[name] = usual[rows.day, hour] & dimmer[name] & rows.sunlit
    return shaded
