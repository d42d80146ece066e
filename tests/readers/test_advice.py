"""Columns with unknown names, stated units, codes, counters, and the advice of a refusal.

The layouts are invented, and the values are SERF East's, so the right answer is known.
"""

import numpy as np
import pandas as pd
import pvlib
import pytest

from difusa import DifusaError
from difusa.readers import limits
from difusa.readers.columns.names import meaning
from difusa.studies.datasets import dataset_files
from tests.readers.advice import offers

SITE = {"latitude": 39.742, "longitude": -105.1727}


@pytest.fixture(scope="module")
def summer():
    """All of SERF East, at 15 minutes on a naive UTC index, with columns that resemble GHI."""
    tables = [pd.read_csv(path, index_col=0) for path in dataset_files("serf_east").values()]
    data = pd.concat(tables, axis=1).rename(columns={"ac_power": "power"})
    data = data.set_axis(pd.to_datetime(data.index, utc=True).as_unit("ns"))
    zenith = pvlib.solarposition.get_solarposition(data.index, *SITE.values())["zenith"]
    parts = pvlib.irradiance.erbs(data["ghi"], zenith, data.index)
    showers = (data.index.day % 3 == 0) & (data.index.hour == 21)
    table = data[["ghi", "temp_air"]].assign(
        power=data["power"].clip(lower=0),
        dhi=parts["dhi"],
        dni=parts["dni"],
        toa=1325 * np.cos(np.radians(zenith)).clip(lower=0),
        rain=600.0 * showers,
    )
    return table.tz_localize(None).rename_axis("time").round(2)


@pytest.fixture(scope="module")
def real(summer):
    return summer[:960]


def text(data, **columns):
    """A file with these columns, each an expression of the data."""
    return pd.DataFrame({name: data.eval(each) for name, each in columns.items()}).to_csv()


def refusal(read, *contents, **options):
    with pytest.raises(DifusaError) as caught:
        read(*contents, **options)
    return str(caught.value)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, atol=0.6)


DECOYS = {
    "k1": "toa",
    "k2": "0.2 * ghi",
    "k3": "rain",
    "k4": "2.05 * ghi",
    "k5": "dni",
    "k6": "dhi",
    "k7": "0.8 * ghi - 60",
}


@pytest.mark.parametrize("name", ["Rs", "Rg", "Pyr2", "Napsugárzás", "Bức xạ (W/m2)", "x"])
def test_the_one_column_that_follows_the_sun_as_ghi_does_is_taken(name, read, real):
    record = read(text(real, RH="50 + temp_air", **DECOYS, **{name: "ghi"}), **SITE)
    assert_close(record.data["ghi"], real["ghi"])
    assert record.notice("column-assumed").variables == ("ghi",)


@pytest.mark.parametrize("decoy", DECOYS.values())
def test_no_other_column_is_taken_or_offered(decoy, read, real):
    record = read(text(real, RH="50 + temp_air", k1=decoy), **SITE)
    assert list(record.data) == ["relative_humidity"]
    assert offers(record.notice("no-irradiance").text) == []


def test_a_lone_column_with_no_name_or_unit_is_only_offered(read, real):
    message = refusal(read, content := text(real, value="ghi"), **SITE)
    assert offers(message) == [{"columns": {"ghi": "value"}}]
    assert_close(read(content, **SITE, **offers(message)[0]).data["ghi"], real["ghi"])


def test_an_offer_brings_the_unit_that_its_column_needs(read, real):
    content = text(real, GC="0.3 + temp_air / 50", GG="power / 1000")
    (offer,) = offers(refusal(read, content))
    assert_close(read(content, **offer).data["power"], real["power"])


@pytest.mark.parametrize(
    ("name", "values"), [("Teljesítmény [kW]", "power / 1000"), ("Tuotto (Wh)", "power / 4")]
)
def test_a_foreign_name_with_a_unit_of_power_is_taken(name, values, read, real):
    record = read(text(real, **{name: values, "Kulutus (kW)": "1 + temp_air / 50"}))
    assert_close(record.data["power"], real["power"])


@pytest.mark.parametrize(
    "names",
    [
        ("Total power (W)", "Inverter 1 power (W)"),
        ("Plant power (W)", "Inverter 3 power (W)"),
        ("AC power (W)", "INV1 AC power (W)"),
    ],
)
def test_a_plants_total_is_never_added_to_one_of_its_inverters(names, read, real):
    columns = dict(zip(names, ["power", "0.3 * power"], strict=True))
    assert_close(read(text(real, **columns)).data["power"], real["power"])


def test_a_copy_of_the_power_and_a_meters_export_are_not_added_to_it(read, real):
    copies = {"AC Power (W)": "power", "Active Power (kW)": "power / 1000"}
    assert_close(read(text(real, **copies)).data["power"], real["power"])
    flows = {"Výroba (W)": "power", "Přetok (W)": "(power - 400) * (power > 400)"}
    assert offers(refusal(read, text(real, **flows), **SITE)) == []
    flows = {"Såld (W)": flows["Přetok (W)"], "Köpt (W)": "(400 - power) * (power < 400)"}
    assert "if it is the plant's power" in refusal(read, text(real, **flows), **SITE)


def test_a_bare_solar_beside_a_homes_flows_is_power(read, real):
    record = read(text(real, Solar="power", Grid="400 - power"), **SITE)
    assert_close(record.data["power"], real["power"])


def test_a_plants_total_in_a_long_table_is_not_added_to_an_inverter(read, real):
    parts = {"Plant": real["power"], "Inverter 1": 0.3 * real["power"]}
    content = pd.concat(parts, names=["device"]).reset_index("device").sort_index().to_csv()
    offer = offers(refusal(read, content))[0]
    assert_close(read(content, **offer).data["power"], real["power"])


def test_two_inverters_are_offered_as_a_sum_and_two_planes_not_as_a_mean(read, real):
    columns = {"Pac east": "0.6 * power", "Pac west": "0.4 * power"}
    content = text(real, **columns, POA_east="ghi", POA_west="0.5 * dni + dhi")
    (offer,) = offers(refusal(read, content))
    record = read(content, **offer)
    assert_close(record.data["power"], real["power"])
    assert offers(record.notice("column-left-out").text) == []


def test_a_refusal_also_asks_what_its_advice_leaves_open(read, real):
    parts = dict.fromkeys("AB", real["power"] / 2000)
    content = pd.concat(parts, names=["inverter"]).reset_index("inverter").sort_index().to_csv()
    first, *_, last = offers(refusal(read, content))
    assert_close(read(content, **first, **last).data["power"], real["power"])


def test_a_swap_that_fails_the_checks_is_not_offered(read, real):
    message = refusal(read, text(real, ghi="dhi", dhi="toa"), **SITE)
    assert offers(message) == []


def test_a_file_is_offered_as_the_winner_only_if_that_settles_every_conflict(read, real):
    right, wrong = real["ghi"], 0.9 * real["ghi"]
    contents = right.to_csv(), wrong[:400].to_csv(), wrong[500:].to_csv()
    offer, *others = offers(refusal(read, *contents))
    assert offer == {"prefer": "file0.csv"}
    assert not any("prefer" in each for each in others)
    assert_close(read(*contents, **offer).data["ghi"], right)


@pytest.mark.parametrize(
    ("words", "offered"),
    [(["off"] * 200, True), (["off", "err"] * 200, False), (["off"] * 960, False)],
)
def test_a_word_is_offered_as_missing_only_if_values_are_then_read(words, offered, read, real):
    ghi = pd.Series([*words, *real["ghi"][len(words) :]], real.index, name="ghi")
    assert offers(refusal(read, ghi.to_csv())) == [{"missing": "off"}] * offered


def on_clock(real, zone):
    """Ten days around the change to summer time, stamped without a gap in it."""
    ghi = real["ghi"].shift(freq=pd.Timestamp("2016-03-08") - real.index[0].normalize())
    clock = ghi.index.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return ghi, ghi.set_axis(clock).asfreq("15min", fill_value=0).rename_axis("time").to_csv()


def test_a_padded_hour_is_dropped_if_the_sun_shows_daylight_saving(read, real):
    ghi, content = on_clock(real, "America/Denver")
    record = read(content, timezone="America/Denver")
    assert record.times.equals(ghi.index.tz_localize("UTC"))
    assert record.warnings == ()


def test_standard_time_is_offered_only_if_the_sun_agrees(read, real):
    ghi, content = on_clock(real, "Etc/GMT+7")
    (offer,) = offers(refusal(read, content, timezone="America/Denver", **SITE))
    assert read(content, **offer).times.equals(ghi.index.tz_localize("UTC"))
    _, in_utc = on_clock(real, "UTC")
    assert offers(refusal(read, in_utc, timezone="America/Denver", **SITE)) == []


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("GHI (MJ/m2/day)", 0.0864),
        ("GHI (MJ m-2 h-1)", 0.0036),
        ("GHI (kWh/m²/d)", 0.024),
        ("Global (Ly/min)", 60 / 41_840),
        ("Global (cal/cm2)", 900 / 41_840),
        ("Global (Btu/ft2/hr)", 0.317),
    ],
)
def test_a_rate_is_read_per_its_own_period(name, factor, read, real):
    assert_close(read(text(real, **{name: f"ghi * {factor}"})).data["ghi"], real["ghi"])


@pytest.mark.parametrize("unit", ["mV", "Vx10^-5", "uV*10", "W/m2 x10", "Volts", "lux", "counts"])
@pytest.mark.parametrize("columns", [{}, {"ghi": "Global"}])
def test_a_stated_unit_that_is_no_irradiance_needs_a_factor(unit, columns, read, real):
    content = text(real, Global="ghi / 2").replace("\n", f"\nTS,{unit}\n", 1)
    assert f"'{unit}'" in refusal(read, content, columns=columns)
    assert_close(read(content, columns=columns, units={"ghi": "2W/m2"}).data["ghi"], real["ghi"])


def test_a_unit_at_the_end_of_a_name_in_camel_case(read, real):
    columns = {"WindSpeedKph": "temp_air * 0.36", "AirTemperatureFahrenheit": "temp_air / 9 + 32"}
    data = read(text(real, ghi="ghi", **columns)).data
    assert_close(10 * data["wind_speed"], real["temp_air"])
    assert_close(16.2 * data["temp_air"], real["temp_air"])


def test_a_pyrgeometers_net_signal_is_not_longwave_irradiance(read, real):
    assert "lwd" not in read(text(real, ghi="ghi", **{"LW_in (W/m2)": "-40 - ghi / 10"})).data


def test_smets_multipliers_apply(read, real):
    header = (
        "SMET 1.1 ASCII\n[HEADER]\nnodata = -999\ntz = 0\nunits_offset = 0 273.15 0\n"
        "units_multiplier = 1 1 2.7778\nfields = timestamp TA ISWR\n[DATA]\n"
    )
    rows = real.assign(ghi=real["ghi"] * 0.36)[["temp_air", "ghi"]]
    data = read(header + rows.to_csv(sep=" ", header=False, date_format="%Y-%m-%dT%H:%M")).data
    assert_close(data[["temp_air", "ghi"]], real[["temp_air", "ghi"]])


def test_winter_langleys_may_be_a_tilted_sensor_so_both_are_offered(read):
    days = pd.date_range("2022-12-01", periods=40, name="date")
    ghi = pd.Series(np.tile([118, 60, 112, 95], 10), days, name="Global")
    content = (ghi / 0.48426).to_csv()
    langleys, tilted = offers(refusal(read, content, **SITE))
    assert_close(read(content, **SITE, **langleys).data["ghi"], ghi)
    assert list(read(content, **SITE, **tilted).data) == ["poa_global"]


def test_daily_means_over_daylight_alone_are_not_read_as_langleys(read, summer):
    daily = (1.9 * summer["ghi"]).shift(freq="-7h").resample("D").mean()[1:-1]
    assert "does not fit the sun" in refusal(read, daily.rename("GHI (W/m2)").to_csv(), **SITE)


def test_a_reference_cells_temperature_is_not_the_airs(read, real):
    cell = {"Temperature (°C)": "temp_air + ghi / 35"}
    assert list(read(text(real, ghi="ghi", **cell)).data) == ["ghi"]


@pytest.mark.parametrize(
    ("name", "factor"), [("Wind (ft/s)", 3.2808), ("Wind (1/10 m/s)", 10), ("Wind (Bft)", np.nan)]
)
def test_a_rare_unit_is_converted_or_left_out(name, factor, read, real):
    table = real[["ghi"]].assign(**{name: real["temp_air"] / 5 * np.nan_to_num(factor, nan=1)})
    wind = read(table.to_csv()).data.get("wind_speed")
    assert wind is None if np.isnan(factor) else np.allclose(wind, real["temp_air"] / 5, atol=0.01)


def test_a_gain_fault_of_some_days_is_not_blamed_on_a_tilt(read, summer):
    ghi = summer["ghi"][: 60 * 96].copy()
    ghi.iloc[20 * 96 : 30 * 96] *= 1.6
    assert read(ghi.to_csv(), **SITE).warnings == ()


OWN = "TemperatureRadSensor|Sensor temperature|Pyranometer temp|CNR4_T_C|Radiometer temp|Solar temp"
OWN += "|Box temperature|Temp_Heatsink|Instrument temperature|Irradiance sensor temperature|PTemp_C"


OWN += "|Temp In|In Hum|Leaf humidity|Logger humidity|Diffuse PAR|Global UV|Global NIR|SR01Dn_Avg"
OWN += "|Wind power|Heater power|Home power|Available power|Curtailed energy|Albedo irradiance"


@pytest.mark.parametrize("name", OWN.split("|"))
def test_a_name_of_another_quantity_is_no_variable(name):
    assert meaning(name) is None


@pytest.mark.parametrize(
    ("air", "other"),
    [
        ("Asp_temp", "Sensor temp"),
        ("Air temperature HMP155 mast", "Temperature"),
        ("T_air", "Temp 2"),
        ("tmean", "tmax"),
        ("T_DAILY_AVG", "T_DAILY_MAX"),
        ("Temp Out", "Temp In"),
        ("Temp_HMP45_Avg", "Temp_CMP11_Avg"),
    ],
)
def test_the_air_is_taken_beside_another_temperature(air, other, read, real):
    content = text(real, ghi="ghi", **{other: "temp_air + ghi / 100", air: "temp_air"})
    assert_close(read(content).data["temp_air"], real["temp_air"])


@pytest.mark.parametrize(
    ("title", "name", "middle", "step"),
    [
        ("", "Temp (0.1 C)", -99, 1),
        ("", "Temp (°F)", 99.9, 0.1),
        ("", "Pressure (0.1 hPa)", 9999, 1),
        ("", "RH (0.1%)", 999, 1),
        ("No data value: -9\n", "Temp (°C)", -9, 0.1),
    ],
)
def test_a_code_is_a_reading_where_the_readings_lead_to_it(title, name, middle, step, read, real):
    wave = np.abs(np.arange(960) % 80 - 40) - 20  # through the code, twice in 80 rows
    values = np.round(middle + step * (wave - np.maximum(np.arange(960) - 480, 0) // 4), 1)
    values[900] = middle
    column = read(title + real[["ghi"]].assign(**{name: values}).to_csv()).data.iloc[:, 1]
    assert list(np.flatnonzero(column.isna())) == [900]


def counter_faults():
    """Each changes a counter's readings from this row on, and loses at most so many steps."""
    yield lambda c, n: np.put(c, n, 0), 2
    yield lambda c, n: np.put(c, range(n, n + 9), 0), 10
    yield lambda c, n: np.put(c, n, 6553.5 + 10 * c.max()), 2
    yield lambda c, n: np.put(c, range(n, n + 16), c[n - 1]), 17
    yield lambda c, n: np.put(c, range(n, n + 4), c[n : n + 4] - 0.6 * c[n - 1]), 5


@pytest.mark.parametrize("kind", ["daily", "lifetime"])
@pytest.mark.parametrize(("fault", "lost"), list(counter_faults()))
def test_a_counters_fault_costs_some_steps_and_falsifies_none(kind, fault, lost, read, real):
    energy, local_days = real["power"] / 4000, (real.index - pd.Timedelta(hours=7)).date
    counter = energy.groupby(local_days).cumsum() if kind == "daily" else 9000 + energy.cumsum()
    readings = counter.to_numpy().copy()
    for day, hour in ((2, 9), (5, 11), (7, 12)):
        fault(readings, 96 * day + 4 * hour)
    power = read(pd.Series(readings, real.index, name="Yield (kWh)").to_csv()).data["power"][1:]
    assert power.isna().sum() <= 3 * lost
    assert_close(power.dropna(), real["power"][1:][power.notna().to_numpy()])


@pytest.mark.parametrize("step", ["15min", "h"])
@pytest.mark.parametrize("kind", ["daily", "reset at noon", "lifetime, zero at night"])
def test_a_healthy_counter_loses_nothing(kind, step, read, summer):
    power = summer["power"].resample(step).mean()
    energy = power / 1000 * (pd.Timedelta(power.index.freq) / pd.Timedelta(hours=1))
    days = (power.index - pd.Timedelta(hours=7 if kind == "daily" else 19)).date
    counter = energy.groupby(days).cumsum()
    if kind.startswith("lifetime"):
        counter = (9000 + energy.cumsum()).where(power > 0, 0)
    found = read(counter.rename("Yield (kWh)").to_csv()).data["power"]
    lost = found.isna().to_numpy()
    assert lost[1:].sum() <= 20 * kind.startswith("lifetime")  # a zero by day may be a dropout
    assert_close(found[~lost], power[~lost])


def test_daily_sums_with_an_unknown_name_may_be_consumption_and_are_only_offered(read, real):
    daily = (real["power"].resample("D").sum() / 4000).rename("Fogyasztás (kWh)")
    assert "if it is the plant's power" in refusal(read, daily.to_csv(), **SITE)


@pytest.mark.parametrize(
    ("rows", "columns", "limit"), [(1, 2001, "2,000.$"), (30_000, 1000, "20,000,000 cells.$")]
)
def test_a_refusal_for_size_names_the_limit_that_was_passed(rows, columns, limit):
    with pytest.raises(DifusaError, match=f"the limit is {limit}"):
        limits.check_extent("data.csv", rows, columns)
