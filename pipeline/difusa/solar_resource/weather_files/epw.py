"""The EnergyPlus weather format, after the data dictionary in its Auxiliary Programs manual."""

import pandas as pd
from pvlib.atmosphere import alt2pres, tdew_from_rh

from difusa.solar.transposition import ALBEDO
from difusa.solar_resource.weather_files.text import Header, rows_text
from difusa.solar_resource.weather_files.year import WeatherYear

#: The fields after the date and the source flags, in order, with their codes for "missing".
_FIELDS = {
    "temp_air": "99.9",
    "temp_dew": "99.9",
    "relative_humidity": "999",
    "pressure": "999999",
    "ghi_extra": "9999",
    "dni_extra": "9999",
    "lwd": "9999",
    "ghi": "9999",
    "dni": "9999",
    "dhi": "9999",
    "global_illuminance": "999999",
    "direct_illuminance": "999999",
    "diffuse_illuminance": "999999",
    "zenith_luminance": "9999",
    "wind_direction": "999",
    "wind_speed": "999",
    "total_sky_cover": "99",
    "opaque_sky_cover": "99",
    "visibility": "9999",
    "ceiling_height": "99999",
    "present_weather_observation": "9",
    "present_weather_codes": "999999999",
    "precipitable_water": "999",
    "aerosol_optical_depth": "0.999",
    "snow_depth": "999",
    "days_since_snowfall": "99",
    "albedo": "999",
    "precipitation_depth": "999",
    "precipitation_hours": "99",
}
_WITH_A_DECIMAL = ("temp_air", "temp_dew", "wind_speed", "albedo")


def epw_text(year: WeatherYear, about: Header) -> str:
    """Every hour of the year, numbered 1 to 24 by its end. The flags field names filled values."""
    site, times, data = year.site, year.times, year.data
    # pvlib's ModelChain would take the code for a missing albedo as a value.
    data = data.assign(albedo=data.get("albedo", ALBEDO))
    notes = [*about.notes, year.albedo.text.replace(",", "")]
    if {"temp_air", "relative_humidity"} <= set(data):
        humidity = data["relative_humidity"].clip(1, 100)
        data = data.assign(temp_dew=tdew_from_rh(data["temp_air"], humidity))
    if "pressure" not in data:
        data = data.assign(pressure=alt2pres(site.altitude))
        notes = [*notes, "Pressure is the standard atmosphere at this altitude."]

    dates = {"year": times.year, "month": times.month, "day": times.day, "hour": times.hour + 1}
    table = pd.DataFrame({**dates, "minute": 60, "flags": _flags(year.filled)}, index=times)
    for field, missing in _FIELDS.items():
        if field not in data:
            table[field] = missing
        elif field in _WITH_A_DECIMAL:
            table[field] = data[field]
        else:
            table[field] = data[field].round().astype(int)

    place = f"{site.latitude:.5f},{site.longitude:.5f},{year.utc_offset_hours:g},{site.altitude:g}"
    header = [
        f"LOCATION,{about.site},-,-,{about.source},999999,{place}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        f"HOLIDAYS/DAYLIGHT SAVINGS,{'Yes' if times[0].is_leap_year else 'No'},0,0,0",
        f"COMMENTS 1,{' '.join(notes)}",
        "COMMENTS 2,The data source field of each hour names the values that were filled in.",
        f"DATA PERIODS,1,1,Data,{times[0].day_name()},1/1,12/31",
    ]
    return "\n".join([*header, rows_text(table, precise=["albedo"])])


def _flags(filled: pd.DataFrame) -> list[str]:
    names = filled.columns.to_numpy()
    return [f"filled:{'+'.join(names[row])}" if row.any() else "-" for row in filled.to_numpy()]
