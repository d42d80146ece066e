"""The function, the command and the stages."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import difusa
from benchmarks.resource_accuracy import pvlib_poa, pysam_poa
from difusa.cli import main
from difusa.core import storage
from difusa.options.params import Params
from difusa.stages.common import paths
from difusa.stages.common.main import run_stage

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")

PLACE = ["--latitude", "40", "--longitude", "-100", "--altitude", "600"]
SHARES = ["measured_share", "modelled_share", "filled_share"]


def totals(data, **options):
    return difusa.resource(data.tz_convert("Etc/GMT+7"), 40, -100, 600, **options)


def half_width(table, name):
    return table[f"{name}_high"] / table[name] - 1


def test_a_good_year_is_summed_as_it_was_measured(sky):
    data = sky().data
    table = totals(data, sensor_class="A")
    assert list(table.index) == [*(f"2021-{month:02}" for month in range(1, 13)), "2021"]
    assert list(table) == [
        *(name + end for name in ("ghi", "dhi", "dni", "poa") for end in ("", "_low", "_high")),
        *SHARES,
    ]
    months = data[["ghi", "dhi", "dni"]].tz_convert("Etc/GMT+7").resample("MS").sum() / 1000
    np.testing.assert_allclose(table[list(months)][:12], months, rtol=0.004)
    np.testing.assert_allclose(table[SHARES].sum(axis="columns"), 1)
    assert half_width(table, "ghi")["2021"] == pytest.approx(0.01645, abs=1e-4)
    assert (table.attrs["verdict"], table.attrs["p90"]) == ("fit with reservations", None)
    assert ["long-term series" in each for each in table.attrs["reasons"]] == [True]
    assert "There is no P50 or P90" in table.attrs["notes"][-1]
    json.dumps(table.attrs, allow_nan=False)


@pytest.mark.parametrize("plane", [{}, {"tilt": 25, "azimuth": 240}, {"tracker": True}])
def test_the_array_gets_what_pvlib_gives_it(sky, plane):
    record = sky()
    expected = pvlib_poa(record, **(plane or {"tilt": 40, "azimuth": 180}))
    lone = {"gcr": 0} if "tracker" in plane else {}
    found = totals(record.data, **plane, **lone).loc["2021", "poa"]
    assert found == pytest.approx(expected, rel=0.003)


def test_the_budget_adds_up_and_pays_for_what_is_unknown(sky):
    data = sky().data
    gappy = data[["ghi"]].drop(data["2021-07-05":"2021-07-24"].index)
    full, poor = totals(data), totals(gappy, sensor_class="b")
    budget = pd.DataFrame(poor.attrs["budget"]["2021-07"])
    assert (budget["poa"] > 0).all()
    np.testing.assert_allclose(
        1.645 * np.sqrt(np.square(budget["dni"]).sum()),
        poor.loc["2021-07", "dni_high"] - poor.loc["2021-07", "dni"],
    )
    assert half_width(poor, "ghi")["2021-03"] == pytest.approx(1.645 * 0.025, rel=0.02)
    assert poor.loc["2021-07", "filled_share"] == pytest.approx(20 / 31, abs=0.1)
    assert (
        poor.loc["2021-07", "ghi_low"]
        < full.loc["2021-07", "ghi"]
        < poor.loc["2021-07", "ghi_high"]
    )
    assert poor.attrs["verdict"] == "fit with reservations"


@pytest.mark.parametrize("columns", [["ghi"], ["ghi", "dni"]])
def test_a_satellites_values_are_not_called_measured(sky, columns):
    table = totals(sky(days=31, columns=columns).data, modelled=True)
    assert table["measured_share"].max() == 0
    assert half_width(table, "ghi").min() > 0.08


def test_a_part_of_a_year_is_no_year(sky):
    table = totals(sky(days=304).data)
    assert table.index[-1] == "2021-10"
    assert table.attrs["verdict"] == "not fit for design"
    assert "lacks Nov, Dec" in table.attrs["reasons"][0]


def test_a_wrong_clock_makes_a_record_unfit_until_it_is_repaired(sky):
    late = sky().data.shift(freq="1h")
    assert totals(late, repair_clock=False).attrs["verdict"] == "not fit for design"
    assert totals(late).attrs["verdict"] != "not fit for design"


@pytest.mark.parametrize("place", [(-40, -100), (40, 100)])
def test_a_wrong_place_gives_no_total_to_design_on(sky, place):
    with pytest.raises(difusa.DifusaError, match="itude"):
        difusa.resource(sky(columns=["ghi"]).data, *place, model="erbs")


def test_p50_and_p90_come_from_the_years_of_a_second_source(sky):
    long = sky("2015-01-01", 7 * 365 + 2, columns=["ghi"]).data.tz_convert("Etc/GMT+7")
    years = long["ghi"].resample("YS").sum() / 1000
    found = totals(long.loc["2021"], second_source=0.9 * long, sensor_class="A").attrs
    assert found["p50"]["ghi"] == pytest.approx(years.mean(), rel=0.003)
    spread = years.std() / years.mean()
    error = np.sqrt(0.01**2 + 0.008**2 + spread**2 * (1 + 1 / 7))
    assert found["p90"]["ghi"] == pytest.approx(years.mean() * (1 - 1.2816 * error), rel=0.004)
    assert found["p90"]["poa"] < found["p90_long_term"]["poa"] < found["p50"]["poa"]
    assert "7 years of the second source" in found["notes"][-1]


@pytest.fixture
def command(sky, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = sky("2021-04-01", 61).data
    data.loc["2021-05-25":, ["dhi", "dni"]] = np.nan
    data.drop(data["2021-04-10":"2021-04-14"].index).tz_convert("Etc/GMT+7").to_csv("in.csv")
    return lambda *more: main(["resource", "in.csv", *PLACE, "-o", "out.csv", *more])


def test_the_command_agrees_with_the_function(command, capsys):
    assert (
        command("--tracker", "--summary", "s.json", "--filled", "f.csv", "--faults", "log.csv") == 0
    )
    said = capsys.readouterr().err
    assert "Open fault of dhi, dni, since 2021-05-24. Dead" in said
    assert "Verdict: not fit for design." in said
    data = pd.read_csv("in.csv", index_col="time", parse_dates=True)
    table = pd.read_csv("out.csv", index_col="period")
    np.testing.assert_allclose(table, totals(data, tracker=True), atol=6e-4)
    assert pd.read_csv("f.csv")["ghi"].sum() / 1000 == pytest.approx(table["ghi"].sum(), abs=0.01)
    log = pd.read_csv("log.csv")
    assert log["open"].tolist() == [True, False]
    assert (log["start"][1], log["end"][1]) == (
        "2021-04-09T17:00:00-07:00",
        "2021-04-14T17:00:00-07:00",
    )
    assert storage.read_json(Path("s.json"))["plane"]["tracker"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--tracker", "--tilt", "20"], "no fixed tilt"),
        (["--tilt", "120"], "tilt"),
        (["--second-source", "absent.csv"], "absent.csv"),
        (["--filled", "in.csv"], "one of the files to read"),
    ],
)
def test_the_command_refuses_with_one_message(command, capsys, words, message):
    assert command(*words) == 1
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert not Path("out.csv").exists()


@pytest.mark.slow
def test_the_stages_write_totals_and_weather_files_that_agree(sky, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record = sky(days=350)
    record.data.loc["2021-05-01":"2021-05-09"] = np.nan
    storage.write_record(paths.station_data("s", "ingest") / "record.parquet", record)
    params = Params.parse(
        {"stations": {"s": {"folder": "raw", "resource": {"tilt": 30, "wind_speed": 2}}}}
    )
    for stage in ("quality", "separate", "resource"):
        run_stage(params, stage, "s")
    folder = paths.station_data("s", "resource")
    table = pd.read_csv(folder / "totals.csv", index_col="period")
    np.testing.assert_allclose(table, totals(record.data, tilt=30), atol=6e-4)
    filled = pd.read_csv(paths.station_data("s", "separate") / "filled.csv", index_col=0)
    assert len(filled) == 350 * 24
    june = filled["poa"][filled.index.str.startswith("2021-06")].sum() / 1000
    assert june == pytest.approx(table.loc["2021-06", "poa"], rel=0.005)
    assert {file.name for file in (folder / "weather").iterdir()} == {
        "2021.epw", "2021_sam.csv", "2021_pvsyst.csv",
    }  # fmt: skip
    by_sam = pysam_poa(folder / "weather" / "2021_sam.csv", 30, 180)
    assert table.loc["2021", "poa"] == pytest.approx(by_sam, rel=0.005)
    chapter = storage.read_json(paths.station_chapter("s", "resource") / "chapter.json")
    assert chapter["verdict"] == "fit with reservations"
    assert chapter["headline"]["ghi_kwh_m2"] == pytest.approx(table.loc["2021", "ghi"], abs=0.01)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=15)
@given(
    latitude=st.sampled_from([-89, -35, 0, 52, 78]),
    month=st.integers(1, 12),
    minutes=st.sampled_from([7, 30, 60]),
    rows=st.integers(2, 1200),
    label=st.sampled_from(["start", "instant"]),
    kept=st.sampled_from([0.3, 1]),
)
def test_any_record_gets_finite_totals_or_a_message(latitude, month, minutes, rows, label, kept):
    times = pd.date_range(f"2020-{month}-27 10:13Z", periods=rows, freq=f"{minutes}min")
    elevation = pvlib.solarposition.ephemeris(times, latitude, 10)["elevation"].clip(lower=0)
    random = np.random.default_rng(rows)
    ghi = 900 * np.sin(np.radians(elevation)) * random.uniform(0.3, 1, rows)
    ghi = ghi.where(random.random(rows) < kept).rename("ghi")
    try:
        table = difusa.resource(ghi, latitude, 10, label=label, model="erbs")
    except difusa.DifusaError as error:
        assert "no valid GHI" in str(error)
        return
    assert np.isfinite(table).all(axis=None)
    assert (table >= 0).all(axis=None)
    np.testing.assert_allclose(table[SHARES].sum(axis="columns"), 1)
