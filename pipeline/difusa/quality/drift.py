"""The twin sensor that drifts away from the others."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.record import IRRADIANCES, Record
from difusa.core.timeseries import hours_since_1970
from difusa.core.twins import face_alike
from difusa.quality.components import component_sum
from difusa.quality.context import HIGH_SUN, MIN_IRRADIANCE, QCContext
from difusa.quality.hourly import HourlyGhi

#: Two pyranometers of ISO 9060's class A, each within 2% on a day's total, may part by this much.
_TOLERANCE = 0.03
#: A drift began when it passed this share of the tolerance.
_ONSET = 0.5
#: Days: the median that makes a level; the first ones, which show the usual ratio; and those on
#: either side of a drift's start in which a third instrument is consulted.
_LEVEL_DAYS, _FIRST_DAYS, _REFERENCE_DAYS = 7, 14, 21
#: A reference settles the matter if one twin moved less than this share of what the other did.
_DECISIVE = 0.5
#: ln ratios. The clear sky settles only a drift beyond the first: at the catalogue's stations it
#: names the wrong twin for one drift of 5% in six. Beyond the second, the lower twin has failed.
_BEYOND_HAZE, _GROSS = 0.1, 0.7
#: This quantile of some weeks' hourly clear-sky indices is a sunny hour's, if it is so high.
_SUNNY_QUANTILE, _SUNNY = 0.95, 0.9
#: A sensor that repeats this share of its sunlit readings is stuck.
_STUCK_SHARE = 0.7
#: A dead sensor counts as reading this share of its twin.
_DEAD = 0.01


@dataclass(frozen=True, eq=False)
class Drift:
    """A period in which one twin parts from the others."""

    variable: str
    sensor: str
    #: For each of the record's days: whether it lies in the period, and the reading over the truth.
    days: Bools
    factors: Floats
    first_date: pd.Timestamp
    #: False if nothing shows which of two twins moved. ``sensor`` is then the likelier.
    is_sure: bool

    @property
    def finding(self) -> str:
        """The sensor and the size of its error, in words."""
        error = float(np.median(self.factors[self.days])) - 1
        size = f"{abs(error):.0%} {'high' if error > 0 else 'low'}"
        return f"{self.sensor}{' probably' * (not self.is_sure)} drifts, and reads {size}"

    def __str__(self) -> str:
        done = "It is left out" if self.is_sure else "It may be its twin, so both are used"
        return f"{self.variable}: {self.finding} from {self.first_date:%Y-%m-%d}. {done}."


def is_their_mean(record: Record, name: str) -> Bools:
    """True where a variable is the mean of its sensors, but for rounding."""
    return np.isclose(record.data[name], record.sensors[name].mean(axis="columns"), 1e-3, 0.1)


def are_twins(rows: QCContext, name: str) -> bool:
    """Whether a variable's sensors measure the same. A user may also average several planes."""
    sensors = rows.record.sensors[name]
    if name not in rows.record.data or not sensors.index.equals(rows.record.data.index):
        return False
    if name not in IRRADIANCES:
        return True
    hour = hours_since_1970(rows.record.times)
    hourly = sensors.groupby([rows.day, hour]).mean()
    return all(face_alike(hourly[list(pair)]) for pair in combinations(sensors, 2))


def find_drifts(rows: QCContext, name: str) -> Iterator[Drift]:
    """The periods in which a week's median ratio of twins is 3% from that of their first days.

    Of three or more, the one that leaves the others' median drifts. Of two, it is the one that
    moved against a reference: DHI + DNI cos Z, the plant's power, or else the clear sky.
    """
    if name not in IRRADIANCES:
        return
    sensors = rows.record.sensors[name]
    lit = (rows.sun.zenith < HIGH_SUN) & (sensors.max(axis="columns") > MIN_IRRADIANCE).to_numpy()
    lit &= ~np.isnan(rows[name])
    pair = sensors.shape[1] == 2
    for sensor in sensors.columns[: 1 if pair else None]:
        others = sensors[sensors.columns[1]] if pair else sensors.median(axis="columns")
        daily = _daily_log_ratio(rows, sensors[sensor].to_numpy(), others.to_numpy(), lit)
        if len(daily) < _LEVEL_DAYS:
            continue
        usual = daily.iloc[:_FIRST_DAYS].median()
        usual = usual if abs(usual) < 2 * _TOLERANCE else 0.0  # or else it began with a fault
        level = (daily - usual).rolling(_LEVEL_DAYS, center=True, min_periods=4).median()
        side = np.sign(level).where(level.abs() > _ONSET * _TOLERANCE, 0)
        for _, run in level[side != 0].groupby((side != side.shift()).cumsum()):
            if (run.abs() > _TOLERANCE).sum() < _LEVEL_DAYS / 2:
                continue
            day = np.arange(len(rows.dates))
            days = (day >= run.index[0]) & (day <= run.index[-1])
            place, is_sure = _which_moved(rows, name, run, lit) if pair else (0, True)
            factors = np.exp(np.interp(day, run.index, -run if place else run))
            drifting = str(sensors.columns[place] if pair else sensor)
            yield Drift(name, drifting, days, factors, rows.dates[run.index[0]], is_sure)


def _daily_log_ratio(rows: QCContext, values: Floats, reference: Floats, where: Bools) -> pd.Series:
    """Ln of the median ratio, by the number of each day that has enough rows."""
    ratios = ratio(values, np.maximum(reference, _DEAD * values))
    where = where & ~np.isnan(ratios)
    daily = pd.Series(rows.daily_quantile(where, ratios, 0.5)).where(rows.enough(where))
    return pd.Series(np.log(daily.clip(lower=_DEAD))).dropna()


def _which_moved(rows: QCContext, name: str, run: pd.Series, lit: Bools) -> tuple[int, bool]:
    """Which of two twins drifted in the days of ``run``, and whether that is sure."""
    during, size = run.index[:_REFERENCE_DAYS], float(run.iloc[:_REFERENCE_DAYS].median())
    around = pd.RangeIndex(during[0] - _REFERENCE_DAYS, during[-1] + _REFERENCE_DAYS)
    periods = during, around.difference(run.index)
    sensors = rows.record.sensors[name].to_numpy().T
    in_run = lit & np.isin(rows.day, run.index)
    stuck = [np.mean(np.diff(values[in_run]) == 0) > _STUCK_SHARE for values in sensors]
    if sum(stuck) == 1:
        return stuck.index(True), True
    moves, is_steady = [np.nan, np.nan], False
    if (reference := _third_instrument(rows, name, lit)) is not None:
        where, scatter = lit & (reference > 0), np.inf
        for place, values in enumerate(sensors):
            inside, outside = map(_daily_log_ratio(rows, values, reference, where).reindex, periods)
            moves[place] = abs(inside.median() - outside.median())
            scatter = min(scatter, inside.diff().abs().median() + outside.diff().abs().median())
        is_steady = max(min(moves), scatter) < _DECISIVE * abs(size)
    elif name == "ghi":
        moves = [_change_of_sunny_hours(rows, values, *periods) for values in sensors]
    if np.isnan(moves).any():
        return int(size > 0), abs(size) > _GROSS  # soiling and ageing make a sensor read low
    is_plain = min(moves) < _DECISIVE * max(moves) and (is_steady or abs(size) > _BEYOND_HAZE)
    if abs(size) > _GROSS and not is_plain:
        return int(size > 0), True
    return int(np.argmax(moves)), bool(is_plain)


def _third_instrument(rows: QCContext, name: str, lit: Bools) -> Floats | None:
    """DHI + DNI cos Z, or the plant's power, at the scale of the twins; None without either."""
    if name == "ghi" and rows.measures("dhi", "dni"):
        reference = component_sum(rows)
    elif name == "poa_global" and rows.has("power"):
        reference = rows["power"]
    else:
        return None
    where = lit & (reference > 0)
    return reference * np.median(rows[name][where] / reference[where]) if where.any() else None


def _change_of_sunny_hours(rows: QCContext, ghi: Floats, days: pd.Index, usual: pd.Index) -> float:
    """How far the sunny hours' clear-sky index is from its usual one, as a ln ratio.

    It is NaN if the usual days had no sun.
    """
    alone = rows.with_values(rows.record.with_data(rows.record.data.assign(ghi=ghi)))
    index = pd.DataFrame(HourlyGhi.of(alone).index).clip(lower=_DEAD)
    now, then = (index.reindex(each).stack().quantile(_SUNNY_QUANTILE) for each in (days, usual))
    return float(abs(np.log(now / then))) if then > _SUNNY else np.nan
