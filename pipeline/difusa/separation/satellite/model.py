"""The second stage, and a Kd model that is corrected by it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.errors import DifusaError
from difusa.core.storage import read_json
from difusa.separation.base import KdModel
from difusa.separation.pretrained.ensemble import Ensemble
from difusa.separation.satellite.predictors import (
    FINEST_STEP,
    VERSION,
    FirstStage,
    satellite_predictors,
)
from difusa.separation.satellite.series import SatelliteSeries

SECOND_STAGE_FILE = "second_stage.json"

#: The networks' outputs lie in [0, 1], and this one means no change.
NO_CHANGE = 0.5

#: The share of the correction that values of one minute get. It is chosen, not fitted: no station
#: of the catalogue has both such values and a satellite series.
_MINUTE_SHARE = 0.5


@dataclass(frozen=True)
class SecondStage:
    """Networks that give the first stage's error, and two of its quantiles."""

    ensemble: Ensemble
    #: Widens the quantiles to a 90% interval.
    margin: float
    training_stations: Sequence[str]

    @classmethod
    def shipped(cls) -> Self:
        """The second stage that ships in the package."""
        return cls.from_state(read_json(Path(__file__).with_name(SECOND_STAGE_FILE)))

    def changes(self, first: FirstStage, series: SatelliteSeries, moments: Floats) -> Floats:
        """What to add to Kd for Kd and each end of its interval; NaN where there is no saying."""
        columns, served = satellite_predictors(first, series, moments)
        outputs = self.ensemble.outputs(columns, served) + np.array([0, -1, 1]) * self.margin
        return np.where(served[:, None], outputs - NO_CHANGE, np.nan)

    def state(self) -> dict[str, Any]:
        """All of it, in JSON's types."""
        return {
            "predictors_version": VERSION,
            "training_stations": list(self.training_stations),
            "margin": self.margin,
            "ensemble": self.ensemble.state(),
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The second stage that gave this `state`."""
        if state["predictors_version"] != VERSION:
            raise DifusaError("The second stage was trained on other predictors. Train it again.")
        ensemble = Ensemble.from_state(state["ensemble"])
        return cls(ensemble, float(state["margin"]), state["training_stations"])


class WithSatellite(KdModel):
    """A model with an interval, corrected at one station wherever a satellite series serves."""

    kind = "with_satellite"

    def __init__(
        self, model: KdModel, series: SatelliteSeries, stage: SecondStage, share: float = 1.0
    ) -> None:
        self.model = model
        self.series = series
        self.stage = stage
        #: Of the correction. Below 1, the interval keeps the model's own width.
        self.share = share

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd on every row that has sun and GHI."""
        return self.predict_interval(X)["kd"]

    def predict_interval(self, X: pd.DataFrame) -> pd.DataFrame:
        """The model's results, corrected. An ``unfamiliar`` row keeps the model's interval too."""
        if "wanted" in X:  # a row's correction needs the model's Kd for the whole of its day
            days = X["solar_day"][X["wanted"]].unique()
            X = X.assign(wanted=X["solar_day"].isin([*days, *days - 1, *days + 1]))
        return self.corrected(X, self.model.predict_interval(X))

    def corrected(self, X: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
        """The model's `predict_interval`, which was ``found`` already, with the correction."""
        if not found["kd_low"].notna().any():
            return found
        first = FirstStage(X, found)
        before = np.column_stack([first.kd, first.low, first.high])
        fine = first.step < FINEST_STEP or X["instant"].iloc[0]
        changes = self._fine_changes(first) if fine else self._changes(first, first.middles)
        after = first.kd[:, None] + changes
        if fine or self.share < 1:
            after = before + changes[:, :1]
        after = np.where(np.isnan(after), before, after)
        odd = found["unfamiliar"].to_numpy(bool)[first.rows]
        after[odd] = before[odd]
        kd, low, high = after.clip(0, 1).T
        values = found[["kd", "kd_low", "kd_high"]].to_numpy(float, copy=True)
        values[first.rows] = np.column_stack([kd, np.minimum(low, kd), np.maximum(high, kd)])
        return found.assign(kd=values[:, 0], kd_low=values[:, 1], kd_high=values[:, 2])

    def _changes(self, first: FirstStage, moments: Floats) -> Floats:
        return self.share * self.stage.changes(first, self.series, moments)

    def _fine_changes(self, first: FirstStage) -> Floats:
        """The change of each quarter of an hour, shared among its rows by their intervals' widths.

        Fine values show the clouds themselves, so the satellite has less to add.
        """
        quarters, quarter = np.unique(first.middles // FINEST_STEP, return_inverse=True)
        width = first.high - first.low + 1e-6
        mean_width = np.bincount(quarter, width) / np.bincount(quarter)
        minutes = first.step if first.step < FINEST_STEP else 1
        share = np.interp(np.log(minutes), np.log([1, FINEST_STEP]), [_MINUTE_SHARE, 1])
        changes = self._changes(first, (quarters + 0.5) * FINEST_STEP)
        return changes[quarter] * (share * width / mean_width[quarter])[:, None]

    def state(self) -> dict[str, Any]:
        """It holds one record's series, and is never saved."""
        raise NotImplementedError

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """It holds one record's series, and is never saved."""
        raise NotImplementedError
