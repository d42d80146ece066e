"""The chapter on a plant's expected energy, losses and soiling."""

from collections.abc import Iterator

import pandas as pd

from difusa.core.energy_unit import Unit
from difusa.plant.causes import CAUSES, UNEXPLAINED
from difusa.plant.losses.prepared import PreparedLosses
from difusa.plant.losses.summary import Expected, Logged, Losses, WithoutModel
from difusa.report.losses import figures
from difusa.report.losses import findings as words
from difusa.report.losses.cautions import cautions
from difusa.report.losses.logs import logs_section
from difusa.report.losses.plant_model import plant_model
from difusa.report.losses.power_map import power_map
from difusa.report.losses.wording import energy
from difusa.report.page.blocks import Block, Chapter, Heading, Plot, Table, Text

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
    "performance_ratio_corrected": ("Corrected", ".3f"),
    "performance_ratio_measured": ("As measured", ".3f"),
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
_ENDED_BY = {"": "not ended", "log": "logged cleaning", "rain": "rain", "data": "seen in the data"}
_MOST_ATTENTION, _WORST = 15, 4
#: Days in one calendar of curves, and the most calendars that are drawn.
_PAGE, _MOST_PAGES = 182, 8


def skipped_chapter(reason: str) -> Chapter:
    """What stands in the report when nothing could be fitted."""
    return Chapter(TITLE, [Text(reason)], warnings=[f"No losses were computed. {reason}"])


def losses_chapter(result: Logged | PreparedLosses) -> Chapter:
    """Prepared tables have no dates, and so no months and no soiling."""
    totals, needing = result.totals, words.attention(result.daily)
    chapter = Chapter(TITLE, findings=words.findings(result), warnings=cautions(result))
    chapter.headline = {"loss_percent": totals.loss_percent}
    chapter.summary = {"Loss (kWh)": round(totals.loss_kwh, 1) or 0.0}
    if isinstance(result, PreparedLosses):
        if (error := result.second_period["sd_percent"].get(result.chosen)) is not None:
            chapter.headline["error_sd_percent"] = error
        chapter.blocks += [*_days(result, needing), *_model(result), _second_period(result)]
        return chapter
    chapter.key_figures = _key_figures(result)
    if isinstance(result, Losses | WithoutModel):
        chapter.picture = "power_map"
        chapter.blocks.append(_map(result))
        chapter.findings += plant_model(result)[:1]
    chapter.blocks += [*_months(result), *_inverters(result)]
    if isinstance(result, Losses):
        soiling = result.soiling
        if pd.notna(soiling.log_bayes_factor):
            chapter.headline["soiling_percent"] = 100 * totals.soiling_kwh / totals.expected_kwh
            rate = soiling.detected and soiling.rate
            chapter.summary["Soiling"] = f"{rate[0]:.2f}% a day" if rate else "none detectable"
        chapter.blocks += _days(result, needing)
        chapter.blocks += [*_soiling(result, result.daily, result.health), *_model(result)]
    chapter.blocks += logs_section(result)
    return chapter


def _key_figures(result: Logged) -> dict[str, str]:
    totals = result.totals
    shown = {
        "Delivered": energy(totals.energy_kwh),
        "Lost": f"{energy(totals.loss_kwh)} ({totals.loss_percent:z.1f}%)",
    }
    named = {cause: getattr(totals, f"{cause}_kwh") for cause in CAUSES if cause != UNEXPLAINED}
    named = {cause: kwh for cause, kwh in named.items() if kwh > 0}
    for cause in sorted(named, key=named.__getitem__, reverse=True)[:2]:
        shown[f"Lost to {cause}"] = energy(named[cause])
    return shown | {"Days judged": f"{totals.days} of {result.days}"}


def _map(result: Losses | WithoutModel) -> Plot:
    by_clear_sky = result.monthly["irradiation_kwh_m2"].isna().all()
    caption = (
        "Power over that of a clear sky. Clouds mottle the map, and an outage is solid dark."
        if by_clear_sky
        else "Red is less power than expected. A fault or soiling fills whole days, curtailment "
        "the hours around noon, and snow the mornings."
    )
    caption += " The strip shows each day's greatest cause; light grey has no data."
    return Plot(
        "power_map", caption, power_map(result.steps, result.daily, by_clear_sky=by_clear_sky)
    )


def _months(result: Logged) -> Iterator[Block]:
    yield Heading("From expected to delivered energy")
    if result.totals.days:
        yield Plot(
            "waterfall",
            "Above: the expected energy, less each cause's loss with its 90% interval, is the "
            "delivered energy. The axis is cut only if the loss exceeds its uncertainty. Below: "
            "the same for each month. Only judged days are counted.",
            figures.waterfall(result),
        )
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
        f"Energy in {unit.name}. Clipping and shade are no losses: they are expected.",
        pd.DataFrame({"Month": months["month"], "Days": months["days"]} | sums),
        dict.fromkeys(sums, "z,.1f"),
    )
    caption = (
        "The performance ratio is that of IEC 61724-1; the corrected one is for cells at 25 °C, "
        "and that as measured has the sensor uncorrected. "
        "Availability is the share of daylight in which the inverters ran."
    )
    if result.capacity_kw is None:
        caption += " State the capacity to get the performance ratio and the specific yield."
    yield _titled("monthly_performance", caption, months, _PERFORMANCE)


def _inverters(result: Logged) -> Iterator[Block]:
    if len(table := result.inverters) > 1:
        yield Heading("The inverters")
        caption = (
            "Yield for its size, over the median inverter's: in all steps, and in those in which "
            "it ran. The lowest comes first."
        )
        yield _titled("inverters", caption, table.sort_values("relative_yield"), _INVERTERS)


def _titled(name: str, caption: str, rows: pd.DataFrame, columns: _Columns) -> Table:
    frame = rows.reindex(columns=list(columns)).set_axis(
        [title for title, _ in columns.values()], axis="columns"
    )
    formats = {title: form for title, form in columns.values() if form}
    return Table(name, caption, frame.dropna(axis="columns", how="all"), formats)


def _day_table(name: str, caption: str, days: pd.DataFrame, *, folded: bool = False) -> Table:
    frame = days[[each for each in _COLUMNS if each in days]].rename(columns=_COLUMNS)
    frame.insert(0, "Day", days.index.astype(str))
    return Table(name, caption, frame, _FORMATS, folded)


def _days(result: Expected, needing: pd.DataFrame) -> Iterator[Block]:
    daily, steps, hours = result.daily, result.steps, result.step_minutes / 60
    if len(needing):
        yield Heading("Days that need attention")
        caption = (
            "Outages, curtailment, snow, faults, and days with an unexplained loss of twice their "
            "interval's margin; the greatest loss first."
        )
        if len(needing) > _MOST_ATTENTION:
            caption += f" These are the worst {_MOST_ATTENTION} of {len(needing)}."
        worst = needing.head(_MOST_ATTENTION).drop(columns="flag", errors="ignore")
        yield _day_table("attention", caption, worst)
        yield Plot(
            "attention_curves",
            "Power on the worst of these days, against the band of the expected curve.",
            figures.day_curves(steps, needing.head(_WORST), needing.index, _WORST, hours),
        )
    yield Heading("Each day against its expectation")
    yield Plot(
        "daily_loss",
        "Expected less produced energy; a gain points down. A healthy plant stays inside the band "
        "on nine days in ten.",
        figures.daily_losses(daily),
    )
    starts = range(0, len(daily), _PAGE)
    for page, start in enumerate(starts[-_MOST_PAGES:], 1):
        days, columns = daily.iloc[start : start + _PAGE], 7 if len(daily) < 60 else 14
        first, last = days.index.astype(str)[[0, -1]]
        yield Plot(
            f"day_curves_{page}",
            f"Power on the days {first} to {last}, by rows. The band is the expected curve, scaled "
            "to the ends of the day's 90% interval of energy; single steps may leave it. Red days "
            "need attention, and grey days are not judged.",
            figures.day_curves(steps, days, needing.index, columns, hours),
        )
    yield _day_table("daily", "Every day, with its 90% interval.", daily, folded=True)


def _soiling(result: Losses, daily: pd.DataFrame, health: pd.DataFrame) -> Iterator[Block]:
    yield Heading("Soiling and faults")
    yield Text(words.soiling_verdict(result))
    if pd.isna(result.soiling.log_bayes_factor):
        return
    intervals = result.soiling.spells
    cleanings = [
        each.end + pd.Timedelta(days=1) for each in intervals.itertuples() if each.ended_by
    ]
    yield Plot(
        "soiling",
        "Above: output over the physical model's, in unclipped steps. Soiling is a slow fall that "
        "a cleaning ends, and a fault a step down; a smooth swing is put down to the season or "
        "the sensor. Below: the part that is soiling.",
        figures.soiling(daily, health, cleanings),
    )
    if text := words.particulates(result):
        yield Text(text)
    if len(intervals):
        names = ["From", "To", "Rate (% a day)", "Low", "High", "Loss reached (%)", "Ended by"]
        formats = dict.fromkeys(names[2:5], "z.2f") | {names[5]: "z.1f"}
        caption = "Soiling intervals, with the 90% interval of each rate."
        yield Table("soiling_spells", caption, _events(intervals, names), formats)
    if len(result.faults):
        frame = _events(result.faults, ["From", "To", "Depth (%)", "Kind", "Ended by"])
        yield Table(
            "faults",
            "Sudden drops of two days or more, stalled trackers, and snow.",
            frame,
            {"Depth (%)": ".1f"},
        )


def _events(events: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    frame = events.set_axis(names, axis="columns")
    dates = {name: frame[name].astype(str) for name in ("From", "To")}
    return frame.assign(**dates).replace({"Ended by": _ENDED_BY})


def _model(result: Expected) -> Iterator[Block]:
    yield Heading("The model behind the expectation")
    yield Text(" ".join(plant_model(result)))
    scores = result.model_scores[["days", "rms_kwh", "rms_percent", "bias_percent"]].reset_index()
    scores["chosen"] = scores.iloc[:, 0] == result.chosen
    names = ["Model", "Days", "RMS (kWh)", "RMS (%)", "Bias (%)", "Chosen"]
    yield Table(
        "expected_models",
        "Error of daily energy on the third of the baseline that was held out, in percent of the "
        "mean day.",
        scores.set_axis(names, axis="columns"),
        dict.fromkeys(names[2:5], "z.2f"),
    )
    if isinstance(result, Losses) and (errors := result.irradiance.rms_percent):
        yield _kd_model_worth(errors)


def _kd_model_worth(errors: dict[str, float]) -> Table:
    names = {
        "ghi": "GHI as it is",
        "erbs": "Split by Erbs",
        "kd_model": "Split by the plant's model",
    }
    return Table(
        "kd_model_worth",
        f"What the Kd model is worth: the physical model's error of daily energy on "
        f"{errors['days']:.0f} unflagged days that were not fitted, in percent of the mean day.",
        pd.DataFrame({"Irradiance": names.values(), "RMS (%)": [errors[key] for key in names]}),
        {"RMS (%)": ".2f"},
    )


def _second_period(result: PreparedLosses) -> Table:
    scores = result.second_period.reset_index()
    names = ["Model", "Mean (%)", "Standard deviation (%)", "RMS (%)"]
    caption = "Error of daily energy in the second period, with each model fitted to the first."
    frame = scores.set_axis(names, axis="columns")
    return Table("second_period", caption, frame, dict.fromkeys(names[1:], "z.2f"))
