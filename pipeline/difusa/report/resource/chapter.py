"""The chapter on a station's solar resource: verdict, totals, budget, faults and weather files."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from difusa import plot
from difusa.analysis.resource import Deliverables
from difusa.core.notices import texts
from difusa.core.robust import Z_90
from difusa.quality.fault_log import Fault
from difusa.report.page.blocks import Block, Chapter, Heading, Plot, Table, Text
from difusa.report.page.style import figure_of
from difusa.report.resource.long_term import adaptation_blocks
from difusa.solar_resource.assessment import Resource
from difusa.solar_resource.budget import TERMS, VARIABLES
from difusa.solar_resource.totals import SHARES

_TITLE = "Solar resource"
#: A longer table is folded.
_MOST_ROWS = 30


def unusable_chapter(reason: str, faults: Sequence[Fault]) -> Chapter:
    """The chapter of a station whose record could not be completed."""
    return _with_faults("not fit for design", [f"There are no totals. {reason}"], faults, [])


def resource_chapter(made: Deliverables, weather_folder: Path) -> Chapter:
    """The chapter of a station with totals, whose weather files lie in ``weather_folder``."""
    found = made.resource
    months = found.totals.months
    months.attrs = {"modelled": found.complete.record.origin.get("ghi") == "modelled"}
    caption = (
        "Monthly GHI by where it comes from, and the irradiation on "
        f"{found.totals.plane} with its 90% interval."
    )
    blocks = [
        Plot("monthly_totals", caption, figure_of(plot.totals, months, height=2.5)),
        *_totals(found),
        *_budget(found),
        *([] if found.long_term else adaptation_blocks(found.complete)),
    ]
    chapter = _with_faults(
        found.verdict.rating, list(texts(found.notices, "warning")), found.faults, blocks
    )
    chapter.blocks += _weather_files(made, weather_folder)
    if found.long_term:  # its chapter, which comes first, has said them
        reasons = set(texts(found.notices, "warning"))
        chapter.warnings = [text for text in chapter.warnings if text not in reasons]
    chapter.picture = "monthly_totals"
    if found.verdict.rating == "not fit for design" and _is_only_young(found):
        chapter.verdict = "not yet a whole year"
        chapter.findings[0] = "The record is not yet the whole year that a design needs."
    _add_key_figures(chapter, found)
    return chapter


def _is_only_young(found: Resource) -> bool:
    """Whether the record lacks some months of the year, and its instruments are sound."""
    codes = {notice.code for notice in found.verdict.notices}
    unsound = {"clock-left-wrong", "open-faults", "instruments-disagree"}
    return "part-of-a-year" in codes and codes.isdisjoint(unsound)


def _with_faults(
    rating: str, reasons: list[str], faults: Sequence[Fault], blocks: list[Block]
) -> Chapter:
    still = [fault for fault in faults if fault.open]
    chapter = Chapter(_TITLE, [*blocks, Heading("Fault log")], verdict=rating)
    chapter.warnings = [*reasons, *(f"Open fault of {fault} {fault.action}" for fault in still)]
    chapter.findings = [f"The record is {rating}."]
    chapter.summary = {"Verdict": rating, "Open faults": len(still)}
    if not faults:
        chapter.blocks.append(Text("No outage or lasting fault was found."))
        return chapter
    frame = pd.DataFrame(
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
    caption = "Faults in local standard time. One is open if the instrument never worked again."
    chapter.blocks.append(Table("faults", caption, frame, folded=len(frame) > _MOST_ROWS))
    return chapter


def _add_key_figures(chapter: Chapter, found: Resource) -> None:
    year, months = found.mean_year, found.totals.months
    if year:
        period, values = "a year", year.values
        errors = Z_90 * np.sqrt(np.square(year.budget.loc[list(TERMS)]).sum())
    else:
        period, values = f"in {len(months)} month{'s' * (len(months) > 1)}", months.sum()
        values["filled_share"] = (months["filled_share"] * months["ghi"]).sum() / values["ghi"]
    figures = {}
    for name, label in {"ghi": "GHI", "dni": "DNI", "poa": "On the array"}.items():
        interval = f" ± {errors[name]:.1f}%" if year else ""
        figures[f"{label}, kWh/m² {period}"] = f"{values[name]:,.0f}{interval}"
    ghi, dni, poa = figures.values()
    chapter.findings.append(
        f"Irradiation in kWh/m² {period}{', with 90% intervals' * bool(year)}: GHI {ghi}, "
        f"DNI {dni}, and {poa} on the array."
    )
    if found.long_term:  # P50 leads the overview, and these must not be taken for it
        figures = {f"The record's GHI, {period}": ghi}
    filled = 100 * values["filled_share"]
    chapter.key_figures = figures | {
        f"GHI filled, {'in ' * bool(year)}{period}": f"{filled:.0f}%",
        "Open faults": str(chapter.summary["Open faults"]),
    }
    chapter.summary["Filled (%)"] = round(filled, 1)
    if year:
        chapter.headline = {f"{name}_kwh_m2": values[name] for name in ("ghi", "poa")}
        chapter.summary |= {
            f"{name.upper()} (kWh/m² a year)": round(values[name]) for name in ("ghi", "dni", "poa")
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
        "Irradiation in kWh/m², with the half-width of its 90% interval. The last columns are the "
        "shares of GHI whose DHI and DNI are measured or modelled, and that is itself filled."
    )
    frame = pd.DataFrame(columns)
    return [Heading("Totals"), Table("totals", caption, frame, formats, len(frame) > _MOST_ROWS)]


def _budget(found: Resource) -> list[Block]:
    blocks: list[Block] = [Heading("Uncertainty budget"), Text(" ".join(found.notes))]
    if found.mean_year:
        frame, period = found.mean_year.readable(), "a mean year"
    else:
        totals, period = found.totals, "a typical month of the record"
        errors = totals.budget.loc[totals.months.index].mean().unstack(0)
        frame = 100 * errors.loc[list(TERMS), list(VARIABLES)] / totals.months[[*VARIABLES]].mean()
        frame = frame.rename(lambda term: f"{term.capitalize()} (%)")
    caption = f"Standard errors of {period}, which add in squares. A 90% interval is 1.645 of them."
    frame = frame.rename(columns=str.upper).rename_axis("Term").reset_index()
    return [*blocks, Table("budget", caption, frame, dict.fromkeys(frame.columns[1:], ",.1f"))]


def _weather_files(made: Deliverables, folder: Path) -> list[Block]:
    files = {}
    for name, file in made.weather_files.items():
        zone = f"In UTC{file.year.utc_offset_hours:+g}."
        sentences = [zone, file.year.summary(), *(each.text for each in file.notices)]
        files[(folder / name).as_posix()] = " ".join(sentences)
    files |= {name: f"Not written. {reason}" for name, reason in made.skipped.items()}
    if not files:
        text = "A weather file needs three quarters of a year's daylight, and a format."
        return [Heading("Weather files"), Text(text)]
    frame = pd.DataFrame({"File": files.keys(), "What to know": files.values()})
    folded = len(frame) > 6 and not made.skipped
    caption = "Hourly weather files of the same complete record."
    return [Heading("Weather files"), Table("weather_files", caption, frame, folded=folded)]
