"""What the stages that fit Kd models share: the same rows in, the same kind of result out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from difusa.core import results, storage
from difusa.core.console import warn
from difusa.core.errors import CannotFit
from difusa.evaluation.results import Fitted, StationResults, dhi_origin
from difusa.features.custom_code import CustomCodeError
from difusa.separation.base import KdModel
from difusa.solar.site import Site
from difusa.stages.common import paths

T = TypeVar("T")
DAILY = "The data are daily totals, and the model needs steps of an hour or less."


@dataclass(frozen=True)
class Task:
    """What a model may see of a station. The test rows' targets are not in it."""

    X: pd.DataFrame
    #: Kd on daylight training rows, NaN elsewhere.
    y: pd.Series
    #: Kd on daylight validation rows, NaN elsewhere.
    validation: pd.Series
    #: The part of every row, night included: train, validation or test.
    split: pd.Series
    #: Kd on all training and validation rows, with those of low sun; NaN on test rows.
    all_sun_kd: pd.Series
    #: The components that were computed by closure.
    derived: tuple[str, ...] = ()

    def row_inputs(self, *models: KdModel) -> pd.DataFrame:
        """The models' `KdModel.row_inputs` on the test rows, to store as the table of that name."""
        test = self.X.index[(self.split == "test") & self.X["kt"].notna()]
        return self.X.loc[test, []].join([model.row_inputs(self.X) for model in models])


def read_features(station: str) -> pd.DataFrame:
    """The station's modelling table, with ``kd``, ``daylight`` and ``split``."""
    return storage.read_table(paths.station_data(station, "features") / "table.parquet")


def about_features(station: str) -> dict[str, Any]:
    """What travels with the modelling table: its site, origin and split method."""
    return storage.read_about(paths.station_data(station, "features") / "table.parquet")


def read_task(station: str) -> Task:
    """The station's modelling table, with the test targets taken out."""
    table = read_features(station)
    kd, split = table["kd"], table["split"]
    return Task(
        X=table.drop(columns=["kd", "daylight", "split"]),
        y=kd.where(table["daylight"] & (split == "train")),
        validation=kd.where(table["daylight"] & (split == "validation")),
        split=split,
        all_sun_kd=kd.where(split != "test"),
        derived=tuple(about_features(station)["derived"]),
    )


def run_model_stage(
    station: str, model: str, options: T | None, fit: Callable[[Task, Path, T, str], Fitted]
) -> None:
    """Store what ``fit(task, folder, options, station)`` gives; it saves models in ``folder``.

    If the station does not choose the model, and so gives no ``options``, or it cannot be fitted,
    the result says why.
    """
    folders = paths.station_data(station, model), paths.model_folder(station, model)
    with results.result_folders(station, *folders) as (tables, models):
        if options is None:
            raise CannotFit(f"It is not among stations.{station}.models.")
        task = read_task(station)
        if (task.X["step_minutes"].iloc[:1] == 24 * 60).any() and not task.X["instant"].any():
            raise CannotFit(DAILY)
        try:
            fitted = fit(task, models, options, station)
        except CustomCodeError as error:
            warn(str(error))  # other reasons to skip a model are no fault of the user's
            raise
        for text in fitted.warnings:
            warn(text)
        results.save(tables, fitted)


def read_fitted(station: str, model: str) -> Fitted:
    """What `run_model_stage` stored."""
    try:
        return results.load(paths.station_data(station, model), Fitted)
    except CannotFit as reason:
        return Fitted(skipped=str(reason))


def read_results(station: str, families: Iterable[str]) -> StationResults:
    """The station's modelling table, with what the stages of these families stored."""
    about = about_features(station)
    return StationResults(
        table=read_features(station),
        fitted={family: read_fitted(station, family) for family in families},
        site=Site(**about["site"]),
        truth=dhi_origin(about["derived"], modelled=about["modelled"]),
        split_method=about["split_method"],
    )
