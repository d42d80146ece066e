"""The weather files that difusa writes."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from difusa.core.files import atomic_write
from difusa.core.record import UNITS
from difusa.solar_resource.weather_files.epw import epw_text
from difusa.solar_resource.weather_files.pvsyst import pvsyst_text
from difusa.solar_resource.weather_files.sam import sam_text
from difusa.solar_resource.weather_files.year import WeatherYear


@dataclass(frozen=True)
class Format:
    """A kind of weather file."""

    #: The file's text, from the year, the site's name and sentences on where the values are from.
    text: Callable[[WeatherYear, str, list[str]], str]
    #: How the pipeline's file name ends.
    suffix: str
    #: The variables that it carries besides irradiance.
    weather: tuple[str, ...]
    #: Constants for what the program cannot run without, should the record lack it.
    placeholders: Mapping[str, float]
    #: What becomes of temperature or wind that the record lacks, where there is no placeholder.
    otherwise: str = "is left out"


FORMATS = {
    "sam": Format(
        sam_text,
        "_sam.csv",
        ("temp_air", "wind_speed", "relative_humidity", "pressure"),
        {"temp_air": 20.0, "wind_speed": 1.0},
    ),
    "epw": Format(
        epw_text,
        ".epw",
        ("temp_air", "wind_speed", "relative_humidity", "pressure", "lwd"),
        {},
        "has the code for missing. SAM and pvlib take that code for a value",
    ),
    "pvsyst": Format(pvsyst_text, "_pvsyst.csv", ("temp_air", "wind_speed"), {"temp_air": 20.0}),
}


def caveats(year: WeatherYear, form: Format) -> list[str]:
    """A sentence for each variable that a PV simulation needs and the year lacks."""
    return [
        f"{name} is a placeholder of {form.placeholders[name]:g} {UNITS[name]}, not a measurement."
        if name in form.placeholders
        else f"{name} {form.otherwise}."
        for name in ("temp_air", "wind_speed")
        if name not in year.data
    ]


def write_weather(path: Path, year: WeatherYear, form: Format, *, name: str, model: str) -> None:
    """Write ``year`` as a file whose header says what is modelled, filled or a placeholder."""
    notes = [
        f"Checked by difusa. DHI and DNI are modelled for {100 * year.modelled_share:.0f} percent "
        f"of the GHI with the model {model}.",
        year.summary(),
        *filter(None, [year.warning()]),
        *caveats(year, form),
    ]
    constants = {key: value for key, value in form.placeholders.items() if key not in year.data}
    complete = replace(year, data=year.data.assign(**constants))
    text = form.text(complete, _cell(name) or "site", [_cell(note) for note in notes])
    with atomic_write(path) as scratch:
        scratch.write_text(text, encoding="ascii", newline="")


def _cell(text: str) -> str:
    """ASCII without separators or a formula's first sign: these programs know no quoting."""
    letters = unicodedata.normalize(
        "NFKD", text.replace("°", "deg").replace("%", " percent")
    ).encode("ascii", "ignore")
    return re.sub(r"[^\w.:/()-]+", " ", letters.decode()).strip(" -")
