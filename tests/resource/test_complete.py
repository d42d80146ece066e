"""The complete record: where each value comes from."""

import dataclasses
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from difusa.analysis.resource import NamedModel, complete
from difusa.analysis.station import check
from difusa.core.errors import CannotFit
from difusa.features.table import predictors
from difusa.options.quality import QualityOptions
from difusa.separation.registry import load_model
from difusa.solar_resource.complete import comes_from

PARTS = ["ghi", "dhi", "dni"]


def completed(record, quality=None, second_source=None):
    checked = check(record, QualityOptions.parse(quality or {}))
    return complete(checked, NamedModel(load_model("erbs"), "erbs"), second_source, None)


def without(record, first, last):
    return dataclasses.replace(record, data=record.data.drop(record.data[first:last].index))


def test_each_value_says_where_it_is_from(sky):
    truth, record = sky("2021-06-01", 30), sky("2021-06-01", 30)
    noons = record.times[12::24]
    for noon, names in zip(noons[1:], (["dni"], ["dhi"], PARTS[1:], ["ghi"], PARTS), strict=False):
        record.data.loc[noon, names] = np.nan
    record.data.loc[noons[6], "ghi"] = 2500

    rows = completed(record).record.data.loc[noons[:7]]
    sources = rows[["source", "ghi_source", "dhi_source", "dni_source"]].astype(str)
    assert ["".join(word[0] + word[1] for word in row) for row in sources.to_numpy()] == [
        "memememe", "clmemecl", "clmeclme", "momemomo", "clclmeme", "fifififi", "clclmeme",
    ]  # fmt: skip
    assert rows["flag"].iloc[[0, 5, 6]].tolist() == ["", "missing", "rejected"]
    good = noons[[0, 1, 2, 4, 6]]
    np.testing.assert_allclose(rows.loc[good, PARTS], truth.data.loc[good, PARTS], atol=12)
    assert rows["kd"].iloc[3] == load_model("erbs").predict(predictors(record))[noons[3]]
    assert rows["kd_low"].notna().tolist() == [False] * 3 + [True] + [False] * 3


def test_only_measurements_are_called_measured(sky):
    record = sky(days=10)
    derived = completed(dataclasses.replace(record, origin={"dhi": "derived"})).record.data
    assert "measured" not in {*derived["source"], *derived["dhi_source"]}
    assert "measured" not in set(completed(record.as_modelled()).record.data["ghi_source"])


def test_an_outage_gets_rows_that_are_physical(sky):
    truth = sky("2021-03-01", 92)
    whole = completed(without(truth, "2021-04-10 07:00Z", "2021-04-25 06:00Z"))
    data, cos_zenith = whole.record.data, whole.grid.sun["cos_zenith"].set_axis(truth.times)
    assert data.index.equals(truth.times)
    gap = data["2021-04-10 07:00Z":"2021-04-25 06:00Z"]
    assert set(gap["source"]) == {"filled", "night"}
    assert (gap[PARTS] >= 0).all(axis=None)
    np.testing.assert_allclose(gap["ghi"], gap["dhi"] + gap["dni"] * cos_zenith[gap.index])
    days = gap["ghi"].to_numpy().reshape(-1, 24).sum(axis=1)
    assert days.std() > 0.15 * days.mean()  # clear and cloudy days, not a mean one


@pytest.mark.parametrize("factor", [1.9, 1.25, 0.7])
def test_a_mis_scaled_ghi_is_rebuilt_from_dhi_and_dni(sky, factor):
    truth, record = sky("2021-05-01", 61), sky("2021-05-01", 61)
    record.data.loc["2021-05-20 07:00Z":"2021-05-30 06:00Z", "ghi"] *= factor
    data = completed(record).record.data
    assert (data["ghi_source"] == "closure").sum() > 140
    assert data["ghi"].sum() == pytest.approx(truth.data["ghi"].sum(), rel=0.005)


@pytest.mark.parametrize("name", ["dhi", "dni"])
def test_a_good_ghi_is_kept_beside_another_that_is_mis_scaled(sky, name):
    record = sky("2021-05-01", 61)
    record.data.loc["2021-05-20 07:00Z":"2021-05-30 06:00Z", name] *= 0.5
    assert "closure" not in set(completed(record).record.data["ghi_source"])


def test_ghi_is_not_rebuilt_beside_a_dead_pyrheliometer(sky):
    record = sky("2021-05-01", 61)
    record.data["dni"] = 0.0
    record.data.loc["2021-05-20":"2021-05-29", "ghi"] = np.nan
    assert "closure" not in set(completed(record).record.data["ghi_source"])


def test_ghi_away_for_calibration_is_rebuilt(sky):
    log = [{"start": "2021-05-05", "end": "2021-05-06", "variables": ["ghi"]}]
    data = completed(sky("2021-05-01", 31), {"maintenance": log}).record.data
    assert data.loc["2021-05-05 19:00Z", "ghi_source"] == "closure"


def test_a_second_source_is_adapted_and_fills_better(sky):
    truth = sky(columns=["ghi"])
    gappy = without(truth, "2021-06-01 07:00Z", "2021-07-01 06:00Z")
    noise = np.random.default_rng(3).normal(1, 0.08, len(truth.data))
    satellite = dataclasses.replace(truth, data=truth.data.mul(0.85 * noise, axis="index"))
    alone, helped = completed(gappy), completed(gappy, second_source=satellite)
    june = helped.record.data["2021-06-01 07:00Z":"2021-07-01 06:00Z"]
    assert set(june["source"]) == {"second_source", "night"}
    assert june["ghi"].sum() == pytest.approx(truth.data["ghi"][june.index].sum(), rel=0.015)
    assert helped.fill_errors["2021-06"] < alone.fill_errors["2021-06"] / 3
    assert "reads -15." in helped.notices[0].text


@pytest.mark.parametrize(
    ("other", "reason"), [({"seed": 1}, "correlate"), ({"start": "2019-01-01"}, "shares 0 days")]
)
def test_an_unrelated_second_source_is_not_used(sky, other, reason):
    record = without(sky(days=90), "2021-02-01", "2021-02-10")
    whole = completed(record, second_source=sky(days=90, **other))
    assert any(reason in each.text for each in whole.notices if each.code == "second-source-unused")
    assert not comes_from(whole.record.data["source"], "second_source").any()


def test_years_between_two_campaigns_are_not_made_up(sky):
    first, second = sky("2015-03-01", 61), sky("2021-03-01", 31)
    whole = completed(dataclasses.replace(first, data=pd.concat([first.data, second.data])))
    assert whole.months == ["2015-03", "2015-04", "2021-03"]


def test_a_record_without_light_is_refused(sky):
    record = sky(days=10, columns=["ghi"])
    record.data["ghi"] = 0.0
    with pytest.raises(CannotFit, match="no valid GHI"):
        completed(record)


def minutes(record):
    data = record.data.resample("min").interpolate(limit=59).dropna()
    return dataclasses.replace(record, data=data, step=pd.Timedelta("1min"))


@pytest.mark.parametrize(
    "starts", [["2000-06-01", "2020-06-01"], pd.date_range("2015", periods=30, freq="61D").date]
)
def test_memory_follows_the_rows_and_not_the_span(sky, starts):
    days = [minutes(sky(str(start), 1, seed, columns=["ghi"])) for seed, start in enumerate(starts)]
    noise = np.random.default_rng(0).normal(1, 0.01, sum(len(day.data) for day in days))
    data = pd.concat(day.data for day in days).mul(noise, axis="index")
    checked = check(days[0].with_data(data), QualityOptions())
    tracemalloc.start()
    try:
        complete(checked, None, None, None)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 250e6
