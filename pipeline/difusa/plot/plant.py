"""A plant's losses: in all, by month and by day."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from difusa.core.energy_unit import Unit
from difusa.core.errors import DifusaError
from difusa.plant.causes import CAUSES, UNEXPLAINED
from difusa.plot import drawing
from difusa.plot.drawing import BLACK, BLUE, GREEN, GREY

_ENERGIES = ["expected_kwh", "energy_kwh", *(f"{cause}_kwh" for cause in CAUSES)]
_BAND = "#dde2e7"
#: A cut axis spans at least this many times the widest 90% interval, so that noise looks small.
_LEAST_SPAN = 5.0
#: Of the expected energy. It stands for the width of an interval that is not known.
_NOISE = 0.01


def losses(result: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw a waterfall from expected to delivered energy, with a step for each cause of loss.

    Only the days that have a loss estimate are summed. Lines show each cause's 90% interval, which
    is known for the whole period only. The axis starts at zero unless some cause's loss is larger
    than its interval is wide.

    Parameters
    ----------
    result : DataFrame
        The result of `difusa.losses`, or some of its days.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        In kWh, MWh or GWh, as its label says.

    Raises
    ------
    DifusaError
        If the table is not of that form, or none of its days has a loss estimate.

    See Also
    --------
    monthly_losses, daily_losses

    Examples
    --------
    >>> result = difusa.losses(difusa.examples.plant())
    >>> ax = difusa.plot.losses(result)
    """
    days = _assessed_days(result)
    sums = days.sum(min_count=1)
    whole_period = result.attrs.get("totals", {}).get("days") == len(days)
    intervals = result.attrs.get("cause_intervals", {}) if whole_period else {}
    unit = Unit.of(sums["expected_kwh"] / 10)  # five digits, so that the losses keep some
    causes = [cause for cause in CAUSES if pd.notna(sums[f"{cause}_kwh"])]
    lost = np.array([sums[f"{cause}_kwh"] for cause in causes]) / unit.size
    estimates = [intervals.get(cause, (0, 0, 0)) for cause in causes]
    value, low, high = np.nan_to_num(np.array(estimates, float).reshape(-1, 3).T) / unit.size
    expected, delivered = sums[["expected_kwh", "energy_kwh"]] / unit.size
    levels = expected - np.cumsum([0, *lost])
    places = np.arange(len(levels))

    ax = drawing.axes_or_new(ax)
    names = ["Expected", *map(str.capitalize, causes), "Delivered"]
    colours = [BLUE, *(CAUSES[cause].colour for cause in causes), GREEN]
    ax.bar(names, [expected, *lost, delivered], 0.7, [0, *levels[1:], 0], color=colours)
    below, above = np.abs([high - value, value - low]) * (lost != 0)
    ax.vlines(places[1:], levels[1:] - below, levels[1:] + above, color=BLACK, linewidth=0.8)
    ax.hlines(levels, places, places + 1, color=GREY, linewidth=0.5)

    widest = np.max(high - low, initial=0)
    span = max(np.ptp(levels), _LEAST_SPAN * widest, 1e-9)
    noise = high - low if intervals else _NOISE * expected
    is_cut = (np.abs(lost) > noise).any()
    floor = max(levels.min() - 0.6 * span, 0) if is_cut else 0
    tops = np.array([expected, *np.maximum(levels[:-1], levels[1:] + above), delivered])
    room, digits = tops.max() - floor, 0 if span > 50 else 1
    for place, (top, amount) in enumerate(zip(tops, [expected, *-lost, delivered], strict=True)):
        sign = "+" if 0 < place < len(levels) and round(amount, digits) else ""
        text = f"{amount:{sign}z,.{digits}f}"
        ax.text(place, top + 0.02 * room, text, ha="center", va="bottom", fontsize="small")
    if floor:
        for place in (0, len(levels)):  # a break in each bar that is cut
            ax.plot(
                place + np.array([-0.36, 0.36]), floor + room * np.array([0.06, 0.14]), "w", lw=3
            )
    ax.set(ylim=(floor, tops.max() + 0.18 * room + 1e-9), ylabel=f"Energy ({unit.name})")
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    ax.tick_params(axis="x", labelsize="small")
    return ax


def monthly_losses(result: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw each month's delivered energy, with its losses stacked on top by cause.

    Only the days that have a loss estimate are summed. A line marks the expected energy. A gain is
    not drawn, so a stack may end above its line.

    Parameters
    ----------
    result : DataFrame
        The result of `difusa.losses`, or some of its days.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        With the months at x = 0, 1, 2…, and a legend above them.

    Raises
    ------
    DifusaError
        If the table is not of that form, or none of its days has a loss estimate.

    Examples
    --------
    >>> result = difusa.losses(difusa.examples.plant())
    >>> ax = difusa.plot.monthly_losses(result)
    """
    days = _assessed_days(result)
    if not isinstance(days.index, pd.DatetimeIndex):
        raise DifusaError("The index must hold the dates, as that of difusa.losses does.")
    months = days.resample("MS").sum()
    unit, x = Unit.of(months["energy_kwh"].max()), np.arange(len(months))
    months = months / unit.size
    ax = drawing.axes_or_new(ax)
    top = months["energy_kwh"]
    ax.bar(x, top, color=GREEN, alpha=0.45, linewidth=0, label="Delivered")
    for name, cause in CAUSES.items():
        if (height := months[f"{name}_kwh"].clip(lower=0)).any():
            ax.bar(x, height, bottom=top, color=cause.colour, linewidth=0, label=name.capitalize())
            top = top + height
    expected = months["expected_kwh"].where(months["expected_kwh"] > 0)
    ax.hlines(expected, x - 0.45, x + 0.45, color=BLUE, label="Expected")
    drawing.month_axis(ax, pd.DatetimeIndex(months.index).tz_localize(None).to_period("M"))
    ax.set(ylabel=f"Energy ({unit.name})", ylim=(0, 1.05 * top.max() + 1e-9))
    drawing.legend_above(ax, 8)
    return ax


def daily_losses(result: pd.DataFrame, *, ax: Axes | None = None, percent: bool = False) -> Axes:
    """Draw each day's loss against the band that the model's own error explains.

    A healthy plant stays inside the band on nine days in ten. A day beyond it has the colour of its
    largest cause. A gain points down.

    Parameters
    ----------
    result : DataFrame
        The result of `difusa.losses`, or some of its days.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.
    percent : bool, default False
        Draw the loss in percent of the day's expected energy, and not as energy.

    Returns
    -------
    matplotlib.axes.Axes
        With dates along x, and a legend above them.

    Raises
    ------
    DifusaError
        If the table is not of that form.

    Examples
    --------
    >>> result = difusa.losses(difusa.examples.plant())
    >>> ax = difusa.plot.daily_losses(result, percent=True)
    """
    drawing.require_columns(result, ("loss_kwh", "expected_kwh", "expected_high"), "difusa.losses")
    x, loss = result.index, result["loss_kwh"]
    margin = result["expected_high"] - result["expected_kwh"]
    unit = Unit.of(loss.abs().max())
    scale = 100 / result["expected_kwh"] if percent else 1 / unit.size
    by_cause = result.reindex(columns=_ENERGIES[2:]).set_axis(list(CAUSES), axis="columns")
    by_cause[UNEXPLAINED] = by_cause[UNEXPLAINED].fillna(loss)
    largest = by_cause.fillna(0).idxmax(axis="columns").where(loss > margin.fillna(0))
    colours = {name: cause.colour for name, cause in CAUSES.items()} | {UNEXPLAINED: BLACK}

    ax = drawing.axes_or_new(ax)
    ax.fill_between(x, -margin * scale, margin * scale, step="mid", color=_BAND, linewidth=0)
    width = float(np.clip(220 / len(x), 0.5, 5))
    shown = largest.map(colours).fillna(GREY).tolist()
    ax.vlines(x, 0, (loss * scale).fillna(0), colors=shown, linewidth=width)
    ax.axhline(0, color=GREY, linewidth=0.5)
    handles: list[Patch | Line2D] = [Patch(color=_BAND, label="90% interval")]
    handles += [
        Patch(color=colour, label=name.capitalize())
        for name, colour in colours.items()
        if (largest == name).any()
    ]
    if len(unknown := x[loss.isna()]):
        marks: dict[str, Any] = {"color": GREY, "ms": 3, "transform": ax.get_xaxis_transform()}
        handles += ax.plot(unknown, [0.02] * len(unknown), "x", label="No estimate", **marks)
    if percent and len(shares := (loss * scale).dropna()):
        reach = 1.3 * shares.abs().quantile(0.95) + 2  # a dark day's percentages are huge
        ax.set_ylim(-min(reach, 105), min(max(reach, 1.05 * shares.max()), 105))
    ax.set_ylabel(f"Loss ({'%' if percent else unit.name})")
    drawing.day_axis(ax, x)
    drawing.legend_above(ax, 8, handles=handles)
    return ax


def _assessed_days(result: pd.DataFrame) -> pd.DataFrame:
    """The energies in kWh of the days that have a loss estimate."""
    drawing.require_columns(result, ("loss_kwh", *_ENERGIES), "difusa.losses")
    days = result.loc[result["loss_kwh"].notna(), _ENERGIES]
    if days.empty:
        raise DifusaError("No day has a loss estimate, so there is nothing to draw.")
    return days
