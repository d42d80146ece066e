"""The example station, with the default parameters."""

import pandas as pd
import pytest

from difusa.analysis.station import check
from difusa.evaluation.scores import score
from difusa.evaluation.splits import assign_split
from difusa.features.table import modelling_table
from difusa.options.compute import ComputeOptions
from difusa.options.mlp import MlpOptions
from difusa.readers.read import from_files
from difusa.separation.mlp.sweep import sweep
from difusa.separation.polynomial.model import Polynomial
from difusa.separation.published.catalogue import published_model
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import preset


@pytest.mark.slow
def test_on_held_out_days_the_best_ghi_only_network_beats_the_polynomial_and_erbs():
    params = preset("example")
    record = from_files(list(dataset_files("graz").values()), params.stations["graz"])
    table = modelling_table(check(record, params.quality).clean(), params.features)
    split = assign_split(record.site.local_time(pd.DatetimeIndex(table.index)), params.split)
    X, kd = table.drop(columns=["kd", "daylight"]), table["kd"].where(table["daylight"])
    train, validation, test = (kd.where(split == part) for part in split.categories)

    ghi_only = MlpOptions(
        combinations=["C1", "C2", "C3", ["kt", "ghi_extra", "ghi", "declination"]]
    )
    swept = sweep(X, train, validation, ghi_only, compute=ComputeOptions(workers=1))
    network, polynomial, erbs = (
        score(test.dropna(), model.predict(X)[test.notna()])["rmse"]
        for model in (
            swept.models[swept.best(ghi_only=True)],
            Polynomial(params.polynomial.degree).fit(X, train),
            published_model("erbs"),
        )
    )
    assert network < min(polynomial, erbs)
