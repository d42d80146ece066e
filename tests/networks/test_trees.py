"""A saved tree with a bad index is refused on loading. No test predicts with one."""

import numpy as np
import pandas as pd
import pytest
from sklearn import ensemble
from sklearn.base import clone
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import Ridge
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures
from sklearn.tree import DecisionTreeRegressor

from difusa.core.errors import DifusaError
from difusa.separation.estimators.model import Estimator
from difusa.separation.registry import load_model

X = pd.DataFrame(np.random.default_rng(0).random((200, 2)), columns=["kt", "cos_zenith"])
KD = 1 - X["kt"] * X["cos_zenith"]
TREE = DecisionTreeRegressor(max_leaf_nodes=9, ccp_alpha=1e-4, random_state=0)
FOREST = ensemble.RandomForestRegressor(2, max_depth=3, random_state=0)
#: Each regressor, and the way to one of its trees.
REGRESSORS = {
    "tree": (TREE, lambda fitted: fitted.tree_),
    "forest": (FOREST, lambda fitted: fitted[1].tree_),
    "boosted": (ensemble.GradientBoostingRegressor(n_estimators=2), lambda f: f[1][0].tree_),
    "histogram": (
        ensemble.HistGradientBoostingRegressor(max_iter=2),
        lambda fitted: fitted._predictors[1][0],
    ),
    "last step": (make_pipeline(PolynomialFeatures(), FOREST), lambda f: f[1][0].tree_),
    "first step": (
        make_pipeline(ensemble.RandomTreesEmbedding(2, max_depth=2), Ridge()),
        lambda fitted: fitted[0][0].tree_,
    ),
    "nested": (
        TransformedTargetRegressor(ensemble.BaggingRegressor(TREE, 2)),
        lambda fitted: fitted.regressor_[1].tree_,
    ),
}
#: The root's field in a decision tree and in a histogram's tree, and its bad value.
FAULTS = {
    "child beyond the end": ("left_child", "left", 10**6),
    "negative child": ("right_child", "right", -5),
    "cycle": ("right_child", "right", 0),
    "feature beyond the end": ("feature", "feature_idx", 6),
    "negative feature": ("feature", "feature_idx", -3),
}


def saved_and_loaded(regressor, folder):
    Estimator.from_fitted(regressor, list(X)).save(folder)
    return load_model(folder)


def set_root(tree, decision_field, histogram_field, value):
    if hasattr(tree, "nodes"):
        tree.nodes[histogram_field][:1] = np.array([value])
    else:
        tree.__getstate__()["nodes"][decision_field][0] = value


@pytest.mark.parametrize("kind", REGRESSORS)
def test_a_sound_tree_loads_and_one_with_any_bad_index_does_not(kind, tmp_path):
    regressor, find_tree = REGRESSORS[kind]
    fitted = clone(regressor).fit(X, KD)
    again = saved_and_loaded(fitted, tmp_path).regressor_
    np.testing.assert_array_equal(again.predict(X), fitted.predict(X))
    for fault in FAULTS.values():
        fitted = clone(regressor).fit(X, KD)
        set_root(find_tree(fitted), *fault)
        with pytest.raises(DifusaError, match="bad index"):
            saved_and_loaded(fitted, tmp_path)


def test_a_boosted_tree_is_held_to_the_ensembles_inputs(tmp_path):
    fitted = ensemble.GradientBoostingRegressor(n_estimators=2).fit(X, KD)
    fitted[0][0].n_features_in_ = 100
    set_root(fitted[0][0].tree_, "feature", None, 99)
    with pytest.raises(DifusaError, match="bad index"):
        saved_and_loaded(fitted, tmp_path)


@pytest.mark.parametrize("algorithm", ["kd_tree", "ball_tree"])
def test_a_tree_of_neighbours_is_checked_too(algorithm, tmp_path):
    fitted = KNeighborsRegressor(algorithm=algorithm).fit(X, KD)
    saved_and_loaded(fitted, tmp_path)
    np.asarray(fitted._tree.get_arrays()[1])[0] = len(X)
    with pytest.raises(DifusaError, match="bad index"):
        saved_and_loaded(fitted, tmp_path)
