"""The month's sheets as one page of HTML, with no script and no outside file."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from difusa import __version__
from difusa.options.logbook import Entry
from difusa.report.month.sheet import Sheet
from difusa.report.page.blocks import Table
from difusa.report.page.html import template
from difusa.report.page.store import shown_table


def month_page(title: str, sheets: Sequence[Sheet]) -> str:
    """The page of these sheets of one month. Several are first set side by side."""
    links = [f"#part-{number + 1}" for number in range(len(sheets))]
    return template("month.html").render(
        title=title,
        month=sheets[0].month.strftime("%B %Y"),
        overview=shown_table(_overview(sheets)) | {"links": links} if sheets[1:] else None,
        parts=[_part(sheet) for sheet in sheets],
        version=__version__,
    )


def _overview(sheets: Sequence[Sheet]) -> Table:
    frame = pd.DataFrame(
        {
            "Name": sheet.title,
            "State": sheet.status.capitalize(),
            "GHI or energy": next(iter(sheet.key_figures.values()), "") if sheet.has_data else "",
            "Against other years (%)": sheet.anomaly,
            "Usable (%)": None if sheet.failure else 100 * sheet.share("usable"),
            "Open faults": None if sheet.failure else sum(each.open for each in sheet.faults),
        }
        for sheet in sheets
    ).dropna(axis="columns", how="all")
    formats = {"Against other years (%)": "+.1f", "Usable (%)": ".1f", "Open faults": ".0f"}
    return Table("network", "The month at each station and plant.", frame, formats)


def _part(sheet: Sheet) -> dict[str, Any]:
    figures = dict(sheet.key_figures)
    if sheet.anomaly is not None:
        total = "GHI" if sheet.kind == "Station" else "Energy"
        figures[f"{total} against other years"] = f"{sheet.anomaly:+.1f}%"
    usable, recorded = sheet.share("usable"), sheet.share("recorded")
    whole = "daylight" if sheet.kind == "Station" else "days"
    shares = 100 * sheet.days.div(sheet.days["possible"], axis="index").fillna(0)
    return {
        "sheet": sheet,
        "figures": figures,
        "steps": list(sheet.next_steps()),
        "totals": [shown_table(table) for table in sheet.tables],
        "availability": (
            f"Of the month's {whole}: {usable:.1%} usable, {recorded - usable:.1%} rejected or "
            f"excluded, and {max(1 - recorded, 0):.1%} missing."
        ),
        "days": shares.round().astype(int).to_dict("records"),
        "faults": shown_table(_faults(sheet)),
        "logbook": shown_table(_logbook(sheet)),
    }


def _faults(sheet: Sheet) -> Table:
    """The same fault of several instruments on the same days is one row."""
    subjects: dict[tuple[str, ...], list[str]] = {}
    for each in sheet.faults:
        last = "still open" if each.open else f"{each.last:%Y-%m-%d}"
        lost = f": {each.lost_kwh:,.0f} kWh lost this month" if each.lost_kwh >= 1 else ""
        state = each.state(sheet.month).capitalize()
        row = state, each.fault + lost, f"{each.first:%Y-%m-%d}", last
        subjects.setdefault(row, []).append(each.subject)
    rows = [(", ".join(names), *row) for row, names in subjects.items()]
    columns = ["Concerns", "This month", "Fault", "From", "To"]
    return Table("faults", "", pd.DataFrame(rows, columns=columns))


def _logbook(sheet: Sheet) -> Table:
    frame = pd.DataFrame(
        {
            "From": entry.start,
            "To": entry.end or "further notice",
            "Variables": ", ".join(entry.variables) or "all",
            "Action": _action(entry),
            "Reason": entry.reason,
        }
        for entry in sheet.entries
    )
    return Table("logbook", "", frame)


def _action(entry: Entry) -> str:
    value = f"{entry.number:g}" if entry.alters else entry.value or ""
    unit = " min" if entry.action == "shift" else ""
    return f"{entry.action} {value}{unit}".strip()
