"""The shipped model: any input, known skies, planted faults, and its file."""

import dataclasses
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from difusa.core.errors import DifusaError
from difusa.core.record import Record
from difusa.features.table import predictors
from difusa.separation.pretrained.model import SHIPPED
from difusa.separation.pretrained.predictors.table import context
from difusa.separation.registry import load_model
from difusa.solar.site import Site


@settings(max_examples=60)
@given(
    seconds=st.sampled_from([1, 30, 60, 180, 420, 900, 3600, 10_800]),
    rows=st.sampled_from([0, 1, 2, 5, 400]),
    instant=st.booleans(),
    latitude=st.floats(-89, 89),
    altitude=st.sampled_from([-400, 0, 300, 5000]),
    seed=st.integers(0, 1000),
)
def test_every_sunlit_row_gets_an_ordered_interval(
    shipped, seconds, rows, instant, latitude, altitude, seed
):
    generator = np.random.default_rng(seed)
    gaps = seconds * generator.choice([0.4, 1, 1, 1, 1.3, 50, 5000], rows)
    times = pd.Timestamp("1990-03-01 09:00Z") + pd.to_timedelta(gaps.cumsum(), unit="s")
    ghi = generator.choice([np.nan, -5, 0, 3, 200, 900, 1e6], rows)
    data = pd.DataFrame({"ghi": ghi}, times.rename("time"))
    X = predictors(
        Record(data, pd.Timedelta(seconds=seconds), instant, Site(latitude, 9, altitude))
    )
    found = shipped.predict_interval(X)
    lit = (X["cos_zenith"] > 0) & X["ghi"].notna()
    assert found.index.equals(X.index)
    assert found["kd"].notna().equals(lit)
    assert not found["unfamiliar"][~lit].any()
    ordered = found[lit].assign(zero=0, one=1)[["zero", "kd_low", "kd", "kd_high", "one"]]
    assert (np.diff(ordered, axis=1) >= 0).all()
    assert not lit.any() or np.isfinite(list(context(X).values())).all()


@pytest.mark.parametrize("step", ["1min", "7min", "15min", "1h"])
@pytest.mark.parametrize("site", [Site(45, 10, 200), Site(-25, 135, 500), Site(5, -75, 1500)])
def test_clear_and_overcast_skies(shipped, station, step, site):
    record = station(days=8, step=step, site=site, clouds=False)
    X = predictors(record)
    high = X["solar_zenith"] < 65
    error = shipped.predict(X) - record.data["dhi"] / record.data["ghi"]
    assert error[high].abs().mean() < 0.06
    assert shipped.predict(X.assign(ghi=0.15 * X["ghi"]))[high].min() > 0.95


def test_a_lone_row_has_a_wider_interval_than_one_among_clear_neighbours(shipped, station):
    X = predictors(station(days=8, step="1min", clouds=False))
    noon = ["2021-05-04 11:20Z"]
    among, alone = shipped.predict_interval(X).loc[noon], shipped.predict_interval(X.loc[noon])
    assert alone["kd"].item() == pytest.approx(among["kd"].item(), abs=0.15)
    assert (alone["kd_high"] - alone["kd_low"]).item() > (among["kd_high"] - among["kd_low"]).item()


def test_stamps_that_jitter_by_seconds_change_little(shipped, station):
    record = station(days=10, step="10min")
    jitter = pd.to_timedelta(np.random.default_rng(0).integers(-3, 4, len(record.data)), unit="s")
    shaky = dataclasses.replace(record, data=record.data.set_axis(record.times + jitter))
    steady, found = (shipped.predict(predictors(each)).to_numpy() for each in (record, shaky))
    assert np.nanmean(np.abs(found - steady)) < 0.005


@pytest.mark.parametrize(
    ("gain", "hours", "least", "most"),
    [(1, 0, 0, 0.02), (0.001, 0, 0.9, 1), (1.8, 0, 0.9, 1), (1, 3, 0.3, 1)],
    ids=["sound", "kilowatts", "wrong calibration", "wrong time zone"],
)
def test_planted_faults_are_unfamiliar(shipped, station, gain, hours, least, most):
    X = predictors(station(days=60))
    found = shipped.predict_interval(X.assign(ghi=gain * X["ghi"].shift(hours)))
    assert least <= found["unfamiliar"][X["solar_zenith"] < 80].mean() <= most


def test_training_stations_are_found_by_distance(shipped):
    assert shipped.training_station_near(55.79, 12.53) == "lyngby"
    assert shipped.training_station_near(55.68, 12.57) == ""  # Copenhagen, 13 km away
    assert shipped.training_station_near(47.0472, 15.4364, km=500) == ""  # Graz


def test_the_file_is_small_and_round_trips(shipped, tmp_path):
    shipped.save(tmp_path)
    assert (tmp_path / "model.json").read_bytes() == SHIPPED.read_bytes()
    assert SHIPPED.stat().st_size < 5e6


def test_the_weights_fit_the_predictors_of_this_code(shipped, station):
    assert shipped.ensemble.scaler.names == list(context(predictors(station(days=1))))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda state: state.update(predictors_version=99), "version 99 of the predictors"),
        (lambda state: state["ensemble"]["members"][0].pop(0), "damaged"),
        (lambda state: state["ensemble"]["statistics"].update(float32="AAAA"), "damaged"),
        (lambda state: state["ranges"].pop(), "damaged"),
    ],
)
def test_a_spoilt_file_is_refused(tmp_path, spoil, message):
    content = json.loads(SHIPPED.read_text(encoding="utf-8"))
    spoil(content["state"])
    (tmp_path / "model.json").write_text(json.dumps(content), encoding="utf-8")
    with pytest.raises(DifusaError, match=message):
        load_model(tmp_path)


def test_predicting_imports_no_framework():
    script = (
        "import sys, pandas, difusa\n"
        "times = pandas.date_range('2020-06-01 10:00Z', periods=3, freq='h')\n"
        "ghi = pandas.Series([500.0, 600, 550], times)\n"
        "assert difusa.separate(ghi, 45, 10)['kd_low'].notna().all()\n"
        "assert not {'tensorflow', 'keras', 'sklearn'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
