"""Exports of portals, loggers and data services: their real layouts, with invented values."""

import json

import pandas as pd
import pytest

from difusa.core.errors import DifusaError
from difusa.options.source import ReadOptions
from difusa.readers.read import from_files

UTC = {"timezone": "UTC"}
START = UTC | {"label": "start"}
GHI, POWER = {"ghi": 500}, {"power": 500}


def hourly(header, row, first="2023-06-13 10:00", count=5, step="h"):
    """A header over rows in which strftime's codes stand for the time."""
    times = pd.date_range(first, periods=count, freq=step)
    return "\n".join([header, *times.strftime(row), ""])


def daily(header, row):
    return hourly(header, row, "2023-06-13", step="D")


ANYWHERE = '0,Somewhere,NA,0,47,15,41,"Time Resolution: {} minutes / Averaging Method: {}"\n'
TMY3 = "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),GHI (W/m^2)"
METEO = "latitude,longitude,elevation,utc_offset_seconds\n47,15,100,0\n\n"
PVSYST = "#Meteo hourly data;;\n#Data Source;{};\n#Latitude;47;\n#Longitude;15;\n#Time Zone;0;\n"
SOLARGIS = "#File type: Solargis_TS60\n#Time - time reference UTC+0, time step 60 min\n#Data:\n"
SUNNY = "sep=;\nVersion CSV1|Tool SE|Decimalpoint dot\n\n"
KOSTAL = "Wechselricher Logdaten\n\nZeit\tDC1 U\tDC1 P\tAC1 U\tAC1 P\tAC2 P\tAC3 P\tEreignis"

#: The text, its options, and the values of every row. The first interval starts at 10:00 UTC.
HOURLY = {
    "weatherlink.com": (
        hourly(
            '"Date & Time","Barometer - in Hg","Inside Temp - °F","Temp - °F","Rain - in",'
            '"Solar Rad - W/m^2","High Solar Rad - W/m^2"',
            '"%m/%d/%Y %I:%M %p","30.1","75","68","0.01","500","600"', "2023-06-13 11:00",
        ),
        UTC, GHI | {"temp_air": 20, "precipitation": 0.254},
    ),
    "WeeWX through pandas": (
        "dateTime,usUnits,interval,barometer,pressure,windSpeed,rain,radiation\n"
        + "".join(f"{1686654000 + 3600 * n},17.0,60,1013,965,5,0.2,500\n" for n in range(5)),
        {}, GHI | {"pressure": 96500, "wind_speed": 5, "precipitation": 0.2},
    ),
    "FLUXNET's filled columns": (
        "TIMESTAMP_START,TIMESTAMP_END,SW_IN_F,LW_IN_F,WS_F,P_F,RH_PI_F,TA_1_1_A\n"
        + "".join(f"20230613{h}00,20230613{h + 1}00,500,300,3,0.2,50,20\n" for h in range(10, 15)),
        UTC,
        GHI | {
            "lwd": 300, "wind_speed": 3, "precipitation": 0.2, "relative_humidity": 50,
            "temp_air": 20,
        },
    ),
    "SolarAnywhere in the middle of the period": (
        hourly(
            ANYWHERE.format(60, "Middle of Period")
            + "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,"
            "Liquid Precipitation (kg/m2),Particulate Matter 2.5 (µg/m3)",
            "%m/%d/%Y %H:30,500,0.2,6",
        ),
        {}, GHI | {"precipitation": 0.2, "pm2_5": 6},
    ),
    "SolarAnywhere's half hours as TMY3": (
        hourly(
            ANYWHERE.format(30, "End of Period") + TMY3, "%m/%d/%Y,%H:%M,,500",
            "2023-06-13 10:30", step="30min",
        ),
        {}, GHI,
    ),
    "Solargis": (hourly(SOLARGIS + "Date;Time;GHI", "%d.%m.%Y;%H:30;500"), {}, GHI),
    "Solargis's typical year": (
        hourly(SOLARGIS + "Day;Time;GHI", "%j;%H:30;500"), {"year": 2023}, GHI,
    ),
    "Solargis in PVsyst's format": (
        hourly(PVSYST.format("Solargis") + "Year;Month;Day;Hour;GPI", "%Y;%m;%d;%H;500"),
        {}, {"poa_global": 500},
    ),
    "PVsyst's format at half past": (
        hourly(
            PVSYST.format("invented") + "Year;Month;Day;Hour;Minute;GHI\n;;;;;W/m2",
            "%Y;%m;%d;%H;30;500",
        ),
        {}, GHI,
    ),
    "Open-Meteo's instants": (
        hourly(
            METEO + "time,wind_speed_10m (km/h),global_tilted_irradiance_instant (W/m²)",
            "%Y-%m-%dT%H:%M,18,500",
        ),
        {}, {"poa_global": 500, "wind_speed": 5},
    ),
    "Open-Meteo's units in JSON": (
        json.dumps({
            "utc_offset_seconds": 0,
            "hourly_units": {"shortwave_radiation": "W/m²", "wind_speed_10m": "km/h"},
            "hourly": {
                "time": [f"2023-06-13T{hour}:00" for hour in range(11, 16)],
                "shortwave_radiation": [500] * 5, "wind_speed_10m": [18] * 5,
            },
        }),
        {}, GHI | {"wind_speed": 5},
    ),
    "ERA5 every third hour": (
        hourly("valid_time,ssrd", "%Y-%m-%d %H:%M:%S,1800000", "2023-06-13 11:00", 3, "3h"),
        {}, GHI,
    ),
    "ERA5-Land from Earth Engine": (
        hourly(
            "date,surface_solar_radiation_downwards_hourly", "%Y-%m-%d %H:%M:%S,1800000",
            "2023-06-13 11:00",
        ),
        {}, GHI,
    ),
    "Sunny Explorer in Italian": (
        hourly(
            SUNNY + ";SN: 11;SN: 11;SN: 12;SN: 12\n;SB;SB;SB;SB\n;11;11;12;12\n"
            ";Totale;Potenza;Totale;Potenza\n;Counter;Analog;Counter;Analog\n"
            "dd/MM/yyyy HH:mm:ss;kWh;kW;kWh;kW",
            "%d/%m/%Y %H:%M:%S;1%H.1;0.2;2%H.1;0.3", "2023-06-13 11:00",
        ),
        UTC, POWER,
    ),
    "Solar-Log CSV": (
        hourly(
            "#Date;Time;INV;Pac;DaySum;Pdc1;Temp;INV;Pac;DaySum;Pdc1;Temp",
            "%d/%m/%y;%I:%M:%S %p;1;200;4546;210;40;2;300;4546;310;41",
        ),
        START | {"date_order": "dmy"}, POWER,
    ),
    "Solar-Log CSV in German": (
        hourly("#Datum;Uhrzeit;INV;Pac;DaySum;Temp", "%d.%m.%y;%H:%M:%S;1;500;4546;40"),
        START, POWER,
    ),
    "Fronius by inverter": (
        hourly(
            "Date and time,Energy per inverter | A,Energy per inverter | B,"
            "Energy per inverter per kWp | A,Total system\n"
            "[dd.MM.yyyy HH:mm],[kWh],[kWh],[kWh/kWp],[kWh]",
            "%d.%m.%Y %H:%M,0.2,0.3,0.1,0.5",
        ),
        START, POWER,
    ),
    "Growatt with phases": (
        hourly(
            "Time,EacToday(kWh),Ppv(W),Pac(W),Pac1(W),PacR(W),INVTemp(℃)",
            "%Y-%m-%d %H:%M:%S,1,520,500,170,170,40",
        ),
        START, POWER,
    ),
    "Huawei's plant report": (
        hourly(
            "Plant Report\nStatistical Period,Theoretical Yield (kWh),PV Yield (kWh),"
            "Inverter Yield (kWh),Export (kWh)",
            "%Y-%m-%d %H:%M:%S,0.6,0.5,0.4,0.3",
        ),
        START, POWER,
    ),
    "Kostal": (
        KOSTAL
        + "".join(f"\n{1686650400 + 3600 * n}\t466\t530\t224\t100\t200\t200\t" for n in range(5))
        + "\n",
        START, POWER,
    ),
    "SolarEdge with a battery": (
        hourly(
            "Time,System Production (W),StoragePower.Power (W),Export (W),Solar Production (W)",
            "%m/%d/%Y %H:%M,400,100,200,500",
        ),
        START, POWER,
    ),
    "Victron in summer time": (
        hourly(
            "timestamp,Solar Yield (delta),PV to grid\nEurope/Vienna (+01:00),kWh,kWh",
            "%Y-%m-%d %H:%M:%S,0.5,0.2", "2023-06-13 12:00",
        ),
        {"label": "start"}, POWER,
    ),
    "a theoretical yield and a battery's power": (
        hourly(
            "time,Theoretical Power (W),Storage Power (W),Solar Power (W)",
            "%Y-%m-%d %H:%M,600,200,500",
        ),
        START, POWER,
    ),
}  # fmt: skip

#: Likewise, with the first day starting on 13 June.
DAILY = {
    "KNMI": (
        daily("# STN,YYYYMMDD,   TG,    Q,   RH,   UG", "  260,%Y%m%d,  200, 2160,   32,   88"),
        {}, {"ghi": 250, "temp_air": 20, "precipitation": 3.2, "relative_humidity": 88},
    ),
    "FLUXNET": (
        daily("TIMESTAMP,TA_F,SW_IN_POT,SW_IN_F", "%Y%m%d,20,480,250"),
        UTC, {"ghi": 250, "temp_air": 20},
    ),
    "Open-Meteo": (
        daily(METEO + "time,shortwave_radiation_sum (MJ/m²)", "%Y-%m-%d,21.6"), {}, {"ghi": 250},
    ),
    "Open-Meteo as JSON": (
        json.dumps({
            "utc_offset_seconds": 0, "daily_units": {"shortwave_radiation_sum": "MJ/m²"},
            "daily": {
                "time": [f"2023-06-{day}" for day in range(13, 18)],
                "shortwave_radiation_sum": [21.6] * 5,
            },
        }),
        {}, {"ghi": 250},
    ),
    "NASA POWER": (
        daily(
            "-BEGIN HEADER-\nDates: 06/13/2023 through 06/17/2023 in LST\n"
            "Location: Latitude  47.0   Longitude 1.0\n"
            "ALLSKY_SFC_SW_DWN     Irradiance (kW-hr/m^2/day)\n-END HEADER-\n"
            "YEAR,DOY,ALLSKY_SFC_SW_DWN",
            "%Y,%j,6.0",
        ),
        {}, {"ghi": 250},
    ),
    "ERA5-Land from Earth Engine": (
        daily("date,surface_solar_radiation_downwards_sum", "%Y-%m-%d,21600000"), {}, {"ghi": 250},
    ),
    "Sunny Explorer's month": (
        daily(
            SUNNY + ";SN: 11;SN: 11\n;SB;SB\n;11;11\n;Total yield;Day yield\n;Counter;Analog\n"
            "dd/MM/yyyy;kWh;kWh",
            "%d/%m/%Y;7%d0.0;12.0",
        ),
        UTC, POWER,
    ),
}  # fmt: skip


@pytest.mark.parametrize(
    ("case", "start"),
    [pytest.param(case, "10:00", id=name) for name, case in HOURLY.items()]
    + [pytest.param(case, "00:00", id=f"daily {name}") for name, case in DAILY.items()],
)
def test_an_export_gives_its_time_and_just_its_values(case, start, save):
    text, options, values = case
    record = from_files([save(text)], ReadOptions(**options))
    assert record.times[0] == pd.Timestamp(f"2023-06-13 {start}", tz="UTC")
    assert record.data.iloc[0].filter(regex="^[^:]+$").to_dict() == pytest.approx(values)


def test_pvwatts_longitude_is_not_the_latitude_after_lng(read):
    titles = (
        '"Location","Lat, Lng: 41.65, -91.54"\n"Latitude (DD)","41.65"\n"Longitude (DD)","-91.54"\n'
    )
    text = hourly(titles + '"Month","Day","Hour","AC System Output (W)"', "%m,%d,%H,500")
    assert read(text, year=2023).site.longitude == -91.54


@pytest.mark.parametrize("date", ["%m/%d/%y", "%d/%m/%y"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("PVSYST v6.63\n\ndate;E_Grid\n;W\n", "{} %H:%M;500"),
        ("#Date;Time;INV;Pac", "{};%H:%M;1;500"),
    ],
)
def test_the_day_or_the_month_may_come_first(header, row, date, read):
    record = read(hourly(header, row.format(date), "2023-06-02", 72))
    assert record.times[-1] == pd.Timestamp("2023-06-04 23:00", tz="UTC")


@pytest.mark.parametrize("name", ["EOutInv", "Total system"])
def test_a_total_is_not_a_device(name, read):
    times = pd.date_range("2023-06-13", periods=72, freq="h")
    rows = [f"{time},{50 * time.hour},{40 * time.hour}\n" for time in times]
    assert len(read(f"time,power,{name}\n" + "".join(rows)).data) == 72


def test_huaweis_inverters_are_told_apart(read):
    row = "INV-1,%Y-%m-%d %H:%M,0.2\nINV-2,%Y-%m-%d %H:%M,0.3"
    with pytest.raises(DifusaError, match="ManageObject"):
        read(hourly("ManageObject,Start Time,Active power(kW)", row))


def test_kostals_seconds_of_operation_are_not_unix_time(read):
    rows = "".join(f"\n {140094373 + 900 * n}\t466\t530\t224\t100\t200\t200\t" for n in range(5))
    with pytest.raises(DifusaError, match="count of seconds"):
        read(KOSTAL + rows)


def test_open_meteos_picked_place_gives_the_site(read):
    places = "location_id,latitude,longitude,utc_offset_seconds\n0,47,15,0\n1,40,-3,0\n\n"
    row = "0,%Y-%m-%dT%H:%M,500\n1,%Y-%m-%dT%H:%M,400"
    text = hourly(places + "location_id,time,shortwave_radiation (W/m²)", row)
    site = read(text, where={"location_id": "1"}).site
    assert (site.latitude, site.longitude) == (40, -3)
