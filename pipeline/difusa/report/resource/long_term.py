"""The chapter for a lender: the figures to quote, and what they rest on."""

import calendar
from pathlib import Path

import numpy as np
import pandas as pd

from difusa import plot
from difusa.analysis.resource import Deliverables
from difusa.core.notices import texts
from difusa.core.robust import Z_90
from difusa.report.page.blocks import Block, Chapter, Heading, Plot, Table, Text
from difusa.report.page.style import figure_of
from difusa.report.resource.findings import NAMES, exceedance
from difusa.report.resource.long_term_figures import against_the_station, years_against_levels
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.assessment import Resource
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.long_term.exceedance import LEVELS, LongTerm
from difusa.solar_resource.long_term.facts import SeriesFacts

_HORIZONS = {1: "One year", 10: "Mean of 10 years", 25: "Mean of 25 years"}
_MEASURES = {
    "bias": "Bias",
    "block_rmse": "RMSE of blocks",
    "hourly_rmse": "RMSE of hours",
    "ksi": "KSI",
}
#: How the codes of the notes on the array and its surroundings begin.
_SURROUNDINGS = ("plane", "albedo", "beam-restored")


def long_term_chapter(made: Deliverables, long_term: LongTerm, weather_folder: Path) -> Chapter:
    """The chapter of a station that has a P50. Its typical years lie in ``weather_folder``."""
    found = made.resource
    p50, p90, interval = long_term.p50, long_term.level(90), Z_90 * long_term.error(np.inf)
    caption = (
        "Each year of the long-term series, with P50 and the P90 of a single year. P90 includes "
        "the uncertainty of P50, so it is lower than the scatter of the years alone suggests."
    )
    blocks = [
        *_figures_to_quote(long_term),
        Plot("years", caption, years_against_levels(long_term)),
        _months(found, long_term),
        *_budget(long_term),
        *adaptation_blocks(found.complete),
        *_basis(found, long_term),
        *_typical_years(made, weather_folder),
    ]
    return Chapter(
        "Long-term solar resource",
        blocks,
        findings=[
            *exceedance(found),
            f"{long_term.basis} The ± after P50 is its 90% interval.",
        ],
        warnings=list(texts(found.notices, "warning")),
        headline={"poa_p50_kwh_m2": p50["poa"], "poa_p90_kwh_m2": p90["poa"]},
        summary={
            "Verdict": found.verdict.rating,
            "P50 of POA (kWh/m²)": round(p50["poa"]),
            "P90 of POA (kWh/m²)": round(p90["poa"]),
        },
        key_figures={
            "P50 on the array, kWh/m² a year": f"{p50['poa']:,.0f} ± {interval['poa']:.1f}%",
            "P90 on the array, one year": f"{p90['poa']:,.0f}",
            "P50 of GHI": f"{p50['ghi']:,.0f} ± {interval['ghi']:.1f}%",
            "P50 of DNI": f"{p50['dni']:,.0f} ± {interval['dni']:.1f}%",
        },
        verdict=found.verdict.rating,
        picture="years",
    )


def _table(name: str, caption: str, frame: pd.DataFrame, first: str, form: str) -> Table:
    formats = dict.fromkeys(map(str, frame.columns), form)
    return Table(name, caption, frame.rename_axis(first).reset_index(), formats)


def _figures_to_quote(long_term: LongTerm) -> list[Block]:
    levels = pd.DataFrame(
        {
            f"P{level}": {
                f"{NAMES[name]}, {horizon.lower()}": long_term.level(level, years)[name]
                for name in ("poa", "ghi", "dni")
                for years, horizon in _HORIZONS.items()
            }
            for level in LEVELS
        }
    )
    months = long_term.p50_by_month.rename(calendar.month_abbr.__getitem__).T.rename(NAMES)
    caption = "Irradiation in kWh/m² a year. P90 is exceeded with a probability of 90%."
    return [
        Heading("The figures to quote"),
        _table("exceedance", caption, levels, "Irradiation", ",.0f"),
        _table("p50_by_month", "P50 in kWh/m².", months.assign(Year=months.T.sum()), "P50", ",.0f"),
    ]


def _months(found: Resource, long_term: LongTerm) -> Plot:
    months = found.totals.months.copy()
    months.attrs = {"p50_by_month": long_term.p50_by_month.to_dict("list")}
    caption = (
        "Irradiation on the array in each calendar month. Dots that lie far from the top of their "
        "bar are months whose weather was not typical."
    )
    return Plot("months", caption, figure_of(plot.long_term, months, height=2.3))


def _budget(long_term: LongTerm) -> list[Block]:
    caption = (
        "Standard uncertainties in percent, which combine as a root sum of squares. Interannual "
        "variability falls with the square root of the number of years. P75, P90, P95 and P99 lie "
        "0.67, 1.28, 1.64 and 2.33 combined uncertainties below P50."
    )
    frame = long_term.readable_budget().rename(columns=NAMES)
    return [Heading("Uncertainty"), _table("budget", caption, frame, "Term", ".1f")]


def adaptation_blocks(complete: CompleteRecord) -> list[Block]:
    """The section on site adaptation; none if the second source was not adapted."""
    facts = complete.series_facts
    if not (facts and (done := facts.adaptation)):
        return []
    scores = ", ".join(f"{name} {score:.1f}" for name, score in done.scores.items())
    text = (
        f"The second source was adapted to the station by {done.method}. To choose the method, "
        f"the overlap, with {done.days} days' worth of valid daylight, was cut into {done.blocks} "
        "blocks, and each block was predicted from the others. A method's score is the RMSE of the "
        f"blocks plus the KSI, over GHI and DNI. The lowest wins. In percent they were: {scores}."
    )
    if done.unseen_share > 0.02:
        text += (
            f" Seasons with {done.unseen_share:.0%} of a year's GHI were not measured, which "
            "raises the uncertainty of the site adaptation."
        )
    if done.target == "daily ghi":
        text += " The station has only daily totals, so DHI and DNI were scaled with GHI."
    elif done.target == "ghi":
        text += (
            " The station has too little DHI or DNI of its own, so they follow the Kd model's "
            "split of its GHI, and are not validated."
        )
    frame = pd.DataFrame(
        {
            f"{str(name).upper()}, {label}": {
                title: row[column]
                for key, title in _MEASURES.items()
                if (column := f"{key}_{stage}") in row
            }
            for name, row in done.validation.iterrows()
            for stage, label in (("before", "as given"), ("after", "adapted and held out"))
        }
    ).T
    blocks: list[Block] = [Heading("Site adaptation"), Text(text)]
    if done.target != "daily ghi":
        hours, names = complete.held_out, [name for name in done.validation.index if name != "dhi"]
        months = complete.grid.site.local_time(pd.DatetimeIndex(hours.index)).month
        caption = (
            "The second source against the station, before and after site adaptation, in the "
            "daylight hours that both have. Darker cells hold more hours."
        )
        blocks.append(Plot("validation", caption, against_the_station(hours, months, names)))
    caption = (
        "Differences in percent of the station's mean. KSI, the Kolmogorov-Smirnov integral, is "
        "the area between the two cumulative distributions of hourly values."
    )
    return [*blocks, _table("validation", caption, frame, "Second source", ".1f")]


def _basis(found: Resource, long_term: LongTerm) -> list[Block]:
    complete, months = found.complete, found.totals.months
    record, site = complete.record, complete.grid.site
    first, last = site.local_time(pd.DatetimeIndex(complete.own_period) + record.span / 2)
    shares = (
        months.filter(like="_share").mul(months["ghi"], axis="index").sum() / months["ghi"].sum()
    )
    measured = [n.upper() for n in COMPONENTS if (record.data[f"{n}_source"] == "measured").any()]
    if record.sensor_plane:
        measured.append("irradiance on a tilted plane")
    if complete.is_synthetic and record.origin.get("ghi") != "modelled":
        measured.append("daily totals")
    rows = {
        "Place": f"Latitude {site.latitude:.4f}°, longitude {site.longitude:.4f}°, "
        f"{site.altitude:,.0f} m.",
        "Array": " ".join(
            each.text for each in found.notices if each.code.startswith(_SURROUNDINGS)
        ),
        "Instruments": (
            f"Measured: {', '.join(measured)}. " if measured else "None on the ground. "
        )
        + found.totals.sensors.basis.text,
        "Record": f"{first:%Y-%m-%d} to {last:%Y-%m-%d}, at {record.step.seconds / 60:g} min. Of "
        f"its GHI, {shares['filled_share']:.1%} is filled, and {shares['modelled_share']:.1%} has "
        f"modelled DHI and DNI. Faults logged: {len(found.faults)}.",
        **_series_rows(long_term.series.facts, long_term),
        "Method": "P50 is the mean of the whole years. P75 to P99 assume a normal distribution. "
        "Transposition is by the Perez model. No future trend is allowed for.",
    }
    frame = pd.DataFrame({"Subject": rows.keys(), "Facts": rows.values()})
    return [
        Heading("Instruments, data and method"),
        Table("basis", "What the figures rest on.", frame),
    ]


def _series_rows(facts: SeriesFacts, long_term: LongTerm) -> dict[str, str]:
    months = long_term.months
    filled = np.average(months["filled_share"], weights=months["ghi"])
    series = f"{long_term.basis} {filled:.1%} of their GHI is filled."
    if overlap := facts.overlap:
        series += (
            f" On {overlap.days} days in common it reads {overlap.bias:+.1%} against the station, "
            f"and their daily sky indices correlate at {overlap.correlation:.2f}."
        )
    if not facts.has_dni:
        series += " Its DNI is the Kd model's split of its GHI."
    found = "; ".join(map(str, facts.changes))
    return {
        "Long-term series": series,
        "Homogeneity": f"Corrected: {found}."
        if found
        else "No step or trend was found in its clear-sky envelope or its monthly means.",
    }


def _typical_years(made: Deliverables, folder: Path) -> list[Block]:
    years: dict[tuple[str, ...], dict[str, str | float]] = {}
    for name, file in made.weather_files.items():
        if about := file.year.about:
            sums = file.year.data[["ghi", "dni"]].sum().rename(str.upper) / 1000
            row = years.setdefault(about, {"Files": "", **sums, "Months": about[0]})
            row["Files"] = f"{row['Files']} {name}".strip()
    if not years:
        return []
    caption = (
        "Each is made of twelve real months, picked by Finkelstein-Schafer statistics so that its "
        f"GHI meets P50 or a single year's P90. Irradiation is in kWh/m². The files are in "
        f"{folder.as_posix()}."
    )
    frame = pd.DataFrame(years.values())
    formats = {"GHI": ",.0f", "DNI": ",.0f"}
    return [
        Heading("Typical meteorological years (TMY)"),
        Table("typical_years", caption, frame, formats),
    ]
