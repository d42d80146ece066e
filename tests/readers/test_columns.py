"""Columns by their names, units, closure and coordinates."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from difusa import DifusaError
from difusa.analysis.station import convert, require_ghi
from difusa.readers.columns.names import meaning


def table(header, *rows):
    lines = [f"2024-06-01 10:{minute}0;{row}" for minute, row in enumerate(rows * (4 // len(rows)))]
    return "\n".join([f"time;{header}", *lines, ""])


NAMES = {
    "ghi": "GHI|Global_Wm2_Avg|Global Horizontal Irradiance|Radiação Global|RADIACION GLOBAL"
    "|Irradiancia global horizontal|Globalstrahlung|GlobHor|SWin_Avg|SlrW_Avg|G (W/m2)|ghi_roof"
    "|Solar Radiation|Irradiância Solar|shortwave_radiation|Global_Horizontal",
    "dhi": "DHI|DIF_Avg|Diffuse Horiz|Radiação Difusa|Radiación difusa|Diffusstrahlung"
    "|Diffuse Himmelsstrahlung|Difusa",
    "dni": "DNI|Direct Normal|Radiação direta normal|Radiación directa|Direktnormalstrahlung|BNI",
    "poa_global": "POA|GTI|Global tilted|Radiação global inclinada|poa_irradiance|Plane of array",
    "lwd": "LWD|LWin_Avg|Onda longa|Atmosphärische Gegenstrahlung",
    "temp_air": "Tamb|AirTC_Avg|Temperatura do ar|Temperatura ambiente|Lufttemperatur|T (°C)|Temp",
    "temp_module": "Module temperature|T_mod|Temperatura do módulo|Modultemperatur",
    "relative_humidity": "RH|Umidade relativa|Humedad relativa|HR (%)|Rel. Luftfeuchte",
    "wind_speed": "WS_ms|Velocidade do vento|Velocidad del viento|Windgeschwindigkeit",
    "pressure": "BP_mbar|Pressão atmosférica|Presión|Luftdruck",
    "power": "P_AC|AC Power (kW)|Potência ativa|Potencia|Leistung|Pac",
    "precipitation": "Rain_mm_Tot|Chuva|Precipitación|Niederschlag",
    None: "ghi_clear|Clearsky GHI|GHI_Std|GHI max|ghi_flag|GHI_Temp|Wind Dir|wind_direction|ETR"
    "|Inverter temperature|Blindleistung|Diffuse tilted|Diffuse fraction|surface_tilt"
    "|Dew point temperature"
    "|DC Power|Net radiation|UV radiation|Solar zenith|Battery|Solar Power (W/m2)|modeled_GHI",
}


@pytest.mark.parametrize("variable", NAMES)
def test_names_in_four_languages(variable):
    found = {name: meaning(name) for name in NAMES[variable].split("|")}
    assert {name: each and each.variable for name, each in found.items()} == dict.fromkeys(
        found, variable
    )


@pytest.mark.parametrize(
    ("header", "cell", "variable", "value"),
    [
        ("GHI [kW/m²]", 0.6, "ghi", 600),
        ("ghi_kW_m2", 0.6, "ghi", 600),
        ("GHI (kJ/m^2)", 360, "ghi", 600),
        ("GHI, kW/m² (LGR S/N: 12)", 0.6, "ghi", 600),
        ("GHI (kJ)", 360, "ghi", 600),
        ("GHI MJ m-2", 0.36, "ghi", 600),
        ("Globalstrahlung in Wh/m²", 100, "ghi", 600),
        ("GHI (J/cm²)", 36, "ghi", 600),
        ("GHI (W/mÂ²)", 600, "ghi", 600),
        ("Air temperature (K)", 293.15, "temp_air", 20),
        ("temp_air", 293.15, "temp_air", 20),
        ("Temp (°F)", 68, "temp_air", 20),
        ("RH", 0.65, "relative_humidity", 65),
        ("Wind speed (km/h)", 36, "wind_speed", 10),
        ("pressure", 950, "pressure", 95_000),
        ("pressure", 95, "pressure", 95_000),
        ("Power (kW)", 1.5, "power", 1500),
        ("Power (mW)", 1500, "power", 1.5),
        ("Power (MW)", 1.5, "power", 1.5e6),
        ("kW AC power", 1.5, "power", 1500),
        ("TemperatureF", 41, "temp_air", 5),
        ("°F Air Temperature", 41, "temp_air", 5),
        ("Solar Rad - W/m^2", 600, "ghi", 600),
        ("일사(MJ/m2)", 0.36, "ghi", 600),
        ("Rain (inches)", 0.1, "precipitation", 2.54),
        ("Rain (mm/h)", 6, "precipitation", 1),
    ],
)
def test_units_at_a_step_of_ten_minutes(header, cell, variable, value, read):
    assert read(table(header, cell)).data[variable].tolist() == pytest.approx([value] * 4)


def test_units_above_the_names_and_numbers_for_names(read):
    assert read(";kW/m2\n" + table("ghi", 0.6)).data["ghi"].max() == 600
    assert read(table("101;102", "1;2"), columns={"ghi": "102"}).data["ghi"].max() == 2


def test_a_global_that_may_be_tilted_is_pointed_out(read):
    warning = read(table("Global South", 600)).warnings[0]
    assert "--column 'poa_global=Global South'" in warning  # quoted, so that it can be pasted


def test_a_unit_that_the_values_rule_out_is_reported(read):
    record = read(table("GHI (kW/m2)", 600))
    assert record.data["ghi"].max() == 600
    assert "labelled kW/m2" in record.warnings[0]


@pytest.mark.parametrize("scale", [0.001, 1800, -1])
def test_a_wrong_scale_or_sign_is_mended(scale, read, truth):
    ghi = truth[["ghi"]]
    record = read((ghi * scale).to_csv(), latitude=-35, longitude=0)
    assert record.data["ghi"].tolist() == pytest.approx(ghi["ghi"].tolist())
    assert record.notice("unit-doubted").option == "units.ghi"


def test_irradiance_far_over_the_suns_in_every_unit_is_refused(read, truth):
    with pytest.raises(DifusaError, match=r"times the sun's irradiance.*--unit ghi="):
        read((truth[["ghi"]] * 40).to_csv())


def test_a_given_unit_that_the_values_contradict_is_not_used(read, truth):
    with pytest.raises(DifusaError, match="--unit ghi=W/m2"):
        read(truth[["ghi"]].to_csv(), units={"ghi": "kW/m2"})
    record = read(truth.to_csv(), units={"temp_air": "K"})
    assert list(record.data) == ["ghi", "dhi"]
    assert record.notice("column-left-out").variables == ("temp_air",)


@pytest.mark.parametrize(("name", "offset"), [("Global", 2000), ("Pac", 2000), ("power", -400)])
def test_a_column_that_does_not_follow_the_sun_is_read_only_if_named(name, offset, read, truth):
    variable, text = meaning(name).variable, (truth["ghi"] + offset).rename(name).to_csv()
    with pytest.raises(DifusaError, match=f"column '{name}' is .*--column {variable}=NAME"):
        read(text)
    assert list(read(text, columns={variable: name}).data) == [variable]


def test_a_dead_sensor_is_left_to_quality_control(read, truth):
    dead = (truth["temp_air"] / 100 - 3).rename("Global")
    assert read(dead.to_csv()).data["ghi"].tolist() == pytest.approx(dead.tolist())


def test_ghi_and_dhi_that_changed_places_are_refused(read, truth):
    text = truth.set_axis(["dhi", "ghi", "temp_air"], axis=1).to_csv()
    with pytest.raises(DifusaError, match="--column ghi=dhi and --column dhi=ghi"):
        read(text)
    assert read(text, columns={"ghi": "dhi", "dhi": "ghi"}).data["ghi"].max() > 1000


def test_a_dni_that_is_beam_horizontal_is_left_out(read, truth):
    assert "dni" not in read(truth.eval("dni = ghi - dhi").to_csv()).data


def test_a_counter_labelled_as_power_is_read_as_energy(read, truth):
    watts = (5 * truth["ghi"]).clip(0)
    record = read((9000 + watts.cumsum() / 2000).rename("Power (kW)").to_csv())
    assert record.data["power"].to_numpy()[1:] == pytest.approx(watts[1:], abs=1e-3)


def test_rain_of_minus_one_is_a_trace_only_at_knmi(read):
    assert read(table("ghi;Rain (mm)", "1;-1", "1;2")).data["precipitation"].count() == 2
    rows = "".join(f"260,20230613,{hour},180,-1\n" for hour in range(10, 15))
    assert read("# STN,YYYYMMDD,HH,Q,RH\n" + rows).data["precipitation"].tolist() == [0] * 5


def test_the_users_unit_goes_before_the_files_with_a_warning(read):
    record = read(table("GHI (W/m2)", 100), units={"ghi": "Wh/m²"})
    assert record.data["ghi"].max() == 600
    assert "labelled W/m2" in record.warnings[0]


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("GHI_1;GHI_2", {}, r"'GHI_1', 'GHI_2'.*--column ghi=NAME"),
        ("ghi;ghi", {}, "'#2', '#3'"),
        ("a;b", {}, "columns are 'time', 'a', 'b'.*--column ghi=NAME"),
        ("ghi;b", {"columns": {"ghi": "c"}}, "no column 'c'.*'time', 'ghi', 'b'"),
        ("ghi (mV);b", {}, "'mV'.*--unit ghi="),
        ("ghi (BTU/m2);b", {}, "'BTU/m2'"),
        ("ghi;b", {"columns": {"gih": "b"}}, "Did you mean ghi"),
        ("ghi;b", {"units": {"ghi": "K"}}, "not a unit of ghi"),
        ("ghi;b", {"latitude": 10}, "--longitude"),
    ],
)
def test_doubt_names_the_option_that_settles_it(header, options, message, read):
    with pytest.raises(DifusaError, match=message):
        read(table(header, "1;2"), **options)


def test_naming_a_column_or_leaving_it_out(read):
    text = table("GHI_1;GHI_2;DHI;Temp", "1;2;3;4")
    data = read(text, columns={"ghi": "ghi_2", "dhi": "none"}).data
    assert data.iloc[0].to_dict() == {"ghi": 2, "temp_air": 4}


def test_a_missing_variable_lists_the_columns(read):
    with pytest.raises(DifusaError, match=r"no ghi.*Not read: Pyr.*--column ghi=NAME"):
        require_ghi(read(table("Pyr;Temp", "1;2")))


def test_a_direct_part_on_the_horizontal_is_not_taken_for_dni(read):
    assert "dni" not in read(table("Global;Diffus;Direkt", "600;100;500")).data
    assert read(table("Global;Diffus;Direkt", "600;100;800")).data["dni"].max() == 800


@pytest.mark.parametrize(
    "title",
    [
        "Latitude: -23.5; Longitude: -46.25; Elevation: 760 m",
        "LATITUDE:;-23,5\nLONGITUDE:;-46,25\nALTITUDE:;760",
        "Lat 23°30' S, Lon 46°15'00\" W, altitude = 760",
    ],
)
def test_coordinates_in_title_rows(title, read):
    site = read(f"{title}\n" + table("ghi", 1), timezone="America/Sao_Paulo").site
    assert (site.latitude, site.longitude, site.altitude) == (-23.5, -46.25, 760)
    assert site.utc_offset_hours == -3


@pytest.mark.parametrize("absent", ["ghi", "dhi", "dni"])
def test_closure_agrees_with_pvlib(absent, read):
    times = pd.date_range("2024-06-01", periods=144, freq="10min", tz="UTC", name="time")
    zenith = pvlib.solarposition.get_solarposition(times, 47, 15)["zenith"]
    data = pd.DataFrame({"dhi": 100.0, "dni": 800.0}, times).mul(zenith < 90, axis=0)
    data["ghi"] = pvlib.irradiance.complete_irradiance(zenith, dhi=data.dhi, dni=data.dni)["ghi"]
    text = data.drop(columns=absent).to_csv()
    record = convert(read(text, latitude=47, longitude=15, label="instant"))
    low = zenith.between(85, 90) & (absent == "dni")
    assert record.derived == (absent,)
    np.testing.assert_allclose(record.data[absent], data[absent].mask(low), atol=1)
    assert absent not in read(text).data  # without a site


def test_a_rating_in_the_title_is_not_the_columns_unit(read, truth):
    power = (4 * truth["ghi"]).rename("Power")
    assert read("Power: 5 kW\n" + power.to_csv()).data["power"].max() == power.max()
    assert read("Power: output (kW)\n" + power.to_csv()).data["power"].max() == 1e3 * power.max()


def test_a_tilted_sensor_in_winter_is_doubted_but_not_rescaled(read, truth):
    record = read(truth[["ghi"]].shift(freq="-80D").to_csv(), latitude=50, longitude=0)
    assert record.data["ghi"].max() == truth["ghi"].max()
    assert "tilted" in record.warnings[0]


def test_the_values_choose_between_two_vague_names(read, truth):
    table = pd.DataFrame({"Radiation 1": 1.3 * truth["ghi"], "Radiation 2": 0.9 * truth["ghi"]})
    record = read(table.assign(Dir=200 + truth["temp_air"]).to_csv(), latitude=0, longitude=0)
    assert list(record.data) == ["ghi"]
    assert record.data["ghi"].max() == pytest.approx(0.9 * truth["ghi"].max())
    assert "'Dir' is not near zero at night" in record.warnings[0]


def test_rain_is_neither_humidity_nor_a_counter(read, truth):
    shower = pd.Series(0.0, truth.index)
    shower.iloc[30:35] = [0.2, 0.4, 0.8, 1.0, 3.0]
    record = read(truth.assign(RH=shower, Rain=shower).to_csv())
    assert "relative_humidity" not in record.data
    assert record.data["precipitation"].tolist() == shower.tolist()
    total = read(truth.assign(Rain=shower.cumsum()).to_csv()).data["precipitation"]
    assert total.tolist() == pytest.approx(shower.tolist())


def test_no_irradiance_and_no_power_is_a_warning_with_the_likeliest(read, truth):
    record = read(truth.set_axis(["ch1", "ch2", "temp_air"], axis=1).to_csv())
    assert "'ch1', 'ch2', 'temp_air'" in record.warnings[0]
    assert "--column ghi=ch1" in record.warnings[0]


def test_a_counter_that_runs_back_by_the_standby_power_is_still_one(read, truth):
    watts = (5 * truth["ghi"]).clip(0)
    counter = 12_000 + watts.mask(watts == 0, -8).cumsum() / 2000
    record = read(counter.rename("Generation [kWh]").to_csv())
    assert record.data["power"].to_numpy()[1:] == pytest.approx(watts[1:], abs=1e-3)


def test_a_daily_yield_at_a_step_of_a_day_is_the_days_own(read):
    rows = "".join(f"2023-06-{day},{24 + 12 * (day % 2)}\n" for day in range(10, 20))
    assert set(read("Date,Daily PV Yield(kWh)\n" + rows).data["power"].round()) == {1000, 1500}


@pytest.mark.parametrize(
    ("name", "cell", "variable", "value"),
    [
        ("power", "1.5 kW", "power", 1500),
        ("power", "1.5kWh", "power", 1500),
        ("power (kW)", "830 W", "power", 830),
        ("temp_air", "68°F", "temp_air", 20),
        (" kPa Atmospheric Pressure", "96.5", "pressure", 96_500),
        ("Скорость ветра (км/ч)", "18", "wind_speed", 5),
    ],
)
def test_a_unit_in_the_cells_before_the_name_or_in_another_script(
    name, cell, variable, value, read
):
    rows = "".join(f"2023-06-13 {hour}:00,500,{cell}\n" for hour in range(10, 15))
    assert read(f"time,ghi,{name}\n{rows}").data[variable].tolist() == pytest.approx([value] * 5)


def test_quoted_thousands_in_every_row_are_not_taken_for_decimals(read):
    text = "time,Energy (Wh)\n" + "".join(f'2023-06-{day},"24,0{day}"\n' for day in range(10, 20))
    with pytest.raises(DifusaError, match="--decimal"):
        read(text)
    assert read(text, decimal="point").data["power"].iloc[0] == pytest.approx(24_010 / 24)


def test_codes_just_above_minus_999_are_missing_in_any_table(read, truth):
    table = truth.copy()
    table.iloc[20] = [-995, -998, -996]
    assert read(table.to_csv()).data.iloc[20].isna().all()
