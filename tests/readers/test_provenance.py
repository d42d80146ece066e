"""Origin, instants, marks and steps: read wherever they are stated, and kept in our outputs."""

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.cli import main
from difusa.options.source import ReadOptions
from difusa.readers.frames import from_frame
from difusa.readers.read import from_files
from tests import routes

PLACE = routes.flags(routes.GRAZ)
SAM = "Source,Latitude,Longitude,Time Zone\n{},47.05,15.44,0\nYear,Month,Day,Hour,GHI\n"
PVSYST = "{}\n#Latitude;47.05\n#Longitude;15.44\n#Time Zone;0\nYear;Month;Day;Hour;GHI\n"

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")


@pytest.fixture(scope="module")
def june():
    return routes.graz().loc["2017-06", ["ghi", "dni"]]


def hours(header, table):
    text = table["ghi"].to_csv(header=False, date_format="%Y %m %d %H")
    delimiter = ";" if ";" in header else ","
    return header + text.replace(" ", delimiter).replace(",", delimiter)


def trips(path):
    """A table's record from its file, from pandas, and after pandas or a spreadsheet saved it."""
    frame = pd.read_csv(path, index_col="time", parse_dates=True)
    yield from_frame(frame).record
    german = path.read_text().translate(str.maketrans(",.", ";,"))
    german = german.replace("true", "WAHR").replace("false", "FALSCH")
    for text in (path.read_text(), frame.to_csv(), frame.reset_index().to_csv(), german):
        path.with_name("again.csv").write_text(text)
        yield from_files([path.with_name("again.csv")], ReadOptions())


@pytest.mark.parametrize(
    ("header", "modelled"),
    [
        *((SAM.format(name), True) for name in ("NASA POWER", "IWEC", "TMY3", "Meteonorm 8")),
        (SAM.format("difusa 0.2.0 from modelled data"), True),
        (SAM.format("difusa 0.2.0 with modelled DHI and DNI"), False),
        (SAM.format("Power plant roof"), False),
        (PVSYST.format("#TMY hourly data"), True),
        (PVSYST.format("#Meteo hourly data\n#Data Source;SolarGIS v2"), True),
        (PVSYST.format("#Meteo hourly data\n#Data Source;difusa 0.2.0 from modelled data"), True),
        (PVSYST.format("#Meteo hourly data\n#Data Source;Our mast"), False),
    ],
)
def test_a_header_states_the_origin(header, modelled, june, read):
    assert read(hours(header, june[:48])).modelled == modelled


def test_a_real_sam_file_from_iwec(mirror):
    (path,) = mirror.glob("NREL/ssc/*/test/input_docs/weather.csv")
    assert from_files([path], ReadOptions()).modelled


@pytest.mark.parametrize("route", routes.ROUTES)
def test_modelled_data_are_not_measured_after_convert(route, june, save, tmp_path):
    source, table = save(hours(SAM.format("NASA POWER"), june)), tmp_path / "table.csv"
    assert main(["convert", str(source), "-o", str(table)]) == 0
    modelled, _ = routes.resource(route, table, tmp_path)
    assert modelled["measured_share"].tolist() == [0]


def test_what_is_true_is_written_and_outlasts_other_programs(june, save, tmp_path):
    table = june[:96].assign(ok=np.arange(96) != 12, modelled=True)
    out = tmp_path / "out.csv"
    main(["convert", str(save(table.to_csv())), *PLACE, "--label=instant", "-o", str(out)])
    assert out.read_text().startswith("time,ghi,dhi,dni,ok,reasons,modelled,instant,dhi_derived\n")
    for record in trips(out):
        assert record.origin == {"ghi": "modelled", "dni": "modelled", "dhi": "derived"}
        assert record.instant
        assert record.annotation("ok").tolist() == table["ok"].tolist()
    means = pd.read_csv(out, index_col=0, parse_dates=True).resample("2h").mean()
    assert (from_frame(means).record.modelled, from_frame(means).record.instant) == (True, False)


def test_each_rows_step_is_honoured(save):
    steps = np.repeat([60, 10, 30], 6)
    times = pd.Timestamp("2017-06-01 06:00Z") + pd.to_timedelta(steps.cumsum() - steps, "min")
    table = pd.DataFrame({"ghi": 300.5, "step_minutes": steps}, times.rename("time"))
    for record in trips(save(table.to_csv())):
        assert record.annotation("step_minutes").tolist() == steps.tolist()


def test_four_decimals_mean_instants_as_the_releases_wrote_them(read):
    rows = "".join(f"2017-06-01T1{hour}:00:00.0000+00:00,500\n" for hour in range(5))
    assert read("time,ghi\n" + rows, label=None).instant


def test_separates_components_are_not_measured(june, save, tmp_path):
    source, out = save(june[["ghi"]][:96].to_csv()), tmp_path / "out.csv"
    main(["separate", str(source), *PLACE, "--model=erbs", "-o", str(out)])
    assert out.read_text().startswith("time,ghi,kd,dhi,dni,kd_low,kd_high,flag\n")
    assert {record.derived for record in trips(out)} == {("dhi", "dni")}


@pytest.mark.parametrize("columns", [["ghi"], ["ghi", "dni"]])
def test_filled_values_do_not_come_back(columns, june, save, tmp_path):
    gap = (june.index.day == 10) & (june["ghi"] > 50)
    source, filled = save(june.loc[~gap, columns].to_csv()), tmp_path / "filled.csv"
    words = [*PLACE, "--model=erbs", "--filled", str(filled), "-o", str(tmp_path / "totals.csv")]
    assert main(["resource", str(source), *words]) == 0
    for record in trips(filled):
        assert record.data.loc[june.index[gap], ["ghi", "dhi", "dni"]].isna().all(axis=None)
        assert record.data.loc["2017-06-11", "ghi"].count() == 24
        assert set(record.derived) == {"dhi", "dni"} - set(columns)
        assert not record.modelled and "poa_global" not in record.data


def test_the_filled_hours_of_our_weather_files_do_not_come_back(june, save):
    titles = "#Meteo hourly data\n#Data Source;difusa 0.2.0\n"
    period = "# Filled ghi from 2017-06-01 10:00 to 2017-06-01 12:00"
    header, rows = SAM.format("difusa 0.2.0")[:-1] + ",Fill Flag\n", hours(",", june[:48])[1:]
    flags = [{10: 1, 11: 3, 12: 2}.get(hour, 0) for hour in range(48)]
    sam = header + "".join(map("{},{}\n".format, rows.splitlines(), flags))
    for text in (sam, hours(PVSYST.format(titles + period), june[:48])):
        assert np.flatnonzero(difusa.read(save(text))["ghi"].isna()).tolist() == [10, 11]
