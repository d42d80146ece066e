"""The weather files that difusa writes."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from difusa import __version__
from difusa.core.errors import CannotFit
from difusa.core.files import atomic_write
from difusa.core.notices import Notice, note, warning
from difusa.core.wording import option
from difusa.solar_resource.weather_files.epw import epw_text
from difusa.solar_resource.weather_files.pvsyst import pvsyst_text
from difusa.solar_resource.weather_files.sam import sam_text
from difusa.solar_resource.weather_files.text import Header
from difusa.solar_resource.weather_files.year import WeatherYear


@dataclass(frozen=True)
class Format:
    """A kind of weather file."""

    text: Callable[[WeatherYear, Header], str]
    #: How the pipeline's file name ends.
    suffix: str
    #: The variables besides irradiance that a PV simulation cannot do without, and the others.
    needed: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def weather(self) -> tuple[str, ...]:
        """All the variables that it carries besides irradiance."""
        return self.needed + self.optional


FORMATS = {
    "sam": Format(
        sam_text, "_sam.csv", ("temp_air", "wind_speed"), ("relative_humidity", "pressure")
    ),
    "epw": Format(
        epw_text, ".epw", ("temp_air", "wind_speed"), ("relative_humidity", "pressure", "lwd")
    ),
    "pvsyst": Format(pvsyst_text, "_pvsyst.csv", ("temp_air",), ("wind_speed",)),
}


def format_name(stated: str | None, path: Path | None) -> str:
    """The stated format; or else EPW for a name that ends in ``.epw``, and otherwise SAM's."""
    return stated or ("epw" if path and path.suffix.lower() == ".epw" else "sam")


@dataclass(frozen=True, eq=False)
class WeatherFile:
    """A year in one format, with all that the format needs."""

    year: WeatherYear
    form: Format

    def __post_init__(self) -> None:
        if lacking := [name for name in self.form.needed if name not in self.year.data]:
            raise CannotFit(
                f"This weather file needs {' and '.join(lacking)}, which the data lack for more "
                "than a quarter of the year. "
                f"Name a column with {option(f'columns.{lacking[0]}', 'NAME')}, give a second "
                f"source with {option('second_source')}, or give a constant with "
                f"{' and '.join(map(option, lacking))}."
            )

    @property
    def notices(self) -> list[Notice]:
        """What its user should know."""
        year = self.year
        notices = [
            note("weather-origin", text, variables=[name]) for name, text in year.provenance.items()
        ]
        if year.site.utc_offset_hours is None:
            text = (
                "The files do not name the local standard time, so the weather file is in "
                f"UTC{year.utc_offset_hours:+g}, from the longitude. If the legal zone is another, "
                f"give it with {option('utc_offset')}."
            )
            notices.append(note("zone-from-longitude", text, option="utc_offset"))
        if self.form.text is epw_text and "relative_humidity" not in year.data:
            text = "There is no humidity, so the file serves PV simulation but not buildings."
            notices.append(warning("no-humidity", text, variables=["relative_humidity"]))
        return [*notices, *year.warnings]

    def write(self, path: Path, name: str | None = None) -> None:
        """Write it with a header on what is modelled, filled or constant.

        The site is called ``name``, or after the file if that has no Latin letters or is left out.
        """
        year = self.year
        split = (
            f"DHI and DNI are modelled for {100 * year.modelled_share:.0f} percent of the GHI with "
            f"the model {year.model}."
        )
        notes = [
            "Made by difusa from modelled data." if "ghi" in year.modelled else "Made by difusa.",
            *[f"GHI is derived from a sensor {year.sensor_plane}."] * bool(year.sensor_plane),
            *(year.about or [split]),
            year.summary(),
            *year.provenance.values(),
            *(each.text for each in year.restored),
            *(each.text for each in self.notices if each.level == "warning"),
        ]
        site = _cell(name or "") or _cell(path.stem) or "site"
        header = Header(site, _source(year), [_cell(each) for each in notes])
        with atomic_write(path) as scratch:
            scratch.write_text(self.form.text(year, header), encoding="ascii", newline="")


def _source(year: WeatherYear) -> str:
    """The header's cell for the source, from which difusa's reader knows the origin again."""
    if "ghi" in year.modelled or year.sensor_plane:
        return f"difusa {__version__} from modelled data"
    if year.modelled_share > 0.5 or {"dhi", "dni"} & set(year.modelled):
        return f"difusa {__version__} with modelled DHI and DNI"
    return f"difusa {__version__}"


def _cell(text: str) -> str:
    """ASCII without separators or a formula's first sign: these programs know no quoting."""
    letters = unicodedata.normalize(
        "NFKD", text.replace("°", "deg").replace("%", " percent")
    ).encode("ascii", "ignore")
    return re.sub(r"[^\w.:/()-]+", " ", letters.decode()).strip(" -")
