"""Declared formats that the catalogue has no file of, in invented files after their documents."""

import json

import pandas as pd
import pvlib
import pytest

from difusa import DifusaError
from difusa.options.source import ReadOptions
from difusa.readers.formats.declarations import DECLARATIONS, Format
from difusa.readers.read import from_files

HOURS = range(10, 15)


def rows(line):
    return "".join(line.format(hour) + "\n" for hour in HOURS)


CRN = "53131 20230613 {}00 20230613 0300  2.623 -111.17   32.24"
CRN_FIVE_MINUTES = (
    CRN + "    20.0     0.0    500 0    30.0 C 0    40 0 -99.000 -9999.0  1000 0   1.50 0"
)
CRN_HOURLY = (
    CRN
    + "    20.1    20.0    21.0    19.0     0.0    500 0    600 0    400 0 C    30.0 0    31.0 0"
    "    29.0 0    40 0" + " -99.000" * 5 + " -9999.0" * 5
)
METEO = {"time": [f"2023-06-13T{hour}:00" for hour in HOURS], "shortwave_radiation": [500] * 5}
POWER = {"ALLSKY_SFC_SW_DWN": {f"20230613{hour}": 500 for hour in HOURS}}
METERS = [
    {"type": kind, "values": [{"date": f"2023-06-13 {h}:00:00", "value": value} for h in HOURS]}
    for kind, value in (("Consumption", 0.3), ("Production", 0.5))
]
PVGIS = [{"time": f"20230613:{hour}10", "G(i)": 500, "T2m": 20} for hour in HOURS]
UTC = {"timezone": "UTC"}

#: The text, its options, the first interval's start in UTC, the variable that is 500, the latitude.
FILES = {
    "USCRN 5-minute": (
        rows(CRN_FIVE_MINUTES), {}, "09:00", "ghi", 32.24,
    ),
    "USCRN hourly": (rows(CRN_HOURLY), {}, "09:00", "ghi", 32.24),
    "KNMI from its web form": (
        "# STN      LON(east)   LAT(north)     ALT(m)  NAME\n"
        "# 260:         5.180       52.100       1.90  DE BILT\n# \n"
        "# Q        = Globale straling (in J/cm2); \n# \n# STN,YYYYMMDD,   HH,    Q\n# \n"
        + rows("  260,20230613,   {},  180"),
        {}, "09:00", "ghi", 52.1,
    ),
    "AmeriFlux": (
        "# Site: XX-Xxx,,,\n# Version: 1-5,,,\nTIMESTAMP_START,TIMESTAMP_END,SW_IN_1_1_1,SW_OUT\n"
        + "".join(f"20230613{h}00,20230613{h + 1}00,500,-9999\n" for h in HOURS),
        UTC, "10:00", "ghi", None,
    ),
    "SolarAnywhere": (
        '0,Somewhere,NA,-5,44.4,-73.2,41,"Data Version: 3.4 / Type: Timeseries"\n'
        "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,Clear Sky GHI,"
        "ObservationTime(GMT)\n" + rows("06/13/2023 {}:00,500,700,06/13/2023 15:00"),
        {}, "14:00", "ghi", 44.4,
    ),
    "NASA POWER in LST": (
        "-BEGIN HEADER-\nDates (month/day/year): 06/13/2023 through 06/13/2023 in LST\n"
        "Location: Latitude  30.0   Longitude -44.0 \nParameter(s): \n"
        "ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (MJ/hr) \n"
        "-END HEADER-\nYEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN\n" + rows("2023,6,13,{},1.8"),
        {}, "13:00", "ghi", 30,
    ),
    "NASA POWER as JSON": (
        json.dumps({
            "geometry": {"coordinates": [15, 47, 300]}, "properties": {"parameter": POWER},
            "header": {"time_standard": "UTC"},
        }),
        {}, "10:00", "ghi", 47,
    ),
    "Open-Meteo as JSON": (
        json.dumps({
            "latitude": 47, "longitude": 15, "utc_offset_seconds": 7200,
            "hourly_units": {"shortwave_radiation": "W/m²"}, "hourly": METEO,
        }),
        {}, "07:00", "ghi", 47,
    ),
    "PVGIS as JSON": (
        json.dumps({
            "inputs": {
                "location": {"latitude": 45, "longitude": 8, "elevation": 250},
                "mounting_system": {"fixed": {"slope": {"value": 0}}},
            },
            "outputs": {"hourly": PVGIS},
        }),
        {}, "10:10", "ghi", 45,
    ),
    "SolarEdge's meters": (
        json.dumps({"powerDetails": {"timeUnit": "HOUR", "unit": "kW", "meters": METERS}}),
        UTC, "10:00", "power", None,
    ),
    "ERA5 with its place in columns": (
        "valid_time,ssrd,latitude,longitude\n" + rows("2023-06-13 {}:00:00,1800000,47.0,15.0"),
        {}, "09:00", "ghi", 47,
    ),
    "Sunny Explorer with two inverters": (
        "sep=;\nVersion CSV1|Tool SE|Decimalpoint comma\n\n;SN: 11;SN: 11;SN: 12;SN: 12\n"
        ";SB;SB;SB;SB\n;11;11;12;12\n;Gesamtertrag;Leistung;Gesamtertrag;Leistung"
        "\n;Counter;Analog;Counter;Analog\ndd.MM.yyyy HH:mm:ss;kWh;kW;kWh;kW\n"
        + rows("13.06.2023 {0}:00:00;1{0},100;0,200;2{0},100;0,300"),
        UTC, "09:00", "power", None,
    ),
    "Davis with tabs": (
        "\t\tTemp\tHi\tWind\tSolar\tHi Solar\nDate\tTime\tOut\tTemp\tDir\tRad.\tRad.\n"
        + rows("13/06/2023\t{}:00\t20.1\t20.5\tSW\t500\t600"),
        UTC, "09:00", "ghi", None,
    ),
    "WeeWX": (
        "dateTime,usUnits,interval,inTemp,radiation\n"
        + "".join(f"{1686614400 + 3600 * hour},1,60,70,500\n" for hour in HOURS),
        {}, "09:00", "ghi", None,
    ),
    "dates without a year": (
        "time,ghi\n" + rows("Jun 13 {}:00,500"), UTC | {"year": 2023}, "10:00", "ghi", None,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_a_format_gives_its_time_value_and_site(name, save):
    text, options, time, variable, latitude = FILES[name]
    record = from_files([save(text)], ReadOptions(**options))
    assert record.times[0] == pd.Timestamp(f"2023-06-13 {time}", tz="UTC")
    assert record.data[variable].tolist() == pytest.approx([500] * 5)
    assert (record.site and record.site.latitude) == latitude


def test_every_declaration_has_only_keys_that_exist():
    for declaration in DECLARATIONS.values():
        for keys in (declaration, *declaration.get("variant", ())):
            assert set(keys) <= {"match", "variant", *Format.__dataclass_fields__}


def test_uscrn_agrees_with_pvlib(save):
    path = save(FILES["USCRN 5-minute"][0])
    theirs = pvlib.iotools.read_crn(path).shift(freq="-1h")
    ours = from_files([path], ReadOptions()).data
    assert ours.to_dict("index") == theirs.assign(precipitation=0)[list(ours)].to_dict("index")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1250", "Globální záření"),
        ("cp1250", "Natężenie promieniowania"),
        ("cp1251", "Суммарная радиация"),
        ("gbk", "总辐射"),
        ("cp1252", "Radiação (W/m²)"),
        ("cp932", "全天日射量"),
    ],
)
def test_code_pages(encoding, name, read, truth):
    content = truth["ghi"].rename(name).to_csv().encode(encoding)
    if encoding != "cp1252":
        with pytest.raises(DifusaError, match="--encoding"):
            read(content, columns={"ghi": name})
    given = None if encoding == "cp1252" else encoding
    record = read(content, columns={"ghi": name}, encoding=given)
    assert record.data["ghi"].max() == truth["ghi"].max()


def test_utf_16_without_a_mark_needs_its_name(read, truth, same):
    content = truth.to_csv().encode("utf-16-be")
    with pytest.raises(DifusaError, match="--encoding"):
        read(content)
    same(read(content, encoding="utf-16-be"), truth)
