"""The site model: the pretrained model, adapted to one station's own Kd."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.core.errors import CannotFit, DifusaError
from difusa.options.site_model import SiteModelOptions
from difusa.separation.base import KdModel, hold_out
from difusa.separation.pretrained.atmosphere import MEASURED
from difusa.separation.pretrained.ensemble import Ensemble
from difusa.separation.pretrained.intervals import interval, margin_for
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.pretrained.network import Floats
from difusa.separation.pretrained.predictors import site as context_site
from difusa.separation.pretrained.predictors.series import Columns
from difusa.separation.pretrained.predictors.table import averaging_minutes, context, sunlit, wanted

MIN_TRAINING_DAYS, MIN_VALIDATION_DAYS = 7, 2

#: Share of the training rows in which a weather variable must be present.
_ENOUGH_WEATHER = 0.25
_USUAL_TRUST = 0.8
#: How many validation days weigh as much as the usual trust, and as the pretrained margin.
_TRUST_DAYS, _MARGIN_DAYS = 30, 5
#: Share of the adaptation that is kept in a season without training days, and at another step.
_OUT_OF_SEASON, _OTHER_STEP = 0.4, 0.7
_SEASON_DAYS = 30
_PREFIX = "site "


class Blend(NamedTuple):
    """What the validation rows say of the adapted networks."""

    #: How far the prediction moves from the pretrained networks' to theirs, from 0 to 1.
    trust: float
    #: Of the interval.
    margin: float


class SiteModel(KdModel):
    """The pretrained model, adapted to a station.

    Its networks gain inputs for the hour and the weather, and learn on from where they stand. The
    prediction moves from the pretrained one towards theirs only as far as the validation rows bear
    out, so on those rows it is never worse.
    """

    kind = "site"

    ensemble_: Ensemble | None = None
    #: The measured variables that it uses besides GHI.
    weather_: tuple[str, ...] = ()
    #: The `plane_response` of its tilted sensor, if it uses one.
    plane_: tuple[float, ...] = ()
    with_weather_: Blend = Blend(0.0, 0.0)
    without_weather_: Blend = Blend(0.0, 0.0)
    #: The days of the year that it learnt from.
    days_: tuple[int, ...] = ()
    #: The length of averaging that it learnt from; 1 for instants.
    minutes_: float = 0.0

    def __init__(self, pretrained: Pretrained, options: SiteModelOptions | None = None) -> None:
        self.pretrained = pretrained
        self.options = options

    def fit(self, X: pd.DataFrame, y: pd.Series, validation: pd.Series | None = None) -> Self:
        """Adapt to ``y``, and set the trust and the interval's margins by ``validation``.

        Without ``validation``, every fifth day of ``y`` serves.
        """
        from difusa.separation.pretrained.adaptation import (
            adapt_ensemble,  # only this needs TensorFlow
        )

        if validation is None:
            y, validation = hold_out(X, y)
        options, lit = self.options or SiteModelOptions(), sunlit(X)
        kd, check = (each.to_numpy(np.float32)[lit] for each in (y, validation))
        dates = X["solar_day"].to_numpy()[lit]
        learnt, checked = (len(np.unique(dates[np.isfinite(each)])) for each in (kd, check))
        if learnt < MIN_TRAINING_DAYS or checked < MIN_VALIDATION_DAYS:
            raise CannotFit(
                f"Adapting needs DHI or DNI on {MIN_TRAINING_DAYS} training days and "
                f"{MIN_VALIDATION_DAYS} validation days, and there are {learnt} and {checked}."
            )
        known = np.isfinite(kd)
        self.weather_ = tuple(
            name
            for name in dict.fromkeys(options.weather)
            if np.isfinite(context_site.measured(X, name)[known]).mean() >= _ENOUGH_WEATHER
        )
        tilted = "poa_global" in self.weather_
        self.plane_ = tuple(context_site.plane_response(X, kd)) if tilted else ()
        self.days_ = tuple(np.unique(X["day_of_year"].to_numpy()[lit][known]).tolist())
        self.minutes_ = averaging_minutes(X)
        columns = self._predictors(X)
        self.ensemble_ = adapt_ensemble(
            self.pretrained.ensemble, columns, kd, self.weather_, options.seed
        )
        rows = np.isfinite(check)
        columns = {name: values[rows] for name, values in columns.items()}
        self._validate(columns, self._adaptation_weight(X[lit])[rows], check[rows], checked)
        return self

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd on every row that has sun and GHI, with or without the weather."""
        return self.predict_interval(X)["kd"]

    def predict_interval(self, X: pd.DataFrame) -> pd.DataFrame:
        """``kd``, its 90% interval ``kd_low`` to ``kd_high``, and the mask ``unfamiliar``."""
        if not sunlit(X).any():
            return self.pretrained.predict_interval(X)
        columns, reach = self._predictors(X), self._adaptation_weight(X[sunlit(X)])
        before, change = self._outputs(columns, reach, wanted(X))
        present = np.isfinite([columns[f"{name} level"] for name in self.weather_])
        full, bare = self.with_weather_, self.without_weather_
        # Version 1 decided this for the whole record.
        informed = present.any(axis=0 if self.pretrained.predictors_version > 1 else None)
        trust = np.where(informed, full.trust, bare.trust).reshape(-1, 1)
        own = np.where(present.all(axis=0), full.margin, bare.margin)
        # Where the adaptation fades, so does its claim to a narrower interval.
        usual = self.pretrained.margins.at(averaging_minutes(X), columns)
        margin = np.where(reach < 1, np.maximum(own, usual), own)
        found = interval(before + trust * change, margin)
        return self.pretrained.as_table(X, columns, found)

    def row_inputs(self, X: pd.DataFrame) -> pd.DataFrame:
        """The predictors that need only GHI, time and place."""
        X = X.drop(columns=list(MEASURED), errors="ignore")
        columns = self._own_predictors(X) if sunlit(X).any() else {}
        return pd.DataFrame(columns, X.index[sunlit(X)]).add_prefix(_PREFIX)

    def predict_rows(self, rows: pd.DataFrame) -> pd.Series:
        """Kd without the weather."""
        names = [name for name in rows.columns if name.startswith(_PREFIX)]
        columns = {name.removeprefix(_PREFIX): rows[name].to_numpy(np.float32) for name in names}
        before, change = self._outputs(columns, self._adaptation_weight(rows))
        kd = (before + self.without_weather_.trust * change)[:, 0].clip(0, 1)
        return pd.Series(kd, rows.index, float, "kd")

    def _own_predictors(self, X: pd.DataFrame) -> Columns:
        return context(X, self.pretrained.predictors_version) | context_site.hour_waves(X)

    def _predictors(self, X: pd.DataFrame) -> Columns:
        return self._own_predictors(X) | context_site.weather(X, self.weather_, self.plane_)

    def _outputs(
        self, columns: Columns, reach: NDArray[np.float64], rows: Any = True
    ) -> tuple[Floats, Floats]:
        """The pretrained networks' outputs, and what full trust would add to them."""
        before, after = (
            each.outputs(columns, rows) for each in (self.pretrained.ensemble, self._fitted())
        )
        for outputs in (before, after):
            outputs[:, 0] = outputs[:, 0].clip(0, 1)
        return before, reach[:, None].astype(np.float32) * (after - before)

    def _adaptation_weight(self, rows: pd.DataFrame) -> NDArray[np.float64]:
        """For each row, the share of the adaptation that holds in its season and step."""
        apart = np.abs(np.arange(367)[:, None] - np.array(self.days_))
        apart = np.minimum(apart, 365 - apart).min(axis=1)
        by_day = np.interp(apart, [_SEASON_DAYS / 2, 2 * _SEASON_DAYS], [1, _OUT_OF_SEASON])
        minutes = np.where(rows["instant"], 1, np.maximum(rows["step_minutes"], 1))
        by_step = np.where(minutes == self.minutes_, 1, _OTHER_STEP)
        return by_day[rows["day_of_year"].to_numpy(int)] * by_step

    def _validate(
        self, columns: Columns, reach: NDArray[np.float64], kd: Floats, days: int
    ) -> None:
        bare = {name: columns[name] for name in columns if name.split()[0] not in self.weather_}
        usual = float(np.mean(self.pretrained.margins.at(self.minutes_, columns)))
        self.with_weather_, self.without_weather_ = (
            _blend(*self._outputs(each, reach), kd, days, usual) for each in (columns, bare)
        )

    def _fitted(self) -> Ensemble:
        if self.ensemble_ is None:
            raise DifusaError("The site model has no weights until it is fitted.")
        return self.ensemble_

    def state(self) -> dict[str, Any]:
        """The pretrained model that it started from, and all that `fit` learnt."""
        return {
            "weather": self.weather_,
            "plane": self.plane_,
            "with_weather": self.with_weather_._asdict(),
            "without_weather": self.without_weather_._asdict(),
            "minutes": self.minutes_,
            "days": self.days_,
            "ensemble": self._fitted().state(),
            "pretrained": self.pretrained.state(),
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The model that gave this `state`."""
        model = cls(Pretrained.from_state(state["pretrained"]))
        model.ensemble_ = Ensemble.from_state(state["ensemble"])
        model.weather_, model.days_ = tuple(state["weather"]), tuple(map(int, state["days"]))
        model.plane_ = tuple(map(float, state.get("plane", ())))
        model.minutes_ = float(state["minutes"])
        model.with_weather_, model.without_weather_ = (
            Blend(float(state[key]["trust"]), float(state[key]["margin"]))
            for key in ("with_weather", "without_weather")
        )
        return model


def _blend(before: Floats, change: Floats, kd: Floats, days: int, usual_margin: float) -> Blend:
    """The trust and margin that suit ``kd``. A few days say little, so both lean on the usual."""
    move, error = change[:, 0].astype(float), kd - before[:, 0]
    best = float(move @ error / (move @ move + 1e-12))
    leaning = (days * best + _TRUST_DAYS * _USUAL_TRUST) / (days + _TRUST_DAYS)
    # The squared error is a parabola in the trust, below its value at zero up to twice the best.
    trust = float(np.clip(min(leaning, 1.5 * best), 0, 1))
    margin = margin_for(before + trust * change, kd)
    return Blend(trust, (days * margin + _MARGIN_DAYS * usual_margin) / (days + _MARGIN_DAYS))
