"""What a file says of its layout, time and place: matrices, remarks, titles and zone columns."""

import json

import numpy as np
import pandas as pd
import pytest
from PySAM import Wfreader

from difusa import DifusaError
from difusa.studies.datasets import dataset_files

TIMES = pd.date_range("2023-06-01", periods=30 * 24, freq="h", unit="ns")
SUN = np.maximum(0, 200 - 700 * np.cos((TIMES.hour + 0.5) / 12 * np.pi))
GHI = pd.Series(np.round(SUN * (1 - TIMES.day / 100)), TIMES)
DAY = GHI["2023-06-13"]
DATES, HOURS = TIMES[::24].strftime("%Y-%m-%d"), range(24)
TITLE = "Global radiation (W/m2)\n"
OPEN = {"timezone": None, "label": None}


def matrix(days, hours, corner="Date", hours_down=False):
    table = pd.DataFrame(GHI.to_numpy().reshape(30, 24), days, hours)
    return (table.T if hours_down else table).to_csv(index_label=corner)


def rows(header, row="%Y-%m-%d %H:%M,{}", series=GHI):
    lines = [header, *(time.strftime(row).format(value) for time, value in series.items())]
    return "\n".join(lines) + "\n"


def assert_holds(record, expected=GHI, variable="ghi"):
    found = record.data[variable].tz_localize(None)
    pd.testing.assert_series_equal(found, expected, check_names=False, check_freq=False)


MATRICES = {
    "hours 1 to 24": TITLE + matrix(DATES, range(1, 25), ""),
    "numbered hours": TITLE + matrix(DATES, [f"H{hour + 1:02}" for hour in HOURS]),
    "periods": TITLE + matrix(DATES, [f"{hour:02}:00-{hour + 1:02}:00" for hour in HOURS]),
    "ending at 0:00": TITLE + matrix(DATES, [f"{(hour + 1) % 24}:00" for hour in HOURS]),
    "days of a month": TITLE + "June 2023\n" + matrix(range(1, 31), range(1, 25), "Day/Hour"),
    "with totals": TITLE + matrix(DATES, range(1, 25), "Hour", True) + "Total" + ",5000" * 30,
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_gives_its_values_and_label(name, read):
    record = read(MATRICES[name] + "\n", label=None)
    assert_holds(record)
    assert record.warnings == ()


def test_a_matrix_of_energies_is_power(read):
    assert_holds(read(matrix(DATES + " (Wh)", HOURS, "Hour", True)), variable="power")


@pytest.mark.parametrize("rating", ["Plant (5 kW)", "Capacity (kW),5"])
def test_a_rating_is_not_the_unit_of_a_matrix(rating, read):
    record = read(f"Production (Wh)\n{rating}\n" + matrix(DATES, HOURS))
    assert_holds(record, variable="power")


@pytest.mark.parametrize(
    "header",
    [
        "Period,2023-06-13,2023-06-14\nSite,,\ntime,GHI" + ",x" * 12,
        "time,GHI" + ",x" * 12 + "\n,," + ",".join(map(str, range(1, 13))),
    ],
)
def test_dates_or_numbers_in_a_header_do_not_make_a_matrix(header, read, save):
    assert_holds(read(save(rows(header, "%H:%M,{}" + ",1" * 12, DAY), "2023-06-13.csv")), DAY)


def test_a_matrix_of_days_needs_their_month(read, save):
    text = TITLE + "Output 2023\n" + matrix(range(1, 31), HOURS, "Day")
    with pytest.raises(DifusaError, match="month"):
        read(text)
    assert_holds(read(save(text, "ghi_2023_06.csv")))


@pytest.mark.parametrize("step", ["h", "D"])
def test_numbered_inverters_are_not_hours(step, read):
    power = GHI.resample(step).mean()
    table = pd.DataFrame(dict.fromkeys(range(1, 13), power)).rename_axis("time")
    record = read(table.to_csv(), columns={"power": "+".join(map(str, table))})
    assert_holds(record, 12 * power, "power")


REMARK = "# time of day, global radiation, air temperature\n"


@pytest.mark.parametrize(
    "header",
    [
        REMARK + "time,GHI,x",
        REMARK + "# time,GHI,x",
        "time,GHI,x\n" + REMARK,
        REMARK.replace("#", "Columns:") + "time,GHI,x",
    ],
)
def test_a_remark_is_not_the_header(header, read):
    record = read(rows(header, "%Y-%m-%d %H:%M,{},20"))
    assert_holds(record)
    assert "ghi = GHI " in " ".join(record.notes)


@pytest.mark.parametrize(
    "title", ["Date,13/06/2023", "Report of June 13, 2023\nPrinted 2023-07-01", "2023년 06월 13일"]
)
@pytest.mark.parametrize("time", ["%H:%M", "%H 시", "%H Uhr"])
def test_a_title_gives_the_date(title, time, read):
    assert_holds(read(rows(f"{title}\nTime,GHI", time + ",{}", DAY)), DAY)


def test_the_day_of_an_export_is_not_that_of_its_values(read):
    with pytest.raises(DifusaError, match="has no date"):
        read(rows("Exported 2023-07-01\nTime,GHI", "%H:%M,{}", DAY))


def test_a_zone_column_may_change_with_the_season(read):
    winter, summer = GHI[:300].shift(-7, "h"), GHI[300:].shift(-6, "h")
    text = rows("Date,Time Zone,Time,GHI", "%Y-%m-%d,MST,%H:%M,{}", winter)
    assert_holds(read(text + rows("", "%Y-%m-%d,MDT,%H:%M,{}", summer), timezone=None))


def test_a_zone_column_of_zeros_is_utc_and_one_of_cet_is_open(read):
    assert_holds(read(rows("Date,Time Zone,Time,GHI", "%Y-%m-%d,0,%H:%M,{}"), timezone=None))
    with pytest.raises(DifusaError, match="--timezone"):
        read(rows("time,tz,GHI", "%Y-%m-%d %H:%M,CET,{}"), timezone=None)


def test_the_times_heading_goes_before_the_sites_zone(read):
    assert_holds(read(rows("Time zone: UTC+1\ntime (UTC),GHI"), timezone=None))


def test_local_time_is_not_taken_as_utc(read):
    with pytest.raises(DifusaError, match="--timezone"):
        read(rows("Times in UTC\nlocal time,GHI"), timezone=None)


def test_a_title_may_say_hour_ending(read):
    assert_holds(
        read(rows("Values are hour-ending\ntime,GHI", series=GHI.shift(1, "h")), label=None)
    )


def epw(location, per_hour=1, minutes=(60,)):
    lines = [
        f"2023,6,13,{hour},{minute},?,{hour + part / 2},10,50,92000,0,0,300,0,0,0" + ",0" * 19
        for hour in range(1, 25)
        for part, minute in enumerate(minutes)
    ]
    titles = [f"LOCATION,A,B,C,D,040300,{location}", "COMMENTS", f"DATA PERIODS,1,{per_hour},Data"]
    return "\n".join([*titles, *lines, ""])


@pytest.mark.parametrize("extra", ["", ",Csb", ",,,"])
def test_a_weather_files_zone_of_0_is_its_sites(extra, read):
    site = read(epw("64.1,-21.9,0.0,61" + extra), **OPEN).site
    assert (site.latitude, site.longitude, site.utc_offset_hours) == (64.1, -21.9, 0)


@pytest.mark.parametrize("minutes", [(0, 30), (30, 60), (30, 0)])
def test_the_halves_of_an_epws_hours_keep_their_order(minutes, read):
    record = read(epw("47,15,0,300", 2, minutes), **OPEN)
    assert record.times[0] == pd.Timestamp("2023-06-13", tz="UTC")
    assert record.data["temp_air"].tolist() == [half / 2 for half in range(2, 50)]


@pytest.mark.parametrize("minute", [0, 30])
def test_sams_hour_1_begins_at_midnight(minute, read):
    header = "Latitude,Longitude,Time Zone\n47,15,0\nYear,Month,Day,Hour,Minute,GHI\n"
    lines = (f"2023,6,13,{time.hour + 1},{minute},{value}\n" for time, value in DAY.items())
    assert_holds(read(header + "".join(lines), **OPEN), DAY)


def test_hour_24_at_the_start_of_a_day_does_not_move_the_others(read):
    lines = (f"2023,6,{t.day},{t.hour or 24},30,{value}\n" for t, value in GHI.items())
    record = read("Year,Month,Day,Hour,Minute,GHI\n" + "".join(lines), label="centre")
    assert_holds(record, GHI[TIMES.hour > 0])


@pytest.mark.parametrize(("mount", "variable"), [("fixed", "ghi"), ("inclined_axis", "poa_global")])
def test_pvgis_plane_is_level_only_if_it_is_fixed(mount, variable, read):
    hourly = [{"time": f"{t:%Y%m%d:%H%M}", "G(i)": ghi, "T2m": 20} for t, ghi in DAY.items()]
    inputs = {"mounting_system": {mount: {"slope": {"value": 0}}}}
    record = read(json.dumps({"inputs": inputs, "outputs": {"hourly": hourly}}), **OPEN)
    assert list(record.data) == [variable, "temp_air"]


def test_smets_multipliers_may_have_exponents(read):
    header = "SMET 1.1 ASCII\nfields = timestamp RH ISWR\nunits_multiplier = 1 1e-2 2.5\n[DATA]"
    assert_holds(read(rows(header, "%Y-%m-%dT%H:%M 50 {}", GHI / 2.5)))


def real_file(name):
    return next(path for path in dataset_files("more_formats").values() if path.name == name)


@pytest.mark.parametrize(
    "name", ["LosAngeles_WeatherFile_15min.csv", "weather.csv", "weather_30m.epw"]
)
def test_a_real_weather_file_agrees_with_ssc(name, mirror, read):
    ssc = Wfreader.new()
    ssc.assign({"WeatherReader": {"file_name": str(real_file(name)), "header_only": 0}})
    ssc.execute()
    theirs, record = ssc.Outputs.export(), read(real_file(name), **OPEN)
    parts = pd.DataFrame({key: theirs[key] for key in ("year", "month", "day", "hour", "minute")})
    times = pd.to_datetime(parts) - pd.Timedelta(hours=theirs["tz"])
    # SSC gives a time within each interval, and difusa its start, unless the rows are instants.
    times = times if record.instant else times.dt.floor(record.step)
    names = {"dni": "beam", "dhi": "diff", "temp_air": "tdry", "wind_speed": "wspd"}
    expected = pd.DataFrame({ours: theirs[key] for ours, key in names.items()}, times).sort_index()
    assert record.times.tz_localize(None).tolist() == expected.index.tolist()
    np.testing.assert_allclose(record.data[list(names)], expected, atol=1e-3)
    site = record.site.latitude, record.site.longitude, record.site.utc_offset_hours
    assert site == pytest.approx((theirs["lat"], theirs["lon"], theirs["tz"]))
    assert record.warnings == ()


def test_pvwatts_older_export_agrees_with_pvlibs_reading(mirror, read):
    """pvlib's tests read it with pandas, from the 18th line, at 39.73 N and 105.18 W."""
    path = real_file("pvwatts_8760_rackmount.csv")
    record = read(path, timezone="UTC-07:00", label=None, year=2019)
    theirs = pd.read_csv(path, skiprows=17, nrows=8760)
    times = pd.to_datetime(theirs[["Month", "Day", "Hour"]].assign(Year=2019))
    assert record.times.tolist() == times.dt.tz_localize("Etc/GMT+7").tolist()
    assert record.data["power"].tolist() == theirs["AC System Output (W)"].tolist()
    assert record.data["dni"].tolist() == theirs["Beam Irradiance (W/m^2)"].tolist()
    assert (record.site.latitude, record.site.longitude) == (39.73, -105.18)


@pytest.mark.parametrize(
    ("zone", "hours"),
    [("UTC+5.5", 5.5), ("UTC+1h", 1), ("GMT–3", -3), ("UTC+05h45", 5.75), ("utc_minus_5", -5)],
)
def test_a_headings_offset_is_read_whole(zone, hours, read):
    content = rows(f"Time {zone},GHI", series=GHI.shift(round(60 * hours), "min"))
    assert_holds(read(content, timezone=None))


@pytest.mark.parametrize(
    "header",
    ["Time (EST/EDT)", "Zeit MEZ/MESZ", "Time PST8PDT", "Time UTC+1/+2", "Time zone: 5.30\nTime"],
)
def test_a_zone_that_is_not_one_offset_is_asked_for(header, read):
    with pytest.raises(DifusaError, match="has no time zone"):
        read(rows(f"{header},GHI"), timezone=None)


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        (": 33.5 deg S", ": 70.75 degrees West"),
        (": 33 30 S", ": 70:45:00W"),
        (": 33°30’00”S", ": 70d45mW"),
        (",33.5,S", ",70.75,W"),
        (": 33.5 Sur", ": 70.75 Oeste"),
        (": 33.5 (S)", " (positive west): 70.75"),
    ],
)
def test_a_coordinate_keeps_its_minutes_and_its_side(latitude, longitude, read):
    site = read(rows(f"Latitude{latitude}\nLongitude{longitude}\nTime,GHI")).site
    assert (site.latitude, site.longitude) == (-33.5, -70.75)


def test_a_column_of_am_and_pm_is_used_and_a_clock_without_it_refused(read):
    by_day = GHI[(TIMES.hour > 6) & (TIMES.hour < 18)]
    assert_holds(read(rows("Date,Time,,GHI", "%Y-%m-%d,%I:%M,%p,{}", by_day)), by_day)
    with pytest.raises(DifusaError, match="12-hour clock"):
        read(rows("Time,GHI", "%Y-%m-%d %I:%M,{}", by_day))


@pytest.mark.parametrize(
    "header",
    [
        *("Time,Power (kWac)", "Time,Power (kilowatts)", "Time,activePowerKw", "Time,kW_AC_Power"),
        *("Time,Active Power:kW", "Time,有功功率（kW）", "Time,Energy (kilowatt-hours)"),
        *("Unit: kW\nTime,Power", "Production in kWh\nTime,Production"),
    ],
)
def test_kilowatts_are_found_where_the_size_could_also_be_watts(header, read):
    assert_holds(read(rows(header)), 1000 * GHI, "power")


@pytest.mark.parametrize(
    "header", ["Time,Power_5kW", "Power (kW),5\nTime,Power", "Power (kW),Place\n5,Graz\nTime,Power"]
)
def test_a_rating_is_not_the_unit_of_power(header, read):
    assert_holds(read(rows(header)), variable="power")


@pytest.mark.parametrize("unit", ["W x 10", "kW/10", "kWp"])
def test_a_unit_of_power_that_is_in_doubt_is_asked_for(unit, read):
    with pytest.raises(DifusaError, match="not a unit of power"):
        read(rows(f"Time,Power ({unit})"))


def test_a_column_of_units_holds_for_the_rows_that_are_picked(read):
    volts = rows("Time,Tag,Value,Unit", "%Y-%m-%d %H:%M,Voltage,230,V")
    content = volts + rows("", "%Y-%m-%d %H:%M,Power,{},kW")
    assert_holds(read(content, where={"Tag": "Power"}), 1000 * GHI, "power")


@pytest.mark.parametrize(
    ("name", "value"), [("Wind speed (mi/h)", 11.2), ("AirTF_Avg", 41), ("Air temp°F", 41)]
)
def test_a_weather_unit_is_found_where_the_size_cannot_tell(name, value, read):
    data = read(rows(f"Time,GHI,{name}", f"%Y-%m-%d %H:%M,{{}},{value}")).data
    assert data.iloc[0, 1] == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize("name", ["Global south", "GHI raw", "Satellite GHI"])
def test_a_lesser_sensor_is_ghi_only_with_a_doubt(name, read):
    assert read(rows(f"Time,{name}")).notice("column-assumed").variables == ("ghi",)
    both = pd.DataFrame({name: GHI.shift(2, fill_value=0), "Global": GHI})
    assert_holds(read(both.to_csv()))


@pytest.mark.parametrize(
    ("names", "modelled"),
    [
        ("GHI,Clearsky GHI,Cloud Type", True),
        ("G(h),Gb(n),Gd(h)", True),
        ("ALLSKY_SFC_SW_DWN,a,b", True),
        ("SWGDN,a,b", True),
        ("GHI,Clear sky BNI,Reliability", True),
        ("ghi,cloud_opacity,a", True),
        ("shortwave_radiation (W/m²),cloud_cover (%),a", True),
        ("GHI,Clearsky GHI,Solar Zenith Angle", False),
        ("shortwave_radiation,a,b", False),
    ],
)
def test_a_providers_own_names_show_modelled_values(names, modelled, read):
    assert read(rows(f"time,{names}", "%Y-%m-%d %H:%M,{},,")).modelled == modelled


def test_nsrdb_without_its_title_rows_is_modelled_and_has_no_zone(read, mirror):
    path = next(iter(dataset_files("richland_nsrdb").values()))
    assert read(path, timezone="UTC-08:00", label=None).modelled
    with pytest.raises(DifusaError, match="has no time zone"):
        read(path, timezone=None)


def test_a_title_may_hold_thousands_and_an_offset_in_its_own_cell(read):
    titles = 'Latitude,39.74\nLongitude,-105.18\nAltitude,"1,829 m"\nTime zone,UTC,-7\n'
    record = read(
        titles + "time,temp_air\n2021-06-01 12:00,20\n2021-06-01 13:00,21\n", timezone=None
    )
    assert (record.site.altitude, record.times[0].hour) == (1829, 19)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("header", "form"), [("time", "%d/%m %H:%M"), ("month,day,hour", "%m,%d,%H")]
)
def test_dates_without_a_year_run_on_past_new_year(header, form, way, read):
    times = pd.date_range("2019-12-20", "2020-03-05", freq="h", tz="UTC")
    lines = [f"{time:{form}},{time.day / 2}" for time in times[::way]]
    text = "\n".join([f"{header},temp_air", *lines])
    record = read(text, timezone="UTC", year=2019, label="start")
    assert record.times.equals(times.as_unit(record.times.unit))


def test_a_second_device_without_years_is_not_taken_for_a_second_year(read):
    days = pd.date_range("2021-01-01", "2021-12-31")
    lines = [f"{day:%m,%d},0,{name},{day.day}" for name in "AB" for day in days]
    text = "\n".join(["month,day,hour,station,temp_air", *lines])
    with pytest.raises(DifusaError, match="another year or another device"):
        read(text, year=2021)
    assert read(text, year=2021, where={"station": "B"}).times[-1].year == 2021
