"""Each station's Kd models, scored at every other station."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit, DifusaError
from difusa.evaluation.comparison import compare, needs_only_ghi
from difusa.evaluation.representative import unrepresentative
from difusa.evaluation.results import Entry, StationResults
from difusa.separation.base import KdModel

#: Models that are fitted at no station, to compare with.
BASELINES = ("difusa", "erbs", "dirint")

#: Test rows are sampled down to this many in all, so that the time grows with N stations, not N².
_ROWS_IN_ALL = 20_000
#: Each station keeps at least this many test rows.
_FEWEST_ROWS_EACH = 100

_COLUMNS = ["fitted_at", "family", "model", "scored_at", "rows", "rmse", "mbe"]


@dataclass(frozen=True)
class Sample:
    """What the scoring needs of one station."""

    #: Evenly spaced test rows of the modelling table.
    rows: pd.DataFrame
    #: By family, `KdModel.row_inputs` on those rows, if the family has any.
    row_inputs: dict[str, pd.DataFrame]
    #: By family, the best on validation of the GHI-only models that were fitted here.
    models: dict[str, Entry]
    #: The predictions of the `BASELINES`.
    baselines: pd.DataFrame
    #: Whether the station's DHI comes from a model.
    modelled: bool
    #: Whether the pretrained model was trained on this place.
    in_pretraining: bool


@dataclass(frozen=True)
class Transfer:
    """Every station's models, scored at every station."""

    samples: Mapping[str, Sample]
    #: A row for each model and each station that it is scored at. Baselines have no ``fitted_at``.
    scores: pd.DataFrame
    #: Why a model is not in ``scores``, by its folder.
    left_out: dict[str, str]


def sample(results: StationResults, stations: int) -> Sample:
    """One station's `Sample` in a network of ``stations``; `CannotFit` if it cannot be scored."""
    if reason := unrepresentative(results.table):
        raise CannotFit(reason)
    comparison = compare(results.table, results.entries, results.predictions)
    count = min(len(comparison.rows), max(_ROWS_IN_ALL // stations, _FEWEST_ROWS_EACH))
    rows = comparison.rows.iloc[np.linspace(0, len(comparison.rows) - 1, count).astype(int)]
    error, models, inputs = comparison.scores["validation_rmse"], {}, {}
    for family, fitted in results.fitted.items():
        saved = [each for each in fitted.entries if each.is_saved and needs_only_ghi(each)]
        if scored := [each for each in saved if each.name in error]:
            models[family] = min(scored, key=lambda each: error[each.name])
        if "row_inputs" in fitted.tables:
            inputs[family] = fitted.tables["row_inputs"].reindex(rows.index)
    baselines = comparison.predictions.loc[rows.index].filter(BASELINES)
    modelled, in_pretraining = results.truth == "modelled", bool(results.training_station)
    return Sample(rows, inputs, models, baselines, modelled, in_pretraining)


def transfer(samples: Mapping[str, Sample], load: Callable[[str], KdModel]) -> Transfer:
    """Score each model on the pooled rows of all ``samples``. ``load`` opens an entry's ``use``."""
    scores, left_out = [], {}
    baselines = pd.concat({name: each.baselines for name, each in samples.items()})
    observed = pd.concat({name: each.rows["kd"] for name, each in samples.items()})
    for name, kd in baselines.items():
        scores += [("", "baseline", str(name), *row) for row in _by_station(kd - observed)]
    for family in dict.fromkeys(family for each in samples.values() for family in each.models):
        pooled = _pooled(samples, family)
        rows = pooled.reset_index(drop=True)
        for station, each in samples.items():
            if not (entry := each.models.get(family)):
                continue
            try:
                kd = load(entry.use).predict_rows(rows).set_axis(pooled.index)
            except DifusaError as error:
                left_out[entry.use] = str(error)
            else:
                errors = _by_station(kd - pooled["kd"])
                scores += [(station, family, entry.name, *row) for row in errors]
    return Transfer(samples, pd.DataFrame(scores, columns=_COLUMNS), left_out)


def _pooled(samples: Mapping[str, Sample], family: str) -> pd.DataFrame:
    """The rows of every station, or, if the family has `row_inputs`, of those that ran it."""
    prepared = {
        name: each.rows.join(each.row_inputs[family])
        for name, each in samples.items()
        if family in each.row_inputs
    }
    return pd.concat(prepared or {name: each.rows for name, each in samples.items()})


def _by_station(errors: pd.Series) -> Iterator[tuple[str, int, float, float]]:
    """Each station's count, RMSE and MBE, if the model predicts all of its rows."""
    means = pd.DataFrame({"square": errors**2, "error": errors, "known": errors.notna()})
    groups = means.groupby(level=0, sort=False)
    for (station, square, error, known), count in zip(
        groups.mean().itertuples(), groups.size(), strict=True
    ):
        if known == 1:
            yield station, count, square**0.5, error
