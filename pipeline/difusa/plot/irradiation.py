"""A station's irradiation, month by month."""

import calendar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from difusa.core.errors import DifusaError
from difusa.plot import drawing

_PALE = "#a9d3ee"
_SHARES = {
    "measured_share": ("GHI, with measured DHI and DNI", drawing.BLUE),
    "modelled_share": ("GHI, with modelled DHI and DNI", _PALE),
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
    months = _months(result, ("ghi", "poa", "poa_low", "poa_high", *_SHARES))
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
    width, size = (1.0, 3.5) if len(months) <= 60 else (0.4, 1.0)
    ax.vlines(places, months["poa_low"], months["poa_high"], drawing.BLACK, lw=width)
    ax.plot(places, months["poa"], "o", ms=size, color=drawing.BLACK, label="Plane of array")
    drawing.month_axis(ax, pd.PeriodIndex(months.index, freq="M"))
    ax.set(ylabel="Irradiation (kWh/m²)", ylim=(0, None))
    drawing.legend_above(ax)
    return ax


def long_term(result: pd.DataFrame, variable: str = "poa", *, ax: Axes | None = None) -> Axes:
    """Draw each calendar month's P50 as a bar, and the record's own months as dots, in kWh/m².

    It shows how typical the measured months were. A dot is open if most of that month is filled.

    Parameters
    ----------
    result : DataFrame
        The result of `difusa.resource`, for five years of data or with a ``second_source``.
    variable : {"poa", "ghi", "dhi", "dni"}, default "poa"
        The irradiation to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        With the months at x = 1 to 12, and a legend above them.

    Raises
    ------
    DifusaError
        If the table is not of that form, or has no P50.

    Examples
    --------
    >>> station, satellite = difusa.examples.station(), difusa.examples.satellite()
    >>> result = difusa.resource(station, second_source=satellite.loc["2013":])
    >>> ax = difusa.plot.long_term(result, "ghi")
    """
    if variable not in ("poa", "ghi", "dhi", "dni"):
        raise DifusaError(f"variable should be poa, ghi, dhi or dni, not {variable!r}.")
    months = _months(result, (variable, "filled_share"))
    if not (p50 := result.attrs.get("p50_by_month")):
        raise DifusaError(
            "The table has no P50. Give difusa.resource five years of data, or a second_source."
        )
    ax = drawing.axes_or_new(ax)
    ax.bar(range(1, 13), p50[variable], color=_PALE, label="Long-term mean (P50)")
    places, filled = pd.PeriodIndex(months.index, freq="M").month, months["filled_share"] > 0.5
    for chosen, face, label in (
        (~filled, drawing.BLACK, "A month of the record"),
        (filled, "none", "Mostly gap-filled"),
    ):
        if chosen.any():
            values = months.loc[chosen, variable]
            ax.plot(places[chosen], values, "o", ms=3.5, color=drawing.BLACK, mfc=face, label=label)
    ax.set_xticks(range(1, 13), calendar.month_abbr[1:])
    name = "Plane of array" if variable == "poa" else variable.upper()
    ax.set(ylabel=f"{name} (kWh/m²)", xlim=(0.3, 12.7))
    drawing.legend_above(ax)
    return ax


def _months(result: pd.DataFrame, columns: tuple[str, ...]) -> pd.DataFrame:
    """The monthly rows of a table of totals, which must have these columns."""
    drawing.require_columns(result, columns, "difusa.resource")
    months = result[result.index.astype(str).str.fullmatch(r"\d{4}-\d\d")]
    if months.empty:
        raise DifusaError("The table has no monthly rows. Its index must hold periods as 2023-05.")
    return months
