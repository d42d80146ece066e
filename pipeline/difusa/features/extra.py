"""The user's extra predictors: computing them, and finding out what they draw on."""

import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.features.custom_code import (
    CustomCodeError,
    custom_errors,
    load_custom,
    place_of,
    seeded,
)
from difusa.features.target_copies import repeated_target
from difusa.options.network_inputs import COMPUTED_INPUTS, MEASURED_INPUTS, NOT_INPUTS

#: Takes the modelling table, and gives a value for each row.
Predictor = Callable[[pd.DataFrame], Any]

#: With GHI, each of these gives the target: Kd = DHI / GHI = 1 − DNI cos Z / GHI.
TARGETS = ("kd", "dhi", "dni")
#: pvlib's default for the clearness index: a zenith of 86.3°.
_MIN_COS_ZENITH = 0.065


@dataclass
class ExtraPredictors:
    """A modelling table with the user's predictors, and what each input needs of a station."""

    X: pd.DataFrame
    #: The dotted path of each predictor's function.
    functions: Mapping[str, str] = field(default_factory=dict)
    #: The measured variables that an input draws on, where that is not the input itself.
    sources: dict[str, list[str]] = field(default_factory=dict)
    #: Why a predictor is not in ``X``.
    errors: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def require(self, inputs: Sequence[str]) -> None:
        """Raise `CustomCodeError` if one of the ``inputs`` could not be computed."""
        for name in inputs:
            if name in self.errors:
                raise CustomCodeError(self.errors[name])

    def instruments(self, inputs: Sequence[str]) -> list[str]:
        """The variables that must be measured. GHI always is one: Kd is a fraction of it."""
        needed = {each for name in inputs for each in self.sources.get(name, [name])}
        known = [name for name in MEASURED_INPUTS if name in needed]
        return ["ghi", *known, *sorted(needed - {*known, *COMPUTED_INPUTS})]

    def is_leaking(self, inputs: Sequence[str]) -> bool:
        """Whether the inputs give the target away, since they draw on Kd, DHI or DNI."""
        return any(name in TARGETS for name in self.instruments(inputs))


def add_extra_predictors(
    X: pd.DataFrame, functions: Mapping[str, str], training_kd: pd.Series | None = None
) -> ExtraPredictors:
    """Compute the user's predictors for one station, and find the measurements that each uses.

    Parameters
    ----------
    X : DataFrame
        The whole table of `difusa.features.table.predictors`, in time order.
    functions : mapping
        Each predictor's name, and the dotted path of its function in ``./custom``.
    training_kd : Series, optional
        The diffuse fraction on the training rows, and NaN on all others.

    Returns
    -------
    ExtraPredictors
        A function that fails is listed in its ``errors``, and does not stop the others.

    Notes
    -----
    A function is called first with ``kd``, ``dhi`` and ``dni`` empty, and then with their values
    on the training rows. If the two results are equal, the first is used, and cannot hold anything
    of a target. Otherwise the predictor is leaking. It is then given DNI on every row, as a model
    that takes ``dni`` is, but never Kd or DHI on a held-out row. The other instruments that it
    needs are found likewise, by emptying their columns. A function could also get a target from a
    file, so it is leaking as well if its values repeat one.
    """
    kd = pd.Series(np.nan, X.index) if training_kd is None else training_kd
    targets = X.reindex(columns=["dni"]).assign(kd=kd, dhi=kd * X["ghi"]).where(kd.notna(), axis=0)
    further = [name for name in _measured_columns(X) if name not in MEASURED_INPUTS]
    twins = {name: twin for name in further if (twin := repeated_target(X[name], X, kd))}
    found = ExtraPredictors(X, functions, {name: [name, twins[name]] for name in twins})
    training = X.assign(**targets, **{name: X[name].where(kd.notna()) for name in twins})
    revealed = training.assign(**X.filter(["dni"]))
    for name, path in functions.items():
        try:
            trial = _Trial(name, load_custom(path), training, [*TARGETS, *twins])
            values = compute(name, trial.function, revealed) if trial.leaks else trial.values
            trial.require_daytime_values(values)
        except CustomCodeError as error:
            found.errors[name] = f"The predictor {name} failed. {error}"
            continue
        found.X = found.X.assign(**{name: values})
        sources = trial.sources()
        found.sources[name] = [*sources, *(twins[each] for each in sources if each in twins)]
        found.warnings += trial.cautions()
        if not trial.leaks and (target := repeated_target(found.X[name], X, kd)):
            found.sources[name].append(target)
            found.warnings.append(
                f"The predictor {name} repeats the station's {target}, as if it read a file, so "
                "the models that take it are marked as leaking, and are never chosen."
            )
    return found


def compute(name: str, function: Predictor, table: pd.DataFrame) -> Floats:
    """The value of the predictor ``name`` on each row of ``table``, with NaN for infinity.

    The function gets a copy of the table, and Python's and NumPy's global generators are seeded.
    A Series is aligned on its times. Anything without times must have one value for each row.

    In that copy ``kt`` takes cos Z as at least 0.065, as ``pvlib.irradiance.clearness_index``
    does. A row with a few seconds of sun can otherwise have a Kt of hundreds.
    """
    bounded = table["kt"] * (table["cos_zenith"] / _MIN_COS_ZENITH).clip(upper=1)
    with custom_errors(function), seeded(zlib.crc32(name.encode())):
        result = function(table.assign(kt=bounded).copy())
    try:
        values = _aligned(result, table.index)
    except (TypeError, ValueError) as error:
        raise CustomCodeError(f"{place_of(function)}: {error}".removeprefix(": ")) from None
    return np.where(np.isfinite(values), values, np.nan)


class _Trial:
    """One function, called with and without some columns to see whether its result changes."""

    def __init__(
        self, name: str, function: Predictor, training: pd.DataFrame, targets: Sequence[str]
    ) -> None:
        self.name, self.function, self.table, self.targets = name, function, training, targets
        blind = self._without(targets)
        self.values = compute(name, function, training)
        self.is_random = False
        if blind is not None and not self._is_same(blind):
            self.is_random = not self._is_same(self._without([]))
        self.leaks = not self._is_same(blind)
        if blind is not None and not self.leaks:
            self.values = blind

    def sources(self) -> list[str]:
        """The measured variables, besides GHI, without which the result is another."""
        others = [name for name in _measured_columns(self.table) if name not in self.targets]
        return self._used(others) + (self._used(self.targets) if self.leaks else [])

    def cautions(self) -> Iterator[str]:
        if self.leaks:
            yield (
                f"The predictor {self.name} draws on the station's DHI, DNI or Kd, so the models "
                "that take it are marked as leaking, and are never chosen. The DHI and Kd of "
                "validation and test rows are hidden from it."
            )
        if self.is_random:
            yield (
                f"The predictor {self.name} gives other values at each call, so its results cannot "
                "be repeated. Seed its random numbers inside the function."
            )

    def require_daytime_values(self, values: Floats) -> None:
        if np.isnan(values[self.table["cos_zenith"].to_numpy() > 0]).all():
            raise CustomCodeError(
                f"{place_of(self.function)}: it has no value at any of the table's times in "
                "daylight. Return a Series on the table's index."
            )

    def _used(self, columns: Sequence[str]) -> list[str]:
        if not columns or self._is_same(self._without(columns)):
            return []
        used = [name for name in columns if not self._is_same(self._without([name]))]
        return used or list(columns)  # one stands in for another

    def _without(self, columns: Sequence[str]) -> Floats | None:
        """The result with these columns empty; None if the function then fails."""
        emptied = self.table.assign(**dict.fromkeys(columns, np.nan))
        try:
            with warnings.catch_warnings(action="ignore"):  # of means over no values, and the like
                return compute(self.name, self.function, emptied)
        except CustomCodeError:
            return None

    def _is_same(self, other: Floats | None) -> bool:
        if other is None:
            return False
        if self.is_random:
            return np.array_equal(np.isnan(self.values), np.isnan(other))
        return np.array_equal(self.values, other, equal_nan=True)


def _measured_columns(X: pd.DataFrame) -> list[str]:
    return [name for name in X if name not in (*COMPUTED_INPUTS, *NOT_INPUTS)]


def _aligned(result: Any, index: pd.Index) -> Floats:
    if isinstance(result, pd.DataFrame) and result.shape[1] == 1:
        result = result.iloc[:, 0]
    if isinstance(result, pd.Series):
        times = result.index.get_level_values(-1)  # groupby().rolling() puts its key in front
        if isinstance(times, pd.DatetimeIndex):
            if times.tz is None or not times.is_unique:
                fault = "has times without a zone" if times.tz is None else "repeats some times"
                raise ValueError(f"its result {fault}. Return a Series on the table's index.")
            result = result.set_axis(times).reindex(index)
        elif not times.equals(pd.RangeIndex(len(result))):
            raise ValueError("its result is not indexed by time. Keep the table's index.")
    elif isinstance(result, np.ndarray) and result.shape[1:] == (1,):
        result = result[:, 0]
    if np.ndim(result) != 1:
        what = "None" if result is None else f"a {type(result).__name__}"
        raise TypeError(f"it returned {what}. Return a Series, with one number for each row.")
    if len(result) != len(index):
        raise ValueError(f"it returned {len(result):,} values for {len(index):,} rows.")
    series = pd.Series(result).infer_objects()
    try:
        if series.dtype.kind not in "mMc":
            return series.astype("Float64").to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        pass
    raise TypeError(f"it returned values of type {series.dtype}, and not numbers.")
