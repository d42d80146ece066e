"""Shapley values: each variable's fair share of what all of them achieve together."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from math import comb

import pandas as pd


def shapley_reduction(
    errors: Mapping[frozenset[str], float], variables: Sequence[str]
) -> pd.Series:
    """How much each variable lowers the error, averaged over every order of adding them.

    ``errors`` holds the error E of every subset of the n ``variables``, the empty one included. The
    Shapley value of variable i, in the unit of the errors, is a sum over the subsets S without i::

        φᵢ = Σ (E(S) − E(S ∪ {i})) / (n C(n − 1, |S|))

    The values add up to the error with no variable minus the error with all.
    """
    count = len(variables)
    values = dict.fromkeys(variables, 0.0)
    for variable in variables:
        others = [other for other in variables if other != variable]
        for size in range(count):
            gains = (
                errors[subset] - errors[subset | {variable}]
                for subset in map(frozenset, combinations(others, size))
            )
            values[variable] += sum(gains) / (count * comb(count - 1, size))
    return pd.Series(values, dtype=float)
