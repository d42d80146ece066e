"""The chapter on a station's solar resource: verdict, totals, budget, faults and weather files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from difusa import plot
from difusa.analysis.resource import Deliverables
from difusa.core.notices import texts
from difusa.quality.fault_log import Fault
from difusa.report.page.blocks import Block, Bullets, Chapter, Heading, Plot, Table, Text
from difusa.report.page.style import figure_of
from difusa.report.quality.faults import group_faults, repairs
from difusa.report.resource import findings as words
from difusa.report.resource.long_term import adaptation_blocks
from difusa.solar_resource.assessment import Resource
from difusa.solar_resource.budget import TERMS, VARIABLES
from difusa.solar_resource.totals import SHARES

_TITLE = "Solar resource"
#: A longer table is folded.
_MOST_ROWS = 30
_KEY_TOTALS = ("ghi", "dni", "poa")


def unusable_chapter(reason: str, faults: Sequence[Fault]) -> Chapter:
    """The chapter of a station whose record could not be completed."""
    chapter = _with_verdict("not fit for design", faults, _fault_log(faults))
    chapter.warnings, chapter.next_steps = [f"There are no totals. {reason}"], repairs(faults)
    return chapter


def resource_chapter(made: Deliverables, weather_folder: Path) -> Chapter:
    """The chapter of a station with totals, whose weather files lie in ``weather_folder``."""
    found = made.resource
    months = found.totals.months
    months.attrs = {"modelled": found.complete.record.origin.get("ghi") == "modelled"}
    caption = (
        "Monthly irradiation. Bars: GHI, by its source. Dots: on "
        f"{found.totals.plane}, with the 90% interval."
    )
    blocks = [
        Plot("monthly_totals", caption, figure_of(plot.totals, months, height=2.5)),
        *_totals(found),
        *_fault_log(found.faults),
        *_weather_files(made, weather_folder),
        *_budget(found),
        *([] if found.long_term else adaptation_blocks(found.complete)),
    ]
    chapter = _with_verdict(found.verdict.rating, found.faults, blocks)
    if not found.long_term:  # whose chapter comes first, and has them
        chapter.warnings = list(texts(found.notices, "warning"))
    chapter.picture, chapter.next_steps = "monthly_totals", words.next_steps(found)
    if found.verdict.rating == "not fit for design" and _is_sound_but_short(found):
        chapter.verdict = "not yet a whole year"
        chapter.findings[0] = "A design needs a whole year, and the record is still shorter."
    _add_key_figures(chapter, found)
    return chapter


def _is_sound_but_short(found: Resource) -> bool:
    """Whether the record lacks some months of the year, and its instruments are sound."""
    codes = {notice.code for notice in found.verdict.notices}
    unsound = {"clock-left-wrong", "open-faults", "instruments-disagree"}
    return "part-of-a-year" in codes and codes.isdisjoint(unsound)


def _with_verdict(rating: str, faults: Sequence[Fault], blocks: list[Block]) -> Chapter:
    summary: dict[str, str | float] = {"Verdict": rating, "Open faults": len(repairs(faults))}
    return Chapter(_TITLE, blocks, [f"The record is {rating}."], summary=summary, verdict=rating)


def _fault_log(faults: Sequence[Fault]) -> list[Block]:
    if not faults:
        return [Heading("Fault log"), Text("No outage or lasting fault was found.")]
    groups = pd.DataFrame(
        {
            "Fault": group.first.fault,
            "Open": group.first.open,
            "Instrument": group.first.instrument,
            "Times": len(group.faults),
            "From": f"{group.first.start:%Y-%m-%d}",
            "To": f"{group.end:%Y-%m-%d}",
            "Days": group.days,
            "What to do": group.first.action,
        }
        for group in group_faults(faults)
    )
    each = pd.DataFrame(
        {
            "Instrument": fault.instrument,
            "Fault": fault.fault,
            "Start": f"{fault.start:%Y-%m-%d %H:%M}",
            "End": f"{fault.end:%Y-%m-%d %H:%M}",
            "Open": fault.open,
            "What to do": fault.action,
        }
        for fault in faults
    )
    caption = "Faults, with repeats grouped. An open fault is still there at the end of the record."
    return [
        Heading("Fault log"),
        Table("fault_groups", caption, groups, {"Days": ",.1f"}, len(groups) > _MOST_ROWS),
        Table("faults", "Each fault on its own, in local standard time.", each, folded=True),
    ]


def _add_key_figures(chapter: Chapter, found: Resource) -> None:
    (period, values), filled = words.record_totals(found), words.filled_percent(found)
    chapter.findings.append(words.irradiation(found))
    if found.long_term:  # P50 leads the summary, and these must not be taken for it
        figures = {f"The record's GHI, kWh/m² {period}": values["ghi"]}
    else:
        figures = {f"{words.NAMES[name]}, kWh/m² {period}": values[name] for name in _KEY_TOTALS}
    open_faults = str(chapter.summary["Open faults"])
    averaged = found.mean_year and len(found.totals.months) > 12
    label = "Gap-filled, in a mean year" if averaged else "Gap-filled"
    chapter.key_figures = figures | {label: f"{filled:.0f}%", "Open faults": open_faults}
    chapter.summary["Filled (%)"] = round(filled, 1)
    if year := found.mean_year:
        chapter.headline = {f"{name}_kwh_m2": year.values[name] for name in ("ghi", "poa")}
        chapter.summary |= {
            f"{name.upper()} (kWh/m² a year)": round(year.values[name]) for name in _KEY_TOTALS
        }


def _totals(found: Resource) -> list[Block]:
    table = pd.concat([found.totals.years, found.totals.months])
    columns = {"Period": table.index}
    for name in VARIABLES:
        half_width = 100 * (table[f"{name}_high"] / table[name] - 1)
        columns |= {name.upper(): table[name], f"± {name.upper()} (%)": half_width}
    columns |= {f"{name.partition('_')[0].title()} (%)": 100 * table[name] for name in SHARES}
    formats = dict.fromkeys(list(columns)[1:], ",.1f") | dict.fromkeys(list(columns)[-3:], ".0f")
    caption = (
        "Irradiation in kWh/m², with ± its 90% interval. POA is the plane of the array. The last "
        "three columns split GHI by source: with measured DHI and DNI, with modelled DHI and DNI, "
        "or gap-filled."
    )
    frame = pd.DataFrame(columns)
    return [Heading("Totals"), Table("totals", caption, frame, formats, len(frame) > _MOST_ROWS)]


def _budget(found: Resource) -> list[Block]:
    if found.mean_year:
        frame, period = found.mean_year.readable(), "a mean year"
    else:
        totals, period = found.totals, "a typical month of the record"
        errors = totals.budget.loc[totals.months.index].mean().unstack(0)
        frame = 100 * errors.loc[list(TERMS), list(VARIABLES)] / totals.months[[*VARIABLES]].mean()
        frame = frame.rename(lambda term: f"{term.capitalize()} (%)")
    caption = (
        f"Standard uncertainties of {period}. They combine as a root sum of squares, and the 90% "
        "interval is ±1.645 times the result."
    )
    frame = frame.rename(columns=str.upper).rename_axis("Term").reset_index()
    table = Table("budget", caption, frame, dict.fromkeys(frame.columns[1:], ",.1f"))
    return [Heading("Uncertainty and assumptions"), table, Bullets(found.notes)]


def _weather_files(made: Deliverables, folder: Path) -> list[Block]:
    blocks: list[Block] = [Heading("Weather files")]
    files = made.weather_files
    if not files and not made.skipped:
        text = (
            "No file was written. One needs data for three quarters of a year's daylight, "
            "and a format listed in params.yaml."
        )
        return [*blocks, Text(text)]
    notes = {name: [notice.text for notice in file.notices] for name, file in files.items()}
    first = next(iter(notes.values()), [])
    common = [text for text in first if all(text in each for each in notes.values())]
    rows = {
        name: " ".join(
            [
                f"In UTC{file.year.utc_offset_hours:+g}.",
                file.year.summary(),
                *(text for text in notes[name] if text not in common),
            ]
        )
        for name, file in files.items()
    }
    rows |= {name: f"Not written. {reason}" for name, reason in made.skipped.items()}
    frame = pd.DataFrame({"File": rows.keys(), "Notes": rows.values()})
    caption = f"Hourly weather files of the gap-filled record, in {folder.as_posix()}."
    table = Table("weather_files", caption, frame, folded=len(frame) > 6 and not made.skipped)
    return [*blocks, table, Bullets(common)]
