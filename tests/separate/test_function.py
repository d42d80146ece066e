import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pvlib import irradiance, solarposition

import difusa
from difusa import DifusaError, DifusaWarning
from tests.routes import graz

PLACE = (47.0472, 15.4364, 344)
MODELS = ["difusa", "erbs", "dirint", "yang4"]
RESULTS = ["ghi", "kd", "dhi", "dni", "kd_low", "kd_high"]

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::difusa.DifusaWarning")


@pytest.fixture(scope="module")
def ghi(cloudy):
    return cloudy(days=4, step="10min")


@settings(max_examples=60)
@given(
    latitude=st.floats(-90, 90),
    longitude=st.floats(-180, 180),
    start=st.integers(0, 365 * 1440),
    minutes=st.sampled_from([1, 7, 15, 60]),
    label=st.sampled_from(["start", "end", "centre", "instant"]),
    model=st.sampled_from([*MODELS, "bassetto", "starke_e"]),
    values=st.lists(st.floats(-20, 1500) | st.just(np.nan), min_size=1, max_size=60),
)
def test_results_are_physical_for_any_input(
    latitude, longitude, start, minutes, label, model, values
):
    first = pd.Timestamp("2020", tz="UTC") + pd.Timedelta(minutes=start)
    ghi = pd.Series(values, pd.date_range(first, periods=len(values), freq=f"{minutes}min"))
    with warnings.catch_warnings(action="ignore", category=DifusaWarning):
        out = difusa.separate(ghi, latitude, longitude, label=label, model=model)

    assert out.index.equals(ghi.index)
    assert out.loc[ghi.isna(), RESULTS].isna().all(axis=None)
    withheld = out["flag"].isin(["impossible", "rejected"]) & (out["solar_zenith"] < 90)
    assert out.loc[withheld, "kd":"kd_high"].isna().all(axis=None)
    out = out[ghi.notna() & ~withheld]
    assert out["dhi"].between(0, out["ghi"]).all()
    assert out["dni"].between(0, irradiance.get_extra_radiation(out.index)).all()
    beam = out["dni"] * np.cos(np.radians(out["solar_zenith"]))
    np.testing.assert_allclose(out["dhi"] + beam, out["ghi"], atol=1e-6)
    night, day = out[out["solar_zenith"] > 90], out[out["solar_zenith"] < 90]
    assert (night[["ghi", "dhi", "dni"]] == 0).all(axis=None)
    assert night[["kd", "kd_low", "kd_high"]].isna().all(axis=None)
    assert day["ghi"].equals(ghi[day.index].clip(lower=0).rename("ghi"))
    np.testing.assert_allclose(day["kd"] * day["ghi"], day["dhi"], atol=1e-9)
    if model == "difusa":
        assert day["kd"].between(day["kd_low"], day["kd_high"]).all()
        assert (day["kd_low"] >= 0).all() and (day["kd_high"] <= 1).all()


def test_the_sun_is_the_mean_of_pvlibs_over_the_interval(cloudy):
    ghi = cloudy(days=1)
    out = difusa.separate(ghi, *PLACE, model="erbs")
    minutes = pd.date_range(ghi.index[0] + pd.Timedelta("30s"), periods=1440, freq="min")
    zenith = solarposition.get_solarposition(minutes, *PLACE)["zenith"]
    expected = np.cos(np.radians(zenith)).clip(lower=0).resample("h").mean()
    ours = np.cos(np.radians(out["solar_zenith"])).clip(lower=0)
    np.testing.assert_allclose(ours, expected, atol=2e-4)


def test_minutes_of_sun_do_not_pass_for_an_hours_beam():
    ghi = pd.Series(45.0, pd.date_range("2017-05-01 03:00Z", periods=1, freq="h"))  # up at 03:48
    out = difusa.separate(ghi, *PLACE, model="erbs").iloc[0]
    assert 89 < out["solar_zenith"] < 90
    assert out["dni"] < 120


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("label", "later"), [("centre", "5min"), ("end", "10min")])
def test_labels_zones_units_and_order_do_not_matter(ghi, model, label, later):
    expected = difusa.separate(ghi, *PLACE, model=model)
    index = (ghi.index + pd.Timedelta(later)).tz_convert("Asia/Kathmandu").as_unit("s")
    order = np.random.default_rng(0).permutation(len(ghi))
    theirs = ghi.astype("Float64").set_axis(index.rename("stamp")).iloc[order]
    before = theirs.copy()
    out = difusa.separate(theirs, *PLACE, label=label, model=model)
    pd.testing.assert_frame_equal(out, expected.iloc[order].set_axis(theirs.index))
    pd.testing.assert_series_equal(theirs, before)


def test_what_was_read_keeps_its_place_and_label(ghi, tmp_path):
    ghi.to_csv(tmp_path / "ghi.csv")
    place = dict(zip(("latitude", "longitude", "altitude"), PLACE, strict=True))
    read = difusa.read(tmp_path / "ghi.csv", label="instant", **place)
    expected = difusa.separate(ghi, *PLACE, label="instant")
    np.testing.assert_allclose(difusa.separate(read["ghi"])["dni"], expected["dni"], atol=0.01)


def test_daylight_saving_is_no_gap(cloudy):
    ghi = cloudy("2017-10-27", days=4)
    local = difusa.separate(ghi.tz_convert("Europe/Vienna"), *PLACE)
    pd.testing.assert_frame_equal(local.tz_convert("UTC"), difusa.separate(ghi, *PLACE))


@pytest.mark.parametrize("model", MODELS)
def test_each_repeated_stamp_has_its_own_result(ghi, model):
    noon = ghi.iloc[[66]]
    repeated = pd.concat([noon * np.nan, ghi, noon, noon / 4])
    with pytest.warns(DifusaWarning, match="3 rows repeat"):
        out = difusa.separate(repeated, *PLACE, model=model)
    assert out.index.equals(repeated.index)
    expected = difusa.separate(ghi, *PLACE, model=model)
    pd.testing.assert_frame_equal(out.iloc[1:-2], expected, check_freq=False)
    assert out["flag"].iloc[0] == "missing"
    assert out["ghi"].iloc[-1] == noon.iloc[0] / 4
    assert out["kd"].iloc[-1] > out["kd"].iloc[-2] == expected["kd"].iloc[66]


@pytest.mark.parametrize("model", MODELS)
def test_impossible_ghi_is_flagged_and_spoils_no_neighbour(ghi, model):
    bad, empty, rows = ghi.copy(), ghi.copy(), [0, 60, 62, 64]
    bad.iloc[rows], empty.iloc[rows] = [500, 9999, -9999, np.inf], np.nan
    with pytest.warns(DifusaWarning, match="impossible in 4 of"):
        out = difusa.separate(bad, *PLACE, model=model)
    assert list(np.flatnonzero(out["flag"] == "impossible")) == rows
    np.testing.assert_array_equal(out["dni"].iloc[rows], [0, np.nan, np.nan, np.nan])
    expected = difusa.separate(empty, *PLACE, model=model)
    pd.testing.assert_frame_equal(out[empty.notna()], expected[empty.notna()])


@pytest.mark.parametrize("model", MODELS)
def test_a_few_rows_work(ghi, model):
    assert difusa.separate(ghi[:0], *PLACE, model=model).empty
    assert (difusa.separate(ghi[:3], *PLACE, model=model)["flag"] == "night").all()
    for few in (ghi[66:67], ghi[66:68], ghi.iloc[[60, 61, 200]]):
        assert difusa.separate(few, *PLACE, model=model)["dni"].notna().all()
    for scattered in ([66], [50, 70, 210]):
        few = pd.Series(ghi.iloc[scattered].to_dict())
        with pytest.warns(DifusaWarning, match="taken as instants"):
            assert difusa.separate(few, *PLACE, model=model)["dni"].notna().all()
        assert difusa.separate(few, *PLACE, model=model, step_minutes=10)["dni"].notna().all()


def test_long_means_are_refused_but_sparse_instants_are_not(ghi):
    with pytest.raises(DifusaError, match="an hour or less"):
        difusa.separate(ghi.resample("3h").mean(), *PLACE)
    assert difusa.separate(ghi[::18], *PLACE, label="instant")["dhi"].notna().all()


def test_kilowatts_are_not_split(ghi):
    with pytest.warns(DifusaWarning) as caught:
        out = difusa.separate(ghi / 1000, *PLACE)
    assert any("unit" in str(each.message) for each in caught)
    assert out["dhi"][out["solar_zenith"] < 90].isna().all()


def test_a_wrong_clock_is_repaired_on_the_callers_own_index():
    ghi = graz("10min")["ghi"]["2017-03-01":"2017-04-30"]
    summer = ghi.index >= "2017-03-26 01:00Z"
    stamped = ghi.set_axis(ghi.index + pd.to_timedelta(60 * summer, unit="min"))
    with pytest.warns(DifusaWarning) as caught:
        out, right = (difusa.separate(each, *PLACE) for each in (stamped, ghi))
        kept = difusa.separate(stamped, *PLACE, repair_clock=False)
    assert "clock-shift" in {getattr(each.message, "code", "") for each in caught}
    assert out.index.equals(stamped.index)
    day = (right["solar_zenith"] < 90).to_numpy()
    assert (out["true_time"] == ghi.index)[day].all()
    np.testing.assert_allclose(out["dni"][day], right["dni"][day], atol=1)
    assert "true_time" not in kept and kept["dni"].sum() < 0.95 * out["dni"].sum()


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        (lambda ghi: ghi.tz_localize(None), {}, "no time zone"),
        (lambda ghi: ghi.to_numpy(), {}, "DatetimeIndex"),
        (lambda ghi: ghi.to_frame("global"), {}, "column called ghi"),
        (lambda ghi: ghi.astype(str) + " W", {}, "not all numbers"),
        (lambda ghi: ghi.set_axis(ghi.index.where(ghi > 0)), {}, "missing times"),
        (lambda ghi: ghi.set_axis(ghi.index.floor("h")), {}, "different values"),
        (lambda ghi: ghi, {"latitude": 147}, "latitude"),
        (lambda ghi: ghi, {"longitude": None}, "longitude"),
        (lambda ghi: ghi, {"label": "left"}, "label"),
        (lambda ghi: ghi, {"step_minutes": 0}, "step_minutes"),
        (lambda ghi: ghi, {"step_minutes": "soon"}, "step_minutes"),
        (lambda ghi: ghi, {"step_minutes": 60}, "would overlap"),
        (lambda ghi: ghi, {"model": "perez"}, "The names are"),
    ],
)
def test_bad_input_gets_one_clear_error(ghi, change, arguments, message):
    with pytest.raises(DifusaError, match=message):
        difusa.separate(change(ghi), **{"latitude": 47, "longitude": 15} | arguments)


def test_a_row_picked_from_what_was_read_keeps_its_step(cloudy):
    ghi = cloudy(days=1)
    ghi.attrs = {"step_minutes": 60.0, "label": "start"}
    row = ghi.iloc[[7]].set_axis(pd.DatetimeIndex([ghi.index[7]]))
    expected = difusa.separate(ghi, *PLACE)["solar_zenith"].iloc[7]
    assert difusa.separate(row, *PLACE)["solar_zenith"].item() == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("function", ["separate", "check"])
def test_instants_that_were_averaged_are_not_taken_as_instants(cloudy, function):
    ghi = cloudy(days=2, step="10min")
    ghi.attrs = {"step_minutes": 10.0, "label": "instant"}
    means, call = ghi.resample("h").mean(), getattr(difusa, function)
    with pytest.warns(DifusaWarning, match="read as instants"):
        result = call(means, *PLACE)
    pd.testing.assert_frame_equal(result, call(means, *PLACE, label="start"))
