"""Rank the variables of a full sweep."""

import pandas as pd

from difusa.evaluation.shapley import shapley_reduction
from difusa.separation.mlp.sweep import Sweep


def rank_variables(full: Sweep) -> pd.DataFrame:
    """Each variable's Shapley share, in %, of the fall in validation MSE, the largest first.

    ``share`` is among the networks that do not leak. ``share_with_dni`` is among all, and is
    there only if DNI or a leaking predictor is one of them. A subset's error is the mean over its
    restarts, which is steadier than their minimum.
    """
    inputs = {name: model.inputs for name, model in full.models.items()}
    means = full.restarts.groupby("name")["validation_mse"].mean()
    errors = {frozenset(inputs[name]): means[name] for name in inputs}
    errors[frozenset()] = full.baseline_mse

    variables = max(map(list, inputs.values()), key=len)
    leaking = full.combinations["leaking"]
    sound = {variable for name in inputs if not leaking[name] for variable in inputs[name]}
    candidates = {"share": [name for name in variables if name in sound]}
    if leaking.any():
        candidates["share_with_dni"] = variables
    reductions = pd.DataFrame(
        {column: shapley_reduction(errors, names) for column, names in candidates.items()}
    )
    shares = 100 * reductions / reductions.sum()
    return shares.sort_values("share", ascending=False).rename_axis("variable")
