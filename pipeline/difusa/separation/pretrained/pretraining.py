"""Training the pretrained model on the examples of many stations."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from difusa.options.benchmark import Benchmark
from difusa.separation.pretrained.ensemble import Ensemble, Scaler
from difusa.separation.pretrained.familiarity import Familiarity
from difusa.separation.pretrained.intervals import Margins, atmospheres, novelty_margin
from difusa.separation.pretrained.members import Examples, systematic_sample, trained_member
from difusa.separation.pretrained.model import Pretrained, TrainingStation
from difusa.separation.pretrained.network import Floats, forward

_SAMPLE = 200_000  # rows for the scaler and the familiar ranges
_CALIBRATION_ROWS = 30_000  # for each member
#: Members that serve at steps of a few minutes. More would make `separate` slow, and gain little.
_FINE_MEMBERS = 3


def sites_of(stations: Sequence[TrainingStation], km: float) -> list[list[str]]:
    """The stations' names, gathered into sites: chains of stations within ``km`` of each other."""
    sites: list[list[TrainingStation]] = []
    for station in stations:
        place = station.latitude, station.longitude
        near = [site for site in sites if any(each.kilometres_from(*place) <= km for each in site)]
        joined = [each for site in near for each in site]
        sites = [site for site in sites if site not in near] + [[*joined, station]]
    return [[station.name for station in site] for site in sites]


def pretrain(
    examples: Mapping[str, pd.DataFrame], stations: Sequence[TrainingStation], options: Benchmark
) -> Pretrained:
    """A model of ``stations`` alone, from their `examples.station_examples`.

    The sites, of which there must be two, are dealt among the members, and each member never sees
    those dealt to it. Its errors there are errors at an unseen site, and set the interval's margin.
    """
    generator = np.random.default_rng(options.seed)
    table = pd.concat({each.name: examples[each.name] for each in stations})
    names = table.index.get_level_values(0)
    kd, weights = table.pop("kd").to_numpy(np.float32), table.pop("weight").to_numpy(np.float64)
    real = ~table.pop("augmented").to_numpy(bool)
    columns = {str(name): table[name].to_numpy() for name in table}
    sample = systematic_sample(weights, _SAMPLE, generator)
    sampled = {name: values[sample] for name, values in columns.items()}
    scaler = Scaler.of(sampled)
    x = np.ascontiguousarray(scaler.inputs(columns))

    # Finest records first, so that no member loses all of them.
    sites = sites_of(stations, options.together_km)
    sites.sort(key=lambda site: -sum(examples[name]["weight"].sum() for name in site))
    even = _by_station(weights * real, names)
    pool = Examples(x, scaler.names, kd, pd.factorize(names)[0], real)

    def some(rows: np.ndarray) -> dict[str, Floats]:
        return {name: values[rows] for name, values in columns.items()}

    members, outputs, checked = [], [], []
    for number in range(options.members):
        dealt = sites[number % len(sites) :: options.members]
        unseen = names.isin([name for site in dealt for name in site])
        member = trained_member(pool, weights * ~unseen, options, number)
        rows = systematic_sample(even * unseen, _CALIBRATION_ROWS, generator)
        members.append(member)
        seen = atmospheres(some(systematic_sample(even * ~unseen, _CALIBRATION_ROWS, generator)))
        widening = np.outer(novelty_margin(some(rows), seen), [0, -1, 1])
        outputs.append(forward(member, x[rows]) + widening)
        checked.append(rows)
    rows = np.concatenate(checked)
    seen = atmospheres(some(systematic_sample(even, _CALIBRATION_ROWS, generator)))
    margins = Margins.of(np.vstack(outputs), kd[rows], columns["log_span"][rows], seen)
    ensemble = Ensemble(scaler, members, _FINE_MEMBERS)
    return Pretrained(ensemble, margins, Familiarity.of(sampled), stations)


def _by_station(weights: np.ndarray, names: pd.Index) -> np.ndarray:
    """The weights, scaled to be equal for all stations."""
    return weights / pd.Series(weights).groupby(names).transform("sum").to_numpy()
