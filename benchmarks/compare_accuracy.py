"""How often `difusa compare` calls a planted predictor better, with real fits on a real record.

    python -m benchmarks.compare_accuracy WORKSPACE STATION [--seeds N] [--models NAME ...]

The workspace must have run. Each seed draws new predictors, starting weights and test days, and
every fourth seed tests on the last weeks of the record instead of on random days.
"""

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from difusa.core import storage
from difusa.evaluation.experiments import Experiment, compare_experiments
from difusa.evaluation.results import Entry, Fitted
from difusa.evaluation.splits import assign_split
from difusa.options.classifier import ClassifierOptions
from difusa.options.features import SplitOptions
from difusa.options.mlp import MlpOptions
from difusa.separation.base import KdModel
from difusa.separation.classifier.model import Classifier
from difusa.separation.estimators.model import Estimator
from difusa.separation.mlp.model import Mlp
from difusa.solar.site import Site
from difusa.stages.common import paths

#: The seeds before this one were used to choose the interval's method.
FIRST_SEED = 100


def _short_training(inputs: list[str], seed: int) -> KdModel:
    """A network that stops before it converges, so that its seed matters much."""
    network = MLPRegressor(
        hidden_layer_sizes=[32], max_iter=30, learning_rate_init=0.005, random_state=seed
    )
    return Estimator(make_pipeline(StandardScaler(), network), inputs)


MODELS: dict[str, Callable[[list[str], int], KdModel]] = {
    "mlp": lambda inputs, seed: Mlp(inputs, MlpOptions(seed=seed)),
    "trees": lambda inputs, _: Estimator(
        HistGradientBoostingRegressor(max_iter=40, max_leaf_nodes=8, learning_rate=0.15), inputs
    ),
    "short_training": _short_training,
    "classifier": lambda inputs, seed: Classifier(
        ClassifierOptions(inputs=inputs, epochs=20, seed=seed)
    ),
}


def trial(table: pd.DataFrame, site: Site, model: str, seed: int) -> dict[str, str]:
    """The verdict on each planted change."""
    white, walk, error = np.random.default_rng(seed).normal(size=(3, len(table)))
    split = SplitOptions(seed=seed, method="days" if seed % 4 else "periods")
    table = table.assign(
        split=assign_split(site.local_time(pd.DatetimeIndex(table.index)), split),
        noise=white,
        slow_noise=lfilter([1], [1, -0.99], walk),  # it lasts for 100 rows, as weather does
        useful=table["kd"].fillna(1) + 0.2 * error,
    )
    kd = table["kd"].where(table["daylight"])
    targets = [kd.where(table["split"] == part) for part in ("train", "validation")]

    def fit(name: str, more_inputs: list[str], repeat: int = 0) -> Experiment:
        fitted = MODELS[model](["kt", "cos_zenith", *more_inputs], seed + 1000 * repeat)
        predictions = fitted.fit(table, *targets).predict(table).to_frame(model)
        found = {model: Fitted(entries=[Entry(model, model)], predictions=predictions)}
        return Experiment(name, table, found, {"name": name, "seed": repeat})

    def verdicts(*experiments: Experiment) -> dict[str, str]:
        rows = compare_experiments(experiments)[0].query("experiment != 'base'")
        return dict(zip(rows["experiment"], rows["verdict"], strict=True))

    base = fit("base", [])
    found = verdicts(base, *(fit(name, [name]) for name in ("noise", "slow_noise", "useful")))
    if model == "short_training":  # a change that does nothing but draw other random numbers
        other = fit("other_seed", [], 1)
        repeated = verdicts(base, other, fit("base", [], 2), fit("base", [], 3))
        found |= verdicts(base, other) | {"other_seed, with 2 repeats": repeated["other_seed"]}
    return found


def main() -> None:
    """Print the number of seeds with each verdict."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspace", type=Path)
    parser.add_argument("station")
    parser.add_argument("--seeds", type=int, default=40)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=list(MODELS))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ConvergenceWarning)
    file = arguments.workspace / paths.station_data(arguments.station, "features") / "table.parquet"
    table, site = storage.read_table(file), Site(**storage.read_about(file)["site"])
    rows = pd.DataFrame(
        {"model": model, "change": change, "verdict": verdict}
        for model in arguments.models
        for seed in range(FIRST_SEED, FIRST_SEED + arguments.seeds)
        for change, verdict in trial(table, site, model, seed).items()
    )
    print(pd.crosstab([rows["model"], rows["change"]], rows["verdict"]).to_string())


if __name__ == "__main__":
    main()
