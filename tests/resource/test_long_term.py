"""P50 to P99, the adapted series and typical years, with Richland's twenty years as the truth."""

import json
from contextlib import chdir
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

import difusa
from benchmarks.long_term_accuracy import (
    WIND,
    assessed,
    between,
    biased,
    other_years,
    pysam_yield,
    richland,
    scaled,
)
from difusa.cli import main
from difusa.core import storage
from difusa.core.arrays import ratio
from difusa.core.errors import CannotFit
from difusa.core.record import Record
from difusa.report.page.html import load_chapter, render_chapter
from difusa.solar.days import DAY
from difusa.solar_resource.grid import Grid
from difusa.solar_resource.long_term.homogeneity import homogenize
from difusa.solar_resource.long_term.hours import in_hours_of, sky_table
from difusa.solar_resource.long_term.typical_year import finkelstein_schafer
from difusa.solar_resource.long_term_files import adapted_series, year_at
from difusa.solar_resource.periods import local_middles
from difusa.solar_resource.weather_files.year import weather_year
from tests import routes

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
PLACE = {"latitude": 46.34, "longitude": -119.28, "altitude": 120}
PARTS = ["ghi", "dhi", "dni"]


@cache
def seven_years():
    return between(richland(), "2010", "2016")


def true_years():
    data = seven_years().data[PARTS]
    return data.groupby(local_middles(seven_years()).year).sum() / 1000


@cache
def campaign(first="2016", last="2016"):
    """2016 is the brightest year, with 11% more DNI than the mean."""
    ground = between(seven_years(), first, last)
    return assessed(ground, biased(seven_years(), noise=0.03), sensor_class="A")


def codes(found):
    return {each.code for each in found.verdict.notices}


def test_p50_is_that_of_the_long_term_and_not_of_the_measured_year():
    found = campaign()
    np.testing.assert_allclose(found.long_term.p50[PARTS], true_years().mean(), rtol=0.01)
    assert found.verdict.rating == "fit for design"
    assert found.complete.series_facts.adaptation.method.startswith("seasonal")


def test_the_levels_follow_from_the_budget():
    summary = campaign().summary()
    budget = pd.Series(summary["long_term"]["budget_percent"]["dni"]) / 100
    spread = true_years()["dni"].std() / true_years()["dni"].mean()
    assert budget["between_years"] == pytest.approx(spread, rel=0.05)
    assert budget["adaptation"] > 0
    lasting = np.square(budget.drop("between_years")).sum()
    for key, z, years in [
        ("p75", 0.6745, 1),
        ("p90_10_years", 1.2816, 10),
        ("p99_25_years", 2.3263, 25),
        ("p90_long_term", 1.2816, np.inf),
    ]:
        error = np.sqrt(lasting + budget["between_years"] ** 2 / years)
        assert summary[key]["dni"] == pytest.approx(summary["p50"]["dni"] * (1 - z * error), 1e-4)
    assert sum(summary["p50_by_month"]["poa"]) == pytest.approx(summary["p50"]["poa"])


@pytest.mark.slow
def test_three_months_give_a_wider_interval_that_holds_the_truth():
    short, whole = campaign("2016-01", "2016-03"), campaign().long_term
    errors = short.long_term.budget.loc["adaptation", PARTS]
    assert (errors > 2 * whole.budget.loc["adaptation", PARTS]).all()
    assert (100 * abs(short.long_term.p50[PARTS] / true_years().mean() - 1) < 1.645 * errors).all()
    assert short.verdict.rating == "fit with reservations"


@pytest.mark.slow
def test_one_month_adapts_nothing_and_leaves_a_satellites_uncertainty():
    found = campaign("2016-07", "2016-07")
    assert "short-campaign" in codes(found)
    assert found.long_term.budget.loc["sensor", "ghi"] == pytest.approx(5, abs=0.1)
    assert found.long_term.p50["ghi"] > 1.02 * true_years()["ghi"].mean()
    with pytest.raises(CannotFit, match="three months, not 31 days"):
        adapted_series(found)


@pytest.mark.slow
def test_a_satellite_series_alone_has_its_own_uncertainty_and_a_typical_year():
    found = assessed(seven_years().as_modelled(), None)
    np.testing.assert_allclose(found.long_term.p50[PARTS], true_years().mean(), rtol=0.002)
    assert found.long_term.budget.loc["sensor", ["ghi", "dni"]].round().tolist() == [5, 10]
    assert year_at(found, 50, WIND).data["ghi"].sum() / 1000 == pytest.approx(
        found.long_term.p50["ghi"], rel=0.005
    )


@pytest.mark.slow
def test_the_kd_models_values_validate_nothing():
    ground = between(seven_years(), "2016", "2016")
    found = assessed(ground.with_data(ground.data[["ghi"]]), biased(seven_years()))
    assert list(found.summary()["second_source"]["adaptation"]["validation"]) == ["ghi"]
    assert found.long_term.budget.loc["separation", "dni"] > 1


@pytest.mark.slow
def test_daily_totals_adapt_ghi_and_say_nothing_of_hours():
    days = between(seven_years(), "2016", "2016").data[["ghi"]].tz_convert("Etc/GMT+8")
    ground = Record(days.resample("D").mean().tz_convert("UTC"), DAY, site=richland().site)
    found = assessed(ground, biased(seven_years()))
    assert found.long_term.p50["ghi"] == pytest.approx(true_years()["ghi"].mean(), rel=0.01)
    assert found.long_term.budget.loc["adaptation", "dni"] > 10
    assert "ksi_after" not in found.complete.series_facts.adaptation.validation


@pytest.mark.slow
def test_a_step_is_named_with_its_year_and_hardly_moves_p50():
    step = np.where(local_middles(seven_years()).year >= 2014, 0.93, 1)
    satellite = scaled(biased(seven_years(), noise=0.03), ghi=step, dhi=step, dni=step)
    found = assessed(between(seven_years(), "2016", "2016"), satellite, sensor_class="A")
    (reason,) = found.verdict.reasons
    assert "step" in reason
    assert "2014" in reason
    np.testing.assert_allclose(found.long_term.p50, campaign().long_term.p50, rtol=0.015)


@pytest.mark.parametrize(
    ("level", "expected"),
    [
        (lambda year: 1.0, []),
        (lambda year: np.where(year >= 2010.5, 1.04, 1), [("step", "2010")]),
        (
            lambda year: np.where((year > 2004.4) & (year < 2006.4), 0.93, 1),
            [("step", "2004"), ("step", "2006")],
        ),
        (lambda year: 1 - 0.003 * (year - 1998), [("trend", "1998")]),
    ],
    ids=["real weather", "small step", "two bad years", "drift"],
)
def test_what_is_not_weather_is_found_and_removed(level, expected):
    grid, data, middles = Grid(richland()), richland().data, local_middles(richland())
    factor = level((middles.year + middles.day_of_year / 366).to_numpy())
    sky = sky_table(grid, factor * data["ghi"].to_numpy(), factor * data["dni"].to_numpy())
    even, changes, _ = homogenize(grid, sky, grid.lit)
    assert [(each.kind, each.month[:4]) for each in changes] == expected
    years = (
        pd.DataFrame({"even": even["ghi"].to_numpy(), "true": data["ghi"].to_numpy()})
        .groupby(middles.year)
        .sum()
    )
    assert (years["even"] / years["true"]).std() < 0.003


@pytest.mark.parametrize("exceedance", [50, 90, 99])
def test_a_typical_year_meets_its_level(exceedance):
    year, level = year_at(campaign(), exceedance, WIND), campaign().long_term.level(exceedance)
    sums = year.data[["ghi", "dni"]].sum() / 1000
    assert len(year.data) == 8760
    assert sums["ghi"] == pytest.approx(level["ghi"], rel=0.005)
    assert sums["dni"] == pytest.approx(level["dni"], rel=0.03)


def test_a_typical_years_months_are_real():
    months = adapted_series(campaign()).data["ghi"].tz_convert("Etc/GMT+8").resample("MS").sum()
    year = year_at(campaign(), 50, WIND)
    for name, total in zip(
        year.about[0].partition(": ")[2].partition(".")[0].split(" - "),
        year.data["ghi"].resample("MS").sum(),
        strict=True,
    ):
        real = months[f"{pd.Timestamp(name):%Y-%m}"].item()
        assert total == pytest.approx(real, rel=0.05 if "Feb" in name else 0.002)


def test_finkelstein_schafer_by_hand():
    # The sample's function is 1/2 and 1 at its values, and the population's 1/4 and 1/2.
    assert finkelstein_schafer(np.array([2.0, 1]), np.array([1.0, 2, 3, 4])) == 0.375


def test_an_hour_takes_the_share_of_each_row_that_lies_in_it(sky):
    station = sky(days=3)
    hours = Grid(station.with_data(station.data.shift(freq="15min")))
    ghi = station.data["ghi"].to_numpy()
    known = np.arange(len(ghi)) != 36
    means = in_hours_of(hours, Grid(station), ghi, known, horizontal=True)
    np.testing.assert_allclose(means[9:14], 0.75 * ghi[9:14] + 0.25 * ghi[10:15])
    assert np.isnan(means[[36, -1]]).all()


@pytest.mark.slow
def test_pysam_gets_the_mean_of_all_years_from_the_p50_year():
    series = campaign().long_term.series.complete
    mean = np.mean([pysam_yield(weather_year(series, year, WIND)) for year in range(2010, 2017)])
    assert pysam_yield(year_at(campaign(), 50, WIND)) == pytest.approx(mean, rel=0.01)


@pytest.mark.slow
def test_cams_is_adapted_to_gobabeb():
    table = pd.DataFrame(other_years("gobabeb_cams", "2014", "2014")).set_index("variable")
    assert table["given"].abs().min() > 3
    assert table.loc["ghi", "ours"].abs().max() < 1.5
    assert table.loc["dni", "ours"].abs().max() < 2.5
    assert table["ksi_ours"].mean() < table["ksi_ratio"].mean()


@pytest.fixture
def files(tmp_path):
    def save(name, record):
        table = record.data.assign(wind_speed=2.0).tz_convert("Etc/GMT+8")
        table.round(1).to_csv(tmp_path / name)
        return str(tmp_path / name)

    return save


def command(ground, folder, *more):
    return main(["resource", ground, *routes.flags(PLACE), "-o", str(folder / "out.csv"), *more])


@pytest.mark.slow
def test_every_route_gives_the_same_files_and_the_pipeline_a_chapter(files, tmp_path):
    ground = files("ground.csv", between(richland(), "2016", "2016"))
    satellite = files("satellite.csv", biased(between(richland(), "2012", "2016")))
    options = {"sensor_uncertainty": 3, "exceedance": 90}
    with chdir(tmp_path):
        asked = {"adapted": "a.csv", "typical_year": "a.epw", "summary": "a.json"}
        assert not command(
            ground, tmp_path, *routes.flags(options | asked), "--second-source", satellite
        )
        data, second = difusa.read(ground, **PLACE), difusa.read(satellite)
        summary = difusa.resource(
            data, second_source=second, adapted="b.csv", typical_year="b.epw", **options
        ).attrs
        station = PLACE | {"files": "ground.csv", "second_source": {"files": "satellite.csv"}}
        stages = ["ingest", "quality", "separate", "resource"]
        folder = routes.run_stages(stages, [ground, satellite], tmp_path, station, resource=options)
        folder /= "resource"

        assert summary["long_term"]["budget_percent"]["ghi"]["sensor"] == pytest.approx(1.5)
        for path in (Path("a.json"), folder / "summary.json"):
            assert json.loads(path.read_text("utf-8"))["p90"] == pytest.approx(summary["p90"])
        adapted = pd.read_csv("a.csv", index_col="time")
        for path in ("b.csv", folder / "adapted.csv"):
            pd.testing.assert_frame_equal(pd.read_csv(path, index_col="time"), adapted, atol=0.02)
        for path in ("a.epw", "b.epw", folder / "weather" / "P90.epw"):
            ghi = pvlib.iotools.read_epw(path)[0]["ghi"]
            assert ghi.sum() / 1000 == pytest.approx(summary["p90"]["ghi"], rel=0.005)
        assert (
            difusa.resource(difusa.read("a.csv", **PLACE).loc["2016-06"])["measured_share"].max()
            == 0
        )

        chapter = Path("reports/stations/here/resource/long_term")
        first = next(iter(load_chapter(chapter)["key_figures"].values()))
        assert first.startswith(f"{summary['p50']['poa']:,.0f}")
        assert first in render_chapter("here", load_chapter(chapter), "")
        assert storage.read_json(folder / "summary.json")["verdict"] == "fit for design"

    assert adapted[[*PARTS, "temp_air", "wind_speed"]].notna().all(axis=None)
    middles = pd.DatetimeIndex(adapted.index) + pd.Timedelta("30min")
    zenith = pvlib.solarposition.ephemeris(middles, 46.34, -119.28)["zenith"].to_numpy()
    residual = adapted["ghi"] - adapted["dhi"] - adapted["dni"] * np.cos(np.radians(zenith))
    assert residual[zenith < 80].abs().max() < 3


@pytest.mark.parametrize(
    ("year", "days", "cause"), [("2014", 0, "shares 0 days"), ("2015", 365, "correlate")]
)
def test_a_series_of_another_time_is_refused(files, tmp_path, capsys, year, days, cause):
    other = between(richland(), year, year)
    other = other.with_data(other.data.shift(days, freq="D"))
    ground = files("ground.csv", between(richland(), "2016", "2016"))
    more = ["--second-source", files("other.csv", other), "--adapted", str(tmp_path / "a.csv")]
    assert command(ground, tmp_path, *more)
    assert cause in capsys.readouterr().err
    assert not [*tmp_path.glob("a.csv"), *tmp_path.glob("out.csv")]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--typical-year", "t.csv"], "needs 5 whole years"),
        (["--adapted", "a.csv"], "--second-source"),
        (["--exceedance", "90"], "--typical-year"),
        (["--typical-year", "t.csv", "--exceedance", "0.9"], "--exceedance"),
        (["--sensor-uncertainty", "0"], "--sensor-uncertainty"),
    ],
)
def test_what_cannot_be_made_is_refused(files, tmp_path, capsys, more, cause):
    with chdir(tmp_path):
        assert command(files("in.csv", between(richland(), "2016-06", "2016-06")), tmp_path, *more)
    assert cause in capsys.readouterr().err


@pytest.mark.slow
def test_a_long_record_of_finer_steps_is_its_own_long_term(sky):
    hours = sky("2015-01-01", 5 * 365 + 1)
    data = hours.data.reindex(
        pd.date_range(hours.times[0], periods=2 * len(hours.data), freq="30min")
    )
    sun = Record(data, pd.Timedelta("30min"), site=hours.site).sun.cos_zenith
    share = np.nan_to_num(ratio(sun, hours.sun.cos_zenith.repeat(2)))
    data = data.ffill().mul(pd.DataFrame({"ghi": share, "dhi": share}, data.index), fill_value=1)
    found = assessed(Record(data.rename_axis("time"), pd.Timedelta("30min"), site=hours.site), None)
    assert found.long_term.p50["poa"] == pytest.approx(found.totals.years["poa"].mean())
    ghi = year_at(found, 50, WIND).data["ghi"].sum()
    assert ghi == pytest.approx(hours.data["ghi"].sum() / 5, rel=0.005)
