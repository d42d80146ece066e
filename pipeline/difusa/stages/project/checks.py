"""Set the pipeline's results beside the numbers that the three studies printed."""

from pathlib import Path

import pandas as pd

from difusa.analysis.plant import CurveStudy
from difusa.core import storage
from difusa.core.console import say
from difusa.core.errors import DifusaError
from difusa.core.results import load
from difusa.evaluation.results import Fitted
from difusa.options.params import Params
from difusa.options.studies import Studies
from difusa.report.page.html import Network, Part, StoredChapter, load_chapter, render
from difusa.report.page.provenance import credits_block
from difusa.report.page.store import write_chapter
from difusa.separation.classifier.targets import scored_rows
from difusa.stages.common import paths
from difusa.stages.common.modelling import read_features, read_fitted
from difusa.studies.checks import verdicts
from difusa.studies.checks.classifier import Run, Runs, check_classifier
from difusa.studies.checks.mlp import Replica, Trial, check_mlp
from difusa.studies.checks.power_curves import check_power_curves
from difusa.studies.published import published_values

_TITLES = {
    "power_curves": "Daily power curves (UFMS)",
    "classifier": "Softmax classifier (Santos Muñoz)",
    "mlp": "Polynomial and MLP sweep (Bassetto et al.)",
}
_VERDICTS = (
    "Each printed number is set beside ours. It is reproduced if we get it on the study's own "
    "data, and replicated or not replicated if we have only other data. An erratum is a printed "
    "number that our run shows to be wrong."
)


def run(name: str, *, params: Params) -> None:
    """Write ``checks.csv``, the tables and the page. A failed check is a result, not an error."""
    roles, published = params.studies[name], published_values()
    curves = load(paths.plant_data(roles.power_curves, "power"), CurveStudy)
    variants = ("classifier", "classifier_short", "classifier_coarse", "classifier_formula")
    authors = pd.read_csv(roles.author_predictions, index_col=0)
    outcomes = {
        "power_curves": check_power_curves(
            published["power_curves"],
            curves.model_dump()["models"],
            curves.fitted,
            curves.daily,
        ),
        "classifier": check_classifier(
            published["classifier"],
            Runs(*(_classifier(getattr(roles, variant)) for variant in variants)),
            authors.set_axis(["observed", "predicted"], axis="columns"),
        ),
        "mlp": check_mlp(
            published["mlp"],
            {
                site: Replica(_trial(stations.random_rows), _trial(stations.held_out_days))
                for site, stations in roles.mlp.items()
            },
        ),
    }

    with storage.atomic_folder(Path("reports", "studies", name)) as folder:
        parts, redrawn = [], _redrawn(roles)
        for study, (checks, chapter) in outcomes.items():
            write_chapter(chapter, folder / study)
            chapters = [load_chapter(folder / study), *redrawn[study]]
            parts.append(Part(_TITLES[study], "Study", chapters))
            say(f"{_TITLES[study]}. {verdicts.tally(checks)}")
        parts.append(Part("UFMS from raw logs", "Plant", [_raw_logs(roles)]))
        credits, key = credits_block(_credits(params, roles)), {"kind": "text", "text": _VERDICTS}
        page = render("The three studies, run again", parts, [credits], network=Network([key]))
        storage.write_text(folder / "index.html", page)
        table = pd.concat(
            {study: verdicts.as_frame(checks) for study, (checks, _) in outcomes.items()},
            names=["study", None],
        )
        storage.write_csv(folder / "checks.csv", table.droplevel(1))


def _credits(params: Params, roles: Studies) -> dict[str, str]:
    stations = {site: each.random_rows for site, each in roles.mlp.items()}
    stations["Richland"] = roles.classifier
    return {
        **{site: params.stations[name].credit for site, name in stations.items()},
        "Nagaoka's predictions": "Oscar Alberto Santos Muñoz (MIT licence)",
        "UFMS": params.plants[roles.raw_logs].credit,
    }


def _fitted(station: str, model: str) -> Fitted:
    fitted = read_fitted(station, model)
    if fitted.skipped:
        raise DifusaError(f"The checks need {model} at {station}. {fitted.skipped}")
    return fitted


def _classifier(station: str) -> Run:
    fitted = _fitted(station, "classifier")
    predicted, options = fitted.tables["all_hours"]["predicted"], fitted.details
    rows = scored_rows(read_features(station), predicted, options["target"])
    return Run(rows, options["classes"], options["epochs"])


def _trial(station: str) -> Trial:
    models = (_fitted(station, model) for model in ("peers", "polynomial", "mlp"))
    return Trial(read_features(station), *models)


def _redrawn(roles: Studies) -> dict[str, list[StoredChapter]]:
    """The studies' figures and tables, from the ordinary chapters of the stations that stand in."""
    sweeps = []
    for site, stations in roles.mlp.items():
        chapter = _excerpt(paths.station_chapter(stations.random_rows, "mlp"), f"At {site}")
        models = load_chapter(paths.station_chapter(stations.random_rows, "models"))["blocks"]
        chapter["blocks"][:0] = [block for block in models if block.get("name") == "kd_against_kt"]
        sweeps.append(chapter)
    richland = paths.station_chapter(roles.classifier, "classifier")
    return {
        "power_curves": [_excerpt(paths.plant_chapter(roles.power_curves, "curves"), "Redrawn")],
        "classifier": [_excerpt(richland, "Redrawn on modelled data")],
        "mlp": sweeps,
    }


def _raw_logs(roles: Studies) -> StoredChapter:
    folder = paths.plant_chapter(roles.raw_logs, "losses")
    whole = load_chapter(folder)
    return whole | {"blocks": _excerpt(folder, "")["blocks"], "next_steps": []}


def _excerpt(folder: Path, title: str) -> StoredChapter:
    # A timeline holds the data themselves, which are not ours to pass on.
    chapter = load_chapter(folder)
    blocks = [block for block in chapter["blocks"] if block["kind"] != "timeline"]
    return {"title": title, "blocks": blocks, "findings": [], "warnings": [], "summary": {}}
