import dataclasses
import re

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools, irradiance, solarposition

from difusa.analysis.resource import NamedModel, weather_file
from difusa.core.errors import DifusaError
from difusa.core.record import Record
from difusa.features.table import predictors
from difusa.options.quality import QualityOptions
from difusa.options.resource import WeatherOptions
from difusa.separation.components import split_ghi
from difusa.separation.registry import load_model
from difusa.solar.site import Site
from difusa.solar_resource.weather_files.gaps import fill, interpolate_short_gaps

DENVER = Site(39.74, -105.18, 1829, -7)


@pytest.fixture(scope="module")
def separated(cloudy):
    def make(start="2020", days=366, step="30min", site=DENVER, tz="Etc/GMT+7"):
        ghi = cloudy(start, days, step, site, tz).tz_convert("UTC")
        record = Record(ghi.to_frame(), pd.Timedelta(step), site=site)
        data = split_ghi(predictors(record), load_model("erbs"))[["ghi", "dhi"]]
        swing = np.sin(np.arange(len(ghi)))  # or quality control finds them stale
        data = data.assign(temp_air=5 + ghi / 50 + 0.1 * swing, relative_humidity=60 + 0.2 * swing)
        data = data.assign(pressure=81_500 + 0.4 * swing)
        return dataclasses.replace(record, data=data)

    return make


@pytest.fixture(scope="module")
def leap(separated):
    return separated()


@pytest.fixture(scope="module")
def hourly(leap):
    return leap.data.tz_convert("Etc/GMT+7").resample("h").mean()


def without(record, first, last):
    times = record.site.local_time(record.times)
    return dataclasses.replace(record, data=record.data[(times < first) | (times >= last)])


def file_of(record, form, year=None, fill_gaps=False):
    given, erbs = WeatherOptions(temp_air=20, wind_speed=1), NamedModel(load_model("erbs"), "erbs")
    choices = {"form": form, "year": year, "fill_gaps": fill_gaps}
    return weather_file(record, QualityOptions(), given, erbs, **choices)[0]


def one_year(record, **options):
    return file_of(record, "epw", **options).year


def written(folder, record, form, name="Golden", **options):
    file_of(record, form, **options).write(folder / form, name)
    return folder / form


def assert_closes_with_pvlibs_sun(data, middles):
    zenith = solarposition.get_solarposition(middles, 39.74, -105.18)["zenith"].to_numpy()
    ghi = data["dhi"] + data["dni"] * np.cos(np.radians(zenith))
    assert (ghi - data["ghi"])[zenith < 80].abs().max() < 5


def test_pvlib_reads_the_sam_file(tmp_path, leap, hourly):
    data, about = iotools.read_nsrdb_psm4(written(tmp_path, leap, "sam"))
    expected = hourly.drop(hourly.loc["2020-02-29"].index)
    assert len(data) == 8760
    assert (data.index == expected.index + pd.Timedelta("30min")).all()
    assert (about["latitude"], about["longitude"], about["altitude"]) == (39.74, -105.18, 1829)
    columns = ["ghi", "dhi", "temp_air", "relative_humidity"]
    np.testing.assert_allclose(data[columns], expected[columns], atol=0.6)
    assert (data["pressure"] == 815).all()
    assert (data["Fill Flag"] == 0).all()
    assert "wind_speed is a constant of 1 m/s that the user gave" in about["Description"]
    assert "temp_air is a constant" not in about["Description"]
    assert_closes_with_pvlibs_sun(data, data.index)


def test_pvlib_reads_the_epw_file(tmp_path, leap, hourly):
    path = written(tmp_path, leap, "epw", name='=São "Paulo", SP;\n')
    data, about = iotools.read_epw(path)
    assert len(data) == 8784
    assert (data.index == hourly.index).all()
    assert (about["city"], about["TZ"], about["longitude"]) == ("Sao Paulo SP", -7, -105.18)
    columns = ["ghi", "dhi", "temp_air"]
    np.testing.assert_allclose(data[columns], hourly[columns], atol=1)
    assert data["temp_dew"].iloc[0] == pytest.approx(-2.1, abs=0.15)  # at 5 °C and 60%
    assert (data["atmospheric_pressure"] == 81_500).all()
    assert (data["wind_speed"] == 1).all()
    assert (data["albedo"] == 0.2).all()
    assert (data["liquid_precipitation_quantity"] == 99).all()
    assert_closes_with_pvlibs_sun(data, data.index + pd.Timedelta("30min"))
    lines = path.read_text().splitlines()
    assert lines[4].startswith("HOLIDAYS/DAYLIGHT SAVINGS,Yes")
    assert lines[7] == "DATA PERIODS,1,1,Data,Wednesday,1/1,12/31"


def test_the_pvsyst_file_keeps_its_standard(tmp_path, leap, hourly):
    ghi_only = dataclasses.replace(leap, data=leap.data[["ghi", "dhi"]])
    path = written(tmp_path, ghi_only, "pvsyst")
    text = path.read_bytes().decode("ascii")
    assert text.startswith("#Meteo hourly data\r\n#Site;Golden\r\n")
    tags = dict(line.split(";") for line in text.splitlines() if line[0] == "#" and ";" in line)
    assert {"#Country", "#Data Source", "#Time step", "#Latitude", "#Altitude"} < set(tags)
    assert (float(tags["#Longitude"]), tags["#Time Zone"]) == (-105.18, "-7")
    assert "temp_air is a constant of 20 degC" in text
    data = pd.read_csv(path, sep=";", comment="#", header=[0, 1]).droplevel(1, axis="columns")
    assert list(data)[5:] == ["GHI", "DHI", "DNI", "Tamb", "WindVel"]
    assert (pd.to_datetime(data.iloc[:, :5]) == hourly.index.tz_localize(None)).all()
    np.testing.assert_allclose(data["GHI"], hourly["ghi"], atol=0.06)


def test_gaps_are_refused_or_filled_and_marked(tmp_path, leap, hourly):
    gappy = without(leap, "2020-06-10", "2020-06-20")
    with pytest.raises(DifusaError, match=r"first at 2020-06-10 04:00 .*--fill-gaps"):
        one_year(gappy)

    sam, _ = iotools.read_nsrdb_psm4(written(tmp_path, gappy, "sam", fill_gaps=True))
    gap = (sam.index >= "2020-06-10") & (sam.index < "2020-06-20")
    assert (sam["Fill Flag"][~gap] == 0).all()
    assert (sam["Fill Flag"][gap & (sam["ghi"] > 0)] == 3).all()
    assert (sam["Fill Flag"][gap & (sam.index.hour == 0)] == 2).all()
    truth = hourly.loc["2020-06-10":"2020-06-19", ["ghi", "dhi", "temp_air"]].mean()
    np.testing.assert_allclose(sam.loc[gap, truth.index].mean(), truth, rtol=0.25)
    assert sam["dhi"].between(0, sam["ghi"]).all()
    assert (sam["dni"] < irradiance.get_extra_radiation(sam.index)).all()

    epw, _ = iotools.read_epw(written(tmp_path, gappy, "epw", fill_gaps=True))
    assert epw["data_source_unct"].str.startswith("filled").sum() == 240
    pvsyst = written(tmp_path, gappy, "pvsyst", fill_gaps=True).read_text()
    assert "# Filled temp_air from 2020-06-10 00:00 to 2020-06-20 00:00" in pvsyst


def test_a_logger_that_sleeps_at_night_leaves_no_gap(leap, hourly):
    by_day = dataclasses.replace(leap, data=leap.data.loc[leap.data["ghi"] > 0, ["ghi", "dhi"]])
    year = one_year(by_day, fill_gaps=True)
    assert not year.filled["ghi"][year.data["ghi_extra"] > 60].any()
    assert year.data["ghi"].sum() == pytest.approx(hourly["ghi"].sum(), rel=0.002)


def test_twelve_months_across_new_year_make_one_year(separated):
    record = separated("2021-04-01", 365, "1h")
    year = one_year(record, fill_gaps=True)
    assert year.times[0] == pd.Timestamp("2021")
    assert not year.filled.loc["2021-04":].any(axis=None)
    assert year.filled.loc[:"2021-03", "temp_air"].all()
    measured = record.data["ghi"].tz_convert("Etc/GMT+7").loc["2022"]
    np.testing.assert_allclose(year.data["ghi"][: len(measured)], measured, atol=6)


def test_the_year_is_asked_for_and_a_part_is_not_a_year(separated):
    record = separated("2021", 730, "1h")
    with pytest.raises(DifusaError, match="one of 2021, 2022 with --year"):
        one_year(record)
    with pytest.raises(DifusaError, match="no GHI in 2019"):
        one_year(record, year=2019)
    assert one_year(record, year=2022).times[-1] == pd.Timestamp("2022-12-31 23:00")
    with pytest.raises(DifusaError, match="at most 25% can be filled"):
        one_year(without(record, "2021-08-01", "2023"), fill_gaps=True)


def test_hours_that_straddle_the_local_clock_keep_their_energy(separated):
    record = separated("2021-01-01", 365, "1h", Site(28.6, 77.2, 200, 5.5), "UTC")
    data = one_year(record).data
    assert data["ghi"].sum() == pytest.approx(record.data["ghi"].sum(), rel=1e-9)
    assert (data["ghi"][data["ghi_extra"] == 0] == 0).all()
    noon = np.average(data.index.hour + 0.5, weights=data["ghi"])
    assert noon == pytest.approx(12 + (82.5 - 77.2) / 15, abs=0.05)


def test_short_gaps_are_bridged():
    hours = pd.Series([0, np.nan, np.nan, np.nan, 1, *[np.nan] * 4, 2])
    np.testing.assert_array_equal(
        interpolate_short_gaps(hours), [0, 0.25, 0.5, 0.75, 1, *[np.nan] * 4, 2]
    )


def test_a_missing_winter_is_not_as_warm_as_the_autumn():
    hour = np.arange(8760)
    truth = pd.Series(10 - 12 * np.cos(hour / 8760 * 2 * np.pi) + 4 * np.sin(hour / 24 * 2 * np.pi))
    assert (fill(truth.where(hour < 304 * 24)) - truth).abs().max() < 0.5


def test_much_filling_is_a_warning_with_its_share_and_months(separated):
    record = separated("2021", 365, "1h")
    year = one_year(without(record, "2021-11-01", "2022"), fill_gaps=True)
    assert re.match(
        r"\d+% of all the GHI is filled.* 2021-11 \(100%\), 2021-12 \(100%\)", year.warnings[0].text
    )
    truth = record.data["ghi"]["2021-11":].sum()
    assert year.data["ghi"]["2021-11":].sum() == pytest.approx(truth, rel=0.08)
    assert one_year(record).warnings == []


def test_a_whole_polar_year_is_accepted(separated):
    record = separated("2021", 365, "1h", Site(-89.98, -24.8, 2800, 0), "UTC")
    year = one_year(record)
    assert not year.filled.any(axis=None)
    assert year.data["ghi"].sum() == pytest.approx(record.data["ghi"].sum(), rel=1e-3)
