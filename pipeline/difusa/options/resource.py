"""Totals and weather files."""

import os
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from difusa.core.errors import OptionError
from difusa.options.base import Options

SensorClass = Literal["A", "B", "C"]
WeatherFormat = Literal["sam", "epw", "pvsyst"]
Exceedance = Annotated[float, Field(ge=1, le=99)]


class GroundOptions(Options):
    """The ground, which both totals and weather files depend on."""

    albedo: float | list[float] | None = None
    """0 to 1: one number, or twelve from January on. If left out, the files' own, or else 0.2."""

    @field_validator("albedo", mode="before")
    @classmethod
    def _one_or_twelve(cls, value: Any) -> Any:
        if value is None:
            return None
        text = " ".join(map(str, value if _is_a_list(value) else [value]))
        try:
            numbers = [float(each) for each in text.replace(",", " ").split()]
        except ValueError:
            numbers = []
        if len(numbers) not in (1, 12) or not all(0 <= each <= 1 for each in numbers):
            raise ValueError("should be one number from 0 to 1, such as 0.25, or twelve by month.")
        return numbers if numbers[1:] else numbers[0]


class TotalsOptions(GroundOptions):
    """The plane of the array, and the sensors."""

    tilt: float | None = Field(None, ge=0, le=90)
    """Degrees from the horizontal. The latitude if left out."""
    azimuth: float | None = Field(None, ge=0, le=360)
    """Degrees east of north, so 180 is south. Towards the equator if left out."""
    tracker: bool = False
    """True for a backtracking tracker on a level north-south axis, in place of a fixed plane."""
    max_angle: float | None = Field(None, gt=0, le=90)
    """Degrees that the tracker turns from horizontal. 60 if left out."""
    gcr: float | None = Field(None, ge=0, lt=1)
    """The tracker's ground coverage ratio; 0 for a lone row. 0.286 if left out."""
    horizon: str | None = None
    """A file with the array's horizon, inside the station's folder, such as horizon/hills.hor."""
    sensor_class: SensorClass | None = None
    """ISO 9060 class of the sensors: A, B or C. If left out, C, or what three instruments show."""
    sensor_uncertainty: float | None = Field(None, ge=0.1, le=50)
    """Percent at 95%, as a calibration certificate gives it. It takes the place of the class's."""

    @field_validator("sensor_class", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        return value.strip().upper() if isinstance(value, str) else value

    @field_validator("horizon", mode="before")
    @classmethod
    def _a_path(cls, value: object) -> object:
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    @model_validator(mode="after")
    def _one_kind_of_plane(self) -> Self:
        if self.tracker and (self.tilt is not None or self.azimuth is not None):
            raise ValueError("A tracker has no fixed tilt or azimuth. Give one or the other.")
        for key in ("gcr", "max_angle"):
            if getattr(self, key) is not None and not self.tracker:
                raise OptionError(key, "is for a tracker. Ask for one, or leave this out.")
        return self


class WeatherOptions(GroundOptions):
    """What a weather file needs, and a station's files may not say."""

    utc_offset: float | None = Field(None, ge=-12, le=14, multiple_of=0.25)
    """Hours by which local standard time is ahead of UTC. That of the files if left out."""
    temp_air: float | None = Field(None, ge=-70, le=70)
    """°C in the weather files, if neither the files nor the second source have a temperature."""
    wind_speed: float | None = Field(None, ge=0, le=40)
    """m/s in the weather files, if neither the files nor the second source have a wind speed."""

    @property
    def constants(self) -> dict[str, Any]:
        """The weather and the albedo that are given, by variable."""
        return self.model_dump(include={"temp_air", "wind_speed", "albedo"}, exclude_none=True)


class TypicalYearOptions(WeatherOptions):
    """One typical year."""

    exceedance: Exceedance = 50
    """The probability in percent that a single year has more GHI."""
    format: WeatherFormat | None = None
    """If left out, EPW for a name that ends in .epw, and otherwise SAM's."""


class ResourceOptions(WeatherOptions, TotalsOptions):
    """Totals and weather files."""

    weather_files: list[WeatherFormat] = ["sam", "epw", "pvsyst"]
    """The formats in which each whole year and each typical year is written."""
    exceedance: list[Exceedance] = [50, 90]
    """A typical year is written for each of these levels, in percent, if there is a long term."""

    @field_validator("exceedance", mode="before")
    @classmethod
    def _one_or_several(cls, value: object) -> object:
        return [value] if isinstance(value, int | float) else value

    @property
    def array(self) -> TotalsOptions:
        """Only the keys that the irradiance on the array depends on."""
        keys = set(TotalsOptions.model_fields) - {"sensor_class", "sensor_uncertainty"}
        return TotalsOptions(**self.model_dump(include=keys))


def _is_a_list(value: Any) -> bool:
    iterable = hasattr(value, "__iter__") and not isinstance(value, str | dict)
    return iterable and getattr(value, "ndim", 1) > 0
