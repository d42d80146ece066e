"""The six mixed-effects growth curves of a plant's cumulative power."""

from pathlib import Path
from typing import Any

from difusa.core import console, storage
from difusa.options.plant import PreparedTables
from difusa.options.power import CurveModel
from difusa.plant.curves.fitted import to_json
from difusa.plant.curves.prepared import STEP_MINUTES, read_prepared
from difusa.plant.curves.study import fit_curves
from difusa.stages.common import paths
from difusa.stages.plants import results


def run(
    name: str,
    *,
    folder: str,
    prepared: PreparedTables | None,
    starts: dict[CurveModel, list[float]],
) -> None:
    """Write each fit, and ``result.json``, ``fitted.parquet`` and ``daily.parquet``."""
    if prepared:
        about: dict[str, Any] = {"step_minutes": STEP_MINUTES}
        series = read_prepared(Path(folder), prepared)
    else:
        file = paths.plant_data(name, "separate") / "series.parquet"
        series, about = storage.read_table(file), storage.read_about(file)
    with (
        storage.atomic_folder(paths.plant_data(name, "power")) as out,
        storage.atomic_folder(paths.model_folder("plants", name)) as models,
    ):
        if not (reason := about.get("skipped")):
            study, curves = fit_curves(series, about["step_minutes"], starts)
            for key, curve in curves.items():
                console.say(f"{name}: {key} has AIC {curve.aic:.2f}.")
                storage.write_json(models / f"{key}.json", to_json(curve))
            if curves:
                results.write(out, study)
                return
            reason = study.models["ML1"].failed
        results.skip(out, reason)
        storage.write_json(models / "skipped.json", {"reason": reason})
