import numpy as np
import pandas as pd
import pvlib
import pytest

from difusa.core.record import Record
from difusa.evaluation.comparison import compare
from difusa.evaluation.results import Entry, Fitted, StationResults
from difusa.evaluation.splits import assign_split
from difusa.evaluation.totals import total_errors
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions, SplitOptions
from difusa.report.models.chapter import comparison_chapter
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site

SITE = Site(-33.9, 18.9, 120)
HOUR = pd.Timedelta(hours=1)


@pytest.fixture(scope="module")
def table():
    times = pd.date_range("2021-01-01", periods=8760, freq=HOUR, tz="UTC", name="time")
    kt = np.random.default_rng(0).uniform(0.1, 0.75, len(times))
    ghi = kt * sun_geometry(times, HOUR, SITE)["ghi_extra"]
    record = Record(pd.DataFrame({"ghi": ghi, "dhi": ghi * (0.95 - kt)}), HOUR, site=SITE)
    split = assign_split(SITE.local_time(times), SplitOptions())
    return modelling_table(record, FeatureOptions()).assign(split=split)


def totals_of(table, **predictions):
    entries = [Entry(name, name) for name in predictions]
    return total_errors(compare(table, entries, pd.DataFrame(predictions)), SITE)


def test_the_errors_are_those_of_a_plain_pvlib_script(table):
    rows = table[table["daylight"] & (table["split"] == "test")]

    def sums(kd):
        dni = rows["ghi"] * (1 - kd) / rows["cos_zenith"]
        sun = rows["solar_zenith"], rows["solar_azimuth"]
        parts = dni, rows["ghi"], rows["ghi"] * kd, rows["dni_extra"]
        poa = pvlib.irradiance.get_total_irradiance(
            33.9, 0, *sun, *parts, albedo=0.2, model="perez"
        )
        return np.array([parts[2].sum(), dni.sum(), poa["poa_global"].sum()])

    totals = totals_of(table, high=1.1 * table["kd"])

    expected = 100 * (sums(1.1 * rows["kd"]) / sums(rows["kd"]) - 1)
    np.testing.assert_allclose(totals.bias.loc["high"], expected)
    assert totals.bias.loc["high", "dhi"] == pytest.approx(10)
    assert totals.low.loc["high", "dni"] < expected[1] < totals.high.loc["high", "dni"] < 0


def test_noise_ranks_above_a_smaller_error_that_follows_the_seasons(table):
    noise = np.resize([0.1, -0.1], len(table))
    seasons = 0.07 * np.sin(2 * np.pi * table["day_of_year"] / 365 + 0.17)
    totals = totals_of(table, seasons=table["kd"] + seasons, noise=table["kd"] + noise)
    assert totals.ranked == ["noise", "seasons"]
    assert abs(totals.bias.loc["seasons", "dhi"]) < 2 < 8 < totals.monthly.loc["seasons", "dhi"]


@pytest.mark.slow
@pytest.mark.parametrize("only_clear", [False, True])
def test_no_model_is_recommended_from_clear_hours_alone(table, only_clear):
    predictions = pd.DataFrame({"erbs": table["kd"] + 0.1, "mine": table["kd"] + 0.01})
    fitted = Fitted(
        entries=[Entry(name, name, use=name) for name in predictions], predictions=predictions
    )
    kept = table.assign(kd=table["kd"].where((table["kt"] > 0.6) | (not only_clear)))

    chapter = comparison_chapter(StationResults(kept, {"peers": fitted}, SITE, "measured", "days"))

    text = " ".join(chapter.findings)
    assert chapter.summary["Model to use"] == ("none" if only_clear else "mine")
    assert ("do not represent the record" in text) == only_clear
    for advice in ("Use this model", "lower than that of Erbs", "--model"):
        assert (advice in text) != only_clear
