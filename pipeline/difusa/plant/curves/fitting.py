"""Fitting a growth curve to each day's cumulative power."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit, DifusaError, DifusaWarning
from difusa.plant.curves.fitted import PowerCurve
from difusa.plant.curves.mixed_effects.alternate import Optimum, Start
from difusa.plant.curves.models import Model, exponent_design
from difusa.plant.curves.steps import Steps, usable_steps

StartValues: TypeAlias = Sequence[float] | Mapping[str, float] | pd.Series | np.ndarray

_FEWEST_DAYS = 2
_FEWEST_STEPS_A_DAY = 4


def fit_power_curve(data: pd.DataFrame, model: str, start: StartValues | None = None) -> PowerCurve:
    """Fit a nonlinear mixed-effects model to the logarithm of each day's cumulative power.

    Parameters
    ----------
    data : pandas.DataFrame
        One row for each step, in order, with the columns ``day`` (any label), that step's ``power``
        and ``irradiance``, and optionally ``particulates`` (already accumulated) and ``t`` (by
        default 0, 1, … from the day's first usable row). Rows where power or irradiance is missing
        or not positive are left out, with a warning.
    model : str
        ``"ML1"``, ``"ML2"`` or ``"ML3"`` (logistic), or ``"MG1"``, ``"MG2"`` or ``"MG3"``
        (Gompertz). Model 1 depends on time alone, 2 adds irradiance and particulates, and 3 adds
        AR(1) errors.
    start : list or dict, optional
        The fixed effects to start from, by name or in the order a, b0, b0.I, b0.M, b1, less those
        that the model lacks. By default several starts are tried and the likeliest fit is kept.

    Returns
    -------
    PowerCurve
        With ``loglik``, ``aic``, ``bic``, ``params``, ``summary()`` and ``predict(data)``.

    Raises
    ------
    DifusaError
        If the input is wrong, there are too few rows, or the fit does not converge.

    Warns
    -----
    DifusaWarning
        If rows are left out, the starts end at different optima, or the asymptote is unbounded.

    See Also
    --------
    difusa.losses : Expected energy and soiling, from a physical model.

    References
    ----------
    Lindstrom and Bates (1990). Nonlinear mixed effects models for repeated measures data.
    Biometrics 46, 673. doi:10.2307/2532087

    Examples
    --------
    >>> log = difusa.examples.plant().tz_convert("Etc/GMT+7").loc["2012-06"]
    >>> steps = log.assign(day=log.index.date, irradiance=log["ghi"]).query("power > 0 and ghi > 0")
    >>> curve = difusa.fit_power_curve(steps, "ML2")
    >>> list(curve.params.index)
    ['a', 'b0', 'b0.I', 'b1']
    """
    curve, remarks = fit_with_remarks(data, model, start)
    for remark in remarks:
        warnings.warn(remark, DifusaWarning, stacklevel=2)
    return curve


def fit_with_remarks(
    data: pd.DataFrame, name: str, start: StartValues | None = None
) -> tuple[PowerCurve, list[str]]:
    """As `fit_power_curve`, but return the warnings."""
    model = Model(name)
    covariates = ["I"] if model.has_covariates else []
    if covariates and isinstance(data, pd.DataFrame) and "particulates" in data:
        covariates.append("M")
    steps = usable_steps(data, covariates, need_power=True)
    _check_enough(steps)
    names = model.names(steps)
    starts = model.starts(steps) if start is None else [_given_start(start, name, names)]
    try:
        optima = model.optima(steps, starts)
    except CannotFit as reason:
        whence = f"any of {len(starts)} starts" if start is None else "the given start"
        advice = "" if start is None else " Leave the start out, to have several tried."
        raise CannotFit(f"{name} cannot be fitted from {whence}: {reason}.{advice}") from None
    curve = PowerCurve(name, names, [str(day) for day in steps.days], optima)
    return curve, _remarks(name, len(data), steps, optima)


def _check_enough(steps: Steps) -> None:
    full_days = int((steps.sizes >= _FEWEST_STEPS_A_DAY).sum())
    if full_days < _FEWEST_DAYS:
        raise CannotFit(
            f"A power curve needs at least {_FEWEST_DAYS} days that each have "
            f"{_FEWEST_STEPS_A_DAY} rows with positive {_needed(steps)}; there are {full_days}."
        )
    if "M" in steps.covariates and np.ptp(steps.covariates["M"]) == 0:
        raise CannotFit("The column 'particulates' never changes, so it has no effect. Drop it.")
    design = exponent_design(steps)
    if np.linalg.matrix_rank(design / np.abs(design).max(axis=0), rtol=1e-10) < design.shape[1]:
        raise CannotFit(
            "The effects of t, summed irradiance and particulates cannot be told apart: "
            "one follows from the others."
        )


def _needed(steps: Steps) -> str:
    both = "M" not in steps.covariates
    return "power and irradiance" if both else "power, irradiance and particulates"


def _given_start(start: StartValues, model: str, names: list[str]) -> Start:
    wanted = f"The start of {model} must be {len(names)} finite numbers, for {', '.join(names)}"
    by_name = isinstance(start, Mapping) or (
        isinstance(start, pd.Series) and not isinstance(start.index, pd.RangeIndex)
    )
    try:
        if by_name:
            named: dict[str, Any] = dict(start)  # type: ignore[arg-type]
            values = np.array([named.pop(name) for name in names] + [*named.values()], dtype=float)
        else:
            values = np.array(start, dtype=float)
    except (KeyError, TypeError, ValueError):
        values = np.array([])
    if values.shape != (len(names),) or not np.isfinite(values).all():
        raise DifusaError(f"{wanted}, not {start!r}.")
    return Start(values)


def _remarks(model: str, rows: int, steps: Steps, optima: list[Optimum]) -> list[str]:
    remarks = []
    if left_out := rows - len(steps.t):
        remarks.append(f"{left_out} of {rows} rows lack positive {_needed(steps)}: left out.")
    if len(optima) > 1:
        criteria = ", ".join(f"{each.estimate.aic:.2f}" for each in optima)
        remarks.append(
            f"The starts of {model} ended at {len(optima)} different optima, with AIC {criteria}. "
            "The first is kept."
        )
    best = optima[0].estimate
    if best.bounded:
        remarks.append(
            f"The data do not fix the asymptote of {model}, so a is held at {best.fixed[0]:.4g}, "
            "the likeliest of the bounds tried. The predictions stand, but a and b0 have no "
            "meaning on their own."
        )
    return remarks
