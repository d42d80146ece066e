"""The array's plane, and the irradiation on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.averaging import average
from difusa.options.resource import TotalsOptions
from difusa.solar.geometry import Floats
from difusa.solar.transposition import track, transpose
from difusa.solar_resource.grid import Grid

#: Finer rows are averaged before they are transposed, since the Perez model was not made for them.
_PEREZ_STEP = pd.Timedelta(minutes=10)


@dataclass(frozen=True)
class Plane:
    """A fixed plane in degrees, or a tracker if both are None."""

    tilt: float | None
    azimuth: float | None

    @classmethod
    def of(cls, options: TotalsOptions, latitude: float) -> "Plane":
        """The plane that is asked for; by default at latitude tilt, facing the equator."""
        if options.tracker:
            return cls(None, None)
        return cls(
            round(abs(latitude), 1) if options.tilt is None else options.tilt,
            180.0 * (latitude >= 0) if options.azimuth is None else options.azimuth,
        )

    def orientation(self, sky: pd.DataFrame) -> tuple[Floats | float, Floats | float]:
        """Its tilt and azimuth under this sun."""
        return (
            track(sky) if self.tilt is None or self.azimuth is None else (self.tilt, self.azimuth)
        )

    def __str__(self) -> str:
        if self.tilt is None:
            return "a single-axis tracker"
        return f"a plane at {self.tilt:g}° tilt and {self.azimuth:g}° azimuth"


def on_plane(grid: Grid, skies: dict[str, tuple[Floats, Floats]], plane: Plane) -> pd.DataFrame:
    """By date: ``poa``, its ``poa_spread`` between the skies, and its sum weighted by the tilt.

    ``skies`` has DHI and DNI as they are, under "", and at each end of the Kd model's interval.
    """
    columns = {
        f"{name}{end}": values
        for end, sky in skies.items()
        for name, values in zip(("dhi", "dni"), sky, strict=True)
    }
    fine = grid.record.with_data(grid.record.data[["ghi"]].assign(**columns))
    record = average(fine, _PEREZ_STEP, min_coverage=0)
    grid = grid if record is fine else Grid(record)
    rows = grid.sun.set_axis(record.times).join(record.data)[grid.lit]
    tilt, azimuth = plane.orientation(rows)
    poa = np.zeros((len(skies), len(grid.lit)))
    for values, end in zip(poa, skies, strict=True):
        sky = rows.assign(dhi=rows[f"dhi{end}"], dni=rows[f"dni{end}"])
        values[grid.lit] = transpose(sky, tilt, azimuth)
    tilted = poa[0].copy()
    tilted[grid.lit] *= np.sin(np.radians(tilt))
    sums = {"poa": poa[0], "poa_spread": poa[1] - poa[2], "tilted": tilted}
    return pd.DataFrame(
        {name: grid.daily(each, grid.lit) for name, each in sums.items()}, grid.dates
    )
