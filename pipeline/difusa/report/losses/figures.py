"""Figures on a plant's losses."""

import math

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from difusa import plot
from difusa.core.energy_unit import Unit
from difusa.plant.causes import CAUSES
from difusa.plant.losses.summary import Losses, WithoutModel
from difusa.plot.drawing import BLACK, BLUE, GREEN, GREY, SKY, VERMILION, day_axis
from difusa.report.losses.power_map import largest_causes
from difusa.report.losses.wording import power as watts
from difusa.report.page.blocks import Timeline
from difusa.report.page.style import new_figure


def daily_losses(daily: pd.DataFrame) -> Figure:
    """Each day's loss as energy, above the same in percent."""
    figure, (energy, share) = new_figure(2, height=4.2, sharex=True)
    plot.daily_losses(daily, ax=energy).set_xlabel("")
    if legend := plot.daily_losses(daily, ax=share, percent=True).get_legend():
        legend.remove()
    return figure


def power_timeline(result: Losses | WithoutModel, caption: str, expected: str) -> Timeline:
    """Power against the line named ``expected``, marked by each day's largest cause of loss."""
    steps, daily = result.steps, result.daily
    unit = Unit.of(steps["expected"].max() / 1000, "W")
    within_day = pd.to_timedelta(steps.groupby("day").cumcount() * result.step_minutes, "min")
    frame = steps[["expected", "power"]].set_axis([expected, "Power"], axis="columns")
    colours = {name.capitalize(): cause.colour for name, cause in CAUSES.items()}
    causes = largest_causes(daily).dropna().map(str.capitalize).reindex(steps["day"])
    loss = daily["loss_kwh"].dropna()
    return Timeline(
        "timeline",
        caption,
        frame.set_axis(pd.DatetimeIndex(steps["day"] + within_day)) / (1000 * unit.size),
        unit.name,
        colours | {expected: BLUE, "Power": BLACK},
        pd.Categorical(causes, list(colours)),
        pd.Timestamp(loss.idxmax()) + pd.Timedelta(hours=12) if len(loss) else None,
    )


def soiling(daily: pd.DataFrame, health: pd.DataFrame, cleanings: list[pd.Timestamp]) -> Figure:
    """The performance index and its fitted value, above the soiling ratio with rain."""
    figure, (index, ratio) = new_figure(2, height=4.6, sharex=True, height_ratios=[3, 2])
    seen = health.dropna(subset="index")
    sure = (seen["noise"].quantile(0.25) / seen["noise"]).clip(0.12, 1).to_numpy()
    size = 9 if len(health) < 400 else 4
    index.scatter(seen.index, seen["index"], size, BLACK, alpha=sure, linewidths=0)
    index.plot([], [], "o", color=BLACK, markersize=3, label="Daily value; pale if uncertain")
    index.plot(health["fitted"], color=BLUE, label="Fitted", drawstyle="steps-mid")
    faulty = daily["flag"].str.contains("fault|snow")
    if faulty.any():
        index.fill_between(
            daily.index,
            0,
            faulty.astype(float),
            color=VERMILION,
            alpha=0.2,
            linewidth=0,
            step="mid",
            transform=index.get_xaxis_transform(),
            label="Fault or snow",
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
    day_axis(ratio, daily.index)
    return figure


def day_curves(
    steps: pd.DataFrame, daily: pd.DataFrame, attention: pd.Index, columns: int, hours: float
) -> Figure:
    """A calendar of the days in ``daily``: power against the band of its expected curve."""
    rows = math.ceil(len(daily) / columns)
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
        assessed = known["expected_kwh"] > 0
        if assessed:
            shape = np.nan_to_num(expected) / known["expected_kwh"]
            outline = np.r_[shape * known["expected_low"], shape[::-1] * known["expected_high"]]
            bands.append(np.column_stack([np.r_[x, x[::-1]], np.minimum(outline, 0.95) - row]))
        lines.append(np.column_stack([x, np.minimum(power, 0.95) - row]))
        colours.append(VERMILION if day in attention else BLACK if assessed else GREY)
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
