"""The figure of a comparison of experiments."""

import pandas as pd
from matplotlib.figure import Figure

from difusa.plot.drawing import BLACK, BLUE, GREY, VERMILION
from difusa.report.experiments.text import changed_rows, reference_name
from difusa.report.page.style import new_figure

#: A verdict's colour and marker. Any other verdict has an open grey square.
_STYLES = {"better": (BLUE, "<"), "worse": (VERMILION, ">"), "unclear": (GREY, "o")}
#: Rows that fit on a page.
_MOST_ROWS = 40


def differences(table: pd.DataFrame) -> Figure:
    """Each changed model's difference in test RMSE and its interval, the best on validation on top.

    ``table`` is that of `difusa.workspace.compare.compare_runs`.
    """
    changed = changed_rows(table)
    each = max(_MOST_ROWS // changed["station"].nunique(), 1)
    rows = changed.groupby("station", sort=False).head(each).reset_index(drop=True)
    against = rows["against"].map(lambda label: label and f"\nagainst {label}")
    names = rows["experiment"] + ": " + rows["label"] + against
    if rows["station"].nunique() > 1:
        names = rows["station"] + ", " + names

    inches_a_row = 0.4 if rows["against"].any() else 0.24
    figure, (axes,) = new_figure(height=1.2 + inches_a_row * len(rows))
    axes.axvline(0, color=BLACK, linewidth=0.8)
    for verdict, part in rows.groupby("verdict"):
        colour, marker = _STYLES.get(str(verdict), (GREY, "s"))
        face = colour if verdict in _STYLES else "white"
        axes.hlines(part.index, part["difference_low"], part["difference_high"], colour)
        axes.plot(part["difference"], part.index, marker, color=colour, mfc=face, label=verdict)
    axes.set_yticks(rows.index, names)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.locator_params(axis="x", nbins=6)
    axes.grid(axis="y", linewidth=0.3)
    axes.set_xlabel(f"Test RMSE of Kd minus that of {reference_name(table)}, with its 95% interval")
    if len(rows) < len(changed):
        axes.set_title(f"The {len(rows)} best on validation, of {len(changed)}")
    figure.legend(loc="outside upper right", ncols=6)
    return figure
