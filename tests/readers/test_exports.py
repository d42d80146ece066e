"""Headers and timestamps as portals and loggers write them, over invented values."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from difusa import DifusaError
from difusa.readers.columns.names import meaning
from tests.readers.advice import offers

SITE = {"latitude": 39.74, "longitude": 0.0}
TIMES = pd.date_range("2023-09-10", periods=6 * 96, freq="15min", tz="UTC", unit="ns")


@pytest.fixture(scope="module")
def sky():
    """A cloudless week but for one day, on a level and a tilted sensor and at a home's array."""
    place = pvlib.location.Location(*SITE.values(), altitude=1800)
    sun, clear = place.get_solarposition(TIMES), place.get_clearsky(TIMES)
    tilted = pvlib.irradiance.get_total_irradiance(30, 180, sun["zenith"], sun["azimuth"], **clear)
    table = pd.DataFrame({"ghi": clear["ghi"], "poa_global": tilted["poa_global"].fillna(0)})
    table = table.mul(np.where(TIMES.day == 12, 0.1, 1.03), axis="index")
    return table.assign(power=4 * table["poa_global"]).round()


def text(sky, columns):
    table = pd.DataFrame({name: sky.eval(each) for name, each in columns.items()})
    return table.to_csv(index_label="Time")


def assert_holds(record, expected):
    pd.testing.assert_frame_equal(record.data, expected, check_names=False, check_freq=False)


TILTED = (
    "Global 30°|Globalstrahlung 45 Grad|Irr_Array|Slope Transient Irradiation(W/㎡)|G_tilt|G_M0"
)
TILTED += "|Irradiância no plano dos módulos|Irraggiamento piano moduli|Rayonnement incliné|POAI"
TILTED += "|Inplane irradiance|Collector irradiance|SlrW_tilt_Avg|傾斜面日射量|경사일사량|G(i)"


@pytest.mark.parametrize("name", TILTED.split("|"))
def test_a_name_that_says_tilted_is_not_ghi(name, read, sky):
    assert_holds(read(text(sky, {name: "poa_global"})), sky[["poa_global"]])


@pytest.mark.parametrize("name", ["GHI array 2", "Irradiance on the horizontal plane, array 2"])
def test_a_level_sensor_at_an_array_is_ghi(name, read, sky):
    assert_holds(read(text(sky, {name: "ghi"})), sky[["ghi"]])


@pytest.mark.parametrize("name", ["Si-RS485TC (W/m2)", "Sensor1 (W/m2)"])
def test_an_unknown_sensor_that_is_too_bright_for_ghi_is_offered_as_tilted(name, read, sky):
    with pytest.raises(DifusaError) as refusal:
        read(content := text(sky, {name: "poa_global"}), **SITE)
    (offer,) = offers(str(refusal.value))
    assert_holds(read(content, **SITE, **offer), sky[["poa_global"]])


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("Leistung [W]", "Sollleistung [W]"),
        ("Production meter (W)", "Estimated Power (W)"),
        ("Actual (W)", "Simulated power (W)"),
        ("Medidor (W)", "Potencia esperada (W)"),
        ("output power (W)", "EPS active power(W)"),
        ("Solarproduktion [W]", "Netzeinspeisung [W]"),
        ("AC Power (W)", "PV Power (W)"),
        ("Power (W)", "Phase A power (W)"),
        ("Net generation (W)", "Gross generation (W)"),
        ("Potencia CA (W)", "Potencia CC (W)"),
        ("实际功率(W)", "预测功率(W)"),
    ],
)
def test_the_plants_power_is_taken_beside_a_target_or_a_part(right, wrong, read, sky):
    assert_holds(read(text(sky, {wrong: "1.1 * power", right: "power"})), sky[["power"]])


def test_a_meters_export_is_the_plants_power_only_without_loads_behind_it(read, sky):
    def meter(load):
        flows = {"Import (W)": f"{load} - power", "Export (W)": f"power - {load}"}
        return text(sky, {name: f"abs({net}) * ({net} > 0)" for name, net in flows.items()})

    assert_holds(read(meter(0)), sky[["power"]])
    with pytest.raises(DifusaError, match="loads behind it"):
        read(meter(600))


@pytest.mark.parametrize(("values", "answer"), [("power", 0), ("power / 4", 1)])
def test_production_without_a_unit_may_be_power_or_energy(values, answer, read, sky):
    with pytest.raises(DifusaError) as refusal:
        read(content := text(sky, {"production": values}))
    assert_holds(read(content, **offers(str(refusal.value))[answer]), sky[["power"]])


def test_a_dashboard_changes_from_watts_to_kilowatts(read, sky):
    cells = [f"{w / 1000:.3f} kW" if w >= 1000 else f"{w:.0f} W" for w in sky["power"]]
    assert_holds(read(pd.Series(cells, TIMES, name="Power").to_csv()), sky[["power"]])


def stamped(sky, header, form):
    stamps = (form(time) if callable(form) else time.strftime(form) for time in sky.index)
    rows = (f"{stamp},{value}" for stamp, value in zip(stamps, sky["ghi"], strict=True))
    return "\n".join([f"{header},GHI", *rows, ""])


@pytest.mark.parametrize(
    "form",
    [
        "%a %b %d %Y %H:%M:%S GMT+0000 (Coordinated Universal Time)",
        "%Y-%m-%dT%H:%M+00:00[Atlantic/Reykjavik]",
        "%Y-%m-%d %H:%M:%S +0000 UTC",
        lambda time: f"{time:%d.%m.%Y %H:%M} - {time + TIMES.freq:%d.%m.%Y %H:%M} (UTC)",
    ],
)
def test_a_zone_after_the_time(form, read, sky):
    assert_holds(read(stamped(sky, "Time", form), timezone=None), sky[["ghi"]])


@pytest.mark.parametrize(
    ("header", "form", "year"),
    [
        ("Time", lambda t: f"{t:%Y-%m-%d} {'오후' if t.hour > 11 else '오전'} {t:%I:%M:%S}", None),
        ("Time", lambda t: f"{t:%Y/%m/%d} {'下午' if t.hour > 11 else '上午'} {t:%I:%M}", None),
        ("Date,Time", "%d-%b,%H:%M", 2023),
        ("Date,Time", "%m-%d,%H:%M", 2023),
        ("Year,Date,Time", "%Y,%m/%d,%H:%M", None),
        ("Year,Date", "%y,%d %b %H:%M", None),
    ],
)
def test_more_forms_of_the_time(header, form, year, read, sky):
    assert_holds(read(stamped(sky, header, form), year=year), sky[["ghi"]])


def test_an_hour_without_minutes(read, sky):
    assert_holds(read(stamped(sky[::4], "period", "%Y-%m-%dT%H")), sky[["ghi"]][::4])


def test_periods_numbered_through_the_day(read, sky):
    content = stamped(
        sky, "Date,Settlement Period", lambda t: f"{t:%Y-%m-%d},{4 * t.hour + t.minute // 15 + 1}"
    )
    assert_holds(read(content, label=None), sky[["ghi"]])


@pytest.mark.parametrize(
    "name", ["roof2023", "2023-09-10", "export 2023-10-01", "export 2024-01-05"]
)
def test_the_year_in_a_name_may_be_that_of_the_export(name, read, save, sky):
    assert_holds(read(save(stamped(sky, "Time", "%d %b %H:%M"), f"{name}.csv")), sky[["ghi"]])


@pytest.mark.parametrize("name", ["SN2019", "roof_CR2000"])
def test_a_serial_number_is_not_the_year(name, read, save, sky):
    with pytest.raises(DifusaError, match="year is missing"):
        read(save(stamped(sky, "Time", "%d %b %H:%M"), f"{name}.csv"))


@pytest.mark.parametrize(
    ("name", "variable"),
    [
        ("Shaded pyranometer", "dhi"),
        ("Global shadow ring", "dhi"),
        ("Scattered radiation", "dhi"),
        ("Pyrheliometer", "dni"),
        *((name, None) for name in ("Radiación neta", "Nettostrahlung", "Rear irradiance")),
        *((name, None) for name in ("Wind_U (m/s)", "Inverter module temperature")),
    ],
)
def test_a_name_that_resembles_another_variables(name, variable):
    assert getattr(meaning(name), "variable", None) == variable


def test_a_vague_name_that_is_dim_for_weeks_is_not_ghi(read, sky):
    weeks = pd.concat(sky.shift(freq=f"{6 * n}D") for n in range(3))
    with pytest.raises(DifusaError, match=r"times the sun|no irradiance"):
        read(text(weeks, {"Radiation B (W/m2)": "ghi / 5"}), **SITE)


def test_of_two_zones_in_the_titles_the_timestamps_own_is_taken_or_asked_for(read, sky):
    content = "All timestamps are in UTC\n" + stamped(sky, "Time", "%Y-%m-%d %H:%M")
    assert_holds(read("Site time zone: UTC-07:00\n" + content, timezone=None), sky[["ghi"]])
    with pytest.raises(DifusaError, match="has no time zone"):
        read("Time zone: UTC-07:00\n" + content, timezone=None)


def test_series_side_by_side_must_have_the_same_times(read, sky):
    def pairs(power):
        series = (each.rename_axis("Time").reset_index() for each in (sky["ghi"], power))
        return pd.concat(series, axis=1).to_csv(index=False)

    assert_holds(read(pairs(sky["power"])), sky[["ghi", "power"]])
    with pytest.raises(DifusaError, match="its own times"):
        read(pairs(sky["power"][7:]))


@pytest.mark.parametrize("name", ["Precip (in)", "PRECIP (IN)"])
def test_inches_of_rain_in_either_case(name, read, sky):
    rain = read(text(sky, {"GHI": "ghi", name: "0.1 * (ghi > 900)"})).data["precipitation"]
    assert rain.max() == pytest.approx(2.54)


@pytest.mark.parametrize(
    ("heading", "lost"),
    [("Quality", ["ghi", "power"]), ("GHI.Quality", ["ghi"]), ("Air quality", [])],
)
def test_values_that_a_scada_system_marks_as_bad_are_missing(heading, lost, read, sky):
    table, bad = sky[["ghi", "power"]], np.arange(len(sky)) % 7 == 0
    marks = np.where(bad, "Bad (comm failure)", "Good")
    record = read(table.assign(**{heading: marks}).to_csv(index_label="Time"))
    assert_holds(record, table.assign(**{name: table[name].mask(bad) for name in lost}))
