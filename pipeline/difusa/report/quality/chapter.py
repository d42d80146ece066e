"""The chapter on a station's data: what was read, what was removed and why."""

import numpy as np
import pandas as pd

from difusa import plot
from difusa.core.arrays import ratio
from difusa.core.record import UNITS, Record, require_site
from difusa.plot.quality import flag_groups
from difusa.quality.checked import CheckedRecord
from difusa.quality.context import QCContext, failures
from difusa.quality.flags import TESTS
from difusa.quality.summary import (
    by_day,
    by_month,
    by_test,
    daylight_rows,
    removing,
    usable_percent,
)
from difusa.readers.frames import to_frame
from difusa.report.page.blocks import Block, Chapter, Heading, Plot, Table, Text
from difusa.report.page.style import figure_of
from difusa.report.quality import figures as quality_figures
from difusa.report.quality import maps as quality_maps
from difusa.report.quality.daily import daily_totals
from difusa.solar.closure import COMPONENTS

_WORST_LISTED, _WORST_DRAWN = 15, 3
_ORIGINS = {
    "measured": "measured",
    "derived": "derived by closure",
    "modelled": "modelled, not measured",
}


def quality_chapter(checked: CheckedRecord) -> Chapter:
    """The chapter of a located record with GHI. Modelled values are never called measured."""
    record, modelled, drawn = checked.record, checked.record.modelled, checked.at_one_step()
    rows = QCContext(drawn.record, checked.options)
    chapter = Chapter("Data quality", warnings=list(record.warnings))
    chapter.blocks += [Heading("What was read"), *_what_was_read(record), *_clock_blocks(record)]

    tests, usable = by_test(checked.flags), usable_percent(checked)
    chapter.blocks += _test_blocks(checked, tests)
    if np.isnan(usable):
        chapter.findings.append("The record has no GHI in daylight, so nothing in it is usable.")
        return chapter

    months = by_month(drawn, rows)
    chapter.findings.append(_finding(checked, tests, months, modelled))
    chapter.headline["usable_percent"] = round(usable, 2)
    chapter.summary["Usable daylight (%)"] = round(usable, 1)
    chapter.blocks += (_daily_pictures if record.is_daily else _pictures)(drawn, rows, months)
    return chapter


def _what_was_read(record: Record) -> list[Block]:
    site, data = require_site(record), record.data
    first, last = site.local_time(record.times[[0, -1]])
    facts = [
        ("Period", f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}, local standard time"),
        ("Rows", f"{len(data):,} {'instants' if record.instant else 'means'}"),
    ]
    notes = (notice for notice in record.notices if notice.level == "note")
    facts += [(notice.code.replace("-", " ").capitalize(), notice.text) for notice in notes]
    variables = pd.DataFrame(
        {
            "Variable": data.columns,
            "Unit": [UNITS[name] for name in data],
            "Origin": [_ORIGINS[record.origin.get(name, "measured")] for name in data],
            "Present (%)": 100 * data.count() / len(data),
            "Lowest": data.min(),
            "Mean": data.mean(),
            "Highest": data.max(),
        }
    )
    caption = "The variables, before any value is rejected."
    if record.derived:
        caption += " A derived one carries the errors of both others, and closure cannot be tested."
    return [
        Table(
            "read", "What was understood of the files.", pd.DataFrame(facts, columns=["Of", "Read"])
        ),
        Table("variables", caption, variables, dict.fromkeys(variables.columns[3:], ",.1f")),
    ]


def _finding(
    checked: CheckedRecord, tests: pd.DataFrame, months: pd.DataFrame, modelled: bool
) -> str:
    hours = months.sum()
    usable = hours["usable"]
    amount = f"{usable / 24:,.0f} days" if checked.record.is_daily else f"{usable:,.0f} h"
    text = (
        f"{usable_percent(checked):.1f}% of the {'modelled ' * modelled}daylight data passed "
        f"quality control: {amount}."
    )
    removed = tests.loc[removing(checked), "failed_in_daylight"]
    if removed.max() > 0:
        name = str(removed.idxmax())
        text += f' The commonest fault is "{TESTS[name].meaning}" ({name}).'
    if (absent := 100 * (1 - hours["recorded"] / hours["possible"])) >= 1:
        text += f" The files lack {absent:.0f}% of the period's daylight."
    return text


def _clock_blocks(record: Record) -> list[Block]:
    shifts = record.clock_shifts
    if record.is_daily and not shifts:
        return [Text("The values are daily, so the clock cannot be checked against the sun.")]
    if not shifts:
        return [Text("No clock error was found against the sun.")]
    frame = pd.DataFrame(
        {
            "Start (UTC)": [f"{shift.start:%Y-%m-%d %H:%M}" for shift in shifts],
            "End (UTC)": [f"{shift.end:%Y-%m-%d %H:%M}" for shift in shifts],
            "The clock is": [shift.size for shift in shifts],
            "Likely cause": [shift.cause for shift in shifts],
            "Timestamps": [shift.outcome for shift in shifts],
        }
    )
    caption = "Periods in which the logger's clock disagrees with the sun."
    return [Table("clock_shifts", caption, frame)]


def _test_blocks(checked: CheckedRecord, tests: pd.DataFrame) -> list[Block]:
    daylight = np.count_nonzero(daylight_rows(checked.flags))
    frame = pd.DataFrame(
        {
            "Test": tests.index,
            "A row fails if": tests["meaning"],
            "Tested": tests["tested"],
            "Failed": tests["failed"],
            "In daylight": tests["failed_in_daylight"],
            "Of daylight (%)": 100 * tests["failed_in_daylight"] / max(daylight, 1),
            "By it alone": tests["failed_alone"],
        }
    )
    formats = dict.fromkeys(["Tested", "Failed", "In daylight", "By it alone"], ",d")
    formats["Of daylight (%)"] = ".2f"
    failing = frame[frame["Failed"] > 0].sort_values("In daylight", ascending=False, kind="stable")
    caption = (
        f"Rows that each test failed, of {len(checked.flags):,} in all and {daylight:,} in "
        "daylight. A row may fail several; the last column counts daylight rows that no other did."
    )
    rest = frame.loc[frame["Failed"] == 0, ["Test", "A row fails if", "Tested"]]
    return [
        Heading("What each test removed"),
        Text(
            "A failed comparison does not remove GHI, so that no predictor depends on the target. "
            "DHI is removed whenever any of the three components is in doubt."
        ),
        Table("tests", caption, failing, formats),
        Table("tests_passed", "Tests that no row failed.", rest, formats, folded=True),
    ]


def _daily_pictures(checked: CheckedRecord, rows: QCContext, months: pd.DataFrame) -> list[Block]:
    totals = "Each day's GHI. A sound record's clearest days follow the clear sky all year."
    shares = "How many of each month's days are usable, were removed, or are not in the files."
    return [
        Heading("Where the faults lie"),
        Plot("daily_totals", totals, daily_totals(rows, checked.rejected("ghi"))),
        Plot("availability", shares, quality_figures.availability(months)),
    ]


def as_table(checked: CheckedRecord) -> pd.DataFrame:
    """The record with ``ok`` and ``reasons``, in the form that `difusa.plot` takes."""
    return to_frame(checked.record).assign(**dict(checked.marks().items()))


def _pictures(checked: CheckedRecord, rows: QCContext, months: pd.DataFrame) -> list[Block]:
    flags, table = checked.flags, as_table(checked)
    first = (
        "Top: each day's closure with the sun above 15°; good instruments stay in the band."
        if rows.measures(*COMPONENTS)
        else "Top: closure needs three instruments, so each day's brightness stands in for it; "
        "the clear days along its upper edge show drift or soiling."
    )
    blocks: list[Block] = [
        Heading("Where the faults lie"),
        Plot(
            "day_by_hour",
            "Values and flags by date and time of day; white is missing. With a right clock, the "
            "light begins and ends at the lines of sunrise and sunset.",
            quality_maps.day_by_hour(table),
        ),
        Plot(
            "through_time",
            f"{first} Bottom: how far dawn and dusk lie from the sun's, on days that show it. "
            "Cloud scatters single days; a clock error moves them all.",
            quality_figures.through_time(rows),
        ),
    ]
    if rows.has("dhi"):
        caption = (
            "Diffuse fraction against clearness in daylight, at the files' own step. Failed rows "
            "beyond the axes are crosses at their edge, and thinned where they are thousands."
        )
        kd = ratio(rows["dhi"], rows["ghi"])
        indices = table.assign(kt=np.where(rows.daylight, rows.kt, np.nan), kd=kd)
        blocks.append(Plot("kd_by_flag", caption, figure_of(plot.kd_kt, indices, height=4.0)))
    if "horizon" in flags and failures(flags["horizon"]).any():
        caption = "The brightest sun seen in each part of the low sky. Obstacles are outlined."
        blocks.append(Plot("horizon", caption, quality_maps.sky_map(rows, flags)))
    caption = "How much of each month's daylight is usable, was removed, or is not in the files."
    blocks.append(Plot("availability", caption, quality_figures.availability(months)))
    return blocks + _worst_days(by_day(checked, rows), rows, flag_groups(table))


def _worst_days(days: pd.DataFrame, rows: QCContext, groups: np.ndarray) -> list[Block]:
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
            "The worst days that lie over a week apart. The shaded area is the top of the "
            "atmosphere, and the strip beneath shows each row's fault."
            " Triangles are off the scale.",
            quality_figures.single_days(rows, groups, sorted(apart)),
        ),
        Table(
            "worst_days",
            f"The days that lost most of their daylight, of {len(days):,} that lost any.",
            frame.head(_WORST_LISTED),
            {"Removed (h)": ".1f", "Of its daylight (%)": ".0f"},
        ),
    ]
