"""Shade as a function of the sun's position.

Shade takes the beam alone, so the share of the light that reaches the cells is

    T = exp(−sunshine · (rows(profile angle) + obstacles(azimuth, elevation)))

Rows shade each other by the profile angle, which is the sun's elevation in the plane across them.
Both functions are linear between the nodes of a grid, and 0 at every node that is not named.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from difusa.core.arrays import Floats
from difusa.solar.orientation import Orientation

#: Degrees between nodes. The sun moves about 8° in half an hour.
_PROFILE_STEP, _AZIMUTH_STEP, _ELEVATION_STEP = 2.0, 8.0, 3.0
#: Degrees. Nothing is taken to shade an array from higher up, where curtailment is likelier.
_HIGHEST_PROFILE, _HIGHEST_ELEVATION = 44.0, 51.0
_ROW_NODES = round(_HIGHEST_PROFILE / _PROFILE_STEP)
_AZIMUTHS, _ELEVATIONS = round(360 / _AZIMUTH_STEP), round(_HIGHEST_ELEVATION / _ELEVATION_STEP)
NODES = _ROW_NODES + _AZIMUTHS * _ELEVATIONS
#: Irradiance over the clear sky's: with no beam, and in full sunshine.
_OVERCAST, _CLEAR = 0.35, 0.95
#: Degrees. A flatter plane's azimuth says nothing of the direction of its rows.
_LEAST_TILT = 8.0


def sunny_share(clearness: pd.Series) -> pd.Series:
    """The share of the time in full sunshine, if the rest is overcast.

    ``clearness`` is irradiance, or power, over that of the clear sky.
    """
    return ((clearness - _OVERCAST) / (_CLEAR - _OVERCAST)).clip(0, 1)


def sunshine(clearness: pd.Series) -> pd.Series:
    """The beam's share of the irradiance over its share under a clear sky, from 0 to 1."""
    beam = sunny_share(clearness) / clearness.clip(_OVERCAST, _CLEAR) * _CLEAR
    return beam.clip(upper=1).fillna(0)


def profile_angle(sun: pd.DataFrame, plane: Orientation, latitude: float) -> Floats:
    """Degrees, for rows that face as ``plane`` does; 90 with the sun behind them."""
    tracker, flat = plane.mounting == "tracker", plane.tilt < _LEAST_TILT
    facing = plane.azimuth + 90 if tracker else 180 * (latitude >= 0) if flat else plane.azimuth
    across = np.cos(np.radians(sun["solar_azimuth"].to_numpy() - facing))
    across = np.abs(across) if plane.mounting != "fixed" else np.maximum(across, 0)
    zenith = np.radians(sun["solar_zenith"].to_numpy())
    return np.asarray(np.degrees(np.arctan2(np.cos(zenith), np.sin(zenith) * across)))


def node_weights(inputs: pd.DataFrame) -> sparse.csr_array:
    """Each step's ``sunshine``, shared among the `NODES` around the sun's position."""
    profile = _neighbours(inputs["profile_angle"].to_numpy() / _PROFILE_STEP)
    azimuth = _neighbours(inputs["solar_azimuth"].to_numpy() / _AZIMUTH_STEP)
    elevation = _neighbours((90 - inputs["solar_zenith"].to_numpy()) / _ELEVATION_STEP)
    parts = [(node, share * (node < _ROW_NODES)) for node, share in profile]
    parts += [
        (_ROW_NODES + up * _AZIMUTHS + around % _AZIMUTHS, high * wide * (up < _ELEVATIONS))
        for up, high in elevation
        for around, wide in azimuth
    ]
    nodes, shares = (np.column_stack(each) for each in zip(*parts, strict=True))
    shares = shares * inputs["sunshine"].to_numpy()[:, None]
    step, _ = used = np.nonzero(shares > 0)
    return sparse.csr_array((shares[used], (step, nodes[used])), (len(inputs), NODES))


def _neighbours(position: Floats) -> list[tuple[np.ndarray, Floats]]:
    below, beyond = np.divmod(np.maximum(position, 0), 1)
    return [(below.astype(int), 1 - beyond), (below.astype(int) + 1, beyond)]


def node_elevations() -> Floats:
    """Degrees, for each of the `NODES`; 0 for those of the rows."""
    return (
        np.r_[np.zeros(_ROW_NODES), np.repeat(np.arange(_ELEVATIONS), _AZIMUTHS)] * _ELEVATION_STEP
    )


@dataclass(frozen=True)
class Shade:
    """The optical depth of full sunshine at the nodes that have shade."""

    #: By the profile angle in degrees.
    rows: Mapping[str, float] = field(default_factory=dict)
    #: By the sun's ``AZIMUTH/ELEVATION`` in degrees.
    obstacles: Mapping[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.rows or self.obstacles)

    @classmethod
    def of(cls, depths: Floats) -> Self:
        """The shade with this depth at each of the `NODES`."""
        named = [(name, round(at, 3)) for name, at in zip(_NAMES, depths.tolist(), strict=True)]
        parts = named[:_ROW_NODES], named[_ROW_NODES:]
        return cls(*({name: depth for name, depth in part if depth > 0} for part in parts))

    def transmission(self, inputs: pd.DataFrame) -> Floats | float:
        """For each step, the share of the power that shade leaves."""
        if not self:
            return 1.0
        known = {**self.rows, **self.obstacles}
        depths = np.array([known.get(name, 0.0) for name in _NAMES])
        return np.asarray(np.exp(-(node_weights(inputs) @ depths)))


_NAMES = [f"{node * _PROFILE_STEP:g}" for node in range(_ROW_NODES)] + [
    f"{around * _AZIMUTH_STEP:g}/{up * _ELEVATION_STEP:g}"
    for up in range(_ELEVATIONS)
    for around in range(_AZIMUTHS)
]
