"""The array's plane, and the irradiation on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pvlib.irradiance import get_ground_diffuse

from difusa.core.arrays import Floats
from difusa.core.averaging import average
from difusa.core.notices import Notice, note, warning
from difusa.options.resource import TotalsOptions
from difusa.readers.horizon import read_horizon
from difusa.solar.horizon import Horizon
from difusa.solar.orientation import refuse_ambiguous_azimuth
from difusa.solar.transposition import GCR, MAX_ANGLE, track, transpose
from difusa.solar_resource.grid import Grid

#: Finer rows are averaged before they are transposed, since the Perez model was not made for them.
_PEREZ_STEP = pd.Timedelta(minutes=10)
#: Degrees from the pole's direction within which an array faces it, and the latitude beyond which
#: the noon sun is never there.
_FACING_THE_POLE, _TROPIC = 45.0, 23.5


@dataclass(frozen=True)
class Plane:
    """A fixed plane in degrees, or a tracker if both are None."""

    tilt: float | None
    azimuth: float | None
    #: A tracker's limit in degrees, and its ground coverage ratio.
    max_angle: float = MAX_ANGLE
    gcr: float = 0.0
    horizon: Horizon | None = None

    @classmethod
    def of(cls, options: TotalsOptions, latitude: float) -> "Plane":
        """The plane that is asked for; by default at latitude tilt, facing the equator."""
        refuse_ambiguous_azimuth(options.tilt, options.azimuth, latitude)
        horizon = read_horizon(Path(options.horizon), latitude) if options.horizon else None
        if options.tracker:
            gcr = GCR if options.gcr is None else options.gcr
            return cls(None, None, options.max_angle or MAX_ANGLE, gcr, horizon)
        return cls(
            round(abs(latitude), 1) if options.tilt is None else options.tilt,
            180.0 * (latitude >= 0) if options.azimuth is None else options.azimuth,
            horizon=horizon,
        )

    def orientation(self, sky: pd.DataFrame) -> tuple[Floats | float, Floats | float]:
        """Its tilt and azimuth under this sun."""
        if self.tilt is None or self.azimuth is None:
            return track(sky, max_angle=self.max_angle, gcr=self.gcr)
        return self.tilt, self.azimuth

    def summary(self) -> dict[str, object]:
        """Its angles, and a tracker's geometry."""
        tracker = self.tilt is None
        geometry = {"max_angle": self.max_angle, "gcr": self.gcr} if tracker else {}
        return {"tilt": self.tilt, "azimuth": self.azimuth, "tracker": tracker, **geometry}

    def notices(self, latitude: float) -> Iterator[Notice]:
        """What it is, and a warning if it faces the pole. An azimuth of 360 is meant to."""
        rows = " It is net of the sky and ground that neighbouring rows hide." * bool(self.gcr)
        yield note("plane", f"POA is the irradiation on {self}.{rows}")
        if self.tilt and self.azimuth not in (None, 360) and abs(latitude) > _TROPIC:
            pole, name = (0, "north") if latitude > 0 else (180, "south")
            if abs(((self.azimuth or 0) - pole + 180) % 360 - 180) < _FACING_THE_POLE:
                text = (
                    f"An azimuth of {self.azimuth:g}° faces {name}, away from the sun here. North "
                    "is 0° and south 180°, whereas PVsyst and PVGIS count from the south."
                )
                yield warning("faces-the-pole", text, option="azimuth")

    def __str__(self) -> str:
        if self.tilt is None:
            text = f"a single-axis tracker (±{self.max_angle:g}°, ground coverage {self.gcr:.2f})"
        else:
            text = f"a plane at {self.tilt:g}° tilt and {self.azimuth:g}° azimuth"
        if self.horizon:
            azimuths = np.arange(360.0)
            heights = self.horizon.at(azimuths)
            towards = azimuths[heights >= heights.max() - 1e-6]
            text += (
                f", behind a horizon of up to {heights.max():.0f}° "
                f"(at {towards[len(towards) // 2]:.0f}° east of north)"
            )
        return text


def plane_irradiance(grid: Grid, plane: Plane, albedo: pd.Series) -> Floats:
    """The irradiance on the plane in each row of a complete record, in W/m²."""
    rows, ground = _sunlit_rows(grid, grid.record.data[["ghi", "dhi", "dni"]], plane, albedo)
    poa = np.zeros(len(grid.lit))
    poa[grid.lit] = transpose(
        rows, *plane.orientation(rows), albedo=ground, gcr=plane.gcr, horizon=plane.horizon
    )
    return poa


def _sunlit_rows(
    grid: Grid, data: pd.DataFrame, plane: Plane, albedo: pd.Series
) -> tuple[pd.DataFrame, Floats]:
    """The sunlit rows of ``data`` with their sun, as `transpose` takes them; and their albedo."""
    record = grid.record
    rows = grid.sun.set_axis(record.times).join(data)[grid.lit]
    if plane.horizon:
        rows["hidden"], _ = plane.horizon.hidden_beam(
            record.times[grid.lit], record.span, grid.site
        )
    return rows, albedo.reindex(grid.dates, method="nearest").to_numpy()[grid.day[grid.lit]]


def on_plane(
    grid: Grid, skies: dict[str, tuple[Floats, Floats]], plane: Plane, albedo: pd.Series
) -> pd.DataFrame:
    """By date: ``poa``, its ``poa_spread`` between the skies, and sums for its error.

    These are POA weighted by the tilt, ``tilted``, and the light that the ground reflects on a lone
    plane, ``reflected``. ``albedo`` is by date. ``skies`` has DHI and DNI as they are, under "",
    and at each end of the Kd model's interval.
    """
    columns = {
        f"{name}{end}": values
        for end, sky in skies.items()
        for name, values in zip(("dhi", "dni"), sky, strict=True)
    }
    fine = grid.record.with_data(grid.record.data[["ghi"]].assign(**columns))
    record = average(fine, _PEREZ_STEP, min_coverage=0)
    grid = grid if record is fine else Grid(record)
    rows, ground = _sunlit_rows(grid, record.data, plane, albedo)
    tilt, azimuth = plane.orientation(rows)
    poa = np.zeros((len(skies), len(grid.lit)))
    for values, end in zip(poa, skies, strict=True):
        sky = rows.assign(dhi=rows[f"dhi{end}"], dni=rows[f"dni{end}"])
        values[grid.lit] = transpose(
            sky, tilt, azimuth, albedo=ground, gcr=plane.gcr, horizon=plane.horizon
        )
    tilted, reflected = poa[0].copy(), np.zeros(len(grid.lit))
    reflected[grid.lit] = get_ground_diffuse(tilt, rows["ghi"].to_numpy(), ground)
    tilted[grid.lit] *= np.sin(np.radians(tilt))
    sums = {"poa": poa[0], "poa_spread": poa[1] - poa[2], "tilted": tilted, "reflected": reflected}
    return pd.DataFrame(
        {name: grid.daily(each, grid.lit) for name, each in sums.items()}, grid.dates
    )
