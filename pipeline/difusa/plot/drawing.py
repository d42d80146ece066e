"""Colours and drawing steps that the figures share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from numpy.typing import ArrayLike

from difusa.core.errors import DifusaError

# Okabe and Ito's palette, which people with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, YELLOW, BLACK, GREY = "#cc79a7", "#56b4e9", "#f0e442", "#222222", "#8c8c8c"

DENSITY = LinearSegmentedColormap.from_list("density", ["#d9dde2", "#1f2933"])


def axes_or_new(ax: Axes | None, height: float = 3.6) -> Axes:
    """``ax``, or the Axes of a new pyplot figure that is ``height`` inches tall."""
    if ax is not None:
        return ax
    from matplotlib import pyplot  # the report draws without pyplot, and so without a backend

    return pyplot.subplots(figsize=(8.0, height), layout="constrained")[1]


def require_columns(table: Any, names: Iterable[str], source: str) -> None:
    """Refuse anything but a DataFrame with rows and these columns, as ``source`` returns."""
    wanted = f"Give the DataFrame that {source} returns"
    if not isinstance(table, pd.DataFrame):
        raise DifusaError(f"{wanted}, not a {type(table).__name__}.")
    if lacking := [name for name in names if name not in table]:
        raise DifusaError(f"{wanted}. This one has no column {lacking[0]}.")
    if table.empty:
        raise DifusaError("There are no rows to draw.")


def legend_above(ax: Axes, ncols: int = 4, **options: Any) -> None:
    """Put a legend over the Axes, where it hides no data."""
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=ncols,
        frameon=False,
        fontsize="small",
        handlelength=1,
        columnspacing=1.2,
        borderaxespad=0.1,
        **options,
    )


def date_axis(ax: Axes) -> None:
    """Label the horizontal axis with concise dates."""
    locator = AutoDateLocator(minticks=3)
    ax.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    ax.set_xlabel("Date")


def day_axis(ax: Axes, days: pd.Index) -> None:
    """Label the horizontal axis with dates, or with the days' numbers if they have no dates."""
    if isinstance(days, pd.DatetimeIndex):
        date_axis(ax)
    else:
        ax.set_xlabel("Day")
    ax.margins(x=0.01)


def month_axis(ax: Axes, months: pd.PeriodIndex) -> None:
    """Label the places 0, 1, 2… with these months, and with each year where it begins."""
    count = len(months)
    every = (count - 1) // 12 + 1 if count <= 60 else 12 * ((count - 1) // 120 + 1)
    shown = months[::every]
    new_year = np.diff(shown.year, prepend=0) != 0
    labels = np.where(new_year, shown.strftime("%b\n%Y"), shown.strftime("%b"))
    ax.set_xticks(np.arange(count)[::every], labels)
    margin = max(6 - count, 0) / 2 + 0.7  # so that a few months do not get huge bars
    ax.set_xlim(-margin, count - 1 + margin)


def density(
    axes: Axes,
    x: ArrayLike,
    y: ArrayLike,
    limits: tuple[tuple[float, float], tuple[float, float]],
    *,
    bins: int = 60,
    cmap: Any = DENSITY,
) -> QuadMesh:
    """Draw how many points fall in each cell, on a log scale, where a scatter would pile up."""
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    known = np.isfinite(xs) & np.isfinite(ys)
    counts, x_edges, y_edges = np.histogram2d(xs[known], ys[known], bins=bins, range=limits)
    scale = LogNorm(1, max(counts.max(), 2))
    cells = np.ma.masked_equal(counts.T, 0)
    return axes.pcolormesh(x_edges, y_edges, cells, cmap=cmap, norm=scale, rasterized=True)


def count_bar(cells: QuadMesh, **options: Any) -> Colorbar:
    """Add the colour bar of a `density`, with plain counts as its ticks."""
    most = cells.get_clim()[1]
    steps = (1, 2, 5) if most < 300 else (1,)
    ticks = [step * 10**power for power in range(7) for step in steps if step * 10**power <= most]
    assert cells.figure
    bar = cells.figure.colorbar(cells, format="%g", ticks=ticks, **options)
    bar.minorticks_off()  # on a log scale they are many, and slow to lay out
    return bar
