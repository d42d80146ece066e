"""Training the second stage on the errors of first stages at sites that they never saw."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from difusa.core.record import Record
from difusa.separation.pretrained.ensemble import Ensemble, Scaler
from difusa.separation.pretrained.intervals import margin_for
from difusa.separation.pretrained.network import Floats, Network, forward, new_network
from difusa.separation.satellite.model import NO_CHANGE, SecondStage
from difusa.separation.satellite.predictors import FirstStage, satellite_predictors
from difusa.separation.satellite.providers import as_another_provider
from difusa.separation.satellite.series import satellite_series

#: Views of a station's satellite series: as it is, and as other providers might have made it.
_PLAIN_VIEWS, _OTHER_VIEWS = 3, 12
_ROWS_OF_A_VIEW = 4000  # at each step
_HIDDEN, _BATCH, _RATE, _DECAY = [64, 32], 512, 0.005, 1.0
#: More updates only teach a network its few stations.
_MAX_UPDATES = 800
#: Noise on the inputs, in standard deviations. Those that change slowly give their station away.
_NOISE, _SLOW_NOISE = 0.15, 1.0
_SLOW = ("correlation", "mismatch", "clear_kd", "clear_gain")
_NOISE_ROWS = 60_000
_KD_CLASSES = [0.2, 0.4, 0.6, 0.8]


def satellite_examples(
    station: Record,
    satellite: Record,
    tables: Sequence[tuple[pd.DataFrame, pd.DataFrame]],
    generator: np.random.Generator,
) -> pd.DataFrame:
    """Rows of predictors, with the ``target``, from many views of a clean satellite series.

    ``tables`` has, for each step, the station's modelling table and a first stage's results on it.
    """
    firsts = [(FirstStage(table, found), table) for table, found in tables]
    others = (as_another_provider(satellite, generator) for _ in range(_OTHER_VIEWS))
    views = [satellite_series(station, satellite)] * _PLAIN_VIEWS
    views += [satellite_series(station, other) for other in others]
    parts = []
    for series in (view for view in views if view.agrees.any()):
        for first, table in firsts:
            kd = table["kd"].where(table["daylight"]).to_numpy()[first.rows]
            rows = np.sort(generator.permutation(np.flatnonzero(~np.isnan(kd)))[:_ROWS_OF_A_VIEW])
            columns, served = satellite_predictors(first, series, first.middles[rows])
            target = NO_CHANGE + kd[rows] - first.kd[rows]
            parts.append(pd.DataFrame(columns | {"target": target}, dtype=np.float32)[served])
    return pd.concat(parts or [pd.DataFrame()], ignore_index=True)


def train_second_stage(
    examples: Mapping[str, pd.DataFrame], sites: Sequence[Sequence[str]], updates: int, seed: int
) -> SecondStage:
    """A second stage from the `satellite_examples` of two ``sites`` or more.

    There is a network for each site, which never sees it. Its errors there set the margin. The
    networks learn without each station's own bias, which is mostly that of its instruments.
    """
    stations = [name for site in sites for name in site]
    table = pd.concat({name: examples[name] for name in stations})
    names, target = table.index.get_level_values(0), table.pop("target").to_numpy()
    classes = np.digitize(table["kd"], _KD_CLASSES)
    bias = pd.Series(target - NO_CHANGE).groupby([names, classes]).transform("mean")
    unbiased = target - bias.to_numpy(np.float32)
    columns = {str(name): table[name].to_numpy() for name in table}
    scaler = Scaler.of({name: values[::7] for name, values in columns.items()})
    x = np.ascontiguousarray(scaler.inputs(columns))
    spreads = np.where(np.isin(scaler.names, _SLOW), _SLOW_NOISE, _NOISE).astype(np.float32)
    members, outputs = [], np.empty((len(x), 3), np.float32)
    for number, site in enumerate(sites):
        unseen, generator = names.isin(site), np.random.default_rng([seed, number])
        members.append(_member(x[~unseen], unbiased[~unseen], spreads, updates, generator))
        outputs[unseen] = forward(members[-1], x[unseen])
    return SecondStage(Ensemble(scaler, members), margin_for(outputs, target), stations)


def _member(
    x: Floats, target: Floats, spreads: Floats, updates: int, generator: np.random.Generator
) -> Network:
    from difusa.separation.pretrained.training import train  # only this needs TensorFlow

    noise = spreads * generator.standard_normal((_NOISE_ROWS, len(spreads)), np.float32)

    def draw(count: int) -> tuple[Floats, Floats]:
        rows, first = (
            generator.integers(len(x), size=count),
            generator.integers(_NOISE_ROWS - count),
        )
        return x.take(rows, axis=0) + noise[first : first + count], target[rows]

    network = new_network(len(spreads), _HIDDEN, generator)
    return train(
        network, draw, updates=min(updates, _MAX_UPDATES), batch=_BATCH, rate=_RATE, decay=_DECAY
    )
