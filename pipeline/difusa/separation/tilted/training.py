"""Training the `Networks` on simulated sensors. ``python -m tools.tilted_networks`` runs it."""

import dataclasses
import warnings
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor

from difusa.core.arrays import Floats, ratio
from difusa.core.record import Record, require_site
from difusa.features.table import predictors
from difusa.separation.tilted import model
from difusa.separation.tilted.model import Network, Networks
from difusa.separation.tilted.predictors import Predictors, tilted_predictors
from difusa.separation.tilted.simulation import random_plane, simulated_sensor

_MEMBERS = 3
_HIDDEN, _SPREAD_HIDDEN = (48, 32), (24, 16)
#: Adam's learning rates, and the passes over the examples at each.
_SCHEDULE = ((0.004, 10), (0.001, 8), (0.0002, 4))
#: Each simulated sensor covers so many days, and gives so many examples at most.
_DAYS, _ROWS = 24, 280
#: Sensors for each station: so many for each month of its data, within these limits.
_SENSORS_A_MONTH, _SENSORS = 8, (25, 90)
#: The intervals are calibrated on rows with the sun over 5° high.
_MIN_COS_ZENITH = 0.087


def train(stations: Mapping[str, Record], seed: int = 0) -> Networks:
    """Learn from records with valid GHI, DHI and DNI, which are all at different sites.

    Each member leaves a third of the stations out. Its errors there teach the size of errors.
    """
    generator = np.random.default_rng(seed)
    examples = [
        (number % _MEMBERS, *example)
        for number, record in enumerate(stations.values())
        for example in _examples(record, generator)
    ]
    fold = np.concatenate([np.full(len(truth), number) for number, _, truth in examples])
    seen, truth = _joined([each[1] for each in examples]), np.vstack([each[2] for each in examples])
    mean, scale = seen.table.mean().to_numpy(), seen.table.std().to_numpy()
    x = (seen.table.to_numpy() - mean) / scale
    wanted = model.targets(truth[:, 0], truth[:, 3], seen).clip(-4, 4)
    weight = np.sqrt(seen.cos_zenith * (seen.first_ghi + 50))  # errors count in W/m²

    members, unseen = [], np.zeros_like(wanted)
    for number in range(_MEMBERS):
        own = fold != number
        members.append(_fitted(_HIDDEN, x[own], wanted[own], weight[own], seed + number))
        unseen[~own] = model.forward(members[-1], x[~own])
    errors = np.abs(model.components(unseen, seen) - truth) / model.error_units(seen)
    spread = _fitted(_SPREAD_HIDDEN, x, np.sqrt(errors.clip(max=4)), np.ones(len(x)), seed)
    multiples = (errors / model.error_sizes(spread, x))[seen.cos_zenith > _MIN_COS_ZENITH]
    sites = {name: require_site(record) for name, record in stations.items()}
    return Networks(
        list(seen.table),
        mean,
        scale,
        members,
        spread,
        np.quantile(multiples, 0.9, axis=0),
        {name: (site.latitude, site.longitude) for name, site in sites.items()},
    )


def _examples(
    station: Record, generator: np.random.Generator
) -> Iterator[tuple[Predictors, Floats]]:
    """For each of many sensors, some rows' predictors and their true `model.ESTIMATES`."""
    latitude = require_site(station).latitude
    valid = station.data.loc[station.sun.cos_zenith > 0, ["ghi", "dhi", "dni"]].dropna().index
    days = pd.DatetimeIndex(valid).floor("D").unique()
    half = pd.Timedelta(days=_DAYS / 2)
    for _ in range(np.clip(_SENSORS_A_MONTH * len(days) // 30, *_SENSORS)):
        plane = random_plane(latitude, generator)
        middle = days[generator.integers(len(days))]
        some = station.with_data(station.data[middle - half : middle + half])
        sensor = simulated_sensor(some, plane, generator)
        if (seen := tilted_predictors(predictors(sensor), plane)) is None:
            continue
        ghi, dhi, dni = sensor.data.loc[seen.rows, ["ghi", "dhi", "dni"]].to_numpy().T
        truth = np.column_stack([ghi, ratio(dhi, ghi).clip(max=1), dhi, dni])
        rows = generator.permutation(np.flatnonzero(np.isfinite(truth).all(axis=1)))[:_ROWS]
        yield _joined([seen], rows), truth[rows]


def _joined(parts: list[Predictors], rows: np.ndarray | slice = slice(None)) -> Predictors:
    arrays = {
        name: np.concatenate([getattr(part, name) for part in parts])[rows]
        for name in ("first_ghi", "clear_dni", "cos_zenith")
    }
    table = pd.concat(part.table for part in parts).iloc[rows]
    return dataclasses.replace(parts[0], table=table, **arrays)


def _fitted(hidden: tuple[int, ...], x: Floats, y: Floats, weight: Floats, seed: int) -> Network:
    network = MLPRegressor(
        hidden_layer_sizes=hidden, alpha=0.02, batch_size=512, random_state=seed, warm_start=True
    )
    for rate, passes in _SCHEDULE:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            network.set_params(learning_rate_init=rate, max_iter=passes)
            network.fit(x, y.astype(np.float32), (weight / weight.mean()).astype(np.float32))
    return [
        array for layer in zip(network.coefs_, network.intercepts_, strict=True) for array in layer
    ]
