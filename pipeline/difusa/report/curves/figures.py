"""Figures of the power-curve chapter."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from difusa.plot import drawing
from difusa.report.page import style

_HOURS = "Time since first output (h)"
_Y = "Y, log of summed power (W)"
_DIFFERENCE = "Difference in Y (%)"


def day_label(day: Any) -> str:
    """A date, or the number or name that the day was given."""
    return day.strftime("%Y-%m-%d") if hasattr(day, "strftime") else str(day)


def two_days(rows: pd.DataFrame, step_minutes: float) -> Figure:
    """Power, its running sum, and the logarithm of that, on the first two days."""
    figure, axes = style.new_figure(1, 3, height=2.4)
    hours = step_minutes / 60
    for day in rows["day"].unique()[:2]:
        steps = rows[rows["day"] == day]
        lines = steps["power"] / 1000, np.exp(steps["y"]) * hours / 1000, steps["y"]
        for panel, values in zip(axes, lines, strict=True):
            panel.plot(steps["t"].to_numpy() * hours, values.to_numpy(), label=_title(day))
    for panel, label in zip(axes, ("Power (kW)", "Energy so far (kWh)", _Y), strict=True):
        panel.set(xlabel=_HOURS, ylabel=label)
        panel.xaxis.set_major_locator(MaxNLocator(5))
    axes[2].legend(loc="lower right")
    return _with_margins(figure, 0.75, 0.45, 0.1, wspace=0.45)


def shapes() -> Figure:
    """The logistic and Gompertz curves, with the parameters that the study drew them for."""
    figure, axes = style.new_figure(1, 4, height=2.3)
    t, asymptote = np.linspace(0, 80, 161), 10_000
    families = ("Logistic", 9.0, (0.2, 0.4, 0.6)), ("Gompertz", 2.2, (0.05, 0.1, 0.25))
    for (name, b0, rates), logarithm, plain in zip(families, axes[::2], axes[1::2], strict=True):
        for rate in rates:
            times = np.append(t, b0 / rate)  # the last is the inflection
            growth = np.exp(b0 - rate * times)
            y = np.log(asymptote) - (np.log1p(growth) if name == "Logistic" else growth)
            for panel, values in ((logarithm, y), (plain, np.exp(y) / 1000)):
                (line,) = panel.plot(t, values[:-1], label=f"{rate:g}")
                panel.plot(times[-1], values[-1], "o", color=line.get_color(), markersize=4)
        logarithm.set(title=f"Log-{name}, b0 = {b0:g}", xlabel="t (steps)", ylabel="Y")
        plain.set(title=name, xlabel="t (steps)", ylabel="exp(Y) (thousands)")
        logarithm.legend(title="b1", loc="lower right", handlelength=1, borderaxespad=0)
    return _with_margins(figure, 0.55, 0.45, 0.25, wspace=0.45)


def fitted_days(rows: pd.DataFrame, days: pd.DataFrame, model: str, step_minutes: float) -> Figure:
    """The first four fitted days with their curves, over every fitted day's difference."""
    figure = Figure(figsize=(7.2, 4.2), layout="constrained")
    halves = figure.add_gridspec(2, height_ratios=(4, 3))
    above, below = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    first = days.iloc[:4]
    axes = list(above.subplots(1, len(first), sharey=True, squeeze=False).flat)
    _day_panels(axes, rows, first, f"{model}_day", step_minutes)
    above.supxlabel(_HOURS, size="medium")
    bars = below.subplots()
    _bars(bars, days, "percent_difference", _DIFFERENCE)
    _day_axis(bars, days)
    return figure


def predicted_days(
    rows: pd.DataFrame, days: pd.DataFrame, model: str, step_minutes: float
) -> Figure:
    """The first two and last two predicted days with their curves."""
    ends = days if len(days) <= 4 else days.iloc[[0, 1, -2, -1]]
    figure, axes = style.new_figure(1, len(ends), height=2.4, sharey=True)
    _day_panels(axes, rows, ends, model, step_minutes)
    figure.supxlabel(_HOURS, size="medium")
    return _with_margins(figure, 0.55, 0.45, 0.4, wspace=0.1)


def daily_gain(days: pd.DataFrame) -> Figure:
    """Each predicted day's squared error, difference in Y, and gain in energy."""
    figure, (errors, differences, gains) = style.new_figure(3, 1, height=4.6, sharex=True)
    x = _positions(days)
    kinds = ("held_out", "Held out", drawing.BLACK), ("later", "Outside the baseline", "white")
    for part, label, face in kinds:
        if (chosen := (days["part"] == part).to_numpy()).any():
            mse = days["mse"].to_numpy()[chosen]
            errors.plot(x[chosen], mse, "o", color=drawing.BLACK, mfc=face, ms=3.5, label=label)
    errors.axhline(days["mse"].mean(), color=drawing.GREY, linestyle="--", linewidth=1)
    errors.set_ylabel("MSE of Y")
    if days["mse"].max() > 20 * days["mse"].median():
        errors.set_yscale("log")
        errors.yaxis.set_major_formatter("{x:g}")
        errors.yaxis.set_minor_locator(NullLocator())
    else:
        errors.set_ylim(0, 1.1 * days["mse"].max())
    if days["part"].nunique() > 1:
        errors.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
    _bars(differences, days, "percent_difference", _DIFFERENCE)
    _bars(gains, days, "energy_percent", "Gain in energy (%)")
    _day_axis(gains, days)
    figure.align_ylabels()
    return _with_margins(figure, 0.85, 0.5, 0.3, hspace=0.12)


def _with_margins(figure: Figure, left: float, below: float, above: float, **gaps: float) -> Figure:
    """Margins in inches. Solving for them would take a third of the time that drawing does."""
    width, height = figure.get_size_inches()
    figure.set_layout_engine(None)
    figure.subplots_adjust(left / width, below / height, 0.98, 1 - above / height, **gaps)
    return figure


def _title(day: Any) -> str:
    return day_label(day) if hasattr(day, "strftime") else f"Day {day}"


def _day_panels(
    axes: list[Axes], rows: pd.DataFrame, days: pd.DataFrame, column: str, step_minutes: float
) -> None:
    for panel, day, mse in zip(axes, days["day"], days["mse"], strict=True):
        steps = rows[rows["day"] == day]
        hours = steps["t"].to_numpy() * step_minutes / 60
        panel.plot(hours, steps["y"].to_numpy(), ".", color=drawing.BLACK, ms=3, label="Observed")
        name = column.split("_")[0]
        panel.plot(hours, steps[column].to_numpy(), color=drawing.VERMILION, lw=1, label=name)
        panel.set_title(f"{_title(day)}\nMSE {mse:.4f}")
        panel.xaxis.set_major_locator(MaxNLocator(4))
    axes[0].set_ylabel(_Y)
    axes[-1].legend(loc="lower right")


def _positions(days: pd.DataFrame) -> np.ndarray:
    """Dates or day numbers as they are; other labels by their order."""
    if hasattr(days["day"].iloc[0], "strftime"):
        return pd.to_datetime(days["day"]).dt.tz_localize(None).to_numpy()
    if pd.api.types.is_numeric_dtype(days["day"]):
        return days["day"].to_numpy()
    return np.arange(1, len(days) + 1)


def _bars(panel: Axes, days: pd.DataFrame, column: str, label: str) -> None:
    """Bars as one collection of lines, which draws a year as fast as a week."""
    x, values = _positions(days), days[column].to_numpy(dtype=float)
    span = np.ptp(x) / (np.timedelta64(1, "D") if x.dtype.kind == "M" else 1)
    width = float(np.clip(300 / (span + 1), 0.4, 14))
    colours = np.where(values < 0, drawing.VERMILION, drawing.BLUE).tolist()
    panel.vlines(x, 0, values, colors=colours, linewidth=width, capstyle="butt")
    panel.axhline(0, color=drawing.BLACK, linewidth=0.6)
    panel.set_ylabel(label)


def _day_axis(panel: Axes, days: pd.DataFrame) -> None:
    if _positions(days).dtype.kind == "M":
        drawing.date_axis(panel)
    else:
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        panel.set_xlabel("Day")
