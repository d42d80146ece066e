"""The user's estimators in the benchmark: fitted on all other sites, and scored at one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit
from difusa.core.record import Record
from difusa.evaluation.comparison import LEAST_COVERAGE
from difusa.evaluation.leaderboard import ESTIMATOR
from difusa.evaluation.leaderboard_folds import (
    SCORING_COLUMNS,
    is_validation_day,
    scored_rows,
    weekly_sums,
)
from difusa.features.extra import add_extra_predictors
from difusa.features.table import modelling_table
from difusa.options.benchmark import Benchmark
from difusa.options.estimators import EstimatorOptions
from difusa.options.features import FeatureOptions
from difusa.separation.base import KdModel
from difusa.separation.estimators.declared import declared_model
from difusa.separation.published.catalogue import published_model

#: Stands in on the rows where an estimator gives no Kd, so that all are scored on the same rows.
FALLBACK = "erbs"
#: The columns of a station's rows that an estimator does not see.
_HIDDEN = ["kd", "daylight", "fallback"]


@dataclass(frozen=True)
class StationRows:
    """One station's scored rows at one step, with the estimators' inputs and ``fallback``."""

    table: pd.DataFrame
    #: Why an input cannot be used here, by its name.
    unusable: Mapping[str, str] = field(default_factory=dict)

    def why_not(self, inputs: Sequence[str]) -> str:
        """Why a model with these inputs can neither learn nor be scored here; empty if it can."""
        for name in inputs:
            if name in self.unusable:
                return self.unusable[name]
            if name not in self.table or self.table[name].isna().all():
                return f"There is no {name}."
        return ""


@dataclass(frozen=True)
class EstimatorData:
    """What every fold needs at one step."""

    stations: Mapping[str, StationRows]
    estimators: Mapping[str, EstimatorOptions]
    options: Benchmark


def station_rows(
    record: Record, minutes: int, inputs: Collection[str], functions: Mapping[str, str]
) -> StationRows:
    """The rows that the leaderboard scores, with the user's extra predictors.

    Every station is held out once, so the user's ``functions`` get no Kd, DHI or DNI at all, nor a
    further column that repeats one of them.
    """
    table = modelling_table(record, FeatureOptions(step_minutes=minutes))
    X, kd = table.drop(columns=["kd", "daylight"]), table["kd"].where(table["daylight"])
    measured = add_extra_predictors(X, {}, kd)
    leaking = [name for name in X if measured.is_leaking([name])]
    extra = add_extra_predictors(X.assign(**dict.fromkeys(leaking, np.nan)), functions)
    unusable = {name: f"{name} gives the target away." for name in leaking} | extra.errors
    fallback = published_model(FALLBACK).predict(X)
    columns = extra.X.assign(kd=table["kd"], daylight=table["daylight"], fallback=fallback)
    kept = columns.filter(list(dict.fromkeys([*SCORING_COLUMNS, "fallback", *inputs])))
    return StationRows(kept[scored_rows(table)], unusable)


def run_estimator_fold(data: EstimatorData, job: Mapping[str, Any]) -> dict[str, Any]:
    """Fit ``job["estimator"]`` without the stations ``job["held_out"]``, and score it at those.

    It learns from up to ``estimator_rows`` random rows of each other station, but not from
    doubtful ones. Every seventh day of those rows is kept for a network's early stopping.

    Returns
    -------
    dict
        ``weeks`` has the `weekly_sums`. ``stations`` has, for each held-out station, the share of
        rows at which `FALLBACK` stood in, as ``filled``, or else the ``reason`` for no score.
    """
    name, held_out = job["estimator"], job["held_out"]
    inputs = data.estimators[name].inputs
    reasons = {each: data.stations[each].why_not(inputs) for each in held_out}
    weeks, filled = [], {}
    usable = [each for each in held_out if not reasons[each]]
    try:
        if usable:
            model = _fitted(data, name, held_out)
        for station in usable:
            table = data.stations[station].table
            kd = model.predict(table.drop(columns=_HIDDEN))
            if kd.notna().mean() < LEAST_COVERAGE:
                reasons[station] = f"It predicts under {LEAST_COVERAGE:.0%} of the rows."
                continue
            filled[station] = float(kd.isna().mean())
            found = kd.fillna(table["fallback"]).to_frame("kd")
            found = found.assign(kd_low=np.nan, kd_high=np.nan, unfamiliar=np.nan)
            sums = weekly_sums(table, {ESTIMATOR + name: found})
            weeks += sums.assign(station=station).to_dict("records")
    except (TypeError, ValueError) as error:  # a wrong argument, the data, or the user's code
        reasons = {each: "" if each in filled else reasons[each] or str(error) for each in reasons}
    stations = [
        {"estimator": name, "station": each, "filled": filled.get(each, np.nan), "reason": reason}
        for each, reason in reasons.items()
    ]
    return {"weeks": weeks, "stations": stations}


def _fitted(data: EstimatorData, name: str, held_out: Collection[str]) -> KdModel:
    options, most = data.estimators[name], data.options.estimator_rows
    samples = []
    for station, rows in data.stations.items():
        if station not in {*held_out, *data.options.doubtful} and not rows.why_not(options.inputs):
            table = rows.table.dropna(subset=options.inputs)
            sample = table.sample(min(len(table), most), random_state=data.options.seed)
            samples.append(sample.sort_index())
    if not samples:
        raise CannotFit("No other site has all of its inputs.")
    pooled = pd.concat(samples, ignore_index=True)
    X, kd = pooled.drop(columns=_HIDDEN), pooled["kd"]
    validates = is_validation_day(X)
    return declared_model(options).fit(X, kd.mask(validates), kd.where(validates))
