"""Figures of the sweep of small networks."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from difusa.plot import drawing
from difusa.report.page import style

_MOST_POINTS = 3000
_OBSERVED, _LEAKING = "#b4b9c0", "#332288"


def learning(curve: pd.DataFrame) -> Figure:
    """Training and validation error at each epoch."""
    figure, (axes,) = style.new_figure(height=2.4)
    axes.semilogy(curve["epoch"], curve["train_mse"], color=drawing.GREY, label="Training")
    colour = style.colour("mlp")
    axes.semilogy(curve["epoch"], curve["validation_mse"], color=colour, label="Validation")
    best = curve.loc[curve["validation_mse"].idxmin()]
    axes.plot(best["epoch"], best["validation_mse"], "o", color=colour, label="Kept")
    axes.set(xlabel="Epoch", ylabel="MSE of Kd (–)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_locator=NullLocator())
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend()
    return figure


def kd_against_kt(
    rows: pd.DataFrame, predicted: pd.DataFrame, networks: pd.DataFrame, source: str
) -> Figure:
    """A panel for each of ``networks``: its estimates over the observations."""
    columns = min(len(networks), 3 if len(networks) in (5, 6, 9) else 4)
    lines = math.ceil(len(networks) / columns)
    figure, panels = style.new_figure(lines, columns, height=0.9 + 1.6 * lines, sharey=True)
    rows = rows.iloc[:: math.ceil(len(rows) / _MOST_POINTS)]
    dots: dict[str, Any] = {
        "marker": ".",
        "linestyle": "",
        "markeredgewidth": 0,
        "rasterized": True,
    }
    size = 4 if len(rows) < 300 else 2.5
    for axes, (name, network) in zip(panels, networks.iterrows(), strict=False):
        colour = _LEAKING if network["leaking"] else style.colour("mlp")
        axes.plot(rows["kt"], rows["kd"], color=_OBSERVED, markersize=size, **dots)
        axes.plot(
            rows["kt"], predicted.loc[rows.index, name], color=colour, markersize=size, **dots
        )
        axes.set(xlim=(0, 1.05), ylim=(0, 1.03), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        axes.xaxis.set_visible(panels.index(axes) + columns >= len(networks))  # the lowest alone
        axes.yaxis.set_visible(panels.index(axes) % columns == 0)
        axes.set_title(textwrap.fill(network["label"], 22), fontsize=8)
    for axes in panels[len(networks) :]:
        axes.remove()

    key = {source.capitalize(): _OBSERVED, "Estimated": style.colour("mlp")}
    if networks["leaking"].any():
        key["Estimated with DNI (leaking)"] = _LEAKING
    marks = [panels[0].plot([], [], "o", color=colour, markersize=4)[0] for colour in key.values()]
    figure.legend(marks, list(key), loc="outside upper center", ncols=len(key))
    figure.supxlabel("Clearness index Kt (–)", fontsize=9)
    figure.supylabel("Diffuse fraction Kd (–)", fontsize=9)
    return figure


def shares(table: pd.DataFrame) -> Figure:
    """Bars of Shapley shares, a panel for each column."""
    figure, panels = style.new_figure(1, table.shape[1], height=1 + 0.22 * len(table), sharey=True)
    places = np.arange(len(table))
    for axes, name, colour in zip(panels, table, (style.colour("mlp"), _LEAKING), strict=False):
        axes.barh(places, table[name], color=colour)
        axes.axvline(0, color=drawing.BLACK, linewidth=0.8)
        axes.set(title=name.removesuffix(" (%)"), xlabel="Share of the fall in MSE (%)")
    panels[0].set_yticks(places, table.index)
    panels[0].invert_yaxis()
    return figure
