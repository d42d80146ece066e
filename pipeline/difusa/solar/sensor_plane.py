"""The plane of a tilted sensor from which GHI is derived."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from difusa.solar.orientation import Orientation

#: Degrees. A steeper sensor sees so much ground that the unknown albedo decides its readings.
MAX_TILT = 65.0
#: Degrees. A sensor may lean this far towards the pole anywhere; and further in the tropics, while
#: the lean and the latitude add up to no more than the second.
_MAX_POLEWARD, _MAX_POLEWARD_LATITUDE = 15.0, 40.0


@dataclass(frozen=True)
class SensorPlane(Orientation):
    """An orientation, and how well it is known."""

    #: The standard error in degrees of an estimate. That of a stated plane counts as zero.
    error: float = 0.0
    #: The relative standard error of the readings, beyond a sound sensor's, that clear days show.
    gain_error: float = 0.0

    @classmethod
    def of(cls, orientation: Orientation, error: float = 0.0) -> Self:
        """That orientation, with this error."""
        values = {field.name: getattr(orientation, field.name) for field in fields(Orientation)}
        return cls(**values, error=error)

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        """The plane whose fields JSON holds."""
        tuples: dict[str, Any] = {"estimated": tuple(values["estimated"]), "planes": ()}
        return cls(**{**values, **tuples})

    def sees_enough(self, latitude: float) -> bool:
        """Whether it sees enough of the sun and the sky for GHI to be derived from it."""
        poleward = self.tilt * np.cos(np.radians(self.azimuth)) * np.sign(latitude)
        most = max(_MAX_POLEWARD, _MAX_POLEWARD_LATITUDE - abs(latitude))
        return bool(self.tilt <= MAX_TILT and poleward <= most)

    def __str__(self) -> str:
        if self.mounting == "tracker":
            return "on a single-axis tracker"
        return f"at {self.tilt:.0f}° tilt and {round(self.azimuth) % 360}° azimuth"
