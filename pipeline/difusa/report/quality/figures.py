"""A record's health through time, by month and on its worst days."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from difusa.core.arrays import Floats, Ints
from difusa.plot import drawing
from difusa.plot.quality import PALETTE
from difusa.quality.clock.daily_lag import downsample, lags_from_sun
from difusa.quality.context import QCContext
from difusa.quality.days import closure_errors
from difusa.report.page import style
from difusa.report.quality.maps import component_label, group_legend
from difusa.solar.closure import COMPONENTS

_HIGHEST = 1500  # W/m² on the axis of a day
COMPONENT_COLOURS = {"ghi": drawing.BLACK, "dhi": drawing.BLUE, "dni": drawing.ORANGE}


def _draw_within(
    axes: Axes, x: np.ndarray, y: Floats, limits: tuple[float, float], colour: str
) -> None:
    """Dots, and triangles at the edge for values beyond the ``limits``. The furthest is named."""
    (low, high), margin = limits, 0.06 * (limits[1] - limits[0])
    inside = (y >= low) & (y <= high)
    axes.plot(x[inside], y[inside], ".", markersize=3, color=colour)
    for beyond, edge, marker in ((y > high, high, "^"), (y < low, low, "v")):
        if beyond.any():
            axes.plot(x[beyond], np.full(beyond.sum(), edge), marker, ms=4, color=drawing.VERMILION)
            furthest = np.flatnonzero(beyond)[np.abs(y[beyond] - edge).argmax()]
            late = furthest > len(y) / 2
            axes.annotate(
                f"off the scale: {y[furthest]:.3g}",
                (x[furthest], edge),
                (-6 if late else 6, -9 if marker == "^" else 5),
                textcoords="offset points",
                ha="right" if late else "left",
                color=drawing.VERMILION,
                fontsize=8,
            )
    axes.set_ylim(low - margin, high + margin)


def _draw_lags(axes: Axes, rows: QCContext) -> None:
    series = downsample(rows.record, "ghi")
    days = lags_from_sun(series, rows.site).query("offset_uncertainty < 12")
    reach = max(30, 1.3 * days["lag"].abs().quantile(0.97)) if len(days) else 30
    dates = days.index.to_numpy().astype("datetime64[D]")
    _draw_within(axes, dates, days["lag"].to_numpy(), (-reach, reach), drawing.BLUE)
    axes.axhline(0, color=drawing.GREY, linewidth=0.8)
    axes.set(title="Clock", ylabel="Ahead of the sun (min)")


def through_time(rows: QCContext) -> Figure:
    """Each day's closure, or without three instruments its clearness, and its clock error."""
    figure, (top, bottom) = style.new_figure(2, height=3.8, sharex=True)
    if rows.measures(*COMPONENTS):
        values, limits = 1 + closure_errors(rows), (0.75, 1.25)
        tolerance = rows.options.closure_drift_tolerance
        top.axhspan(1 - tolerance, 1 + tolerance, color=drawing.GREY, alpha=0.2, linewidth=0)
        top.set(title="Closure", ylabel="GHI / (DHI + DNI cos Z)")
    else:
        values, limits = rows.daily_quantile(rows.sun.zenith < 80, rows.kt, 0.9), (0, 1.25)
        top.set(title="Clearness", ylabel="Kt, 90th percentile")
    _draw_within(top, rows.dates.to_numpy(), values, limits, drawing.BLACK)
    _draw_lags(bottom, rows)
    drawing.date_axis(bottom)
    return figure


def availability(months: pd.DataFrame) -> Figure:
    """The share of each whole month's daylight that is usable, was removed, or is missing."""
    figure, (axes,) = style.new_figure(height=2.3)
    shares = 100 * months.div(months["calendar"], axis="index")
    edges = np.arange(len(months) + 1) - 0.5
    layers = {"calendar": ("Missing", "#dcdfe3"), "recorded": ("Removed", drawing.VERMILION)}
    for name, (label, colour) in (layers | {"usable": ("Usable", drawing.BLUE)}).items():
        axes.stairs(shares[name], edges, fill=True, color=colour, label=label)
    axes.vlines(edges, 0, 100, color="white", linewidth=min(4, 50 / len(months)))
    drawing.month_axis(axes, pd.PeriodIndex(months.index, freq="M"))
    axes.set(ylabel="Daylight hours (%)", ylim=(0, 100), xlim=edges[[0, -1]])
    figure.legend(loc="outside right upper")
    return figure


def single_days(rows: QCContext, groups: Ints, dates: Sequence[pd.Timestamp]) -> Figure:
    """The components on a few days, above a strip in the colour of each row's fault."""
    figure, panels = style.new_figure(1, len(dates), height=2.6, sharey=True)
    colours = np.array(list(PALETTE.values()))
    shown = np.zeros(len(groups), dtype=bool)
    for axes, date in zip(panels, dates, strict=True):
        day = (rows.day == rows.dates.get_loc(date)) & (rows.sun.zenith < 100)
        shown |= day
        local = rows.site.local_time(rows.record.times[day] + rows.record.span / 2)
        hours = (local - local[len(local) // 2].floor("D")).total_seconds().to_numpy() / 3600
        breaks = np.flatnonzero(np.diff(hours) > 1.5 * rows.minutes / 60) + 1
        axes.fill_between(hours, rows.ghi_extra[day], color=drawing.GREY, alpha=0.15, linewidth=0)
        for name in filter(rows.has, COMPONENTS):
            label = component_label(name, rows.record.derived)
            values = np.insert(rows[name][day], breaks, np.nan)
            axes.plot(
                np.insert(hours, breaks, np.nan),
                values,
                color=COMPONENT_COLOURS[name],
                lw=0.8,
                label=label,
            )
            if (beyond := rows[name][day] > _HIGHEST).any():
                axes.plot(
                    hours[beyond],
                    np.full(beyond.sum(), 0.98 * _HIGHEST),
                    "^",
                    ms=3,
                    color=COMPONENT_COLOURS[name],
                )
        axes.scatter(
            hours,
            np.full(len(hours), -70),
            14,
            colours[groups[day]],
            marker="s",
            linewidths=0,
            rasterized=len(hours) > 200,
        )
        axes.set(title=f"{date:%Y-%m-%d}", xlabel="Local standard time (h)", ylim=(-120, _HIGHEST))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    panels[0].set_ylabel("Irradiance (W/m²)")
    panels[-1].legend(loc="upper right", ncols=1, handlelength=1, fontsize=8)
    group_legend(figure, groups[shown])
    return figure
