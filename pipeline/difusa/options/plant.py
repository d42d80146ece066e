"""A PV plant and its loggers."""

import re
from datetime import date
from typing import Any, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from difusa.core.errors import OptionError
from difusa.options.base import Options
from difusa.options.source import Source


class PreparedTables(Options):
    """Daily series that were prepared elsewhere, as the power-curve study's were."""

    fit: str
    """The file, inside the plant's folder, with the days to fit."""
    held_out: str
    """The file with the days to predict."""
    columns: dict[str, str] = {}
    """The files' names for day, t, power, irradiance, temp_air and particulates."""


class Array(Options):
    """What the operator knows of the modules. All of it may be left out."""

    tilt: float | None = Field(None, ge=0, le=90)
    """Degrees from horizontal. Estimated from clear days if left out."""
    azimuth: float | None = Field(None, ge=0, le=360)
    """Degrees east of north. Estimated from clear days if left out."""
    tracker: bool = False
    """True for horizontal single-axis trackers; azimuth is then that of their axis."""
    max_angle: float | None = Field(None, gt=0, le=90)
    """Degrees that a tracker turns from horizontal. Estimated from clear days if left out."""
    gcr: float | None = Field(None, ge=0, lt=1)
    """A tracker's ground coverage ratio; 0 if it does not backtrack. Estimated if left out."""
    orientations: list[str] = []
    """For arrays that face several ways, each as TILT/AZIMUTH or TILT/AZIMUTH/KW."""
    capacity_kw: float | None = Field(None, gt=0)
    """The modules' rated power in kW, for the performance ratio and the specific yield."""
    inverter_kw: dict[str, PositiveFloat] = {}
    """The modules' rated kW at each inverter, by its name. Estimated if left out."""
    baseline: str | None = None
    """Clean, healthy days as START/END, both included. If left out, the best periods."""
    cleanings: list[date] = []
    """Days on which the modules were cleaned, such as 2020-03-01."""

    @field_validator("azimuth", mode="before")
    @classmethod
    def _from_north(cls, degrees: Any) -> Any:
        if isinstance(degrees, int | float) and -180 <= degrees < 0:
            raise ValueError(
                f"should be 0 to 360, east of north. PVsyst's {degrees:g} is {180 + degrees:g} "
                f"north of the equator, and {-degrees:g} south of it."
            )
        return degrees

    @field_validator("orientations")
    @classmethod
    def _planes(cls, texts: list[str]) -> list[str]:
        for text in texts:
            _plane(text)
        if len({text.count("/") for text in texts}) > 1:
            raise ValueError("give the kW of every orientation, or of none.")
        return texts

    @model_validator(mode="after")
    def _one_mounting(self) -> Self:
        if self.orientations and (self.tracker or (self.tilt, self.azimuth) != (None, None)):
            raise OptionError("orientations", "leave out tilt, azimuth and tracker beside it.")
        if self.tracker and self.tilt:
            raise OptionError("tilt", "leave it out for a tracker, whose axis is horizontal.")
        return self

    @field_validator("baseline")
    @classmethod
    def _two_dates(cls, text: str | None) -> str | None:
        if text is not None:
            _period(text)
        return text

    @field_validator("cleanings", mode="before")
    @classmethod
    def _written_as_dates(cls, days: Any) -> Any:
        # pydantic would take a bare number for seconds since 1970.
        return [_date(str(day)) for day in days] if isinstance(days, list) else days

    @property
    def planes(self) -> list[tuple[float, float, float]]:
        """The tilt, azimuth and share of the rated power of each of ``orientations``."""
        planes = [_plane(text) for text in self.orientations]
        total = sum(size for _, _, size in planes)
        return [(tilt, azimuth, size / total) for tilt, azimuth, size in planes]

    @property
    def baseline_dates(self) -> tuple[date, date] | None:
        """The first and last day of the baseline, if one is stated."""
        return None if self.baseline is None else _period(self.baseline)


class Plant(Array):
    """One entry of ``plants``."""

    folder: str
    """Holds all the plant's raw files."""
    kd_model: str
    """Splits GHI where plane-of-array irradiance is not measured: builtin/NAME or STATION/MODEL."""
    title: str = ""
    """The plant's name in the report."""
    credit: str = ""
    """Who made the data, and their licence, for the report."""
    latitude: float | None = Field(None, ge=-90, le=90)
    """Degrees north."""
    longitude: float | None = Field(None, ge=-180, le=180)
    """Degrees east; west is negative."""
    altitude: float | None = Field(None, ge=-500, le=9000)
    """Metres above sea level."""
    sources: dict[str, Source] = {}
    """Inverter, weather station, rain gauge: each with its own files, step and clock."""
    prepared: PreparedTables | None = None
    """Ready daily series, instead of sources."""

    quality: dict[str, Any] = {}
    """Overrides the section of this name, for this plant."""
    power: dict[str, Any] = {}
    """Overrides the section of this name, for this plant."""
    losses: dict[str, Any] = {}
    """Overrides the section of this name, for this plant."""

    @model_validator(mode="after")
    def _one_kind_of_input(self) -> Self:
        if bool(self.sources) == bool(self.prepared):
            raise ValueError("give either `sources`, for raw logs, or `prepared`.")
        return self


def _date(text: str) -> date:
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text.strip()):
            return date.fromisoformat(text.strip())
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a date. Write it as YYYY-MM-DD.")


def _plane(text: str) -> tuple[float, float, float]:
    if re.fullmatch(r"[\d.]+(/[\d.]+){1,2}", text.replace(" ", "")):
        tilt, azimuth, size, *_ = map(float, [*text.split("/"), "1"])
        if tilt <= 90 and azimuth <= 360 and size > 0:
            return tilt, azimuth, size
    raise ValueError(f"{text!r} is not an orientation. Write TILT/AZIMUTH/KW, as in 15/90/4.2.")


def _period(text: str) -> tuple[date, date]:
    if text.count("/") != 1:
        raise ValueError(f"{text!r} is not a period. Write it as 2020-01-01/2020-01-31.")
    first, last = map(_date, text.split("/"))
    if last < first:
        raise ValueError(f"{text} ends before it starts. Put the earlier date first.")
    return first, last
