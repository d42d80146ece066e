"""The power-curve study on one plant: fit the six models, and compare each day with its curve."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.results import IndexedTable, RecordsTable, Result, Table
from difusa.options.power import CurveModel
from difusa.plant.curves.fitted import PowerCurve
from difusa.plant.curves.fitting import fit_with_remarks
from difusa.plant.curves.models import MODELS
from difusa.plant.curves.steps import usable_steps


class Failure(Result):
    """An attempt at a model that gave no curve, and why."""

    model: str
    start: list[float] | None
    failed: str


class Fit(Result):
    """A fitted curve's figures, as `PowerCurve` describes them."""

    model: str
    start: list[float] | None
    failed: None = None
    loglik: float
    aic: float
    bic: float
    parameters: int
    coefficients: IndexedTable
    sigma: float
    rho: float | None
    random_sd: dict[str, float]
    optima: RecordsTable
    remarks: list[str]


class CurveStudy(Result):
    """All the attempts, with the `predictions` and `daily_scores` of those that gave a curve."""

    step_minutes: float
    dropped_rows: int
    notes: list[str]
    models: dict[str, Fit | Failure]
    fitted: Table
    daily: Table

    @property
    def fits(self) -> dict[str, Fit]:
        """The attempts that gave a curve."""
        return {name: each for name, each in self.models.items() if isinstance(each, Fit)}

    def daily_kwh(self) -> pd.DataFrame:
        """Each day's energy by each curve, as for a day that it has not seen."""
        summed = np.exp(self.fitted.groupby("day")[list(self.fits)].last())
        return pd.DataFrame(summed * self.step_minutes / 60 / 1000)


def fit_curves(
    series: pd.DataFrame,
    step_minutes: float,
    starts: Mapping[CurveModel, list[float]] | None = None,
) -> tuple[CurveStudy, dict[str, PowerCurve]]:
    """Fit the six models to the days whose ``part`` is "fit".

    A given start is followed wherever it leads. The best optimum from our own starts then stands
    beside it, under the model's name with ``_best``.
    """
    notes, curves = [], {}
    if "particulates" in series and not (series["particulates"] > 0).all():
        # Leaving out those rows from some models only would make their AICs incomparable.
        notes.append("Particulates are missing or zero in some rows, so M is left out.")
        series = series.drop(columns="particulates")
    models: dict[str, Fit | Failure] = {}
    for model in MODELS:
        given = (starts or {}).get(model)
        for name, start in [(model, given), (f"{model}_best", None)][: 2 if given else 1]:
            try:
                curves[name], remarks = fit_with_remarks(
                    series.query("part == 'fit'"), model, start
                )
                models[name] = _describe(curves[name], start, remarks)
            except DifusaError as reason:
                models[name] = Failure(model=model, start=start, failed=str(reason))
    rows = predictions(series, curves)
    study = CurveStudy(
        step_minutes=step_minutes,
        dropped_rows=series.attrs.get("dropped_rows", 0),
        notes=notes,
        models=models,
        fitted=rows,
        daily=daily_scores(rows, [*curves]),
    )
    return study, curves


def _describe(curve: PowerCurve, start: list[float] | None, remarks: list[str]) -> Fit:
    derived = {"parameters": round(curve.aic / 2 + curve.loglik), "coefficients": curve.summary()}
    given = {"random_sd": curve.random_sd.to_dict(), "start": start, "remarks": remarks}
    return Fit.model_validate(vars(curve) | derived | given)


def predictions(series: pd.DataFrame, curves: Mapping[str, PowerCurve]) -> pd.DataFrame:
    """``series`` with ``y``, and two columns for each curve.

    ``NAME`` is the prediction for a typical day. ``NAME_day`` adds the day's own random effects,
    and is NaN on days that were not fitted.
    """
    steps = usable_steps(series, [], need_power=True)
    y = np.full(len(series), np.nan)
    y[steps.positions] = steps.y
    columns = {"y": y}
    fitted = (series["part"] == "fit").to_numpy()
    for name, curve in curves.items():
        columns[name] = curve.predict(series).to_numpy()
        columns[f"{name}_day"] = np.full(len(series), np.nan)
        columns[f"{name}_day"][fitted] = curve.predict(series[fitted], day_effects=True)
    return series.assign(**columns)


def daily_scores(rows: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Compare each day of `predictions` with each curve; a fitted day, with its own.

    ``mse`` is the mean of (y − ŷ)², and ``percent_difference`` that of 100 (y − ŷ) / y where y is
    positive. ``energy`` and ``predicted_energy`` are exp(y) and exp(ŷ) at the day's last row: sums
    of power, which the step turns into energy.
    """
    tables = [rows[["day", "part"]].iloc[:0]]
    for name in names:
        y, curve = rows["y"], rows[f"{name}_day"].fillna(rows[name])
        by_day = rows.assign(error=(y - curve) ** 2, share=100 * (y - curve) / y.where(y > 0))
        by_day = by_day.assign(model=name, y=np.exp(y), curve=np.exp(curve))
        scores = by_day.groupby("day", sort=False).agg(
            part=("part", "last"),
            model=("model", "last"),
            mse=("error", "mean"),
            percent_difference=("share", "mean"),
            energy=("y", "last"),
            predicted_energy=("curve", "last"),
        )
        tables.append(scores.reset_index())
    return pd.concat(tables, ignore_index=True)
