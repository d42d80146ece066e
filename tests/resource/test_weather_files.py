"""Weather files: the same by command and stage, with real weather, and of use to SAM and pvlib."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from PySAM import Pvwattsv8

import difusa
from difusa.cli import main
from difusa.core import storage
from tests import routes
from tests.routes import GRAZ, graz

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
STAGES = ["ingest", "quality", "separate", "resource"]
FILES = {"sam": "2017_sam.csv", "epw": "2017.epw", "pvsyst": "2017_pvsyst.csv"}
PLACE = [*routes.flags(GRAZ), "--label=start"]


def saved(table, path):
    table.to_csv(path)
    return path


def separate(file, output, form, *words):
    return main(["separate", str(file), *PLACE, f"--format={form}", "-o", str(output), *words])


def sam_yield(file):
    """kWh for each kW, with any albedo that the file has."""
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.assign({"solar_resource_file": str(file), "use_wf_albedo": 1})
    model.SystemDesign.assign({"array_type": 0, "tilt": 30})
    model.execute()
    return model.Outputs.kwh_per_kw


def test_command_and_stage_write_the_same_files(tmp_path):
    table = graz()
    beam = table["dni"] * np.cos(np.radians(difusa.separate(table, **GRAZ)["solar_zenith"]))
    ringed = table[["ghi"]].assign(dhi=0.9 * (table["ghi"] - beam.clip(lower=0)))
    file = saved(ringed.round(1), tmp_path / "in.csv")
    second = table[["ghi", "temp_air"]].assign(ghi=0.93 * table["ghi"])
    second = saved(second, tmp_path / "second.csv")
    june = {"start": "2017-06-01", "end": "2017-06-30"}
    pd.DataFrame([june]).to_csv(tmp_path / "log.csv", index=False)

    station = GRAZ | {"label": "start", "files": "in.csv", "second_source": {"files": "second.csv"}}
    quality = {"maintenance": [june], "shadow_ring": {"width": 0.055, "radius": 0.31}}
    sections = {"quality": quality, "resource": {"wind_speed": 2, "utc_offset": 1}}
    folder = routes.run_stages(STAGES, [file, second], tmp_path, station, **sections)
    words = ["--maintenance", str(tmp_path / "log.csv"), "--shadow-ring", "0.055", "0.31"]
    words += ["--second-source", str(second), "--wind-speed=2", "--utc-offset=1", "--fill-gaps"]
    for form, name in FILES.items():
        assert separate(file, output := tmp_path / f"here.{form}", form, *words) == 0
        assert output.read_text() == (folder / "resource" / "weather" / name).read_text()

    data, about = pvlib.iotools.read_nsrdb_psm4(tmp_path / "here.sam")
    assert "temp_air is from the second source" in about["Description"]
    assert "wind_speed is a constant of 2 m/s that the user gave" in about["Description"]
    noon = "2017-06-15 12:00+01:00"
    assert data["temp_air"].asof(noon) == pytest.approx(
        table["temp_air"].shift().asof(noon), abs=0.1
    )
    assert data.loc["2017-06-15 12:30+01:00", "Fill Flag"] == 1
    totals = pd.read_csv(folder / "resource" / "totals.csv", index_col="period").loc["2017"]
    np.testing.assert_allclose(data[["ghi", "dhi"]].sum() / 1000, totals[["ghi", "dhi"]], rtol=1e-3)

    yields = [sam_yield(folder / "resource" / "weather" / FILES[form]) for form in ("sam", "epw")]
    assert 0.75 < yields[0] / totals["poa"] < 0.87  # a usual performance ratio
    assert yields[1] == pytest.approx(yields[0], rel=0.01)


def test_a_second_source_without_ghi_gives_its_weather(tmp_path, capsys):
    file = saved(graz()[["ghi"]], tmp_path / "in.csv")
    weather = graz()[["temp_air"]].shift(freq="-1096D")  # three years earlier
    words = ["--second-source", str(saved(weather, tmp_path / "weather.csv")), "--fill-gaps"]
    assert separate(file, tmp_path / "a.csv", "pvsyst", *words) == 0
    written = pd.read_csv(tmp_path / "a.csv", sep=";", comment="#", header=[0, 1])["Tamb"]
    assert np.nanmedian(np.abs(written.squeeze().to_numpy() - weather["temp_air"])) < 0.06

    words += ["--second-source-set=latitude=41", "--second-source-set=longitude=15"]
    assert separate(file, tmp_path / "b.csv", "pvsyst", *words) == 1
    assert "km away" in capsys.readouterr().err.splitlines()[-1]


def test_pvlibs_model_chain_takes_no_code_for_a_value(tmp_path):
    file = saved(graz(), tmp_path / "in.csv")
    assert separate(file, tmp_path / "a.epw", "epw", "--wind-speed=1", "--fill-gaps") == 0
    weather, _ = pvlib.iotools.read_epw(tmp_path / "a.epw")
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=30,
        module_parameters={"pdc0": 1, "gamma_pdc": -0.004},
        inverter_parameters={"pdc0": 2},
        temperature_model_parameters={"a": -3.56, "b": -0.075, "deltaT": 3},
    )
    place = pvlib.location.Location(GRAZ["latitude"], GRAZ["longitude"])
    chain = pvlib.modelchain.ModelChain.with_pvwatts(system, place)
    assert 1000 < chain.run_model(weather.shift(freq="30min")).results.ac.sum() < 1350


def test_without_weather_the_command_refuses_and_the_stage_skips(tmp_path, capsys):
    file = saved(graz()[["ghi", "temp_air"]], tmp_path / "in.csv")
    assert separate(file, tmp_path / "a.epw", "epw", "--fill-gaps") == 1
    assert "--wind-speed" in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "a.epw").exists()

    folder = routes.run_stages(STAGES, [file], tmp_path, GRAZ) / "resource"
    assert [each.name for each in (folder / "weather").iterdir()] == [FILES["pvsyst"]]
    assert "wind_speed in params.yaml" in capsys.readouterr().err
    chapter = tmp_path / "reports" / "stations" / "here" / "resource"
    assert "wind_speed in params.yaml" in (chapter / "weather_files.csv").read_text("utf-8")
    assert storage.read_json(chapter / "chapter.json")["verdict"] == "fit with reservations"


@pytest.mark.parametrize("form", FILES)
def test_a_file_from_modelled_data_says_so(tmp_path, form):
    file, output = saved(graz(), tmp_path / "in.csv"), tmp_path / FILES[form]
    assert separate(file, output, form, "--modelled", "--wind-speed=1", "--fill-gaps") == 0
    header = output.read_text()[:3000]
    assert "from modelled data" in header
    assert "measured" not in header and "Checked" not in header
    assert difusa.resource(difusa.read(output), model="erbs")["measured_share"].max() == 0


def test_a_complete_record_of_modelled_data_reads_back_as_modelled(tmp_path):
    file, filled = saved(graz().loc["2017-07"], tmp_path / "in.csv"), tmp_path / "filled.csv"
    words = ["--modelled", "--filled", str(filled), "-o", str(tmp_path / "totals.csv")]
    assert main(["resource", str(file), *PLACE, *words]) == 0
    assert difusa.resource(difusa.read(filled, **GRAZ))["measured_share"].max() == 0


def test_a_year_in_utc_with_a_spare_day_keeps_its_year(sky, tmp_path):
    data = sky("2020-12-31", 367).data["2021-01-01 00:00Z":"2022-01-01 23:00Z"]
    file, place = saved(data, tmp_path / "in.csv"), {"latitude": 40, "longitude": -100}
    for route in routes.ROUTES:
        assert routes.resource(route, file, tmp_path, place)[0].index[-1] == "2021"
    words = [*routes.flags(place), "--wind-speed=1", "--fill-gaps", "-o", str(tmp_path / "a.epw")]
    assert main(["separate", str(file), *words]) == 0
    assert set(pvlib.iotools.read_epw(tmp_path / "a.epw")[0]["year"]) == {2021}


def test_a_typical_year_keeps_its_repairs_and_its_rebuilt_rows(sky, tmp_path):
    whole = sky().data.tz_convert("Etc/GMT+7")
    spoilt = whole.copy()
    spoilt.loc["2021-05-10":"2021-05-19", "ghi"] *= 1.9
    years = [2013, 2005, 2009, 2017, 2005, 2001, 2013, 2009, 2001, 2017, 2005, 2009]
    typical = pd.concat(
        rows.set_axis(rows.index + pd.DateOffset(years=years[month - 1] - 2021))
        for month, rows in spoilt.groupby(spoilt.index.month)
    )
    file = saved(typical.shift(freq="1h"), tmp_path / "in.csv")
    place = {"latitude": 40, "longitude": -100, "label": "start"}
    for route in routes.ROUTES:
        year = routes.resource(route, file, tmp_path, place)[0].loc["1990"]
        np.testing.assert_allclose(year[["ghi", "dni"]], whole[["ghi", "dni"]].sum() / 1000, 0.01)
        assert year["filled_share"] < 0.01
    words = [*routes.flags(place), "--wind-speed=1", "--fill-gaps", "-o", str(tmp_path / "a.epw")]
    assert main(["separate", str(file), "--year=2021", *words]) == 0
    data = pvlib.iotools.read_epw(tmp_path / "a.epw")[0]
    assert np.abs(data["ghi"] - whole["ghi"]).mean() < 2
