"""The years of a long series, and a second source against the station."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from difusa.plot import drawing
from difusa.report.page import style
from difusa.solar_resource.long_term.exceedance import LongTerm

_STAGES = {"before": ("As given", drawing.ORANGE), "after": ("Adapted, held out", drawing.BLUE)}


def years_against_levels(long_term: LongTerm) -> Figure:
    """Each year's GHI and irradiation on the array, with lines at P50 and a single year's P90."""
    figure, panels = style.new_figure(1, 2, height=2.5)
    years = long_term.years.index.astype(int)
    for axes, (name, title) in zip(
        panels, {"ghi": "GHI", "poa": "Plane of array"}.items(), strict=True
    ):
        axes.plot(years, long_term.years[name], "o", markersize=4, color=drawing.BLUE)
        for level, colour, line in ((50, drawing.BLACK, "-"), (90, drawing.VERMILION, "--")):
            value = long_term.level(level)[name]
            axes.axhline(value, color=colour, linestyle=line, linewidth=1)
            place = axes.get_yaxis_transform()
            axes.text(
                1.01, value, f"P{level}\n{value:,.0f}", transform=place, color=colour, va="center"
            )
        axes.set_title(f"{title}, kWh/m² a year")
        axes.margins(y=0.15)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter("{x:,.0f}")
    return figure


def against_the_station(hours: pd.DataFrame, months: pd.Index, names: list[str]) -> Figure:
    """For each component, its hours before and after adaptation, and each calendar month's bias."""
    figure, panels = style.new_figure(len(names), 3, height=2.2 * len(names) + 0.2)
    for row, name in enumerate(names):
        *scatters, bars = panels[3 * row : 3 * row + 3]
        station = hours[f"{name}_station"]
        top = 100 * np.ceil(station.max() / 100 + 0.5)
        for place, (axes, (stage, (label, colour))) in enumerate(
            zip(scatters, _STAGES.items(), strict=True)
        ):
            values = hours[f"{name}_{stage}"].where(station.notna())
            drawing.density(axes, station, values, ((0, top), (0, top)), bins=50)
            axes.axline((0, 0), slope=1, color=colour, linewidth=0.8)
            axes.set(title=f"{name.upper()}: {label.lower()}", xlabel="Station, W/m²")
            bias = 100 * (values.groupby(months).sum() / station.groupby(months).sum() - 1)
            bars.bar(bias.index + 0.4 * place - 0.2, bias, 0.4, color=colour, label=label)
        scatters[0].set_ylabel("Second source, W/m²")
        style.share_scale(scatters)
        bars.axhline(0, color=drawing.BLACK, linewidth=0.6)
        bars.set_xticks(range(1, 13), list("JFMAMJJASOND"))
        bars.set(title=f"{name.upper()}: bias by month, %", xlim=(0.3, 12.7))
    figure.legend(*panels[2].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure
