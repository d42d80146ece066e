"""Whether more training stations would improve the leaderboard, at a tenth of the study's cost.

    python -m benchmarks.more_stations melbourne hainich

The leaderboard's sites are dealt into folds. Each fold is scored by networks trained on the other
folds, with and without the named stations of the catalogue, from the same seeds.
"""

import sys
from collections.abc import Mapping, Sequence
from fnmatch import fnmatch

import numpy as np
import pandas as pd

from difusa.analysis.station import check, parse_options
from difusa.core.record import Record, require_site
from difusa.features.table import modelling_table
from difusa.options.benchmark import Benchmark
from difusa.options.features import FeatureOptions
from difusa.options.station import Station
from difusa.readers.read import from_files
from difusa.separation.pretrained.atmosphere import MEASURED
from difusa.separation.pretrained.ensemble import Ensemble, Scaler
from difusa.separation.pretrained.examples import station_examples
from difusa.separation.pretrained.members import Examples, systematic_sample, trained_member
from difusa.separation.pretrained.model import Pretrained, TrainingStation
from difusa.separation.pretrained.predictors.table import context, sunlit
from difusa.separation.pretrained.pretraining import sites_of
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import catalogued, preset
from tools import ROOT

FOLDS, MEMBERS = 6, 3
OPTIONS = Benchmark()


def compare(
    records: Mapping[str, Record], examples: Mapping[str, pd.DataFrame], added: Sequence[str]
) -> pd.DataFrame:
    """By step and station, the leaderboard's ratio ``without`` and ``with`` the added stations."""
    places = {name: require_site(record) for name, record in records.items()}
    stations = [TrainingStation(name, at.latitude, at.longitude) for name, at in places.items()]
    sites = [site for site in sites_of(stations, OPTIONS.together_km) if set(site) - set(added)]
    sites.sort(key=lambda site: -sum(examples[name]["weight"].sum() for name in site))
    best = pd.read_csv(ROOT / "reports" / "leaderboard" / "by_station.csv")
    best = best.set_index(["Step (min)", best["Station"].str.rstrip(" *†")])["Its RMSE"]
    ratios = {}
    for fold in range(FOLDS):
        held_out = [name for site in sites[fold::FOLDS] for name in site]
        ensembles = {
            key: _ensemble({name: examples[name] for name in records if name not in left_out})
            for key, left_out in {"without": [*held_out, *added], "with": held_out}.items()
        }
        for minutes, name in (key for key in best.index if key[1] in held_out):
            rmse = _rmse(records[name], minutes, ensembles)
            ratios[minutes, name] = rmse / best[minutes, name]
        print(f"Fold {fold + 1} of {FOLDS} is done.", flush=True)
    return pd.DataFrame(ratios).T.rename_axis(["step_minutes", "station"]).sort_index()


def _ensemble(examples: Mapping[str, pd.DataFrame]) -> Ensemble:
    """Unlike `pretrain`'s, each network sees all the stations, so that no dealing adds noise."""
    table = pd.concat(examples)
    kd, weights = table.pop("kd").to_numpy(np.float32), table.pop("weight").to_numpy(float)
    real, station = ~table.pop("augmented").to_numpy(bool), table.index.codes[0].astype(np.intp)
    columns = {name: table[name].to_numpy() for name in table}
    sample = systematic_sample(weights, 100_000, np.random.default_rng(OPTIONS.seed))
    scaler = Scaler.of({name: values[sample] for name, values in columns.items()})
    pool = Examples(np.ascontiguousarray(scaler.inputs(columns)), scaler.names, kd, station, real)
    return Ensemble(scaler, [trained_member(pool, weights, OPTIONS, n) for n in range(MEMBERS)])


def _rmse(record: Record, minutes: int, ensembles: Mapping[str, Ensemble]) -> pd.Series:
    table = modelling_table(record, FeatureOptions(step_minutes=minutes))
    table = table.drop(columns=list(MEASURED), errors="ignore")
    columns, kd = context(table), table["kd"].where(table["daylight"])[sunlit(table)]
    errors = {key: each.outputs(columns)[:, 0].clip(0, 1) - kd for key, each in ensembles.items()}
    return (pd.DataFrame(errors) ** 2).mean() ** 0.5


def _clean(name: str, source: Station) -> Record:
    files = [path for key, path in dataset_files(name).items() if fnmatch(key, source.files)]
    return check(from_files(files, source), parse_options(source.quality)).at_one_step().clean()


def main(added: Sequence[str]) -> None:
    """Print each station's ratios, and their means."""
    study = preset("benchmark").stations
    settings = {each.name: study[each.name] for each in Pretrained.shipped().training_stations}
    settings |= {name: Station.parse(catalogued("stations", name)) for name in added}
    records = {name: _clean(name, each) for name, each in settings.items()}
    examples = {
        name: station_examples(record, np.random.default_rng([OPTIONS.seed, number]))
        for number, (name, record) in enumerate(records.items())
    }
    ratios = compare(records, examples, added)
    print(ratios.round(3).to_string(), ratios.groupby("step_minutes").mean().round(3), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
