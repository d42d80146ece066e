"""One look for every figure, and one colour for each model."""

from collections.abc import Callable
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from difusa.plot.drawing import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION
from difusa.separation.families import FAMILIES

_MODEL_COLOURS = {"observed": BLACK} | {
    word: colour for family in FAMILIES.values() for word, colour in family.colours.items()
}

mpl.rcParams.update(
    {
        "font.size": 9,
        "axes.titlesize": 9,
        "axes.titlelocation": "left",
        "axes.titley": 1.0,  # or each drawing measures the axes to find room for the title
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY]})",
        "figure.autolayout": False,
        "legend.frameon": False,
        "lines.linewidth": 1.4,
        "svg.fonttype": "none",
        "svg.hashsalt": "difusa",
        "text.parse_math": False,  # a user's "$" is a dollar
    }
)


class _Layout(ConstrainedLayoutEngine):
    """Constrained layout that does not measure what takes no room.

    Matplotlib lays out an axis's ticks anew for each of its spines, and for its label even if that
    is empty.
    """

    def execute(self, fig: Figure) -> Any:
        """Lay the figure out."""
        for axes in fig.axes:
            for spine in axes.spines.values():
                spine.set_in_layout(False)
            for axis in (axes.xaxis, axes.yaxis):
                if not axis.get_label_text():
                    axis.set_label_coords(0.5, 0.5)
        return super().execute(fig)


def colour(model: str) -> str:
    """The colour of a model, by the first word of its name; minor published models are grey."""
    return _MODEL_COLOURS.get(model.split("_")[0], GREY)


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.2, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as a journal's page, ``height`` inches tall, and its axes in a flat list."""
    figure = Figure(figsize=(7.2, height), layout=_Layout())
    return figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def figure_of(draw: Callable[..., Axes], table: pd.DataFrame, *, height: float) -> Figure:
    """What one of the functions of `difusa.plot` draws of a table, as a figure of the report."""
    figure, (axes,) = new_figure(height=height)
    draw(table, ax=axes)
    return figure


def share_scale(panels: list[Axes]) -> None:
    """Put the `density` plots of these panels on one scale, so that one colour bar serves all."""
    meshes = [mesh for axes in panels for mesh in axes.collections if isinstance(mesh, QuadMesh)]
    most = max(mesh.get_clim()[1] for mesh in meshes)
    for mesh in meshes:
        mesh.set_clim(1, most)
