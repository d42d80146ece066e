"""A station's chapters on the two studies' networks."""

import pandas as pd

from difusa.core import storage
from difusa.evaluation.representative import unrepresentative
from difusa.report.classifier.chapter import classifier_chapter, skipped_chapter
from difusa.report.mlp.chapter import mlp_chapter
from difusa.report.page.blocks import Chapter, Text
from difusa.report.page.store import write_chapter
from difusa.separation.classifier.targets import scored_rows
from difusa.stages.common import paths
from difusa.stages.common.modelling import read_results


def run(name: str) -> None:
    """Write both chapters, and the classifier's predictions as CSV."""
    results = read_results(name, ["mlp", "classifier"])
    features, doubt = results.table, unrepresentative(results.table)

    def write(chapter: Chapter, family: str) -> None:
        if doubt and chapter.findings:
            chapter.findings.clear()
            chapter.blocks.insert(0, Text(f"{doubt} These scores hold for those rows alone."))
        write_chapter(chapter, paths.station_chapter(name, family))

    mlp = results.fitted["mlp"]
    with_extra = features.assign(**mlp.tables.get("extra_predictors", {}))
    write(mlp_chapter(with_extra, mlp, source=results.truth), "mlp")
    if (fitted := results.fitted["classifier"]).skipped:
        write(skipped_chapter(fitted.skipped), "classifier")
        return
    rows = scored_rows(features, fitted.tables["all_hours"]["predicted"], fitted.details["target"])
    local = results.site.local_time(pd.DatetimeIndex(rows.index))
    write(classifier_chapter(rows.set_axis(local), fitted, source=results.truth), "classifier")
    storage.write_csv(paths.station_chapter(name, "classifier") / "predictions.csv", rows)
