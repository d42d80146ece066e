"""The chapter on a station's data: what was read, what was removed and why."""

import numpy as np
import pandas as pd

from difusa.core.record import UNITS, Record, require_site
from difusa.quality.checked import CheckedRecord
from difusa.quality.context import QCContext
from difusa.quality.flags import TESTS
from difusa.quality.summary import (
    by_month,
    by_test,
    daylight_rows,
    removing,
    usable_percent,
)
from difusa.report.page.blocks import Block, Chapter, Heading, Table, Text
from difusa.report.quality.findings import usable_data
from difusa.report.quality.pictures import daily_pictures, pictures

_ORIGINS = {
    "measured": "measured",
    "derived": "derived by closure",
    "modelled": "modelled, not measured",
}


def quality_chapter(checked: CheckedRecord) -> Chapter:
    """The chapter of a located record with GHI. Modelled values are never called measured."""
    record, drawn = checked.record, checked.at_one_step()
    rows = QCContext(drawn.record, checked.options)
    chapter = Chapter("Data quality", warnings=list(record.warnings))
    tests, usable = by_test(checked.flags), usable_percent(checked)
    chapter.blocks += _test_blocks(checked, tests)
    chapter.blocks += [Heading("What was read"), *_what_was_read(record), *_clock_blocks(record)]
    if np.isnan(usable):
        chapter.findings.append("The record has no GHI in daylight, so nothing in it is usable.")
        return chapter

    months = by_month(drawn, rows)
    chapter.findings.append(_finding(checked, tests, months))
    chapter.headline["usable_percent"] = round(usable, 2)
    chapter.summary["Usable daylight (%)"] = round(usable, 1)
    chapter.blocks[:0] = (daily_pictures if record.is_daily else pictures)(drawn, rows, months)
    return chapter


def _what_was_read(record: Record) -> list[Block]:
    site, data = require_site(record), record.data
    first, last = site.local_time(record.times[[0, -1]])
    facts = [
        ("Period", f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}, local standard time"),
        ("Rows", f"{len(data):,} {'instantaneous values' if record.instant else 'averages'}"),
    ]
    notes = (notice for notice in record.notices if notice.level == "note")
    for notice in notes:
        topic = notice.code.replace("-", " ").capitalize()
        facts.append((topic, notice.text.removeprefix(f"{topic}: ")))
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
        caption += " A derived component inherits the errors of the other two."
    return [
        Table("read", "How the files were read.", pd.DataFrame(facts, columns=["Topic", "Note"])),
        Table("variables", caption, variables, dict.fromkeys(variables.columns[3:], ",.1f")),
    ]


def _finding(checked: CheckedRecord, tests: pd.DataFrame, months: pd.DataFrame) -> str:
    hours = months.sum()
    usable = hours["usable"]
    amount = f"{usable / 24:,.0f} days" if checked.record.is_daily else f"{usable:,.0f} hours"
    text = f"{usable_data(checked)} That leaves {amount}."
    removed = tests.loc[removing(checked), "failed_in_daylight"]
    if removed.max() > 0:
        name = str(removed.idxmax())
        text += f' The test that removed most is {name}: "{TESTS[name].meaning}".'
    if (absent := 100 * (1 - hours["recorded"] / hours["possible"])) >= 1:
        text += f" The files have no data for {absent:.0f}% of the period's daylight hours."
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
            "Only this test": tests["failed_alone"],
        }
    )
    formats = dict.fromkeys(["Tested", "Failed", "In daylight", "Only this test"], ",d")
    formats["Of daylight (%)"] = ".2f"
    failing = frame[frame["Failed"] > 0].sort_values("In daylight", ascending=False, kind="stable")
    caption = (
        f"Rows that failed each test. The record has {len(checked.flags):,} rows, {daylight:,} of "
        "them in daylight. The last column counts the daylight rows that failed no other test."
    )
    rest = frame.loc[frame["Failed"] == 0, ["Test", "A row fails if", "Tested"]]
    return [
        Heading("What each test removed"),
        Text(
            "Where the three components disagree, DHI and DNI are removed and GHI is kept. DHI is "
            "also removed wherever GHI or DNI is."
        ),
        Table("tests", caption, failing, formats),
        Table("tests_passed", "Tests that every row passed.", rest, formats, folded=True),
    ]
