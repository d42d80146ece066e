"""The final test: the shipped model at Graz, which had no part in its training or design."""

import pytest

from difusa.analysis.station import check
from difusa.evaluation.scores import score
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions
from difusa.options.quality import QualityOptions
from difusa.options.site_model import SiteModelOptions
from difusa.options.station import Station
from difusa.readers.read import from_files
from difusa.separation.pretrained.site import SiteModel
from difusa.separation.published.catalogue import NAMES, published_model
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import catalogued

pytestmark = pytest.mark.slow

WEATHER = ["temp_air", "relative_humidity"]


@pytest.fixture(scope="module")
def graz():
    source = Station.parse(catalogued("stations", "graz"))
    record = from_files([dataset_files("graz")[source.files]], source)
    return check(record, QualityOptions(repair_clock=True)).clean()


@pytest.mark.parametrize(
    ("minutes", "ratio", "coverage"), [(60, 0.88, 0.88), (15, 0.79, 0.90), (1, 0.67, 0.90)]
)
def test_it_scores_as_the_model_card_says(shipped, graz, minutes, ratio, coverage):
    table = modelling_table(graz, FeatureOptions(step_minutes=minutes))
    X, rows = table.drop(columns=["kd", "daylight"]), table["daylight"] & table["kd"].notna()
    kd, found = table["kd"][rows], shipped.predict_interval(X.drop(columns=WEATHER))[rows]
    peers = (published_model(name).fit(X, kd.reindex(X.index)) for name in NAMES)
    best = min(score(kd, peer.predict(X)[rows])["rmse"] for peer in peers)
    assert score(kd, found["kd"])["rmse"] / best == pytest.approx(ratio, abs=0.015)
    covered = kd.between(found["kd_low"], found["kd_high"])
    assert covered.mean() == pytest.approx(coverage, abs=0.015)
    assert found["unfamiliar"].mean() < 0.002


def test_its_tilted_sensor_helps_the_site_model(shipped, graz):
    table = modelling_table(graz, FeatureOptions())
    X, kd = table.drop(columns=["kd", "daylight"]), table["kd"].where(table["daylight"])
    test = kd.notna() & (X["solar_day"] // 7 % 3 == 0)
    model = SiteModel(shipped, SiteModelOptions(weather=["poa_global"])).fit(X, kd.mask(test))
    tilted, bare = (
        score(kd[test], model.predict(each)[test])["rmse"]
        for each in (X, X.drop(columns="poa_global"))
    )
    assert (tilted, bare) == pytest.approx((0.083, 0.092), abs=0.003)
