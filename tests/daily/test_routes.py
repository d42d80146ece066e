"""Graz's measured hours, summed to days, by the commands, the functions and the stages."""

import warnings

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.cli import main
from tests import routes
from tests.routes import GRAZ, ROUTES

ZONE, MEGAJOULES = "Etc/GMT-1", 0.0864
READ = GRAZ | {"timezone": "UTC+01:00"}
pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")


@pytest.fixture(scope="module")
def hours():
    return routes.graz().tz_convert(ZONE)["2017-01-02":"2017-12-31"]


@pytest.fixture(scope="module")
def days(hours):
    by_day = hours.assign(**hours[["ghi", "dni"]].clip(lower=0)).resample("D")
    means = by_day.mean().where(by_day.count() == 24)
    means.loc[:"2017-01-12"] = np.nan  # the logger wrote junk
    return means.assign(wind_speed=2.0)


@pytest.fixture(scope="module")
def file(days, tmp_path_factory):
    table = days.drop(columns="dni").tz_localize(None).rename_axis("date")
    table["GHI (MJ/m2)"] = table.pop("ghi") * MEGAJOULES
    table.to_csv(path := tmp_path_factory.mktemp("daily") / "days.csv")
    return path


def test_each_day_gets_its_components_on_the_callers_rows(days):
    given = days["ghi"].sample(frac=1, random_state=0)
    found = difusa.separate(given, **GRAZ)
    assert found.index.equals(given.index)
    assert (found["flag"] == np.where(given.isna(), "missing", "")).all()
    found = found.dropna(subset="kd").sort_index()
    np.testing.assert_allclose(found["ghi"], days["ghi"].dropna())
    np.testing.assert_allclose(found["dhi"], found["kd"] * found["ghi"])
    assert found["kd"].between(found["kd_low"], found["kd_high"]).all()
    summer = found.loc["2017-03":"2017-10"]  # in winter the horizon shades the pyrheliometer
    measured = days["dni"].reindex(summer.index).dropna()
    assert summer["dni"][measured.index].sum() == pytest.approx(measured.sum(), rel=0.15)
    assert summer["dni"].corr(measured) > 0.95


def test_a_days_result_is_the_same_each_time(days):
    first, second = (difusa.separate(days["ghi"]["2017-07"], **GRAZ) for _ in range(2))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.mark.parametrize(
    ("moved", "label"), [("1D", "end"), ("12h", None), ("23h59min", None), ("12h", "centre")]
)
def test_a_total_may_be_stamped_anywhere_in_its_day(days, moved, label):
    ghi = days["ghi"]["2017-03"]
    found = difusa.separate(ghi.shift(freq=moved), **GRAZ, label=label)
    np.testing.assert_allclose(found["dni"], difusa.separate(ghi, **GRAZ)["dni"])


def test_an_hourly_model_is_refused_with_the_ones_that_serve(days):
    with pytest.raises(difusa.DifusaError, match=r"daily totals.*erbs"):
        difusa.separate(days["ghi"], **GRAZ, model="dirint")


@pytest.mark.parametrize("route", ROUTES)
def test_the_totals_hold_those_of_the_real_hours(route, file, days, hours, tmp_path):
    totals, summary = routes.resource(route, file, tmp_path, READ, sensor_class="A")
    real = difusa.resource(hours, **GRAZ)
    counts = days["ghi"].groupby(days.index.strftime("%Y-%m")).agg(["sum", "count", "size"])
    whole = counts[counts["count"] == counts["size"]]
    assert len(whole) >= 3
    np.testing.assert_allclose(totals["ghi"][whole.index], 0.024 * whole["sum"], atol=0.002)
    year = totals.loc["2017"]
    assert year["poa"] == pytest.approx(real["poa"]["2017"], rel=0.03)
    for name in ("dhi", "dni", "poa"):
        assert year[f"{name}_low"] < real[name]["2017"] < year[f"{name}_high"]
    assert year["measured_share"] == 0
    assert summary["verdict"] == "fit with reservations"
    assert any("synthetic" in reason for reason in summary["reasons"])
    if route == "stage":
        path = tmp_path / route / "data/stations/here/separate/filled.csv"
        assert set(pd.read_csv(path)["ghi_source"]) == {"synthetic", "filled", "night"}
        assert difusa.read(path, **GRAZ).attrs["modelled"]


def test_a_daily_dni_is_kept_and_narrows_the_intervals(days):
    july = days.loc["2017-07"]
    alone, both = (difusa.resource(july[n], **GRAZ).iloc[0] for n in (["ghi"], ["ghi", "dni"]))
    assert both["dni"] == pytest.approx(0.024 * july["dni"].sum(), rel=1e-3)
    assert both["dhi_high"] - both["dhi"] < 0.6 * (alone["dhi_high"] - alone["dhi"])


def test_a_daily_dhi_is_kept(days):
    july = days.loc["2017-07", ["ghi"]].assign(dhi=lambda table: 0.7 * table["ghi"])
    found = difusa.resource(july, **GRAZ).iloc[0]
    assert found["dhi"] == pytest.approx(0.7 * found["ghi"], rel=0.02)


@pytest.mark.parametrize("form", ["epw", "sam", "pvsyst"])
def test_a_weather_file_keeps_each_day_and_never_reads_as_measured(form, file, days, tmp_path):
    out = tmp_path / ("year.epw" if form == "epw" else "year.csv")
    words = [*routes.flags(READ), "--format", form, "--fill-gaps", "-o", str(out)]
    assert main(["separate", str(file), *words]) == 0
    assert "synthetic" in out.read_text()[:2000]
    with warnings.catch_warnings(action="ignore"):
        back = difusa.read(out)
    assert back.attrs["modelled"]
    by_day = back.tz_convert(ZONE).resample("D")
    known = days.dropna().index
    np.testing.assert_allclose(by_day["ghi"].mean()[known], days["ghi"][known], atol=0.2)
    np.testing.assert_allclose(by_day["temp_air"].mean()[known], days["temp_air"][known], atol=0.05)
    summer = back["temp_air"]["2017-07"].tz_convert(ZONE)
    assert 13 <= summer.groupby(summer.index.hour).mean().idxmax() <= 16
