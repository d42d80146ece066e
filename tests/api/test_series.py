"""The complete record, the adapted series and weather years: the commands' own, from Python."""

import pandas as pd
import pvlib
import pytest
from sklearn.linear_model import LinearRegression

import difusa
from difusa.cli import main
from difusa.examples.measured import graz as with_tilted
from tests.routes import GRAZ, flags, graz

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
COMPONENTS = ["ghi", "dhi", "dni"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A folder with a station, a satellite series, and all that the commands make of them."""
    folder = tmp_path_factory.mktemp("series")
    graz().to_csv(folder / "station.csv")
    difusa.examples.satellite().loc["2013":].assign(modelled=True).to_csv(folder / "satellite.csv")
    both = ["station.csv", *flags(GRAZ), "--second-source=satellite.csv"]
    outputs = {"filled": "filled.csv", "adapted": "adapted.csv", "typical_year": "p90.epw"}
    named = ["--name", "Fernheizwerk, Graz", "-o", "year.csv"]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        options = flags(outputs | {"tilt": 30, "exceedance": 90, "output": "totals.csv"})
        assert not main(["resource", *both, *options])
        assert not main(["separate", *both, "--fill-gaps", "--format=pvsyst", *named])
    return folder


@pytest.fixture(scope="module")
def given(written):
    return {
        "data": difusa.read(written / "station.csv", **GRAZ),
        "second_source": difusa.read(written / "satellite.csv"),
    }


def table(path):
    return pd.read_csv(path, index_col="time", parse_dates=True)


def test_the_complete_record_is_the_commands_and_sums_to_its_totals(written, given):
    found, expected = difusa.complete(**given, tilt=30), table(written / "filled.csv")
    assert list(found) == list(expected)
    assert (found.index == expected.index).all()
    light = [*COMPONENTS, "poa"]
    assert found[light].to_numpy() == pytest.approx(expected[light].to_numpy(), rel=1e-5)
    assert found["source"].tolist() == expected["source"].tolist()
    months = found["poa"].tz_convert("Etc/GMT-1").resample("MS").sum() / 1000
    totals = pd.read_csv(written / "totals.csv")["poa"][:12]
    assert months.to_numpy() == pytest.approx(totals.to_numpy(), abs=0.001)


@pytest.mark.parametrize("array", [{"tilt": 30}, {"tracker": True}])
def test_minutes_on_the_plane_sum_nearly_to_the_totals(array):
    july = graz("1min").loc["2017-06-30 23:00":"2017-07-31 22:59"]
    total = difusa.resource(july, **GRAZ, **array).loc["2017-07", "poa"]
    found = difusa.complete(july, **GRAZ, **array)["poa"]
    assert found.sum() / 60_000 == pytest.approx(total, rel=0.005)


def test_poa_follows_the_stations_own_tilted_pyranometer():
    data = with_tilted().loc["2017-07"]
    poa = difusa.complete(data[["ghi", "dni"]], **GRAZ, tilt=30)["poa"]
    error = (poa - data["poa_global"])[data["poa_global"].reindex(poa.index) > 50]
    assert error.pow(2).mean() ** 0.5 < 25  # W/m², of a mean of about 450


def test_the_adapted_series_is_the_commands_and_loses_the_planted_bias(written, given):
    found, expected = difusa.adapt(**given), table(written / "adapted.csv")
    assert found[COMPONENTS].to_numpy() == pytest.approx(expected[COMPONENTS].to_numpy(), abs=0.02)
    ratio = given["second_source"]["ghi"].sum() / found["ghi"].sum()
    assert ratio == pytest.approx(1.06, abs=0.015)
    assert found.attrs["modelled"]


def test_the_typical_year_is_the_commands_file(written, given, tmp_path):
    hours = difusa.typical_year(**given, exceedance=90, path=tmp_path / "p90.epw")
    assert (tmp_path / "p90.epw").read_text() == (written / "p90.epw").read_text()
    file, _ = pvlib.iotools.read_epw(tmp_path / "p90.epw")
    assert (hours.index == file.index).all()
    assert hours[COMPONENTS].to_numpy() == pytest.approx(file[COMPONENTS].to_numpy(), abs=1)
    assert hours.attrs["modelled"]


def test_the_weather_year_is_the_commands_file(written, given, tmp_path):
    site = pvlib.location.Location(**GRAZ, name="Fernheizwerk, Graz")
    path = tmp_path / "any.csv"
    hours = difusa.weather_year(**given, location=site, fill_gaps=True, format="pvsyst", path=path)
    assert path.read_text() == (written / "year.csv").read_text()
    assert "#Site;Fernheizwerk Graz" in path.read_text()
    assert hours.index[0].isoformat() == "2017-01-01T00:00:00+01:00"
    assert len(hours) == 8760
    assert hours.notna().all(axis=None)
    assert hours.loc["2017-01-01 12:00", "ghi_filled"]  # the station starts on the 3rd


def test_what_the_data_do_not_allow_is_refused_and_nothing_is_written(given, tmp_path):
    with pytest.raises(difusa.DifusaError, match="fill_gaps=True"):
        difusa.weather_year(given["data"], format="pvsyst", path=tmp_path / "year.csv")
    with pytest.raises(difusa.DifusaError, match="second_source="):
        difusa.typical_year(given["data"].loc["2017-07"], path=tmp_path / "tmy.epw")
    assert list(tmp_path.iterdir()) == []


def test_a_models_further_column_is_found_under_its_plain_name():
    """Kd is planted as a tenth of ``cloud``, which no other input could tell."""
    cloud = pd.DataFrame({"cloud": [4.0, 10.0]})
    model = LinearRegression().fit(cloud, cloud["cloud"] / 10)
    data = graz().loc["2017-07", ["ghi"]].assign(cloud=8.0)
    assert difusa.complete(data, **GRAZ, model=model)["kd"].median() == pytest.approx(0.8)
    assert difusa.separate(data, **GRAZ, model=model)["kd"].median() == pytest.approx(0.8)
