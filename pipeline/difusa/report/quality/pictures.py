"""The figures of the chapter on data quality, with their captions."""

import numpy as np
import pandas as pd

from difusa import plot
from difusa.core.arrays import Ints, ratio
from difusa.plot.quality import GROUPS, PASSED, flag_groups
from difusa.quality.checked import CheckedRecord
from difusa.quality.context import QCContext, failures
from difusa.quality.summary import by_day
from difusa.readers.frames import to_frame
from difusa.report.page.blocks import Block, Heading, Plot, Table, Timeline
from difusa.report.page.style import figure_of
from difusa.report.quality import figures, maps
from difusa.report.quality.daily import daily_totals
from difusa.solar.closure import COMPONENTS

_WORST_LISTED, _WORST_DRAWN = 15, 3


def as_table(checked: CheckedRecord) -> pd.DataFrame:
    """The record with ``ok`` and ``reasons``, in the form that `difusa.plot` takes."""
    return to_frame(checked.record).assign(**dict(checked.marks().items()))


def daily_pictures(checked: CheckedRecord, rows: QCContext, months: pd.DataFrame) -> list[Block]:
    """The figures of a record of daily totals. ``months`` is from `by_month`."""
    totals = "Each day's GHI. In a sound record, the clearest days follow the clear-sky line."
    shares = "The share of each month's days that is usable, was removed, or is missing."
    return [
        Heading("When the faults occur"),
        Plot("daily_totals", totals, daily_totals(rows, checked.rejected("ghi"))),
        Plot("availability", shares, figures.availability(months)),
    ]


def pictures(checked: CheckedRecord, rows: QCContext, months: pd.DataFrame) -> list[Block]:
    """The figures of a record that has one step, of under a day. ``months`` is from `by_month`."""
    table, days = as_table(checked), by_day(checked, rows)
    groups = flag_groups(table)
    return [
        Heading("When the faults occur"),
        Plot(
            "availability",
            "The share of each month's daylight hours that is usable, was removed, or is missing.",
            figures.availability(months),
        ),
        Plot(
            "day_by_hour",
            "Irradiance and quality flags by date and time of day; white is missing. If the clock "
            "is right, the light begins and ends at the lines of sunrise and sunset.",
            maps.day_by_hour(table),
        ),
        Heading("Time series"),
        _timeline(rows, groups, days),
        *_worst_days(days, rows, groups),
        Heading("Instruments, clock and horizon"),
        *_diagnostics(checked, rows, table),
    ]


def _timeline(rows: QCContext, groups: Ints, days: pd.DataFrame) -> Timeline:
    names = {
        name: maps.component_label(name, rows.record.derived)
        for name in filter(rows.has, COMPONENTS)
    }
    frame = rows.record.data[list(names)].rename(columns=names)
    caption = (
        "Irradiance in local standard time, before any value is removed. The strip beneath marks "
        "the rows that failed a test."
    )
    return Timeline(
        "timeline",
        caption + (" It opens on the worst day." if len(days) else ""),
        frame.set_axis(rows.site.local_time(rows.record.times)),
        "W/m²",
        GROUPS | {label: figures.COMPONENT_COLOURS[name] for name, label in names.items()},
        pd.Categorical.from_codes(np.where(groups < PASSED, groups, -1), list(GROUPS)),
        days.index[0] + pd.Timedelta(hours=12) if len(days) else None,
    )


def _diagnostics(checked: CheckedRecord, rows: QCContext, table: pd.DataFrame) -> list[Block]:
    top = (
        "Top: each day's closure, with the sun above 15°. Good instruments stay in the band."
        if rows.measures(*COMPONENTS)
        else "Top: each day's clearness. The clear days form the upper edge, and a slope in that "
        "edge suggests drift or soiling."
    )
    caption = (
        f"{top} Bottom: the clock's error, as dawn and dusk show it. Clouds scatter single days; a "
        "wrong clock moves them all."
    )
    blocks: list[Block] = [Plot("through_time", caption, figures.through_time(rows))]
    if rows.has("dhi"):
        caption = (
            "Diffuse fraction against clearness index, in daylight. Rows that passed are grey. "
            "Failed rows are dots, or crosses at the edge if they lie beyond the axes."
        )
        kt, kd = np.where(rows.daylight, rows.kt, np.nan), ratio(rows["dhi"], rows["ghi"])
        figure = figure_of(plot.kd_kt, table.assign(kt=kt, kd=kd), height=3.8)
        blocks.append(Plot("kd_by_flag", caption, figure))
    if "horizon" in checked.flags and failures(checked.flags["horizon"]).any():
        caption = "The brightest sunlight seen at each position of the sun. Obstacles are outlined."
        blocks.append(Plot("horizon", caption, maps.sky_map(rows, checked.flags)))
    return blocks


def _worst_days(days: pd.DataFrame, rows: QCContext, groups: Ints) -> list[Block]:
    if days.empty:
        return []
    frame = pd.DataFrame(
        {
            "Date": days.index.strftime("%Y-%m-%d"),
            "Removed (h)": days["hours"],
            "Of its daylight (%)": days["percent"],
            "Main reasons": days["reasons"],
        }
    )
    # Three days of one fault would teach no more than one.
    apart: list[pd.Timestamp] = []
    for date in days.index:
        if len(apart) < _WORST_DRAWN and all(abs(date - other).days > 7 for other in apart):
            apart.append(date)
    return [
        Heading("The worst days"),
        Plot(
            "worst_days",
            "The worst days, at least a week apart. The grey area is the irradiance at the top of "
            "the atmosphere, and the strip beneath shows the flags. Triangles are off the scale.",
            figures.single_days(rows, groups, sorted(apart)),
        ),
        Table(
            "worst_days",
            f"The days that lost the largest share of their daylight. In all, {len(days):,} lost "
            "some.",
            frame.head(_WORST_LISTED),
            {"Removed (h)": ".1f", "Of its daylight (%)": ".0f"},
            folded=True,
        ),
    ]
