"""Figures of the softmax classifier. Their rows are indexed by local standard time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from difusa.plot import drawing
from difusa.report.page import style

_IRRADIANCE, _KD = "Irradiance (W/m²)", "Diffuse fraction Kd (–)"


def first_year(rows: pd.DataFrame) -> Figure:
    """GHI and DHI against the date, with gaps left open."""
    figure, (axes,) = style.new_figure(height=2.4)
    step = max(pd.Series(rows.index).diff().median(), pd.Timedelta(hours=1))
    means = _irradiance(rows).resample(step).mean()
    for name, colour in (("GHI", drawing.GREY), ("DHI", drawing.BLACK)):
        axes.plot(means[name], color=colour, linewidth=0.4, label=name, rasterized=True)
    drawing.date_axis(axes)
    axes.set_ylabel(_IRRADIANCE)
    for line in figure.legend(loc="outside upper right", ncols=2).get_lines():
        line.set_linewidth(2)
    return figure


def first_day(rows: pd.DataFrame) -> Figure:
    """GHI and DHI, and Kd, against the hour."""
    figure, (left, right) = style.new_figure(1, 2, height=2.4)
    hours, irradiance = _days_since_midnight(rows) * 24, _irradiance(rows)
    left.plot(hours, irradiance["GHI"], color=drawing.GREY, label="GHI")
    left.plot(hours, irradiance["DHI"], color=drawing.BLACK, label="DHI")
    left.set(title=f"{rows.index[0]:%Y-%m-%d}", ylabel=_IRRADIANCE)
    left.legend()
    right.plot(hours, rows["observed"], color=style.colour("observed"))
    right.set(ylabel=_KD, ylim=(-0.03, 1.03))
    for axes in (left, right):
        axes.set(xlabel="Local standard time (h)", xticks=range(0, 25, 6))
    return figure


def kd_against_ghi(year: pd.DataFrame, day: pd.DataFrame) -> Figure:
    """The year's daytime rows as a density, and the day's as points."""
    figure, (left, right) = style.new_figure(1, 2, height=2.7, sharey=True)
    daytime = year[year["observed"] > 0]
    limits = ((0, float(year["ghi"].max())), (0, 1))
    cells = drawing.density(left, daytime["ghi"], daytime["observed"], limits, bins=50)
    drawing.count_bar(cells, ax=left).ax.set_title("Rows")
    left.set(title="First year, without nights", xlabel="GHI (W/m²)", ylabel=_KD)
    right.plot(day["ghi"], day["observed"], "o", color=style.colour("observed"), markersize=3)
    right.set(title=f"{day.index[0]:%Y-%m-%d}", xlabel="GHI (W/m²)", ylim=(-0.03, 1.03))
    return figure


def learning(curve: pd.DataFrame) -> Figure:
    """Accuracy and loss at each epoch."""
    figure, panels = style.new_figure(1, 2, height=2.5)
    colour = style.colour("classifier")
    measures = (("accuracy", "Accuracy (%)", 100), ("loss", "Loss", 1))
    for axes, (name, label, factor) in zip(panels, measures, strict=True):
        axes.plot(curve["epoch"], factor * curve[name], color=drawing.GREY, label="Training")
        if (validation := factor * curve[f"val_{name}"]).notna().any():
            axes.plot(curve["epoch"], validation, color=colour, label="Validation")
        axes.set(xlabel="Epoch", ylabel=label)
    panels[0].legend()
    return figure


def first_weeks(rows: pd.DataFrame, parts: Sequence[str], source: str) -> Figure:
    """Observed and predicted Kd on seven days of each of the split's ``parts``, end to end."""
    figure, panels = style.new_figure(len(parts), 1, height=0.6 + 1.6 * len(parts))
    for axes, part in zip(panels, parts, strict=True):
        chosen = rows[rows["split"] == part]
        dates = pd.DatetimeIndex(chosen.index).normalize()
        days = dates[chosen["daylight"] & chosen["observed"].notna()].unique()[:7]
        week = chosen[dates.isin(days)]
        place = days.get_indexer(dates[dates.isin(days)]) + _days_since_midnight(week)
        axes.plot(place, week["observed"], color=drawing.BLACK, linewidth=1, label=f"Kd, {source}")
        colour = style.colour("classifier")
        axes.plot(place, week["predicted"], ".", color=colour, markersize=4, label="Predicted")
        axes.set_xticks(np.arange(len(days)) + 0.5, [f"{day:%Y-%m-%d}" for day in days])
        axes.set(title=part.capitalize(), ylabel="Kd (–)", xlim=(0, len(days)), ylim=(-0.05, 1.05))
    panels[-1].set_xlabel("Noon of each day, local standard time")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def _irradiance(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({"GHI": rows["ghi"], "DHI": rows["ghi"] * rows["observed"]})


def _days_since_midnight(rows: pd.DataFrame) -> np.ndarray:
    times = pd.DatetimeIndex(rows.index)
    return np.asarray((times - times.normalize()) / pd.Timedelta(days=1))
