"""A station's irradiation, month by month."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from difusa.core.errors import DifusaError
from difusa.plot import drawing

_SHARES = {
    "measured_share": ("GHI, with measured DHI and DNI", drawing.BLUE),
    "modelled_share": ("GHI, with modelled DHI and DNI", "#a9d3ee"),
    "filled_share": ("GHI, gap-filled", drawing.ORANGE),
}
#: A source of less than this share of every month's GHI would not be seen.
_LEAST_SHARE = 0.002


def totals(result: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw each month's irradiation, in kWh/m².

    Bars show GHI, split by where it comes from. Dots show the plane-of-array irradiation, and the
    lines through them its 90% interval.

    Parameters
    ----------
    result : DataFrame
        The result of `difusa.resource`, or some of its rows. Its yearly rows are not drawn.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        With the months at x = 0, 1, 2…, and a legend above them.

    Raises
    ------
    DifusaError
        If the table is not of that form, or has no monthly row.

    Examples
    --------
    >>> result = difusa.resource(difusa.examples.station(), tilt=30)
    >>> ax = difusa.plot.totals(result)
    """
    drawing.require_columns(
        result, ("ghi", "poa", "poa_low", "poa_high", *_SHARES), "difusa.resource"
    )
    months = result[result.index.astype(str).str.fullmatch(r"\d{4}-\d\d")]
    if months.empty:
        raise DifusaError("The table has no monthly rows. Its index must hold periods as 2023-05.")
    ax = drawing.axes_or_new(ax)
    places, bottom = np.arange(len(months)), np.zeros(len(months))
    edges = np.column_stack([places - 0.4, places + 0.4]).ravel()
    for name, (label, colour) in _SHARES.items():
        top = bottom + (months["ghi"] * months[name]).to_numpy()
        if months[name].max() > _LEAST_SHARE:
            # One patch, with a step of no height between the bars, is far quicker than a bar each.
            ends = [np.column_stack([each, 0 * each]).ravel()[:-1] for each in (top, bottom)]
            if result.attrs.get("modelled") and name != "filled_share":
                label = "GHI, modelled"
            ax.stairs(ends[0], edges, baseline=ends[1], fill=True, color=colour, label=label)
        bottom = top
    few = len(months) <= 60
    ax.vlines(places, months["poa_low"], months["poa_high"], drawing.BLACK, lw=0.4 + 0.6 * few)
    ax.plot(
        places, months["poa"], "o", ms=1 + 2.5 * few, color=drawing.BLACK, label="Plane of array"
    )
    drawing.month_axis(ax, pd.PeriodIndex(months.index, freq="M"))
    ax.set(ylabel="Irradiation (kWh/m²)", ylim=(0, None))
    drawing.legend_above(ax)
    return ax
