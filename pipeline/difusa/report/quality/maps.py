"""Pictures of where in the year, the day and the sky a record's values and flags lie."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from difusa import plot
from difusa.core.arrays import Ints
from difusa.plot import drawing
from difusa.plot.quality import group_handles
from difusa.quality.context import QCContext, failures
from difusa.quality.flags import any_failed, rejecting
from difusa.report.page import style
from difusa.solar.closure import COMPONENTS


def group_legend(figure: Figure, groups: Ints) -> None:
    """Name the colours of the groups of flags that occur, beneath the figure."""
    figure.legend(
        handles=group_handles(groups),
        loc="outside lower center",
        ncols=7,
        handlelength=1,
        columnspacing=1,
    )


def component_label(name: str, derived: Collection[str]) -> str:
    """Such as "DHI, derived"."""
    return name.upper() + (", derived" if name in derived else "")


def day_by_hour(table: pd.DataFrame) -> Figure:
    """A heat map of each component in a table like `difusa.check`'s, above one of its flags."""
    names = [name for name in COMPONENTS if name in table]
    figure, panels = style.new_figure(len(names) + 1, height=1.45 * len(names) + 2.1, sharex=True)
    for axes, name in zip(panels, names, strict=False):
        plot.heatmap(table[name], ax=axes, vmin=0, vmax=1000, colorbar=False)
        axes.set(title=component_label(name, table.attrs["derived"]), xlabel="")
    figure.colorbar(
        panels[0].images[0],
        ax=panels[:-1],
        label="W/m²",
        pad=0.01,
        aspect=12 * len(names),
        extend="max",
    )
    plot.flags(table, ax=panels[-1])
    return figure


def sky_map(rows: QCContext, flags: pd.DataFrame) -> Figure:
    """The best beam in each cell of the low sky, with the cells that are hidden outlined."""
    sun, name = rows.sun, "dni" if rows.has("dni") else "ghi"
    values = rows["dni"] / sun.dni_extra if name == "dni" else rows.kt
    valid = ~any_failed(flags, set(rejecting(flags, name)) - {"horizon"})
    low = (sun.zenith > 60) & (sun.zenith < 90) & ~np.isnan(values) & valid
    low |= failures(flags["horizon"])
    centre = 180 if rows.site.latitude >= 0 else 0  # keeps the sun's arcs in one piece
    column = ((sun.azimuth[low] - centre + 180) % 360 // 3).astype(int)
    cells = ((90 - sun.zenith[low]).astype(int), column)
    best, hidden = np.full((30, 120), np.nan), np.zeros((30, 120))
    np.fmax.at(best, cells, np.where(valid, values, np.nan)[low])
    np.maximum.at(hidden, cells, failures(flags["horizon"])[low])

    figure, (axes,) = style.new_figure(height=2.4)
    extent = (centre - 180, centre + 180, 0, 30)
    image = axes.imshow(
        best,
        extent=extent,
        origin="lower",
        aspect="auto",
        vmin=0,
        vmax=0.8,
        interpolation="nearest",
    )
    outline = np.kron(hidden, np.ones((4, 4)))
    axes.contour(
        outline, [0.5], extent=extent, origin="lower", colors=drawing.VERMILION, linewidths=1
    )
    figure.colorbar(image, ax=axes, label="Highest Kn" if name == "dni" else "Highest Kt", pad=0.01)
    ticks = np.arange(centre - 180, centre + 181, 45)
    axes.set_xticks(ticks, ticks % 360)
    axes.set(xlabel="Azimuth (° east of north)", ylabel="Elevation (°)")
    axes.set_xlim(extent[0] + 3 * column.min() - 6, extent[0] + 3 * column.max() + 9)
    return figure
