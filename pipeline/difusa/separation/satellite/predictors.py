"""The second stage's predictors: the first stage's Kd, and the satellite's sky around each row."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.separation.satellite.series import SatelliteSeries, clearsky_index
from difusa.separation.satellite.windows import Means, Windows, middles
from difusa.solar.clearsky import clearsky_ghi

#: Raised whenever a predictor changes its meaning. The shipped weights name theirs.
VERSION = 1

#: Minutes. The finest step that the second stage was trained at.
FINEST_STEP = 15.0

#: Minutes, of the windows around a row. None reaches beyond the next day.
_WIDTHS = {"near": 90.0, "hours": 210.0, "day": 540.0}
#: The share of a row's clear-sky light for which the satellite must have values.
_MIN_COVERAGE = 0.5


class FirstStage:
    """A first stage's results on those rows of a Kd model's ``X`` that have an interval."""

    def __init__(self, X: pd.DataFrame, found: pd.DataFrame) -> None:
        self.rows: Bools = found["kd_low"].notna().to_numpy() & (X["cos_zenith"].to_numpy() > 0)
        step, instant, altitude = X[["step_minutes", "instant", "altitude"]].iloc[0]
        ghi, cos_zenith, dni_extra = (
            X[name].to_numpy(float)[self.rows] for name in ("ghi", "cos_zenith", "dni_extra")
        )
        self.kd, self.low, self.high = (
            found[name].to_numpy(float)[self.rows] for name in ("kd", "kd_low", "kd_high")
        )
        self.step = float(step)
        self.middles = middles(X.index[self.rows], 0 if instant else self.step)
        reference = np.maximum(clearsky_ghi(cos_zenith, dni_extra, altitude), 1)
        index = clearsky_index(ghi, reference)
        own = {"kd": self.kd, "low": self.low, "high": self.high, "cos_zenith": cos_zenith}
        around = {"index": index, "beam": index * (1 - self.kd), "square": index**2}
        self.own = Windows(self.middles, self.step, reference, own | {"index": index})
        self.around = Windows(self.middles, self.step, reference, around)


def satellite_predictors(
    first: FirstStage, series: SatelliteSeries, moments: Floats
) -> tuple[dict[str, Floats], Bools]:
    """The predictors at these ``moments``, in minutes; and where the satellite can serve.

    The satellite's light is divided by its gain against the station, or by its own clear sky, so
    that a provider's bias mostly cancels.
    """
    step = max(first.step, FINEST_STEP)
    width = max(step, series.windows.step)
    own, now = first.own.means(moments, step), series.windows.means(moments, width)
    slow = {
        name: np.interp(moments, series.hours.index, each) for name, each in series.hours.items()
    }
    kd, index, gain = own["kd"], own["index"], slow["gain"]
    columns = {
        "kd": kd,
        "below": kd - own["low"],
        "above": own["high"] - kd,
        "cos_zenith": own["cos_zenith"],
        "index": index,
        "over_clear": ratio(index, slow["own_clear"]),
        "log_step": np.full(len(moments), np.log(step)),
        "log_satellite_step": np.full(len(moments), np.log(series.windows.step)),
        "correlation": slow["correlation"],
        "mismatch": slow["mismatch"],
        "clear_kd": 1 - ratio(slow["clear_beam"], slow["clear"]),
        "clear_gain": ratio(slow["clear"], slow["own_clear"] * gain),
        "satellite_index": ratio(now["index"], slow["own_clear"] * gain),
        "satellite_kd": _kd(now),
        "kd_by_diffuse": ratio(now["index"] - now["beam"], index * gain).clip(0, 2) - kd,
        "kd_by_beam": 1 - ratio(now["beam"], index * gain).clip(0, 2) - kd,
    }

    def compare(name: str, ours: Means, theirs: Means, first_kd: Floats) -> None:
        columns[f"{name}_kd"] = _kd(theirs) - first_kd
        columns[f"{name}_beam"] = theirs["beam"] / (slow["clear_beam"] + 0.1)
        columns[f"{name}_excess"] = _squashed(ratio(theirs["index"], gain) - ours["index"])
        columns[f"{name}_bend"] = np.log(theirs["bend"].clip(0) + 0.005)

    compare("own", own, now, kd)
    for name, minutes in _WIDTHS.items():
        ours, theirs = first.around.means(moments, minutes), series.windows.means(moments, minutes)
        compare(name, ours, theirs, _kd(ours))
        columns[f"{name}_first_kd"] = _kd(ours) - kd
        columns[f"{name}_first_spread"], columns[f"{name}_spread"] = _spread(ours), _spread(theirs)
    for name, beside in {"before": moments - width, "after": moments + width}.items():
        ours, theirs = first.around.means(beside, step), series.windows.means(beside, width)
        columns[f"{name}_index"] = _squashed(ours["index"] - index)
        columns[f"{name}_beam"] = _squashed(theirs["beam"] - now["beam"])
    covered = now["weight"] > _MIN_COVERAGE * own["weight"]
    return columns, covered & series.serves(moments)


def _kd(means: Means) -> Floats:
    return 1 - ratio(means["beam"], means["index"])


def _squashed(difference: Floats) -> Floats:
    """A difference of indices, with the small ones spread out."""
    return np.tanh(4 * difference)


def _spread(means: Means) -> Floats:
    """The logarithm of the index's standard deviation."""
    return np.log(np.sqrt((means["square"] - means["index"] ** 2).clip(0)) + 0.01)
