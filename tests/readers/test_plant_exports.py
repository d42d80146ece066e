"""Plants' loggers and public data sets: their real layouts, with invented values."""

import pandas as pd
import pytest

from difusa.core.errors import DifusaError
from difusa.options.source import ReadOptions
from difusa.readers.read import from_files

UTC = {"timezone": "UTC"}
START = UTC | {"label": "start"}
POWER = {"power": 500}
ISO = "%Y-%m-%d %H:%M:%S"


def hourly(header, row, first="10:00"):
    """A header over five rows in which strftime's codes stand for the time."""
    times = pd.date_range(f"2023-06-13 {first}", periods=5, freq="h")
    return "\n".join([header, *times.strftime(row), ""])


SBFSPOT = "sep=;\nVersion CSV1|Tool SBFspot3.9.7 (Linux)|Delimiter semicolon|Decimalpoint comma\n\n"
SPOT_UNITS = ";;;;Watt;Watt;Watt;Watt;Watt;kWh;degC\n"
SPOT = (
    "dd/MM/yyyy HH:mm:ss;DeviceName;DeviceType;Serial;Pdc1;Pac1;Pac2;PdcTot;PacTot;ETotal;"
    "Temperature"
)
SPOT_ROW = "%d/%m/%Y %H:%M:%S;SN: {0};STP;{0};520,0;250,0;250,0;520,0;500,0;1%H,5;41,5"
SENEC = "Uhrzeit;Netzbezug [{0}];Netzeinspeisung [{0}];Stromerzeugung [{0}];Akku Spannung [V]"
INFLUX_GROUP = "#group,false,false,true,true,false,false,true\n"
INFLUX_TYPES = (
    "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string\n"
)
INFLUX = "#default,mean,,,,,,\n,result,table,_start,_stop,_time,_value,_field"
INFLUX_ROW = ",,0,2023-06-13T00:00:00Z,2023-06-14T00:00:00Z,%Y-%m-%dT%H:%M:%SZ,500,ac_power"
VALUE = {"label": "start", "columns": {"power": "_value"}}

#: The text, its options, and the values of every row. The first time is 10:00 UTC.
EXPORTS = {
    "SBFspot's spot values are instants": (
        hourly(SBFSPOT + SPOT_UNITS + SPOT, SPOT_ROW.format(11)), UTC, POWER,
    ),
    "SBFspot's spot values without titles": (hourly(SPOT, SPOT_ROW.format(11)), UTC, POWER),
    "SBFspot's spot values of two inverters": (
        hourly(SBFSPOT + SPOT_UNITS + SPOT, f"{SPOT_ROW.format(11)}\n{SPOT_ROW.format(12)}"),
        UTC | {"columns": {"device": "DeviceName"}}, {"power": 1000},
    ),
    "SBFspot's day without titles": (
        hourly("dd/MM/yyyy HH:mm:ss;kWh;kW", "%d/%m/%Y %H:%M:%S;1%H,50;0,50", "11:00"), UTC, POWER,
    ),
    "Sunny WebBox": (
        hourly(
            "CSV-Export;Version: 1.01;Separator: Semicolon\n\n"
            ";SENS0700;SENS0700;SENS0700;SENS0700;SENS0700;WR5K;WR5K;WR5K\n;31;31;31;31;31;11;11;12\n"
            "TimeStamp;ExlSolIrr;IntSolIrr;TmpAmb C;TmpMdul C;WindVel m/s;Pac;Temperature;Pac\n"
            "hh:mm;W/m^2;W/m^2;°C;°C;m/s;W;°C;W",
            "%H:%M;0;600;20;40;2;200;55;300",
        ),
        START, POWER | {"poa_global": 600, "temp_air": 20, "temp_module": 40, "wind_speed": 2},
    ),
    "eGauge": (
        hourly(
            '"Date & Time","Usage [kW]","Generation [kW]","Solar [kW]","Solar+ [kW]","Shed [kW]"',
            f"{ISO},0.9,0.5,0.3,0.3,0.2",
        ),
        START, POWER,
    ),
    "InfluxDB's page": (hourly(INFLUX_GROUP + INFLUX_TYPES + INFLUX, INFLUX_ROW), VALUE, POWER),
    "InfluxDB's API": (hourly(INFLUX_TYPES + INFLUX_GROUP + INFLUX, INFLUX_ROW), VALUE, POWER),
    "DKASC": (
        hourly(
            "timestamp,Active_Energy_Delivered_Received,Active_Power,Weather_Temperature_Celsius,"
            "Radiation_Global_Tilted,Radiation_Diffuse_Tilted",
            f"{ISO},7%H,0.5,20,600,100",
        ),
        START, POWER | {"temp_air": 20, "poa_global": 600},
    ),
    "PVOD": (
        hourly(
            "date_time,nwp_globalirrad,nwp_temperature,lmd_totalirrad,lmd_diffuseirrad,"
            "lmd_temperature,lmd_pressure,power",
            f"{ISO},700,25,600,100,20,1000,3.5",
        ),
        START, {"power": 3.5e6, "ghi": 600, "dhi": 100, "temp_air": 20, "pressure": 1e5},
    ),
    "Kaggle": (
        hourly(
            "DATE_TIME,PLANT_ID,SOURCE_KEY,DC_POWER,AC_POWER,DAILY_YIELD,TOTAL_YIELD",
            "%d-%m-%Y %H:%M,1,a,8200,800,%H00,7%H00",
        ),
        START, {"power": 8e5},
    ),
    "Elia": (
        hourly(
            "Datetime;Resolution code;Region;Measured & Upscaled;Most recent forecast",
            "%Y-%m-%dT%H:%M:%S+02:00;PT15M;Namur;200.5;210.5", "12:00",
        ),
        {"label": "start"}, {"power": 200.5e6},
    ),
    "PV_Live": (
        hourly("gsp_id,datetime_gmt,generation_mw", "0,%Y-%m-%dT%H:%M:%SZ,900", "11:00"),
        {}, {"power": 9e8},
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_time_and_just_its_values(name, save):
    text, options, values = EXPORTS[name]
    record = from_files([save(text, "2023-06-13.csv")], ReadOptions(**options))
    assert record.times[0] == pd.Timestamp("2023-06-13 10:00", tz="UTC")
    assert record.data.iloc[0].filter(regex="^[^:]+$").to_dict() == pytest.approx(values)


@pytest.mark.parametrize("unit", ["kW", "kWh"])
def test_senecs_values_are_powers_under_either_unit(unit, read):
    rows = [f"13.06.2023 10:{minute:02}:00;0;0,2;0,5;53,6\n" for minute in range(0, 30, 5)]
    record = read(SENEC.format(unit) + "\n" + "".join(rows))
    assert list(record.data["power"]) == [500] * 6


@pytest.mark.parametrize("name", ["SBFspot's day without titles", "Sunny WebBox", "DKASC", "PVOD"])
def test_the_zone_is_still_asked_for(name, save):
    with pytest.raises(DifusaError, match="--timezone"):
        from_files([save(EXPORTS[name][0], "2023-06-13.csv")], ReadOptions())


def test_elias_overlapping_regions_are_not_added_up(read):
    header = "Datetime;Resolution code;Region;Measured & Upscaled;Most recent forecast"
    row = f"{ISO};PT15M;Belgium;300;310\n{ISO};PT15M;Flanders;200;210"
    with pytest.raises(DifusaError, match=r"regions overlap.*--where Region="):
        read(hourly(header, row), columns={"device": "Region"})
    assert read(hourly(header, row), where={"Region": "Belgium"}).data["power"].max() == 3e8
