"""The committed leaderboard belongs to the shipped weights, and the model card quotes it."""

from pathlib import Path

import pandas as pd
import pytest

from difusa.analysis.station import check
from difusa.evaluation.leaderboard import leaderboard
from difusa.evaluation.leaderboard_folds import weekly_sums
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions
from difusa.options.quality import QualityOptions
from difusa.options.station import Station
from difusa.readers.read import from_files
from difusa.separation.published.catalogue import NAMES, published_model
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import catalogued

ROOT = Path(__file__).parents[2]


def committed(name, **options):
    return pd.read_csv(ROOT / "reports" / "leaderboard" / f"{name}.csv", **options)


@pytest.mark.usefixtures("mirror")
@pytest.mark.parametrize(("name", "minutes"), [("potsdam", 60), ("wuerzburg", 15)])
def test_a_stations_row_comes_again_from_the_shipped_weights(shipped, name, minutes):
    """No model is trained on these stations, so their rows are those of the one that ships."""
    source = Station.parse(catalogued("stations", name))
    record = from_files([dataset_files(name)[source.files]], source)
    clean = check(record, QualityOptions(thresholds={"min_overcast_kd": 0})).clean()
    table = modelling_table(clean, FeatureOptions(step_minutes=minutes))
    X, kd = table.drop(columns=["kd", "daylight"]), table["kd"].where(table["daylight"])
    models = {"difusa": shipped} | {peer: published_model(peer).fit(X, kd) for peer in NAMES}
    weeks = weekly_sums(table, {key: model.predict_interval(X) for key, model in models.items()})
    board = leaderboard(weeks.assign(station=name, step_minutes=minutes), [], seed=0)
    scores = ["rows", "ratio", "kd_rmse", "dni_bias", "tilted_bias", "coverage", "width"]
    expected = committed("scores").set_index(["step_minutes", "station", "model"])
    found, row = (
        each.loc[(minutes, name, "difusa"), scores] for each in (board.stations, expected)
    )
    assert list(found) == pytest.approx(list(row), rel=0.002, abs=0.001)


def test_the_card_and_the_weights_belong_to_this_leaderboard(shipped):
    card = (ROOT / "docs/reference/generated/leaderboard.md").read_text(encoding="utf-8")
    inputs = committed("inputs", dtype=str, keep_default_na=False)
    for row in [*committed("headline").astype(str).to_numpy(), *inputs.to_numpy()]:
        assert f"| {' | '.join(row)} |" in card
    stations = committed("stations")
    names = [station.name for station in shipped.training_stations]
    assert names == list(stations["station"][stations["averaged"]])
    assert all(f"| `{name}`" in card for name in stations["station"])
