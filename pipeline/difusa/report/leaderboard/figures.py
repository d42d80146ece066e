"""The benchmark's figure."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from difusa.plot.drawing import BLACK
from difusa.report.page.style import colour, new_figure

_MARKERS = ("o", "s", "D", "^", "v", "P", "X")


def step_name(minutes: int) -> str:
    """A step in words."""
    return {1: "1 minute", 60: "1 hour"}.get(minutes, f"{minutes} minutes")


def ratios(scores: pd.DataFrame, names: pd.Series, models: Mapping[str, str]) -> Figure:
    """The ratio of ``models`` at each station, in a panel for each step.

    ``names`` and ``models`` give the labels of stations and models.
    """
    steps = scores.index.unique("step_minutes")
    figure, panels = new_figure(
        1, len(steps), height=1.3 + 0.1 * len(models) * len(names), sharex=True, sharey=True
    )
    for axes, step in zip(panels, steps, strict=True):
        axes.axvline(1, color=BLACK, linewidth=0.8)
        for number, (model, label) in enumerate(models.items()):
            found = scores.loc[step].query("model == @model").droplevel("model")
            shift = 0.66 * ((number + 0.5) / len(models) - 0.5)
            heights = names.index.get_indexer(found.index) + shift
            axes.hlines(heights, found["ratio_low"], found["ratio_high"], colour(model))
            axes.plot(
                found["ratio"],
                heights,
                _MARKERS[number % len(_MARKERS)],
                color=colour(model),
                markerfacecolor="white" if number == 2 else colour(model),
                markersize=4,
                label=label,
            )
        axes.set_title(step_name(step))
        axes.grid(axis="y", linewidth=0.3)
    panels[0].set_yticks(range(len(names)), names)
    panels[0].invert_yaxis()
    figure.supxlabel("Kd RMSE over that of the best published model (ratio)", fontsize="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
