"""A plant's losses in plain words, for the report and for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from difusa.core.results import Estimate
from difusa.core.wording import pluralize
from difusa.plant.causes import CAUSES
from difusa.plant.logs.flags import BAD_DATA
from difusa.plant.losses.prepared import PreparedLosses
from difusa.plant.losses.summary import Expected, Logged, Losses, WithoutModel
from difusa.report.losses.gradual import cleaning_plan, degradation, soiling_verdict
from difusa.report.losses.plant_model import design_losses
from difusa.report.losses.wording import energy, energy_range, model_name, with_interval

#: One day in twenty falls below its interval by chance. Next to none falls this many margins low.
_FAR_BELOW = 2.0
_NAMED_DAYS = 3
#: Of the median inverter's yield. Healthy inverters differ by a few percent.
_WEAK = 0.95
#: Of the expected energy. A smaller cause is left out of a sentence.
_NOTABLE = 0.0005
_OFFSETS = {
    "none": "That is too small, or too uncertain, to mean anything.",
    "growing": "The shortfall grows by {growth} a day, which suggests soiling rather "
    "than an error of the model or the sensor.",
    "drifting": "The shortfall grows by {growth} a day, but no cleaning is seen to undo it: it may "
    "be the season, ageing or the irradiance sensor.",
    "constant": "It is the same share in dim and bright light and does not grow, as with "
    "soiling that rain leaves, a cleaning, ageing, or a drifting sensor.",
    "light": "It differs between dim and bright light, which points to the season or the "
    "irradiance sensor rather than to soiling.",
}
_ENDINGS = {
    "": "It has not ended.",
    "rain": "It ended with rain, so it may have been a sudden fall of dust.",
    "log": "It ended with a cleaning, so it may have been a sudden fall of dust.",
    "data": "It ended by {end}.",
}


def attention(daily: pd.DataFrame) -> pd.DataFrame:
    """The days with a loss that chance does not explain, the greatest first, and ``why``."""
    margin = daily["expected_high"] - daily["expected_kwh"]
    far = daily.get("unexplained_kwh", daily["loss_kwh"]) > _FAR_BELOW * margin
    why = pd.Series("", daily.index).mask(far, "unexplained")
    if "flag" in daily:
        causes = daily["flag"].str.replace(f"({'|'.join(BAD_DATA)});?", "", regex=True)
        why = why.mask(causes != "", causes)
    days = daily.assign(why=why)[(why != "") & (daily["loss_kwh"] > 0)]
    return days.sort_values("loss_kwh", ascending=False, kind="stable")


def findings(result: Logged | PreparedLosses) -> list[str]:
    """What was lost and to what, what needs attention, and how the plant performs."""
    if isinstance(result, PreparedLosses):
        return [_second_period(result), *_offset(result, "in the second period", "the first")]
    return [*_total(result), *details(result)]


def details(result: Logged) -> list[str]:
    """The findings after the whole period's balance."""
    said = [
        *_unassessed(result),
        *_last_month(result),
        _attention(result.daily),
        *_inverters(result),
    ]
    if isinstance(result, WithoutModel):
        return [*said, *design_losses(result), *_faults(result), *degradation(result)]
    if not isinstance(result, Losses) or result.no_verdict:
        return said
    return [
        *said,
        *design_losses(result),
        *_faults(result),
        *_last_week(result, result.daily),
        *(
            f"On {date:%Y-%m-%d} output rose suddenly by {percent:.0f}%, as after a "
            "cleaning, a repair or a change to the irradiance sensor."
            for date, percent in result.rises.tail(_NAMED_DAYS).to_numpy()
        ),
        soiling_verdict(result),
        *cleaning_plan(result),
        *degradation(result),
        *_offset(result, "after the baseline", "it"),
    ]


def _attention(daily: pd.DataFrame) -> str:
    days = attention(daily)
    if days.empty:
        return "No day needs attention."
    worst = [
        f"{date:%Y-%m-%d} ({day['why']}, {energy(day['loss_kwh'])})"
        for date, day in days.head(_NAMED_DAYS).iterrows()
    ]
    verb = "needs" if len(days) == 1 else "need"
    some = ". The largest daily losses are" if len(days) > _NAMED_DAYS else ":"
    return f"{pluralize(len(days), 'day')} {verb} attention{some} {', '.join(worst)}."


def _faults(result: Losses | WithoutModel) -> list[str]:
    said = []
    for each in result.faults.itertuples():
        depth = f"{each.depth_percent:.0f}%"
        if each.kind == "tracker":
            said.append(
                f"Fault: from {each.start:%Y-%m-%d} to {each.end:%Y-%m-%d} trackers stood still, "
                f"which took {depth} of the output."
            )
        elif each.kind == "fault":
            began = f"on {each.start:%Y-%m-%d} output dropped suddenly by {depth}"
            if each.start == result.first:
                began = f"from the logs' first day, {each.start:%Y-%m-%d}, output was {depth} low"
            said.append(f"Fault: {began}. {_ENDINGS[each.ended_by].format(end=each.end.date())}")
    return said[-_NAMED_DAYS:]


def _last_week(result: Losses, daily: pd.DataFrame) -> list[str]:
    """A run of low days at the end of the logs that neither a fault nor soiling explains yet."""
    week = daily.dropna(subset="loss_kwh").tail(7)
    low = int((week["energy_kwh"] < week["expected_low"]).sum())
    if low < 4 or (week["flag"] != "").any() or result.soiling.detected:
        return []
    share = 100 * week["loss_kwh"].sum() / week["expected_kwh"].sum()
    return [
        f"Of the last {len(week)} whole days, {low} are below their interval, and together they "
        f"lost {share:z.1f}%. The next rain or cleaning will show whether that is soiling."
    ]


def balance(sums: Mapping[str, float]) -> str:
    """Delivered against expected energy, as the end of a sentence. ``sums`` are in kWh."""
    expected, loss = sums["expected_kwh"], sums["loss_kwh"]
    return (
        f"the plant delivered {energy(sums['energy_kwh'])} of an expected {energy(expected)}: "
        f"{'a loss' if loss >= 0 else 'a gain'} of {energy(abs(loss))}, or "
        f"{abs(loss) / (expected or 1):.1%}."
    )


def notable_causes(sums: Mapping[str, float]) -> dict[str, float]:
    """The kWh of each cause that is worth naming, the largest first."""
    lost = pd.Series({cause: sums[f"{cause}_kwh"] for cause in CAUSES})
    notable = lost[lost.abs() >= _NOTABLE * sums["expected_kwh"]].sort_values(ascending=False)
    return {str(cause): kwh for cause, kwh in notable.items()}


def _with_causes(sums: Mapping[str, float], intervals: Mapping[str, Estimate]) -> str:
    causes = ", ".join(
        f"{cause} {energy_range(kwh, *intervals[cause][1:]) if cause in intervals else energy(kwh)}"
        for cause, kwh in notable_causes(sums).items()
    )
    ranges = " The ranges are 90% intervals." if intervals else ""
    above = " A negative loss is output above the expected." if "unexplained -" in causes else ""
    return balance(sums) + (f" By cause: {causes}.{above}{ranges}" if causes else "")


def _total(result: Logged) -> Iterator[str]:
    totals = result.totals
    if totals.days:
        summed = _with_causes(dict(totals), result.cause_intervals)
        yield f"Over {pluralize(totals.days, 'day')} {summed}"


def _unassessed(result: Logged) -> Iterator[str]:
    if result.logged_kwh > (1 + _NOTABLE) * result.totals.energy_kwh:
        logged = energy(result.logged_kwh)
        yield f"Including the days that could not be assessed, the plant logged {logged}."


def _last_month(result: Logged) -> Iterator[str]:
    """Of the last month that has most of its days, or else of the only one."""
    months = result.monthly[result.monthly["days"] > 0]
    if months.empty:
        return
    month = months.loc[(months["days"].clip(upper=20))[::-1].idxmax()].to_dict()
    name = f"{pd.Timestamp(month['month']):%B %Y}"
    if len(months) > 1:
        yield f"In {name} {_with_causes(month, {})}"
    if pd.notna(ratio := month["performance_ratio"]):
        yield (
            f"In {name} the performance ratio was {ratio:.3f}, the specific yield "
            f"{month['specific_yield']:.0f} kWh/kWp and the availability "
            f"{month['availability']:.1%}."
        )


def weakest_inverter(result: Logged) -> dict[Any, Any] | None:
    """The row of the inverter with the lowest yield per kW, if that is 5% below the median."""
    table = result.inverters
    weak = table[table["relative_yield"] <= _WEAK] if len(table) > 1 else table.iloc[:0]
    return weak.loc[weak["relative_yield"].idxmin()].to_dict() if len(weak) else None


def _inverters(result: Logged) -> Iterator[str]:
    table = result.inverters
    if len(table) < 2:
        return
    if not (worst := weakest_inverter(result)):
        yield f"None of the {len(table)} inverters yields 5% less per kW than the median."
        return
    running = worst["relative_power"]
    yield (
        f"Of the {len(table)} inverters, look first at {worst['device']}: it yields "
        f"{worst['relative_yield']:.0%} of the median. It was available "
        f"{worst['availability']:.0%} of the time, and its "
        f"outages cost {energy(worst['outage_kwh'])}."
        + (f" While it runs it gives {running:.0%} of the median." if running < _WEAK else "")
    )


def _second_period(result: PreparedLosses) -> str:
    scores, chosen = result.second_period, result.chosen
    told = [
        f"{model_name(model)} has a standard deviation of {scores.loc[model, 'sd_percent']:.2f}% "
        f"(RMS {scores.loc[model, 'rms_percent']:.2f}%)"
        for model in dict.fromkeys([chosen, "ML3"])
        if model in scores.index
    ]
    return (
        "The models are fitted to the first period alone. On the second period's "
        f"{result.totals.days} days, the error of daily energy by {'; that by '.join(told)}."
    )


def _offset(result: Expected, later: str, earlier: str) -> list[str]:
    offset = result.offset
    if offset is None:
        return []
    slope, low, high = (-each for each in offset.trend)
    kind = offset.cause
    if isinstance(result, Losses):  # the analysis of each day knows better than these means
        if result.soiling.detected or "" in list(result.faults.get("ended_by", [])):
            return []
        kind = kind.replace("growing", "drifting")
    cause = _OFFSETS[kind].format(growth=with_interval([slope, high, low], ".2g"))
    return [
        f"Output differs from the expected by {offset.later_percent:+z.1f}% {later}, and by "
        f"{offset.baseline_percent:+z.1f}% during {earlier}. The change is "
        f"{with_interval(offset.offset, '+z.1f')}. {cause}"
    ]
