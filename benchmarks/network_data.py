"""Graz's measurements, in the sizes that the networks' contests call for."""

import timeit
from collections.abc import Callable
from functools import cache, partial
from math import comb

import numpy as np
import pandas as pd
import sunpeek_exampledata

from difusa.core.record import Record
from difusa.evaluation.splits import assign_split
from difusa.examples.measured import GRAZ, GRAZ_COLUMNS
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions, SplitOptions
from difusa.separation.mlp import derivatives, solver
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site

LM_ROWS, LM_UNITS = 9000, 25
LM_INPUTS = [
    "kt",
    "ghi_extra",
    "ghi",
    "declination",
    "poa_global",
    "temp_air",
    "relative_humidity",
    "wind_speed",
]

SITE = Site(**GRAZ)


@cache
def _record() -> Record:
    """The year as published, without quality control; networks rescale the units anyway."""
    raw = pd.read_csv(sunpeek_exampledata.DEMO_DATA_PATH_1YEAR, sep=";", engine="pyarrow")
    data = raw[list(GRAZ_COLUMNS)].rename(columns=GRAZ_COLUMNS)
    times = pd.DatetimeIndex(data.pop("time"), tz="UTC", name="time")
    data = data.set_index(times)
    step = pd.Timedelta(minutes=1)
    data["dhi"] = data["ghi"] - data["dni"] * sun_geometry(times, step, SITE)["cos_zenith"]
    return Record(data, step, site=SITE, origin={"dhi": "derived"})


def graz_table(step_minutes: int) -> pd.DataFrame:
    """The modelling table at this step, with the default split."""
    table = modelling_table(_record(), FeatureOptions(step_minutes=step_minutes))
    local = SITE.local_time(pd.DatetimeIndex(table.index))
    return table.assign(split=assign_split(local, SplitOptions()))


class LmProblem:
    """An 8-25-1 network's start, 9,000 ten-minute daylight rows, and other rows to validate on."""

    def __init__(self) -> None:
        table = graz_table(10).query("daylight and kt < 1.2").dropna(subset=[*LM_INPUTS, "kd"])
        train = table[table["split"] == "train"].sample(LM_ROWS, random_state=0)
        held = table[table["split"] == "validation"]
        low, high = train[LM_INPUTS].min(), train[LM_INPUTS].max()
        self.x, x_held = (
            (2 * (part[LM_INPUTS] - low) / (high - low) - 1).to_numpy() for part in (train, held)
        )
        self.y = train["kd"].to_numpy()
        self.rows = derivatives.Batch(self.x, self.y)
        self.validation = derivatives.Batch(x_held, held["kd"].to_numpy())
        self.start = solver.initial_weights(len(LM_INPUTS), LM_UNITS, np.random.default_rng(0))

    def descend(self, epochs: int) -> np.ndarray:
        """Our weights after this many iterations."""
        steps = solver.descend(self.start, self.rows)
        return [next(steps) for _ in range(epochs)][-1][0]

    def agree(self, ours: np.ndarray, peer: np.ndarray) -> tuple[bool, str]:
        """Whether the two validation errors are within 5%, about the spread between starts."""
        mine, theirs = (
            derivatives.mean_squared_error(w, self.validation) ** 0.5 for w in (ours, peer)
        )
        return abs(mine / theirs - 1) < 0.05, f"Validation RMSE {mine:.4f} against {theirs:.4f}."

    def distance_from_limit(self, seconds: float, epochs: int) -> dict[str, float]:
        """Our time over that of the multiplications we make for JᵀJ, at the BLAS's best rate."""
        rate = multiply_rate(lambda square: partial(np.matmul, square, square))
        width, tail = len(LM_INPUTS) + 1, LM_UNITS + 2
        products = comb(LM_UNITS + 1, 2) * comb(width + 1, 2) + (LM_UNITS * width + tail) * tail
        limit = 2 * epochs * LM_ROWS * products / rate
        return {
            "ms_per_iteration": 1000 * seconds / epochs,
            "matmul_gflops": rate / 1e9,
            "times_matmul_limit": seconds / limit,
        }


def multiply_rate(prepare: Callable[[np.ndarray], Callable[[], object]]) -> float:
    """The most operations a second that squaring a single-precision matrix reaches, at any size."""
    rates = []
    for size in (128, 256, 512):
        multiply = prepare(np.random.default_rng(0).random((size, size), dtype=np.float32))
        rates.append(2 * size**3 / min(timeit.repeat(multiply, number=1, repeat=20)))
    return max(rates)
