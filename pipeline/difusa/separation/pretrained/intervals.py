"""The 90% interval: the networks' own quantiles, widened by a margin that held-out rows set.

This is conformalised quantile regression (Romano, Patterson and Candès 2019).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from difusa.separation.pretrained.network import Floats

COVERAGE = 0.9

#: Minutes of averaging at which the fine and the coarse margin hold, and that part their rows.
_FINE, _COARSE, _BETWEEN = 1, 15, 7
#: What single members must cover. The ensemble covers about two points more than its members.
_FINE_COVERAGE, _COARSE_COVERAGE = 0.885, 0.895

#: The predictors that describe an atmosphere, with a difference in each that counts as one unit.
_ATMOSPHERE = {"log_aod": 0.3, "albedo": 0.15, "altitude": 1.0}
#: What each unit of distance from the training atmospheres adds to the margin, and the most units.
_NOVELTY_MARGIN, _FARTHEST = 0.015, 3


@dataclass(frozen=True)
class Margins:
    """The pretrained model's margins, for values of a minute and for means of 15 or more."""

    fine: float
    coarse: float
    #: The `atmospheres` of the training stations.
    atmospheres: Sequence[Sequence[float]] = ()

    @classmethod
    def of(
        cls, outputs: Floats, kd: Floats, log_span: Floats, known: Sequence[Sequence[float]]
    ) -> Self:
        """The margins, from single members' outputs at sites that they never saw."""
        fine = log_span < np.log(_BETWEEN)
        rows = [each if each.any() else ~each for each in (fine, ~fine)]
        return cls(
            margin_for(outputs[rows[0]], kd[rows[0]], _FINE_COVERAGE),
            margin_for(outputs[rows[1]], kd[rows[1]], _COARSE_COVERAGE),
            known,
        )

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """From its fields as a mapping."""
        known = np.asarray_chkfinite(state.get("atmospheres", ()), float)
        known = known.reshape(-1, len(_ATMOSPHERE))
        return cls(float(state["fine"]), float(state["coarse"]), known.tolist())

    def at(self, minutes: float, columns: Mapping[str, Floats]) -> Floats:
        """Each row's margin for means of this length: wider, the stranger its atmosphere is."""
        ends = np.log([_FINE, _COARSE])
        usual = np.interp(np.log(minutes), ends, [self.fine, self.coarse])
        return usual + novelty_margin(columns, self.atmospheres)


def atmospheres(columns: Mapping[str, Floats]) -> list[list[float]]:
    """The different atmospheres of these rows, to the nearest half unit."""
    return (np.unique(np.rint(2 * _points(columns)), axis=0) / 2 + 0.0).tolist()


def novelty_margin(columns: Mapping[str, Floats], known: Sequence[Sequence[float]]) -> Floats:
    """A margin for each row's distance from the nearest of the ``known`` `atmospheres`."""
    if not known:
        return np.zeros(len(columns["index"]))
    points = _points(columns)
    changed = np.diff(points, axis=0, prepend=np.inf).any(axis=1)  # once a day, in a record
    distance = np.linalg.norm(points[changed, None] - np.array(known), axis=2).min(axis=1)
    return _NOVELTY_MARGIN * np.clip(distance - 0.4, 0, _FARTHEST)[np.cumsum(changed) - 1]


def _points(columns: Mapping[str, Floats]) -> Floats:
    return np.array([columns[name] / unit for name, unit in _ATMOSPHERE.items()], np.float32).T


def margin_for(outputs: Floats, kd: Floats, coverage: float = COVERAGE) -> float:
    """The margin by which the networks' quantiles must be widened to hold a share of ``kd``.

    It is that quantile of max(low − Kd, Kd − high) over held-out rows.

    Parameters
    ----------
    outputs : array
        A row for each value: Kd, and its low and high quantile.
    kd : array
        The measured diffuse fraction.
    coverage : float
        From 0 to 1.

    Returns
    -------
    float
        In units of Kd. It is negative if the quantiles are too wide.

    References
    ----------
    Romano, Patterson and Candès (2019). Conformalized quantile regression.
    """
    misses = np.maximum(outputs[:, 1] - kd, kd - outputs[:, 2])
    return float(np.quantile(misses, coverage, method="higher"))


def interval(outputs: Floats, margin: float | Floats) -> Floats:
    """Kd, and the low and high end of its interval, in order and within [0, 1]."""
    kd, low, high = outputs.T
    return np.clip([kd, np.minimum(low - margin, kd), np.maximum(high + margin, kd)], 0, 1).T
