"""Totals and weather files."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from difusa.options.base import Options

SensorClass = Literal["A", "B", "C"]
WeatherFormat = Literal["sam", "epw", "pvsyst"]
Exceedance = Annotated[float, Field(ge=1, le=99)]


class TotalsOptions(Options):
    """The plane of the array, and the sensors."""

    tilt: float | None = Field(None, ge=0, le=90)
    """Degrees from the horizontal. The latitude if left out."""
    azimuth: float | None = Field(None, ge=0, le=360)
    """Degrees east of north, so 180 is south. Towards the equator if left out."""
    tracker: bool = False
    """True for a backtracking tracker on a level north-south axis, in place of a fixed plane."""
    sensor_class: SensorClass | None = None
    """ISO 9060 class of the sensors: A, B or C. If left out, C, or what three instruments show."""
    sensor_uncertainty: float | None = Field(None, ge=0.1, le=50)
    """Percent at 95%, as a calibration certificate gives it. It takes the place of the class's."""

    @field_validator("sensor_class", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        return value.strip().upper() if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_kind_of_plane(self) -> Self:
        if self.tracker and (self.tilt is not None or self.azimuth is not None):
            raise ValueError("A tracker has no fixed tilt or azimuth. Give one or the other.")
        return self


class WeatherOptions(Options):
    """What a weather file needs, and a station's files may not say."""

    utc_offset: float | None = Field(None, ge=-12, le=14, multiple_of=0.25)
    """Hours by which local standard time is ahead of UTC. That of the files if left out."""
    temp_air: float | None = Field(None, ge=-70, le=70)
    """°C in the weather files, if neither the files nor the second source have a temperature."""
    wind_speed: float | None = Field(None, ge=0, le=40)
    """m/s in the weather files, if neither the files nor the second source have a wind speed."""

    @property
    def constants(self) -> dict[str, float]:
        """The weather that is given, by variable."""
        return self.model_dump(include={"temp_air", "wind_speed"}, exclude_none=True)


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
