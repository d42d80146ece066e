"""Files of weather networks and stations' loggers: their real layouts, with invented values."""

import pandas as pd
import pytest

from difusa.core.errors import DifusaError
from difusa.options.source import ReadOptions
from difusa.readers.read import from_files

UTC = {"timezone": "UTC"}
END = {"label": "end"}
GHI = {"ghi": 500}
AIR = {"temp_air": 20, "relative_humidity": 50, "wind_speed": 3}
WEATHER = AIR | {"pressure": 96500, "precipitation": 0.2}


def table(header, row, first="2023-06-13 11:00", step="h"):
    """A header over five rows in which strftime's codes stand for the time."""
    return "\n".join([header, *pd.date_range(first, periods=5, freq=step).strftime(row), ""])


def first_row(record):
    return record.data.iloc[0].dropna().drop(list(record.derived), errors="ignore").to_dict()


FRANCE = "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJHH;GLO;QGLO;GLO2;QGLO2;T;QT"
MIDAS = (
    "Conventions,G,BADC-CSV,1\nlocation,G,51.4,-0.8\nheight,G,74,m\ndata\n"
    "ob_end_time,id_type,id,ob_hour_count,version_num,glbl_irad_amt,glbl_irad_amt_q,difu_irad_amt"
)
MIDAS_HOURS = table(MIDAS, "%Y-%m-%d %H:%M:%S,DCNN,1,1,1,1800,9,360")

#: The text, its options, and the values of every row. The first interval starts at 10:00 UTC.
FILES = {
    "Météo-France, with a doubtful temperature": (
        table(FRANCE, "44015001;ICI;47.4;-1.7;13;%Y%m%d%H;180;9;170;9;20.0;1").replace(
            "20.0;1", "35.0;2", 1
        ),
        {}, GHI,
    ),
    "Météo-France's API": (
        table(
            "POSTE;DATE;RR1;QRR1;T;QT;PSTAT;PMER;FF;U;GLO;DIF;INFRAR",
            "44015001;%Y%m%d%H;0,2;1;20,0;1;965,0;1013,0;3,0;50;180;36;108",
        ),
        {}, GHI | WEATHER | {"dhi": 100, "lwd": 300},
    ),
    "MeteoSwiss": (
        table(
            "station_abbr;reference_timestamp;tre200s0;tre005s0;ure200s0;prestas0;pp0qffs0;"
            "fkl010z1;fkl010z0;rre150z0;gre000z0;ods000z0;oli000z0",
            "BER;%d.%m.%Y %H:%M;20;25;50;965;1013;9;3;0.2;500;100;300", "2023-06-13 10:10", "10min",
        ),
        {}, GHI | WEATHER | {"dhi": 100, "lwd": 300},
    ),
    "MeteoSwiss's IDAweb": (table("stn;time;gre000h0", "BER;%Y%m%d%H;500"), {}, GHI),
    "GeoSphere Austria": (
        table(
            "time,station,cglo,ff,p,pred,rf,rr,tl",
            "%Y-%m-%dT%H:%M+00:00,105,500,3,965,1013,50,0.2,20",
        ),
        {}, GHI | WEATHER,
    ),
    "MIDAS": (MIDAS_HOURS + "end data\n", {}, GHI | {"dhi": 100}),
    "BoM": (
        table(
            "sl,Station Number,Year Month Day Hours Minutes in YYYY,MM,DD,HH24,"
            "MI format in Local standard time,Mean global irradiance (over 1 minute) in W/sq m,"
            "Mean terrestrial irradiance (over 1 minute) in W/sq m",
            "sl, 23034,%Y,%m,%d,%H,%M, 500.00, 300.00", "2023-06-13 10:01", "min",
        ),
        UTC, GHI | {"lwd": 300},
    ),
    "FMI": (
        table("Year,m,d,Time,Time zone,Global radiation (W/m2)", "%Y,%m,%d,%H:%M,UTC,500"),
        END, GHI,
    ),
    "FMI in Finnish": (
        table(
            "Vuosi,Kk,Pv,Klo,Aikavyöhyke,Hajasäteily (W/m2),Kokonaissäteily (W/m2),"
            "Ilmakehän pitkäaaltosäteily (W/m2),Ilman lämpötila (degC)",
            "%Y,%m,%d,%H:%M,UTC,100,500,300,20",
        ),
        END, GHI | {"dhi": 100, "lwd": 300, "temp_air": 20},
    ),
    "Oklahoma Mesonet's codes": (
        table("STID,TIME,RELH,TAIR,SRAD", "NRMN,%Y-%m-%dT%H:%M,50,20,500").replace(
            ",20,", ",-996,", 1
        ),
        UTC | END, GHI | {"relative_humidity": 50},
    ),
    "SMET": (
        table(
            "SMET 1.1 ASCII\n[HEADER]\nfields = timestamp TA RH VW OSWR ISWR ILWR PSUM P\n"
            "nodata = -999\ntz = 1\n[DATA]",
            "%Y-%m-%dT%H:%M:%S 293.15 0.5 3 100 500 300 0.2 96500", "2023-06-13 12:00",
        ),
        END, GHI | WEATHER | {"lwd": 300},
    ),
    "Solcast in dry air": (
        table(
            "ghi,precipitable_water,precipitation_rate,period_end,period",
            "500,6,0.4,%Y-%m-%dT%H:%M:%S+00:00,PT30M", "2023-06-13 10:30", "30min",
        ),
        {}, GHI | {"precipitable_water": 0.6, "precipitation": 0.2},
    ),
    "Renewables.ninja": (
        table(
            "time,electricity,irradiance_direct,irradiance_diffuse,temperature",
            "%Y-%m-%d %H:%M,0.5,0.45,0.12,20",
        ),
        END, {"power": 500, "temp_air": 20},
    ),
    "Ecowitt": (
        table(
            "Time,ABS Pressure(hPa),REL Pressure(hPa),Solar Rad(w/m2),Hourly Rain(mm),"
            "Daily Rain(mm)",
            "%Y-%m-%d %H:%M,965,1013,500,2.4,", "2023-06-13 10:05", "5min",
        ),
        UTC | END, GHI | {"pressure": 96500},
    ),
    "Synoptic": (
        table(
            "Station_ID,Date_Time,solar_radiation_set_1,pressure_set_1\n,,W/m**2,Pascals",
            "WBB,%Y-%m-%dT%H:%M:%SZ,500,96500",
        ),
        END, GHI | {"pressure": 96500},
    ),
}  # fmt: skip

#: Names that need no declaration, with their cells, and what is read from them.
NAMES = [
    ("gloRadMean;gloRadVariance;gloRadNumPts", "500;300;1800", GHI),
    ("inSWMean;outSWMean;inLWMean;inLWVariance", "500;100;300;9", GHI | {"lwd": 300}),
    ("down_short_hemisp;up_short_hemisp;down_long_hemisp", "500;100;300", GHI | {"lwd": 300}),
    ("SWRAD;LWRAD", "500;300", GHI | {"lwd": 300}),
    ("SWDR (W/m²);p (mbar);wv (m/s)", "500;965;3", GHI | {"pressure": 96500, "wind_speed": 3}),
    ("GHI;PAR, uE;Precipitation Increment (mm)", "500;900;0.2",
     GHI | {"par": 900, "precipitation": 0.2}),
    ("GHI;Relative Pressure (hPa);Absolute Pressure (hPa);Absolute Humidity", "500;1013;965;9",
     GHI | {"pressure": 96500}),
    ("Globalstrahlung reflektiert;Globalstrahlung;Bodenfeuchte [%]", "100;500;30", GHI),
    ("Radiazione globale (W/mq);Radiazione diretta (W/mq);Velocità del vento;Precipitazione",
     "500;600;3;0.2", GHI | {"dni": 600, "wind_speed": 3, "precipitation": 0.2}),
    ("Globalstråling;Lufttemperatur;Relativ luftfuktighet;Middelvind;Nedbør (1 t)",
     "500;20;50;3;0.2", GHI | AIR | {"precipitation": 0.2}),
    ("GHI;Temperatura powietrza;Wilgotność względna;Prędkość wiatru;Ciśnienie;Opad",
     "500;20;50;3;965;0.2", GHI | WEATHER),
    ("Küresel Güneş Radyasyonu;Sıcaklık;Nispi Nem;Rüzgar Hızı (km/sa);Yağış",
     "500;20;50;10.8;0.2", GHI | AIR | {"precipitation": 0.2}),
    ("Суммарная радиация;Рассеянная радиация;Температура воздуха;Влажность",
     "500;100;20;50", GHI | {"dhi": 100, "temp_air": 20, "relative_humidity": 50}),
    ("일사(MJ/m2);현지기압(hPa);해면기압(hPa)", "1.8;965;1013", GHI | {"pressure": 96500}),
]  # fmt: skip


@pytest.mark.parametrize(("text", "options", "values"), FILES.values(), ids=list(FILES))
def test_a_file_gives_its_time_and_just_its_values(text, options, values, save):
    record = from_files([save(text)], ReadOptions(**options))
    assert record.times[0] == pd.Timestamp("2023-06-13 10:00", tz="UTC")
    assert first_row(record) == pytest.approx(values)


@pytest.mark.parametrize(("names", "cells", "values"), NAMES)
def test_names_give_just_their_values(names, cells, values, read):
    record = read(table(f"time;{names}", f"%Y-%m-%d %H:%M;{cells}"))
    assert first_row(record) == pytest.approx(values)


def test_meteo_france_overseas_is_not_taken_as_utc(save):
    text = table(FRANCE, "97418110;LA;-20.9;55.5;8;%Y%m%d%H;180;9;170;9;20.0;1")
    with pytest.raises(DifusaError, match="--timezone"):
        from_files([save(text)], ReadOptions())


def test_meteo_frances_stations_are_told_apart(read):
    row = "44015001;A;47.4;-1.7;13;%Y%m%d%H;180;9;;;;\n44020001;B;47.1;-1.6;26;%Y%m%d%H;90;9;;;;"
    with pytest.raises(DifusaError, match="--where NUM_POSTE="):
        read(table(FRANCE, row))


def test_meteoswiss_days_start_at_their_date(save):
    text = table("station_abbr;reference_timestamp;gre000d0", "BER;%d.%m.%Y 00:00;250", step="D")
    assert from_files([save(text)], ReadOptions()).times[0] == pd.Timestamp("2023-06-13", tz="UTC")


@pytest.mark.parametrize(("year", "start"), [(2017, "10:40"), (2018, "10:00")])
def test_meteoswiss_hours_before_2018_end_40_minutes_after_their_stamp(year, start, save):
    header = "station_abbr;reference_timestamp;gre000h0"
    text = table(header, "BER;%d.%m.%Y %H:%M;500", f"{year}-06-13 11:00")
    assert f"{from_files([save(text)], ReadOptions()).times[0]:%H:%M}" == start


def test_midas_gives_its_site_and_not_its_daily_sums(save):
    text = MIDAS_HOURS + "2023-06-13 23:59:00,DCNN,1,24,1,25000,9,NA\nend data\n"
    record = from_files([save(text)], ReadOptions())
    assert record.data["ghi"].tolist() == pytest.approx([500] * 5)
    assert (record.site.latitude, record.site.longitude, record.site.altitude) == (51.4, -0.8, 74)


def test_oklahomas_minutes_count_from_the_day_in_the_name(save):
    titles = "  101 ! invented\n  3 2023 06 13 00 00 00\n STID  STNM  TIME   TAIR  SRAD\n"
    rows = "".join(f" NRMN   121 {minute:5}   20.0   500\n" for minute in range(0, 1440, 5))
    record = from_files([save(titles + rows, "20230613nrmn.mts")], ReadOptions(label="start"))
    assert record.times[-1] == pd.Timestamp("2023-06-13 23:55", tz="UTC")


def test_visual_crossings_units_are_not_assumed_in_silence(read):
    header = "name,datetime,temp,precip,windspeed,solarradiation,solarenergy"
    record = read(table(header, "here,%Y-%m-%dT%H:%M:%S,40,0.1,11,500,1.8"))
    assert first_row(record)["ghi"] == 500
    for variable in ("temp_air", "wind_speed", "precipitation"):
        assert f"--unit {variable}=" in " ".join(record.warnings)


def test_smets_multipliers_and_offsets_are_applied(read):
    titles = "units_multiplier = 1 1 0.1 0.1\nunits_offset = 0 0 0 273.15"
    header = f"SMET 1.1 ASCII\n{titles}\nfields = timestamp ISWR VW TA\n[DATA]"
    record = read(table(header, "%Y-%m-%dT%H:%M:%S 500 30 25"))
    assert first_row(record) == pytest.approx({"ghi": 500, "wind_speed": 3, "temp_air": 2.5})


def test_pvsysts_time_shift_is_applied(read):
    header = "#Meteo hourly data\n#Time shift;10\nYear;Month;Day;Hour;Minute;GHI"
    assert read(table(header, "%Y;%m;%d;%H;0;500")).times[0].minute == 10
