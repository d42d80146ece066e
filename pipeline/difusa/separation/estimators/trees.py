"""Check the trees of a loaded regressor.

scikit-learn follows their indices in compiled code with no bounds checks, so a bad one crashes the
process or never returns.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from types import MethodType, ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble._gb import BaseGradientBoosting
from sklearn.ensemble._hist_gradient_boosting.predictor import TreePredictor
from sklearn.neighbors import BallTree, KDTree
from sklearn.tree._tree import TREE_LEAF, Tree


def trees_are_sound(regressor: Any) -> bool:
    """Whether every tree, at any depth of a pipeline or ensemble, has only valid indices."""
    for part, n_features in _walk_objects(regressor):
        if isinstance(part, Tree) and not _is_sound_decision_tree(part, n_features):
            return False
        if isinstance(part, TreePredictor) and not _is_sound_histogram_tree(part, n_features):
            return False
        if isinstance(part, KDTree | BallTree) and not _is_sound_neighbour_tree(part):
            return False
    return True


def _walk_objects(regressor: Any) -> Iterator[tuple[Any, int]]:
    """Each object within, and the number of columns that its estimator makes sure it is given."""
    waiting, seen = [(regressor, 0, False)], {}
    while waiting:
        part, n_features, boosted = waiting.pop()
        if (key := (id(part), n_features, boosted)) in seen:
            continue
        seen[key] = part  # held, so that its id is not used again
        # Gradient boosting gives its own input straight to the trees of its estimators.
        if hasattr(part, "get_params") and not boosted:
            n_features = getattr(part, "n_features_in_", 0)
        yield part, n_features
        is_boosting = isinstance(part, BaseGradientBoosting)
        stages = getattr(part, "estimators_", None) if is_boosting else None
        waiting += [(each, n_features, boosted or each is stages) for each in _children(part)]


def _children(part: Any) -> Iterable[Any]:
    if isinstance(part, Mapping):
        return part.values()
    if isinstance(part, list | tuple | set):
        return part
    if isinstance(part, np.ndarray):
        return part.flat if part.dtype == object else ()
    if isinstance(part, MethodType):
        return [part.__self__]
    if isinstance(part, partial):
        return [part.func, part.args, part.keywords]
    return () if isinstance(part, type | ModuleType) else getattr(part, "__dict__", {}).values()


def _is_sound_decision_tree(tree: Tree, n_features: int) -> bool:
    if min(tree.node_count, tree.n_outputs, tree.max_n_classes) < 1:
        return False
    if tree.node_count > tree.capacity:
        return False
    splits = tree.children_left != TREE_LEAF
    return _are_sound_splits(
        splits, tree.children_left, tree.children_right, tree.feature, n_features
    )


def _is_sound_histogram_tree(tree: TreePredictor, n_features: int) -> bool:
    nodes = tree.nodes
    splits = nodes["is_leaf"] == 0
    bitsets = nodes["bitset_idx"][splits & (nodes["is_categorical"] != 0)]
    return (
        len(nodes) > 0
        and _are_sound_splits(
            splits, nodes["left"], nodes["right"], nodes["feature_idx"], n_features
        )
        and _in_range(bitsets, 0, len(tree.raw_left_cat_bitsets))
    )


def _is_sound_neighbour_tree(tree: KDTree | BallTree) -> bool:
    """Node i has the children 2i + 1 and 2i + 2, and a slice of the rows' indices."""
    data, rows, nodes, bounds = tree.get_arrays()
    splits = np.flatnonzero(nodes["is_leaf"] == 0)
    return (
        0 < len(nodes) == bounds.shape[1]
        and _in_range(2 * splits + 2, 0, len(nodes))
        and _in_range(rows, 0, len(data))
        and all(_in_range(nodes[end], 0, len(rows) + 1) for end in ("idx_start", "idx_end"))
    )


def _are_sound_splits(
    splits: NDArray, left: NDArray, right: NDArray, feature: NDArray, n_features: int
) -> bool:
    """scikit-learn stores children after their parent, which also rules out a cycle."""
    after_parent = np.flatnonzero(splits) + 1
    return _in_range(feature[splits], 0, n_features) and all(
        _in_range(children[splits], after_parent, len(splits)) for children in (left, right)
    )


def _in_range(indices: NDArray, first: NDArray | int, stop: int) -> bool:
    return bool(np.all((first <= indices) & (indices < stop)))
