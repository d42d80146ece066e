"""The figure of each station's models at every station."""

import math
import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from difusa.plot import drawing
from difusa.report.page import style

_MOST_NUMBERS, _MOST_NAMES = 6, 16


def matrices(rmse: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for each family's square table of RMSE, by where it is fitted and where scored."""
    names = [name[:20] for name in next(iter(rmse.values())).index]
    columns = min(len(rmse), 3)
    lines = math.ceil(len(rmse) / columns)
    figure, panels = style.new_figure(lines, columns, height=0.3 + 2.6 * lines, sharey=True)
    own = np.fmin.reduce([np.diag(table) for table in rmse.values()])
    colours = colormaps["YlOrBr"].with_extremes(bad="#d9dde2")
    step = math.ceil(len(names) / _MOST_NAMES)
    ticks = range(0, len(names), step), names[::step]
    for axes, (family, table) in zip(panels, rmse.items(), strict=False):
        excess = 100 * (table.to_numpy() / own - 1)
        image = axes.imshow(excess, colours, vmin=0, vmax=100, interpolation="none")
        axes.set_title(textwrap.fill(family, 30))
        axes.set_xticks(*ticks, rotation=90, fontsize=7)
        axes.set_yticks(*ticks, fontsize=7)
        if len(names) <= _MOST_NUMBERS:
            for (row, column), value in np.ndenumerate(table):
                ink = "white" if excess[row, column] > 60 else drawing.BLACK
                text = "" if np.isnan(value) else f"{value:.3f}"
                axes.text(column, row, text, ha="center", va="center", color=ink, fontsize=6)
    for axes in panels[len(rmse) :]:
        axes.remove()
    label = "RMSE above the\nstation's own best (%)"
    figure.colorbar(image, ax=panels[: len(rmse)], label=label, extend="both", shrink=0.7)
    figure.supxlabel("Scored at", fontsize=9)
    figure.supylabel("Fitted at", fontsize=9)
    return figure
