"""PVsyst's standard format for hourly weather data."""

import pandas as pd

from difusa.solar_resource.weather_files.text import Header, rows_text
from difusa.solar_resource.weather_files.year import WeatherYear

_COLUMNS = {
    "ghi": ("GHI", "W/m2"),
    "dhi": ("DHI", "W/m2"),
    "dni": ("DNI", "W/m2"),
    "temp_air": ("Tamb", "deg.C"),
    "wind_speed": ("WindVel", "m/s"),
}


def pvsyst_text(year: WeatherYear, about: Header) -> str:
    """Every hour of the year, labelled by its start. Comment lines list the filled periods."""
    site, times = year.site, year.times
    present = {ours: theirs for ours, theirs in _COLUMNS.items() if ours in year.data}
    dates = {"Year": times.year, "Month": times.month, "Day": times.day, "Hour": times.hour}
    table = pd.DataFrame({**dates, "Minute": 0}, index=times).join(year.data[list(present)])
    header = [
        "#Meteo hourly data",  # the identifier of PVsyst's own template
        f"#Site;{about.site}",
        "#Country;Unknown",
        f"#Data Source;{about.source}",
        "#Time step;Hour",
        f"#Latitude;{site.latitude:.5f}",
        f"#Longitude;{site.longitude:.5f}",
        f"#Altitude;{site.altitude:.0f}",
        f"#Time Zone;{year.utc_offset_hours:g}",
        *(f"# {note}" for note in [*about.notes, *_filled_periods(year.filled)]),
        ";".join([*dates, "Minute", *(column for column, _ in present.values())]),
        ";".join([""] * (len(dates) + 1) + [unit for _, unit in present.values()]),
    ]
    return "\r\n".join([*header, rows_text(table, ";").replace("\n", "\r\n")])


def _filled_periods(filled: pd.DataFrame) -> list[str]:
    lines = []
    for name, marked in filled.items():
        starts = filled.index[marked & ~marked.shift(1, fill_value=False)]
        ends = filled.index[marked & ~marked.shift(-1, fill_value=False)] + pd.Timedelta(hours=1)
        lines += [
            f"Filled {name} from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}"
            for start, end in zip(starts, ends, strict=True)
        ]
    return lines
