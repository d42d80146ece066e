import numpy as np
import pandas as pd
import pytest

from difusa.core.errors import CannotFit
from difusa.options.plant import Array
from difusa.plant.expected.physical import PhysicalModel, model_inputs
from difusa.plant.expected.plane_of_array import plane_of_array
from difusa.plant.expected.series import daily_series
from difusa.separation.registry import load_model
from tests.plants.synthetic import (
    AZIMUTH,
    BASELINE,
    DATES,
    LIMIT,
    RATING,
    TILT,
    analysed,
    checked,
    table,
)


@pytest.fixture(scope="module")
def log():
    return checked(table())


@pytest.fixture(scope="module")
def healthy(log):
    return analysed(log)


def test_the_physical_model_finds_the_plant_that_pvlib_simulated(healthy):
    model, daily = healthy.physical, healthy.daily
    assert model.rating == pytest.approx(RATING, rel=0.03)
    assert model.limit == pytest.approx(LIMIT)
    assert daily["energy_kwh"].sum() == pytest.approx(table()["power"].sum() / 6000)
    assert abs(daily["loss_percent"].mean()) < 0.7
    assert daily["loss_percent"].std() < 1


@pytest.mark.slow
def test_intervals_hold_about_nine_later_days_in_ten():
    later = pd.concat(analysed(checked(table(seed=seed))).daily[28:] for seed in range(1, 5))
    inside = later["energy_kwh"].between(later["expected_low"], later["expected_high"])
    assert 0.8 <= inside.mean() <= 0.96


@pytest.mark.slow
@pytest.mark.parametrize("light", ["poa_global", "ghi"])
def test_later_days_change_no_expectation(light):
    changed = pd.Series(np.random.default_rng(0).uniform(0.6, 1, 92), DATES[28:])
    one, other = (
        analysed(checked(table(share)[["power", light, "temp_air"]])) for share in (None, changed)
    )
    assert one.physical == other.physical
    pd.testing.assert_frame_equal(
        one.daily.filter(like="expected"), other.daily.filter(like="expected")
    )


def test_clipping_under_broken_cloud_matches_a_simulation():
    model = PhysicalModel(1000, {}, limit=900, rounding=1)
    inputs = pd.DataFrame({"pvwatts": [0.85], "irradiance_variability": [0.2]})
    moments = np.random.default_rng(0).normal(850, 200, 400_000)
    assert model.predict(inputs)[0] == pytest.approx(np.minimum(moments, 900).mean(), rel=1e-3)


def test_a_saved_model_predicts_the_same(healthy, log, tmp_path):
    healthy.physical.save(tmp_path)
    inputs = model_inputs(plane_of_array(log, Array(), None).steps)
    assert (PhysicalModel.load(tmp_path).predict(inputs) == healthy.steps["expected"]).all()


@pytest.mark.parametrize("known", [{}, {"baseline": BASELINE}, {"tilt": TILT}])
def test_orientation_is_estimated_from_clear_days(known):
    log = checked(table(glass=True).drop(columns="poa_global"))
    found = plane_of_array(log, Array(**known), load_model("erbs")).orientation
    assert found.tilt == pytest.approx(TILT, abs=4)
    assert found.azimuth == pytest.approx(AZIMUTH, abs=3)
    assert ("tilt" in found.estimated) == ("tilt" not in known)


def test_the_series_has_whole_days_in_three_parts():
    logs = table()
    logs.loc["2021-03-05 10:00":"2021-03-05 14:00", "power"] = np.nan
    logs.loc["2021-03-06 07:00", "power"] = np.nan
    log = checked(logs)
    series = daily_series(log, plane_of_array(log, Array(baseline=BASELINE), None))
    days = series.groupby("day")["part"].first()
    assert days.value_counts().to_dict() == {"later": 92, "fit": 18, "held_out": 9}
    assert (series[["power", "irradiance"]] > 0).all().all()
    skipping = series.loc[series["day"] == "2021-03-06", "t"]
    assert (skipping.iloc[0], skipping.iloc[-1]) == (0, len(skipping))


@pytest.mark.parametrize(
    ("baseline", "message"),
    [
        ("2021-03-01/2021-03-04", "too short: it has 4"),
        ("2020-03-01/2020-03-30", "outside the logs, which run from 2021-03-01"),
        ("2021-04-01/2021-04-20", "no usable day among 20 .on 20, no power was logged"),
    ],
)
def test_a_bad_baseline_gets_a_message_that_names_the_cause(baseline, message):
    logs = table()
    logs.loc["2021-04", "power"] = np.nan
    with pytest.raises(CannotFit, match=message):
        plane_of_array(checked(logs), Array(baseline=baseline), None)
