"""Every Kd model of a station, scored on the same held-out daylight rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit
from difusa.evaluation.results import Entry
from difusa.evaluation.scores import resampled_rmse, score

#: Nothing is scored on fewer rows than this, which are about one day of hours.
FEWEST_ROWS = 10

#: A model that predicts a smaller share of the rows is left out, and the others keep those rows.
LEAST_COVERAGE = 0.8
#: Fewer days have too few different resamples.
FEWEST_DAYS_FOR_AN_INTERVAL = 5
#: A record with this many good days is long enough, so the message blames the split instead.
_ENOUGH_DAYS = 28


@dataclass(frozen=True)
class Gain:
    """How much lower one RMSE is than another, in percent, with its 95% interval."""

    percent: float
    low: float
    high: float


@dataclass(frozen=True)
class Comparison:
    """All models' scores. ``rows`` and ``predictions`` hold the test rows that all predict."""

    rows: pd.DataFrame
    predictions: pd.DataFrame
    entries: dict[str, Entry]
    #: A row for each model: ``validation_rmse``, and its scores on the test rows.
    scores: pd.DataFrame
    #: The best on the validation rows among the models that need only GHI.
    best: str
    #: Models that could not be scored, because their sensors were missing too often.
    left_out: list[Entry]

    @property
    def errors(self) -> pd.DataFrame:
        """Predicted minus observed Kd."""
        return self.predictions.sub(self.rows["kd"], axis="index")

    @property
    def days(self) -> int:
        """How many days the test rows come from."""
        return int(self.rows["solar_day"].nunique())

    @property
    def has_intervals(self) -> bool:
        """Whether there are enough days to resample."""
        return self.days >= FEWEST_DAYS_FOR_AN_INTERVAL

    @cached_property
    def rmse_draws(self) -> pd.DataFrame:
        """Each model's RMSE in resamples of whole days; NaN if there are too few days for that."""
        draws = resampled_rmse(self.errors, self.rows["solar_day"])
        return draws if self.has_intervals else draws * np.nan

    def gain(self, model: str, over: str) -> Gain:
        """The reduction in test RMSE from using ``model`` instead of ``over``."""
        draws, rmse = self.rmse_draws, self.scores["rmse"]
        low, high = (100 * (1 - draws[model] / draws[over])).quantile([0.025, 0.975])
        return Gain(100 * (1 - rmse[model] / rmse[over]), low, high)


def compare(table: pd.DataFrame, entries: Sequence[Entry], predictions: pd.DataFrame) -> Comparison:
    """Score every model on the same test rows, and choose the best on the validation rows.

    Parameters
    ----------
    table : DataFrame
        The modelling table, with ``kd``, ``daylight``, ``split`` and ``solar_day``.
    entries : sequence of Entry
        The models.
    predictions : DataFrame
        Kd on the table's index, a column for each entry.

    Raises
    ------
    CannotFit
        If too few held-out daylight rows have a measured Kd, or no model needs only GHI.
    """
    if not table["daylight"].any():
        raise CannotFit("There is no good GHI in daylight.")
    known = table["daylight"] & table["kd"].notna()
    if not known.any():
        raise CannotFit("There is no good DHI or DNI to score against.")
    held_out = known & (table["split"] != "train")
    coverage = predictions[held_out].notna().mean()
    scored = {entry.name: entry for entry in entries if coverage[entry.name] >= LEAST_COVERAGE}
    predictions = predictions[list(scored)]
    shared = held_out & predictions.notna().all(axis="columns")
    validation, test = (shared & (table["split"] == part) for part in ("validation", "test"))
    if min(validation.sum(), test.sum()) < FEWEST_ROWS:
        days = table["solar_day"][known].nunique()
        remedy = (
            f"The split holds out too few of the {days:,} days with DHI or DNI. Change "
            "split.method or its shares; the method years needs three years or more."
            if days >= _ENOUGH_DAYS
            else "Add data: a few weeks are enough."
        )
        raise CannotFit(
            f"Scoring needs {FEWEST_ROWS} good daylight rows each for validation and test, and "
            f"there are {validation.sum()} and {test.sum()}. {remedy}"
        )
    candidates = [name for name, entry in scored.items() if needs_only_ghi(entry)]
    if not candidates:
        raise CannotFit(
            "The comparison needs a model that takes only GHI, and none was run. "
            "Add peers to the station's models."
        )

    scores = pd.DataFrame.from_dict(
        {
            name: {
                "validation_rmse": score(table["kd"][validation], kd[validation])["rmse"],
                **score(table["kd"][test], kd[test]),
            }
            for name, kd in predictions.items()
        },
        orient="index",
    )
    return Comparison(
        rows=table[test],
        predictions=predictions[test],
        entries=scored,
        scores=scores,
        best=str(scores.loc[candidates, "validation_rmse"].idxmin()),
        left_out=[entry for entry in entries if entry.name not in scored],
    )


def needs_only_ghi(entry: Entry) -> bool:
    """Whether the model works at a station that has nothing but a pyranometer."""
    return not entry.leaking and set(entry.needs) <= {"ghi"}


def error_breakdown(comparison: Comparison, models: Sequence[str]) -> pd.DataFrame:
    """RMSE and bias of ``models`` by sky condition, by the sun's height and by month."""
    rows = comparison.rows
    skies = ["Cloudy", "Mostly cloudy", "Mostly clear", "Clear"]
    heights = ["<15", "15–30", "30–45", "45–60", ">60"]
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    month = pd.to_datetime(rows["solar_day"], unit="D").dt.month
    classes = {
        "Sky": pd.cut(rows["kt"], [-np.inf, 0.35, 0.55, 0.65, np.inf], labels=skies),
        "Sun": pd.cut(90 - rows["solar_zenith"], [0, 15, 30, 45, 60, 90], labels=heights),
        "Month": pd.cut(month, range(13), labels=months),
    }
    errors = comparison.errors
    return pd.DataFrame(
        {
            "by": by,
            "class": label,
            "rows": len(part),
            "model": model,
            "rmse": np.sqrt(np.mean(part[model] ** 2)),
            "mbe": part[model].mean(),
        }
        for by, labels in classes.items()
        for label, part in errors.groupby(labels, observed=True)
        for model in models
    )
