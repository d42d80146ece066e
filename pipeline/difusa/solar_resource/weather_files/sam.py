"""The SAM CSV format for solar, under the NSRDB's column names so that pvlib reads it too."""

import pandas as pd

from difusa.solar_resource.weather_files.text import Header, rows_text
from difusa.solar_resource.weather_files.year import WeatherYear

_COLUMNS = {
    "ghi": "GHI",
    "dni": "DNI",
    "dhi": "DHI",
    "temp_air": "Temperature",
    "wind_speed": "Wind Speed",
    "relative_humidity": "Relative Humidity",
    "pressure": "Pressure",
    "albedo": "Surface Albedo",
}
_FILL_FLAG = "Fill Flag is 1 for filled irradiance and 2 for filled weather and 3 for both."


def sam_text(year: WeatherYear, about: Header) -> str:
    """8760 hours: SAM knows no 29 February. It places the sun at the ``Minute`` given."""
    site, times = year.site, year.times
    header = {
        "Source": about.source,
        "Location ID": about.site,
        "City": "-",
        "State": "-",
        "Country": "-",
        "Latitude": f"{site.latitude:.5f}",
        "Longitude": f"{site.longitude:.5f}",
        "Time Zone": f"{year.utc_offset_hours:g}",
        "Elevation": f"{site.altitude:.0f}",
        "Local Time Zone": f"{year.utc_offset_hours:g}",
        "Description": " ".join([*about.notes, _FILL_FLAG]),
    }
    dates = {"Year": times.year, "Month": times.month, "Day": times.day, "Hour": times.hour}
    table = pd.DataFrame({**dates, "Minute": 30}, index=times)
    for ours, theirs in _COLUMNS.items():
        if ours in year.data:
            table[theirs] = year.data[ours] / (100 if ours == "pressure" else 1)  # millibars
    table["Fill Flag"] = year.filled["ghi"] + 2 * year.filled.drop(columns="ghi").any(axis=1)
    table = table[(times.month != 2) | (times.day != 29)]
    return "\n".join(
        [
            ",".join(header),
            ",".join(header.values()),
            ",".join(table),
            rows_text(table, precise=["Surface Albedo"]),
        ]
    )
