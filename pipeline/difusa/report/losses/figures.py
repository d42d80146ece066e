"""Figures on a plant's losses."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from difusa.core.results import Estimate
from difusa.plant.causes import CAUSES
from difusa.report.losses.wording import Unit
from difusa.report.losses.wording import power as watts
from difusa.report.page.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    SKY,
    VERMILION,
    new_figure,
)

_BAND = "#b9def3"
_COLOURS = {name: cause.colour for name, cause in CAUSES.items()}
#: The most months that the waterfall shows.
_MONTHS = 36
#: The axis is cut only for a loss of this many times its margin, and then spans this many margins.
_PLAIN_LOSS, _LEAST_SPAN = 1.0, 10.0


def waterfall(monthly: pd.DataFrame, intervals: Mapping[str, Estimate]) -> Figure:
    """From expected to delivered energy, cause by cause: of all the months, and of each.

    The axis starts at zero unless the loss exceeds its own uncertainty, which is that of the
    unexplained part.
    """
    figure, (whole, each) = new_figure(2, height=5.0, height_ratios=[2, 3])
    sums = monthly[monthly["days"] > 0].filter(like="_kwh").sum(min_count=1)
    unit = Unit.of(sums["expected_kwh"])
    causes = [cause for cause in CAUSES if pd.notna(sums[f"{cause}_kwh"])]
    lost = np.array([sums[f"{cause}_kwh"] for cause in causes]) / unit.size
    ends = np.array([intervals.get(cause, (0, 0, 0)) for cause in causes]) / unit.size
    expected, delivered = sums[["expected_kwh", "energy_kwh"]] / unit.size
    levels, names = expected - np.cumsum([0, *lost]), ["Expected", *map(str.title, causes)]
    heights, colours = [expected, *lost, delivered], [BLUE, *map(_COLOURS.get, causes), GREEN]
    whole.bar([*names, "Delivered"], heights, 0.7, [0, *levels[1:], 0], color=colours)
    places, (below, above) = (
        np.arange(len(levels)),
        np.abs(ends[:, :0:-1] - ends[:, :1]).T * (lost != 0),
    )
    whole.vlines(places[1:], levels[1:] - below, levels[1:] + above, color=BLACK, linewidth=0.8)
    margin = np.max(ends[:, 2] - ends[:, 0])
    span = max(np.ptp(levels), _LEAST_SPAN * margin / 2, 1e-9)
    floor = max(levels.min() - 0.6 * span, 0) * (abs(lost.sum()) > _PLAIN_LOSS * margin)
    tops = np.array([expected, *np.maximum(levels[:-1], levels[1:] + above), delivered])
    room = tops.max() - floor
    for place, (top, value) in enumerate(zip(tops, [expected, *-lost, delivered], strict=True)):
        digits = 0 if span > 50 else 1
        signed = 0 < place < len(levels) and bool(round(value, digits))
        text = f"{value:{'+' * signed}z,.{digits}f}"
        whole.text(place, top + 0.02 * room, text, ha="center", va="bottom", fontsize=8)
    whole.hlines(levels, places, places + 1, color=GREY, linewidth=0.5)
    whole.set(ylim=(floor, tops.max() + 0.18 * room), ylabel=f"All months ({unit.name})")
    whole.ticklabel_format(axis="y", style="plain", useOffset=False)
    whole.tick_params(axis="x", labelsize=8)

    months = monthly.tail(_MONTHS)
    unit, x = Unit.of(months["energy_kwh"].max()), np.arange(len(months))
    kwh = months.filter(like="_kwh").fillna(0) / unit.size
    # A gain lies inside the delivered bar, and the losses then end above the expected energy.
    top = kwh["energy_kwh"]
    each.bar(x, top, color=GREEN, alpha=0.45, linewidth=0, label="Delivered")
    for cause, colour in _COLOURS.items():
        if (height := kwh[f"{cause}_kwh"].clip(lower=0)).any():
            each.bar(x, height, bottom=top, color=colour, linewidth=0, label=cause.title())
            top = top + height
    each.hlines(
        months["expected_kwh"] / unit.size, x - 0.45, x + 0.45, color=BLUE, label="Expected"
    )
    ticks = x[:: len(x) // 9 + 1]
    each.set_xticks(ticks, months["month"].iloc[ticks], fontsize=8)
    each.set(ylabel=f"Each month ({unit.name})", xlabel="Month", ylim=(0, 1.05 * top.max() + 1e-9))
    each.set_xlim(min(-0.6, len(x) / 2 - 3), max(len(x) - 0.4, len(x) / 2 + 2))
    figure.legend(loc="outside lower center", ncols=4, fontsize=8)
    return figure


def daily_losses(daily: pd.DataFrame, needing: pd.Index) -> Figure:
    """Each day's loss in energy and in percent, inside the band that chance explains."""
    figure, (energy, share) = new_figure(2, height=4.2, sharex=True)
    x, loss = daily.index, daily["loss_kwh"]
    margin = daily["expected_high"] - daily["expected_kwh"]
    colours = np.select([x.isin(needing), loss > margin], [VERMILION, ORANGE], BLACK).tolist()
    width = float(np.clip(220 / len(x), 0.5, 5))
    unit = Unit.of(loss.abs().max())
    for axes, scale in ((energy, 1 / unit.size), (share, 100 / daily["expected_kwh"])):
        axes.fill_between(x, -margin * scale, margin * scale, step="mid", color=_BAND, linewidth=0)
        axes.vlines(x, 0, (loss * scale).fillna(0), colors=colours, linewidth=width)
        axes.axhline(0, color=GREY, linewidth=0.5)
    reach = 1.3 * daily["loss_percent"].abs().quantile(0.95) + 2
    share.set_ylim(-min(reach, 105), min(max(reach, 1.05 * daily["loss_percent"].max()), 105))
    energy.set_ylabel(f"Loss ({unit.name})")
    share.set_ylabel("Loss (%)")
    handles: list[Patch | Line2D] = [Patch(color=_BAND, label="90% interval")]
    handles += [
        Patch(color=ORANGE, label="Below it"),
        Patch(color=VERMILION, label="Needs attention"),
    ]
    if len(unjudged := x[loss.isna()]):
        marks: dict[str, Any] = {
            "color": GREY,
            "markersize": 3,
            "transform": energy.get_xaxis_transform(),
        }
        handles += energy.plot(unjudged, [0.02] * len(unjudged), "x", label="Not judged", **marks)
    figure.legend(handles=handles, loc="outside upper center", ncols=4)
    label_days(share, x)
    return figure


def soiling(daily: pd.DataFrame, health: pd.DataFrame, cleanings: list[pd.Timestamp]) -> Figure:
    """The performance index and how it is explained, above the soiling ratio with rain."""
    figure, (index, ratio) = new_figure(2, height=4.6, sharex=True, height_ratios=[3, 2])
    seen = health.dropna(subset="index")
    sure = (seen["noise"].quantile(0.25) / seen["noise"]).clip(0.12, 1).to_numpy()
    size = 9 if len(health) < 400 else 4
    index.scatter(seen.index, seen["index"], size, BLACK, alpha=sure, linewidths=0)
    index.plot([], [], "o", color=BLACK, markersize=3, label="Each day; pale if unsure")
    index.plot(health["fitted"], color=BLUE, label="Explained", drawstyle="steps-mid")
    faulty = daily["flag"].str.contains("fault|snow")
    if faulty.any():
        spans: dict[str, Any] = {
            "transform": index.get_xaxis_transform(),
            "step": "mid",
            "linewidth": 0,
        }
        index.fill_between(
            daily.index, 0, faulty * 1.0, color=VERMILION, alpha=0.2, label="Fault, snow", **spans
        )
    pad = max(4 * seen["noise"].median(), 0.02)
    low, high = health["fitted"].quantile([0.02, 0.98])
    index.set(ylim=(low - pad, high + pad), ylabel="Performance index (–)")

    ratio.plot(daily["soiling_ratio"], color=BLACK)
    least = min(daily["soiling_ratio"].min(), 0.97)
    ratio.set(ylim=(least - 0.4 * (1 - least), 1 + 0.25 * (1 - least)), ylabel="Soiling ratio (–)")
    top = 1 + 0.13 * (1 - least)
    for days, face, label in (
        (health.index[health["washed"]], GREEN, "Logged cleaning"),
        ([day for day in cleanings if not health["washed"][day]], "none", "Cleaning found"),
    ):
        if len(days):
            ratio.plot(days, [top] * len(days), "v", color=GREEN, markerfacecolor=face, label=label)
    if health["precipitation"].notna().any():
        rain, millimetres = ratio.twinx(), health["precipitation"].fillna(0)
        rain.vlines(health.index, 0, millimetres, color=SKY, linewidth=1.5, label="Rain")
        rain.set(ylim=(0, 2 * max(millimetres.max(), 1)), ylabel="Rain (mm a day)")
        rain.spines["right"].set_visible(True)
        ratio.set_zorder(1)
        ratio.patch.set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, fontsize=8)
    label_days(ratio, daily.index)
    return figure


def day_curves(
    steps: pd.DataFrame, daily: pd.DataFrame, needing: pd.Index, columns: int, hours: float
) -> Figure:
    """A calendar of the days in ``daily``: power against the band of its expected curve."""
    rows = -(-len(daily) // columns)
    figure, (axes,) = new_figure(height=0.45 + rows * min(5.6 / columns, 1.5))
    steps = steps[steps["day"].isin(daily.index)]
    moment = steps.groupby("day").cumcount()
    lit = moment[(steps["expected"] > 0.005 * steps["expected"].max())]
    first, last = lit.quantile([0.001, 0.999]) if len(lit) else (0, moment.max())
    peak = max(steps["expected"].max(), 1)
    shown = steps.assign(x=0.04 + 0.92 * (moment - first) / (last - first))
    shown = shown[moment.between(first, last)]

    bands, lines, colours = [], [], []
    for day, curve in shown.groupby("day"):
        row, column = divmod(int(daily.index.get_indexer(pd.Index([day]))[0]), columns)
        x, known = column + curve["x"].to_numpy(), daily.loc[[day]].iloc[0]
        power, expected = (0.72 * curve[name].to_numpy() / peak for name in ("power", "expected"))
        judged = known["expected_kwh"] > 0
        if judged:
            shape = np.nan_to_num(expected) / known["expected_kwh"]
            outline = np.r_[shape * known["expected_low"], shape[::-1] * known["expected_high"]]
            bands.append(np.column_stack([np.r_[x, x[::-1]], np.minimum(outline, 0.95) - row]))
        lines.append(np.column_stack([x, np.minimum(power, 0.95) - row]))
        colours.append(VERMILION if day in needing else BLACK if judged else GREY)
        if columns <= 7 or column % 7 == 0:
            label = f"{day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else f"Day {day}"
            axes.text(column + 0.02, 0.8 - row, label, fontsize=6, in_layout=False)
    axes.add_collection(
        PolyCollection(bands, color=SKY, alpha=0.6, linewidths=0.4, rasterized=True)
    )
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.5, rasterized=True))
    axes.set(xlim=(0, columns), ylim=(0.95 - rows, 1), xticks=[], yticks=[])
    axes.set_xlabel(f"Time of day ({(last - first) * hours:.0f} h for each day)")
    axes.set_ylabel(f"Power (0 to {watts(peak)})")
    axes.spines[:].set_visible(False)
    return figure


def label_days(axes: Axes, days: pd.Index) -> None:
    """Label the horizontal axis with dates, or with the days' numbers."""
    if isinstance(days, pd.DatetimeIndex):
        locator = AutoDateLocator()
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    axes.set_xlabel("Local date" if isinstance(days, pd.DatetimeIndex) else "Day")
    axes.margins(x=0.01)
