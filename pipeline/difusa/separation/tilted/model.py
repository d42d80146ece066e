"""GHI, DHI and DNI from a tilted sensor alone: reverse transposition by small networks.

Three networks correct a physical first guess of GHI, and estimate DNI. A fourth gives the size of
their errors. `difusa.separation.tilted.training` makes them.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.record import Record
from difusa.core.robust import Z_90
from difusa.core.storage import read_json
from difusa.separation.base import KdModel
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.tilted.predictors import Predictors, tilted_predictors
from difusa.separation.tilted.sky import cos_incidence, surface_angles
from difusa.solar.closure import MAX_ZENITH_FOR_DNI
from difusa.solar.sensor_plane import SensorPlane

SHIPPED = Path(__file__).with_name("networks.json")
#: What is estimated, each with a 90% interval.
ESTIMATES = ("ghi", "kd", "dhi", "dni")

#: Each layer's weights, then its biases.
Network = list[np.ndarray]
#: Not even the thinnest air leaves less of GHI diffuse.
_MIN_KD = 0.04
#: The clear-sky index, with the sun well in view, that no cloud's edge gives for long.
_UNFAMILIAR_INDEX, _IN_VIEW = 1.7, 0.3
#: The days over which readings and estimates are compared, and the largest gap that is believed.
_GAP_DAYS, _MAX_GAP = 11, 0.1
_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Networks:
    """All that was learnt."""

    #: The predictors' names, means and standard deviations.
    names: list[str]
    mean: np.ndarray
    scale: np.ndarray
    members: list[Network]
    #: Gives the square root of each of the `ESTIMATES`' errors, in `error_units`.
    spread: Network
    #: The multiples of that error which 90% of the errors at unseen stations stay within.
    factors: np.ndarray
    #: The training stations, and their latitudes and longitudes.
    stations: dict[str, tuple[float, float]]

    @classmethod
    def read(cls, path: Path) -> Self:
        """What `difusa.core.storage.write_json` wrote of the fields."""
        state = read_json(path)

        def arrays(lists: list[Any]) -> Network:
            return [np.array(each, np.float32) for each in lists]

        numbers = {key: np.array(state[key], np.float32) for key in ("mean", "scale", "factors")}
        layers = {"members": [*map(arrays, state["members"])], "spread": arrays(state["spread"])}
        fields: dict[str, Any] = {**state, **numbers, **layers}
        return cls(**fields)

    def estimate(self, seen: Predictors) -> tuple[Floats, Floats]:
        """The `ESTIMATES` and their intervals' half-widths, with a column for each."""
        x = (seen.table[self.names].to_numpy() - self.mean) / self.scale
        values = components(np.mean([forward(each, x) for each in self.members], axis=0), seen)
        return values, self.factors * error_sizes(self.spread, x) * error_units(seen)


@cache
def shipped_networks() -> Networks:
    """Those that come with the package."""
    return Networks.read(SHIPPED)


def forward(network: Network, x: np.ndarray) -> np.ndarray:
    """The outputs of a perceptron with rectified hidden layers and a linear last one."""
    blocks = []
    for block in np.array_split(x, len(x) // _ROWS_AT_ONCE + 1):
        for weights, biases in zip(network[:-2:2], network[1:-2:2], strict=True):
            block = np.maximum(block @ weights + biases, 0)
        blocks.append(block @ network[-2] + network[-1])
    return np.concatenate(blocks)


def error_sizes(spread: Network, x: np.ndarray) -> np.ndarray:
    """The typical errors in `error_units`; never quite zero."""
    return np.square(forward(spread, x).clip(min=0.05))


def error_units(seen: Predictors) -> Floats:
    """For each of the `ESTIMATES`, a size that makes bright and dim rows' errors comparable."""
    ghi, ones = 0.2 * seen.first_ghi + 2, np.ones_like(seen.first_ghi)
    return np.column_stack([ghi, 0.5 * ones, 2 * ghi, 0.5 * seen.clear_dni + 50])


def targets(ghi: Floats, dni: Floats, seen: Predictors) -> Floats:
    """What the members should give for this GHI and DNI; the inverse of `components`."""
    return np.column_stack([ghi - seen.first_ghi, dni]) / error_units(seen)[:, [0, 3]]


def components(outputs: Floats, seen: Predictors) -> Floats:
    """The `ESTIMATES` from a member's outputs. They close, and none is negative."""
    change, dni = (outputs * error_units(seen)[:, [0, 3]]).T
    ghi = np.clip(seen.first_ghi + change, 0.2 * seen.first_ghi, 3 * seen.first_ghi)
    beam = np.clip(dni * seen.cos_zenith, 0, (1 - _MIN_KD) * ghi)
    kd = 1 - beam / ghi.clip(min=1e-9)
    return np.column_stack([ghi, kd, ghi - beam, beam / seen.cos_zenith])


def reverse_transpose(
    X: pd.DataFrame, plane: SensorPlane, networks: Networks | None = None
) -> pd.DataFrame:
    """Estimate GHI, Kd, DHI and DNI from a tilted sensor alone.

    Parameters
    ----------
    X : DataFrame
        A table of `difusa.features.table.predictors`, with ``poa_global`` in W/m².
    plane : SensorPlane
        The sensor's orientation, and its error.
    networks : Networks, optional
        By default, those that ship in the package.

    Returns
    -------
    DataFrame
        The `ESTIMATES`, each with its 90% interval from ``_low`` to ``_high``, which includes the
        plane's own error. Irradiances are in W/m², zero at night, and NaN without a reading.
        ``unfamiliar`` marks readings brighter than any that the networks were trained on.
    """
    values = np.where(X[["poa_global"]].notna(), [0.0, np.nan, 0.0, 0.0], np.nan)
    half, unfamiliar = np.zeros_like(values), np.zeros(len(X), bool)
    if seen := tilted_predictors(X, plane):
        found, widths = (networks or shipped_networks()).estimate(seen)
        found[:, [0, 2, 3]] *= _towards_the_readings(X[seen.rows], plane, found)[:, None]
        ghi, kd, _, dni = found.T
        shift = Z_90 * np.hypot(_beam_error(plane, X[seen.rows], dni), plane.gain_error)
        # Light that is wrongly put down to the beam moves DNI more than GHI, and DHI the other way.
        shifts = shift[:, None] * np.column_stack([ghi, 1 - kd, ghi * (1 - kd) / 2, 1.5 * dni])
        values[seen.rows], half[seen.rows] = found, np.hypot(widths, shifts)
        in_view = seen.table[["cos_zenith", "cos_incidence"]].min(axis="columns") > _IN_VIEW
        unfamiliar[seen.rows] = in_view & (seen.table["index"] > _UNFAMILIAR_INDEX)
    low, high = np.maximum(values - half, 0), np.minimum(values + half, [np.inf, 1, np.inf, np.inf])
    columns = {
        f"{name}{end}": table[:, number]
        for number, name in enumerate(ESTIMATES)
        for end, table in {"": values, "_low": low, "_high": high}.items()
    }
    return pd.DataFrame(columns | {"unfamiliar": unfamiliar}, X.index)


def _towards_the_readings(X: pd.DataFrame, plane: SensorPlane, found: Floats) -> Floats:
    """A factor that halves the gap between the readings and the estimates transposed again.

    The networks put a site's unusually bright or dim clear days down to the sensor's gain. At
    twelve stations that they never saw, that was right about half of the time.
    """
    again = plane.irradiance(X.assign(**dict(zip(ESTIMATES, found.T, strict=True))), glass=False)
    day = X["solar_day"].to_numpy() - X["solar_day"].iloc[0]
    high = X["solar_zenith"].to_numpy() < MAX_ZENITH_FOR_DNI
    read, implied = (
        pd.Series(np.bincount(day, high * each)).rolling(_GAP_DAYS, 1, center=True).sum() + 1
        for each in (X["poa_global"].to_numpy().clip(min=0), np.nan_to_num(again))
    )
    return np.sqrt((read / implied).clip(1 - _MAX_GAP, 1 + _MAX_GAP).to_numpy())[day]


def _beam_error(plane: SensorPlane, X: pd.DataFrame, dni: Floats) -> Floats:
    """The relative standard error of the plane's irradiance that the plane's ``error`` causes.

    Turning a plane by δ towards the sun changes its beam by DNI sin θ δ. The error's direction is
    unknown, so half of its variance counts.
    """
    if not plane.error:
        return np.zeros(len(X))
    sin_incidence = np.sqrt(1 - cos_incidence(*surface_angles(plane, X), X) ** 2)
    change = dni * sin_incidence * np.radians(plane.error) / np.sqrt(2)
    return np.minimum(change / X["poa_global"].to_numpy().clip(min=1), 0.3)


class TiltedSensor(KdModel):
    """Kd from ``poa_global``, for a record whose GHI was derived from that sensor."""

    kind = "tilted_sensor"

    def __init__(self, plane: SensorPlane) -> None:
        self.plane = plane

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Kd in each sunlit row with a reading."""
        return self.predict_interval(X)["kd"]

    def predict_interval(self, X: pd.DataFrame) -> pd.DataFrame:
        """As `reverse_transpose` gives it. A reading whose GHI was rejected is not looked at."""
        valid = X.assign(poa_global=X["poa_global"].where(X["ghi"].notna()))
        return reverse_transpose(valid, self.plane)[["kd", "kd_low", "kd_high", "unfamiliar"]]

    def state(self) -> dict[str, Any]:
        """The plane; the networks are the shipped ones."""
        return asdict(self.plane)

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """The model of that plane."""
        return cls(SensorPlane.from_json({k: v for k, v in state.items() if k != "folder"}))


def model_for(record: Record, model: KdModel) -> KdModel:
    """``model``; but in the pretrained one's place, that of a sensor from which GHI is derived."""
    if record.sensor_plane and "poa_global" in record.data and isinstance(model, Pretrained):
        return TiltedSensor(record.sensor_plane)
    return model
