"""The day-by-hour map of power over expected power."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.dates import date2num
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from difusa.plant.causes import CAUSES
from difusa.plot.drawing import GREY, day_axis
from difusa.report.page.style import new_figure

#: Of the peak. With less expected, at dusk and dawn, the ratio means nothing.
_LEAST_EXPECTED = 0.03
_NO_DATA = "#d9d9d9"


def largest_causes(daily: pd.DataFrame) -> pd.Series:
    """For each flagged day, the name of the cause that lost most; NaN for other days."""
    causes = [name for name, cause in CAUSES.items() if cause.meaning]
    kwh = daily[[f"{name}_kwh" for name in causes]].set_axis(causes, axis="columns").fillna(0)
    flagged = daily["flag"].str.contains("|".join(causes)) & (kwh.max(axis="columns") > 0)
    return kwh.idxmax(axis="columns").where(flagged)


def power_map(steps: pd.DataFrame, daily: pd.DataFrame, *, by_clear_sky: bool) -> Figure:
    """Each step's ratio, under a strip with each day's largest cause of loss."""
    figure, (strip, axes) = new_figure(2, height=3.6, sharex=True, height_ratios=[1, 16])
    power, expected = (
        steps[name].to_numpy().reshape(len(daily), -1).T for name in ("power", "expected")
    )
    dark = expected < _LEAST_EXPECTED * np.nanmax(expected)
    ratio = power / np.where(dark, np.nan, expected)
    first, last = date2num(daily.index[[0, -1]])
    extent, hours = (first - 0.5, last + 0.5, 0, 24), 24 / len(ratio)
    draw = partial(
        axes.imshow, aspect="auto", origin="lower", extent=extent, interpolation="nearest"
    )
    lit = np.flatnonzero(np.isfinite(ratio).any(axis=1))
    draw(np.where(np.isnan(ratio) & ~dark, 1, np.nan), cmap=ListedColormap([_NO_DATA]))
    if by_clear_sky:
        image = draw(ratio, cmap="cividis", vmin=0, vmax=1.1)
    else:
        image = draw(ratio, cmap="RdBu", vmin=0.5, vmax=1.5)
    name = f"Power / {'clear-sky' if by_clear_sky else 'expected'} power"
    figure.colorbar(image, ax=axes, label=name, extend="max" if by_clear_sky else "both", pad=0.01)
    axes.set_ylabel("Hour, local standard time")
    if len(lit):
        axes.set_ylim(hours * lit[0], hours * (lit[-1] + 1))

    shown = largest_causes(daily).mask(daily["loss_kwh"].isna(), "not assessed")
    colours = {name: cause.colour for name, cause in CAUSES.items()} | {"not assessed": GREY}
    handles = []
    for name, colour in colours.items():
        if len(days := date2num(daily.index[shown == name])):
            strip.broken_barh([(day - 0.5, 1) for day in days], (0, 1), color=colour, linewidth=0)
            handles.append(Patch(color=colour, label=name.capitalize()))
    strip.set_axis_off()
    if handles:
        figure.legend(handles=handles, loc="outside upper center", ncols=len(handles), fontsize=8)
    day_axis(axes, daily.index)
    axes.set_xlim(extent[:2])
    return figure
