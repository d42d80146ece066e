"""The way that a station's tilted sensor faces."""

from typing import Self

from pydantic import Field, model_validator

from difusa.options.base import Options


class SensorOptions(Options):
    """Of the sensor that GHI is derived from. What is left out is estimated from clear days."""

    sensor_tilt: float | None = Field(None, ge=0, le=90)
    """Degrees from horizontal of a tilted sensor, from which GHI is derived if there is none."""
    sensor_azimuth: float | None = Field(None, ge=0, le=360)
    """Its degrees east of north, so that 180 is south; on a tracker, those of the axis."""
    sensor_tracker: bool = False
    """True if that sensor turns with a horizontal single-axis tracker."""

    @model_validator(mode="after")
    def _is_one_mounting(self) -> Self:
        if self.sensor_tracker and self.sensor_tilt:
            raise ValueError("a sensor on a tracker has no fixed tilt. Give one of the two.")
        return self

    def with_sensor_of(self, other: "SensorOptions") -> Self:
        """A copy with the other's three keys, if it states any."""
        keys = other.model_dump(include=set(SensorOptions.model_fields))
        stated = keys != SensorOptions().model_dump()
        return self.model_copy(update=keys) if stated else self
