"""The chapter on a plant's expected energy, losses and soiling."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from difusa import plot
from difusa.core.energy_unit import Unit
from difusa.plant.causes import CAUSES, UNEXPLAINED
from difusa.plant.losses.prepared import PreparedLosses
from difusa.plant.losses.summary import Expected, Logged, Losses, WithoutModel
from difusa.report.losses import figures
from difusa.report.losses import findings as words
from difusa.report.losses.cautions import cautions
from difusa.report.losses.gradual import particulates, soiling_verdict
from difusa.report.losses.logs import logs_section
from difusa.report.losses.model_section import model_section, second_period
from difusa.report.losses.next_steps import next_steps
from difusa.report.losses.plant_model import plant_model
from difusa.report.losses.power_map import power_map
from difusa.report.losses.wording import energy
from difusa.report.page.blocks import Block, Chapter, Heading, Plot, Table, Text
from difusa.report.page.style import figure_of

TITLE = "Expected energy and losses"

_COLUMNS = {
    "energy_kwh": "Energy (kWh)",
    "expected_kwh": "Expected (kWh)",
    "expected_low": "Low (kWh)",
    "expected_high": "High (kWh)",
    "loss_kwh": "Loss (kWh)",
    "loss_percent": "Loss (%)",
    "soiling_ratio": "Soiling ratio",
    "flag": "Flag",
    "why": "Why",
}
_FORMATS = {title: "z,.1f" for title in _COLUMNS.values() if title.endswith(("(kWh)", "(%)"))}
_FORMATS["Soiling ratio"] = ".3f"
_Columns = dict[str, tuple[str, str]]
_PERFORMANCE: _Columns = {
    "month": ("Month", ""),
    "irradiation_kwh_m2": ("Irradiation (kWh/m²)", ".1f"),
    "specific_yield": ("Specific yield (kWh/kWp)", ".1f"),
    "performance_ratio": ("Performance ratio", ".3f"),
    "performance_ratio_corrected": ("PR at 25 °C", ".3f"),
    "performance_ratio_measured": ("PR by the raw sensor", ".3f"),
    "availability": ("Availability", ".3f"),
    "energy_availability": ("Availability by energy", ".3f"),
}
_INVERTERS: _Columns = {
    "device": ("Inverter", ""),
    "energy_kwh": ("Energy (kWh)", ",.0f"),
    "relative_yield": ("Relative yield", ".3f"),
    "relative_power": ("While running", ".3f"),
    "availability": ("Availability", ".3f"),
    "outage_kwh": ("Outages (kWh)", ",.0f"),
    "size_percent": ("Size (% of plant)", ".1f"),
    "logged_percent": ("Logged (%)", ".0f"),
}
_ENDED_BY = {"": "not ended", "log": "logged cleaning", "rain": "rain", "data": "cause unknown"}
#: A longer list of days or events is cut short or folded; and so many days are drawn.
_MOST_ROWS, _WORST = 15, 4
#: Days in one calendar of curves, and the most calendars that are drawn.
_PAGE, _MOST_PAGES = 182, 8


def skipped_chapter(reason: str) -> Chapter:
    """What stands in the report when nothing could be fitted."""
    return Chapter(TITLE, [Text(reason)], warnings=[f"No losses were computed. {reason}"])


def losses_chapter(result: Logged | PreparedLosses) -> Chapter:
    """The chapter of a plant. Prepared tables have no dates, and so no months and no soiling."""
    totals, attention = result.totals, words.attention(result.daily)
    chapter = Chapter(TITLE, findings=words.findings(result), warnings=cautions(result))
    chapter.headline = {"loss_percent": totals.loss_percent}
    chapter.summary = {"Loss (kWh)": round(totals.loss_kwh, 1) or 0.0}
    if isinstance(result, PreparedLosses):
        if (error := result.second_period["sd_percent"].get(result.chosen)) is not None:
            chapter.headline["error_sd_percent"] = error
        chapter.blocks += [*_days(result, attention), *model_section(result), second_period(result)]
        return chapter
    chapter.key_figures = _key_figures(result)
    chapter.next_steps = next_steps(result)
    # Without irradiance most causes are unknown, and the map says more than the waterfall.
    chapter.picture = "waterfall" if isinstance(result, Losses) and totals.days else "power_map"
    chapter.blocks += [*_months(result), *_inverters(result)]
    if isinstance(result, Losses | WithoutModel):
        chapter.blocks += _power(result)
    if isinstance(result, WithoutModel):
        chapter.findings += plant_model(result)
    if isinstance(result, Losses):
        soiling = result.soiling
        if pd.notna(soiling.log_bayes_factor):
            chapter.headline["soiling_percent"] = 100 * totals.soiling_kwh / totals.expected_kwh
            rate = soiling.detected and soiling.rate
            chapter.summary["Soiling"] = f"{rate[0]:.2f}% a day" if rate else "none detectable"
        chapter.blocks += _days(result, attention)
        chapter.blocks += [*_soiling(result, result.daily, result.health), *model_section(result)]
    chapter.blocks += logs_section(result)
    return chapter


def _key_figures(result: Logged) -> dict[str, str]:
    totals = result.totals
    balance = "More than expected" if totals.loss_kwh < 0 else "Lost"
    shown = {
        "Delivered": energy(totals.energy_kwh),
        balance: f"{energy(abs(totals.loss_kwh))} ({abs(totals.loss_percent):.1f}%)",
    }
    named = {cause: getattr(totals, f"{cause}_kwh") for cause in CAUSES}
    named = {cause: kwh for cause, kwh in named.items() if kwh > 0}
    for cause in sorted(named, key=named.__getitem__, reverse=True)[:2]:
        shown["Unexplained" if cause == UNEXPLAINED else f"Lost to {cause}"] = energy(named[cause])
    return shown | {"Days assessed": f"{totals.days} of {result.days}"}


def _power(result: Losses | WithoutModel) -> list[Block]:
    by_clear_sky = result.monthly["irradiation_kwh_m2"].isna().all()
    reference = "Clear sky" if by_clear_sky else "Expected"
    lines = (
        f"Power and {'clear-sky' if by_clear_sky else 'expected'} power, in local standard time. "
        "The strip beneath shows each day's largest cause of loss. It opens on the worst day."
    )
    ratios = (
        "Power as a fraction of clear-sky power. Clouds mottle the map; an outage is solid dark."
        if by_clear_sky
        else "Power as a fraction of the expected power; red is less. A fault or soiling fills "
        "whole days, curtailment the hours around noon, and snow the mornings."
    )
    ratios += " The strip above shows each day's largest cause of loss. Light grey is no data."
    return [
        Heading("Power through time"),
        figures.power_timeline(result, lines, reference),
        Plot("power_map", ratios, power_map(result.steps, result.daily, by_clear_sky=by_clear_sky)),
    ]


def _months(result: Logged) -> Iterator[Block]:
    yield Heading("Losses by month")
    if result.totals.days:
        daily = result.daily.copy(deep=False)
        daily.attrs = result.model_dump(include={"totals", "cause_intervals"})
        caption = "From expected to delivered energy. The lines are each loss's 90% interval."
        figure = figure_of(plot.losses, daily, height=2.4)
        if figure.axes[0].get_ylim()[0] > 0:
            caption += " The axis does not start at zero."
        yield Plot("waterfall", caption, figure)
        caption = "Each month's delivered energy and losses, on the days that could be assessed."
        yield Plot("monthly_losses", caption, figure_of(plot.monthly_losses, daily, height=2.8))
    months, unit = result.monthly, Unit.of(result.monthly["energy_kwh"].max())
    names = {"expected": "Expected"} | {each: each.title() for each in CAUSES}
    names |= {"energy": "Delivered", "clipping": "Clipped", "shade": "Shade"}
    known = months.dropna(axis="columns", how="all")
    sums = {
        title: known[f"{name}_kwh"] / unit.size
        for name, title in names.items()
        if f"{name}_kwh" in known
    }
    yield Table(
        "monthly_losses",
        f"Energy in {unit.name}. Clipping and shade come from the plant's design, so they are "
        "already deducted from the expected energy.",
        pd.DataFrame({"Month": months["month"], "Days": months["days"]} | sums),
        dict.fromkeys(sums, "z,.1f"),
    )
    caption = (
        "Availability is the share of the daylight hours in which the inverters ran. Availability "
        "by energy is the share of the energy that was not lost to outages."
    )
    if result.capacity_kw is not None:
        caption += (
            " The performance ratio (PR) follows IEC 61724-1. It is also given corrected to cells "
            "at 25 °C, and without any correction of the irradiance sensor."
        )
    performance = _table_of("monthly_performance", caption, months, _PERFORMANCE)
    yield replace(performance, folded=len(months) > _MOST_ROWS)


def _inverters(result: Logged) -> Iterator[Block]:
    if len(table := result.inverters) > 1:
        yield Heading("The inverters")
        caption = (
            "Each inverter's yield per kW as a fraction of the median inverter's: over the whole "
            "period, and only while it ran. The lowest comes first."
        )
        yield _table_of("inverters", caption, table.sort_values("relative_yield"), _INVERTERS)


def _table_of(name: str, caption: str, rows: pd.DataFrame, columns: _Columns) -> Table:
    frame = rows.reindex(columns=list(columns)).set_axis(
        [title for title, _ in columns.values()], axis="columns"
    )
    formats = {title: form for title, form in columns.values() if form}
    return Table(name, caption, frame.dropna(axis="columns", how="all"), formats)


def _day_table(name: str, caption: str, days: pd.DataFrame, *, folded: bool = False) -> Table:
    frame = days[[each for each in _COLUMNS if each in days]].rename(columns=_COLUMNS)
    frame.insert(0, "Day", days.index.astype(str))
    return Table(name, caption, frame, _FORMATS, folded)


def _days(result: Expected, attention: pd.DataFrame) -> Iterator[Block]:
    daily, steps, hours = result.daily, result.steps, result.step_minutes / 60
    if len(attention):
        yield Heading("Days that need attention")
        caption = (
            "Days with an outage, curtailment, snow or a fault, or with an unexplained loss far "
            "beyond the model's error. The largest loss comes first. Low and High bound the 90% "
            "interval of the expected energy."
        )
        if len(attention) > _MOST_ROWS:
            caption += f" These are the worst {_MOST_ROWS} of {len(attention)}."
        worst = attention.head(_MOST_ROWS).drop(columns="flag", errors="ignore")
        yield _day_table("attention", caption, worst)
        yield Plot(
            "attention_curves",
            "Power on the worst of these days, against the expected power (blue band).",
            figures.day_curves(steps, attention.head(_WORST), attention.index, _WORST, hours),
        )
    yield Heading("Losses by day")
    yield Plot(
        "daily_loss",
        "Each day's loss: expected minus delivered energy. A healthy plant stays inside the band "
        "on nine days in ten. A day beyond it has the colour of its largest cause.",
        figures.daily_losses(daily),
    )
    starts = range(0, len(daily), _PAGE)
    for page, start in enumerate(starts[-_MOST_PAGES:], 1):
        days, columns = daily.iloc[start : start + _PAGE], 7 if len(daily) < 60 else 14
        first, last = days.index.astype(str)[[0, -1]]
        yield Plot(
            f"day_curves_{page}",
            f"Power on each day from {first} to {last}, against the expected power (blue band). "
            "Red days need attention; grey days could not be assessed.",
            figures.day_curves(steps, days, attention.index, columns, hours),
            folded=True,
        )
    yield _day_table("daily", "Every day, with its 90% interval.", daily, folded=True)


def _soiling(result: Losses, daily: pd.DataFrame, health: pd.DataFrame) -> Iterator[Block]:
    yield Heading("Soiling and faults")
    yield Text(soiling_verdict(result))
    if pd.isna(result.soiling.log_bayes_factor):
        return
    intervals = result.soiling.spells
    cleanings = [
        each.end + pd.Timedelta(days=1) for each in intervals.itertuples() if each.ended_by
    ]
    yield Plot(
        "soiling",
        "Top: the performance index, or measured output divided by modelled output, leaving out "
        "clipping. Soiling is a slow fall that ends at a cleaning, and a fault is a sudden "
        "drop. Other slow changes count as unexplained. Bottom: soiling alone.",
        figures.soiling(daily, health, cleanings),
    )
    if text := particulates(result):
        yield Text(text)
    if len(intervals):
        names = ["From", "To", "Rate (% a day)", "Low", "High", "Loss reached (%)", "Ended by"]
        formats = dict.fromkeys(names[2:5], "z.2f") | {names[5]: "z.1f"}
        caption = "Soiling intervals, with the 90% interval of each rate."
        frame = _events(intervals, names)
        yield Table("soiling_spells", caption, frame, formats, len(frame) > _MOST_ROWS)
    if len(result.faults):
        frame = _events(result.faults, ["From", "To", "Depth (%)", "Kind", "Ended by"])
        yield Table(
            "faults",
            "Sudden drops of two days or more, stalled trackers, and snow.",
            frame,
            {"Depth (%)": ".1f"},
            folded=len(frame) > _MOST_ROWS,
        )


def _events(events: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    frame = events.set_axis(names, axis="columns")
    dates = {name: frame[name].astype(str) for name in ("From", "To")}
    return frame.assign(**dates).replace({"Ended by": _ENDED_BY})
