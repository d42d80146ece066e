"""The way that an array or a sensor faces."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib.irradiance import aoi

from difusa.core.arrays import Floats
from difusa.core.errors import DifusaError
from difusa.solar.transposition import GCR, MAX_ANGLE, track, transpose


@dataclass(frozen=True)
class Orientation:
    """Degrees from horizontal, and degrees east of north. A tracker's are those of its axis."""

    tilt: float
    azimuth: float
    #: Which of the fields were estimated.
    estimated: tuple[str, ...] = ()
    #: The hours of clear sky that they were estimated from.
    clear_hours: float = 0.0
    #: ``fixed``, ``tracker`` or ``several``.
    mounting: str = "fixed"
    #: Of several planes: each one's tilt, azimuth and share. ``tilt`` is then their mean.
    planes: tuple[tuple[float, float, float], ...] = ()
    max_angle: float | None = None
    gcr: float | None = None

    @classmethod
    def facing_equator(cls, latitude: float) -> "Orientation":
        """The usual fixed array."""
        return cls(25.0, 180.0 if latitude >= 0 else 0.0)

    @classmethod
    def tracker(cls) -> "Orientation":
        """The usual tracker."""
        return cls(0.0, 180.0, mounting="tracker", max_angle=MAX_ANGLE, gcr=GCR)

    @classmethod
    def several(cls, planes: list[tuple[float, float, float]]) -> "Orientation":
        """Planes with these tilts, azimuths and shares."""
        _, azimuth, _ = max(planes, key=lambda plane: plane[2])
        tilt = round(sum(each * size for each, _, size in planes), 1)
        return cls(tilt, azimuth, mounting="several", planes=tuple(planes))

    def irradiance(self, sky: pd.DataFrame, *, glass: bool = True) -> Floats:
        """W/m² in the plane, as `transpose` gives it."""
        if self.max_angle is not None and self.gcr is not None:
            angles = track(sky, max_angle=self.max_angle, gcr=self.gcr, axis_azimuth=self.azimuth)
            return transpose(sky, *angles, glass=glass)
        planes = self.planes or [(self.tilt, self.azimuth, 1.0)]
        return np.sum(
            [size * transpose(sky, *angles, glass=glass) for *angles, size in planes], axis=0
        )

    def degrees_from(self, other: "Orientation") -> float:
        """The angle between the normals of two fixed planes."""
        return float(aoi(self.tilt, self.azimuth, other.tilt, other.azimuth))

    def changed(self, values: dict[str, float]) -> "Orientation":
        """With other values of fields. ``share`` is the first's, of two planes back to back."""
        values = {"tilt": self.tilt, "azimuth": self.azimuth} | values
        tilt, share = abs(values["tilt"]), values.pop("share", None)
        azimuth = (values["azimuth"] + 180 * (values["tilt"] < 0)) % 360
        if share is None:
            return dataclasses.replace(self, **values | {"tilt": tilt, "azimuth": azimuth})  # type: ignore[arg-type]
        return self.several([(tilt, azimuth, share), (tilt, (azimuth + 180) % 360, 1 - share)])


def refuse_ambiguous_azimuth(tilt: float | None, azimuth: float | None, latitude: float) -> None:
    """Refuse an azimuth of 0 north of the equator, unless the plane is level."""
    if azimuth == 0 and tilt != 0 and latitude > 0:
        raise DifusaError(
            "An azimuth of 0 faces north, away from the sun here, though PVsyst and PVGIS mean "
            "south by it. Give 180 for south, or 360 if the array does face north."
        )
