"""One fold of the benchmark: pretrain without a site, then score every model there.

Scores leave a fold as sums over weeks, which are small and are the bootstrap's blocks.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance

from difusa.core.errors import CannotFit
from difusa.core.record import Record
from difusa.evaluation.leaderboard import PRETRAINED, PRETRAINED_WEATHER, SITE, SITE_WEATHER
from difusa.features.table import modelling_table
from difusa.options.benchmark import Benchmark
from difusa.options.features import FeatureOptions
from difusa.options.site_model import SiteModelOptions
from difusa.separation.base import KdModel
from difusa.separation.pretrained.atmosphere import MEASURED
from difusa.separation.pretrained.model import Pretrained, TrainingStation
from difusa.separation.pretrained.predictors.table import sunlit
from difusa.separation.pretrained.pretraining import pretrain
from difusa.separation.pretrained.site import SiteModel
from difusa.separation.published.catalogue import NAMES, REFIT, published_model

#: A model that learns from the site predicts each of this many alternating weeks from the others.
FOLDS = 3
#: What `weekly_sums` reads of a modelling table.
SCORING_COLUMNS = (
    "kd", "daylight", "solar_day", "ghi", "dni_extra",
    "cos_zenith", "solar_zenith", "solar_azimuth", "latitude",
)  # fmt: skip

_VALIDATION_WEEKDAY = 3
_MOST_FITTED_ROWS = 20_000  # ample for the few coefficients of a published model
_ALBEDO = 0.2


@dataclass(frozen=True)
class BenchmarkData:
    """What every fold needs."""

    #: Those that may be trained on.
    stations: Sequence[TrainingStation]
    #: Each station's clean record, and the training examples of the ``stations``.
    records: Mapping[str, Record]
    examples: Mapping[str, pd.DataFrame]
    options: Benchmark


def run_fold(data: BenchmarkData, held_out: list[str]) -> dict[str, Any]:
    """The ``model`` of all other stations, and `weekly_sums` and `daily_sums` at those held out."""
    others = [station for station in data.stations if station.name not in held_out]
    model = pretrain(data.examples, others, data.options)
    weeks, days = [], []
    for name in held_out:
        record = data.records[name]
        for minutes in dict.fromkeys(data.options.steps_minutes):
            if record.step <= pd.Timedelta(minutes=minutes):
                table = modelling_table(record, FeatureOptions(step_minutes=minutes))
                found = dict(predictions(table, model))
                key: dict[str, Any] = {"station": name, "step_minutes": minutes}
                weeks += weekly_sums(table, found).assign(**key).to_dict("records")
                days += daily_sums(table, found[PRETRAINED]).assign(**key).to_dict("records")
    return {"model": model.state(), "weeks": weeks, "days": days}


def predictions(table: pd.DataFrame, model: Pretrained) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each model's name and `predict_interval` for a modelling table.

    Models that learn from the site predict each week from the other two of three alternating
    weeks. Starke and Yang5 get the climate that suits the station best, chosen with hindsight.
    """
    X, kd = table.drop(columns=["kd", "daylight"]), table["kd"].where(table["daylight"])
    yield PRETRAINED, model.predict_interval(_ghi_alone(X))
    yield PRETRAINED_WEATHER, model.predict_interval(X)
    for name in NAMES:
        yield name, published_model(name).fit(X, _subsample(kd)).predict_interval(X)

    fold = X["solar_day"] // 7 % FOLDS
    validates = is_validation_day(X)
    parts: dict[str, list[pd.DataFrame]] = {}
    for number in range(FOLDS):
        test = fold == number
        known = kd.mask(test)
        for name, found in _site_fitted(X, known, validates, model):
            parts.setdefault(name, []).append(found[test])
    for name, pieces in parts.items():
        if len(pieces) == FOLDS:
            yield name, pd.concat(pieces).sort_index()


def _site_fitted(
    X: pd.DataFrame, known: pd.Series, validates: pd.Series, model: Pretrained
) -> Iterator[tuple[str, pd.DataFrame]]:
    try:
        site: KdModel = SiteModel(model).fit(X, known.mask(validates), known.where(validates))
    except CannotFit:  # as in the site_model stage, the pretrained model stands in
        site = model
    yield SITE_WEATHER, (found := site.predict_interval(X))
    bare = _ghi_alone(X)
    yield SITE, found if bare.shape == X.shape else site.predict_interval(bare)
    for name in NAMES:
        with suppress(CannotFit):
            refitted = published_model(name + REFIT).fit(X, _subsample(known))
            yield name + REFIT, refitted.predict_interval(X)


def _ghi_alone(X: pd.DataFrame) -> pd.DataFrame:
    return X.drop(columns=[*MEASURED, *SiteModelOptions().weather], errors="ignore")


def _subsample(kd: pd.Series) -> pd.Series:
    """Evenly spaced targets, at most `_MOST_FITTED_ROWS` of them, with NaN for the others."""
    known = kd.notna()
    return kd.where(known.cumsum() % (known.sum() // _MOST_FITTED_ROWS + 1) == 0)


def weekly_sums(table: pd.DataFrame, found: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """For each ``model`` and ``week``, sums over the daylight rows that have a measured Kd.

    For ``kd``, ``dhi``, ``dni`` and ``tilted`` they are of the observed value, the error and its
    square. A model that leaves any of these rows out gets NaN.
    """
    rows = scored_rows(table)
    scored = table[rows]
    observed = _components(scored, scored["kd"].to_numpy())
    weeks = pd.Index(scored["solar_day"] // 7, name="week")
    sums = {}
    for model, result in found.items():
        kd, low, high = result.loc[rows, ["kd", "kd_low", "kd_high"]].to_numpy().T
        columns = {
            "rows": np.ones(len(scored)),
            "covered": np.where(np.isnan(low), np.nan, scored["kd"].between(low, high)),
            "width": high - low,
            "unfamiliar": result["unfamiliar"].to_numpy(float)[rows],
        }
        for name, values in _components(scored, kd).items():
            error = values - observed[name]
            columns |= {name: observed[name], f"{name}_error": error, f"{name}_square": error**2}
        sums[model] = pd.DataFrame(columns).groupby(weeks).sum(skipna=False)
    return pd.concat(sums, names=["model"]).reset_index()


def daily_sums(table: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """For each solar ``day`` and ``variable``, one model's sums over the same rows.

    They are of the ``observed`` value, the ``error``, and the ``spread`` between the ends of the
    interval of Kd.
    """
    rows = scored_rows(table)
    scored, days = table[rows], pd.Index(table["solar_day"][rows], name="day")
    observed, modelled, low, high = (
        pd.DataFrame(_components(scored, kd.to_numpy()[rows]), days).drop(columns="kd")
        for kd in (table["kd"], found["kd"], found["kd_low"], found["kd_high"])
    )
    parts = {"observed": observed, "error": modelled - observed, "spread": high - low}
    sums = {
        name: part.rename(columns={"tilted": "poa"}).rename_axis(columns="variable")
        for name, part in parts.items()
    }
    return pd.DataFrame(
        {name: sums[name].groupby("day").sum().stack() for name in sums}
    ).reset_index()


def is_validation_day(X: pd.DataFrame) -> pd.Series:
    """True on every seventh day, which stops a model's training and is not learnt from."""
    return X["solar_day"] % 7 == _VALIDATION_WEEKDAY


def scored_rows(table: pd.DataFrame) -> np.ndarray:
    """True for the daylight rows of a modelling table that have a measured Kd."""
    return (table["daylight"] & table["kd"].notna()).to_numpy() & sunlit(table)


def _components(rows: pd.DataFrame, kd: np.ndarray) -> dict[str, np.ndarray]:
    """Kd, DHI, DNI, and Perez's irradiance on a plane that faces the equator at latitude tilt."""
    ghi, zenith, azimuth, extra, latitude = (
        rows[name].to_numpy()
        for name in ("ghi", "solar_zenith", "solar_azimuth", "dni_extra", "latitude")
    )
    dhi, dni = kd * ghi, (1 - kd) * ghi / rows["cos_zenith"].to_numpy()
    tilted = irradiance.get_total_irradiance(
        np.abs(latitude),
        np.where(latitude < 0, 0, 180),
        zenith,
        azimuth,
        dni,
        ghi,
        np.maximum(dhi, 1e-6),  # Perez's sky is undefined without diffuse light
        dni_extra=extra,
        airmass=atmosphere.get_relative_airmass(zenith),
        albedo=_ALBEDO,
        model="perez",
    )
    return {"kd": kd, "dhi": dhi, "dni": dni, "tilted": tilted["poa_global"]}
