"""A plant's losses in plain words, for the report and for the terminal."""

from collections.abc import Iterator, Mapping

import pandas as pd

from difusa.core.results import Estimate
from difusa.core.wording import pluralize
from difusa.plant.causes import CAUSES
from difusa.plant.logs.flags import BAD_DATA
from difusa.plant.losses.prepared import PreparedLosses
from difusa.plant.losses.summary import Expected, Logged, Losses, WithoutModel
from difusa.plant.performance.degradation import LEAST_DAYS
from difusa.report.losses.plant_model import built_in
from difusa.report.losses.wording import energy, model_name, with_interval

#: One day in twenty falls below its interval by chance. Next to none falls this many margins low.
_FAR_BELOW = 2.0
_NAMED_DAYS = 3
#: Of the expected energy. A smaller cause is left out of a sentence.
_NOTABLE = 0.0005
_OFFSETS = {
    "none": "That is too small, or too uncertain, to mean anything.",
    "growing": "The shortfall grows by {growth} a day, as soiling does and a fixed error of "
    "the model or the sensor does not.",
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
    why = pd.Series("", daily.index).mask(far, "far below")
    if "flag" in daily:
        causes = daily["flag"].str.replace(f"({'|'.join(BAD_DATA)});?", "", regex=True)
        why = why.mask(causes != "", causes)
    days = daily.assign(why=why)[(why != "") & (daily["loss_kwh"] > 0)]
    return days.sort_values("loss_kwh", ascending=False, kind="stable")


def findings(result: Logged | PreparedLosses) -> list[str]:
    """What was lost and to what, what needs attention, and how the plant performs."""
    if isinstance(result, PreparedLosses):
        return [_second_period(result), *_offset(result, "in the second period", "the first")]
    said = [*_total(result), *_last_month(result), _attention(result.daily), *_inverters(result)]
    if isinstance(result, WithoutModel):
        return [*said, *built_in(result), *_faults(result), *_degradation(result)]
    if not isinstance(result, Losses) or result.no_verdict:
        return said
    return [
        *said,
        *built_in(result),
        *_faults(result),
        *_last_week(result, result.daily),
        *(
            f"On {date:%Y-%m-%d} output rose suddenly by {percent:.0f}%, as after a "
            "cleaning, a repair or a change to the irradiance sensor."
            for date, percent in result.rises.tail(_NAMED_DAYS).to_numpy()
        ),
        soiling_verdict(result),
        *_cleaning(result),
        *_degradation(result),
        *_offset(result, "after the baseline", "it"),
    ]


def soiling_verdict(result: Losses) -> str:
    """Whether there is soiling, how fast it gathers, and what it cost."""
    soiling, totals = result.soiling, result.totals
    if result.no_verdict:
        return "There is no verdict on soiling or faults, since the model does not fit."
    if pd.isna(soiling.log_bayes_factor):
        return "There are too few good days to say whether the modules soil."
    if not soiling.detected or not soiling.rate:
        if soiling.rate is None:
            return "There is no detectable soiling."
        return (
            "There is no detectable soiling. Between rains and cleanings it is at most "
            f"{max(soiling.rate[2], 0.01):.2f}% a day, with 95% confidence."
        )
    share = 100 * totals.soiling_kwh / totals.expected_kwh
    last = soiling.spells.iloc[-1]
    now = ""
    if not last.ended_by:
        now = f" On the last day soiling takes {last.loss_percent:z.1f}%."
    return (
        f"Soiling cost {energy(totals.soiling_kwh)}, or {share:.1f}% of the expected energy. "
        f"Between cleanings it takes another {with_interval(soiling.rate, unit='% a day')}.{now}"
    )


def particulates(result: Losses) -> str | None:
    """How soiling relates to the measured particulates, if there are any."""
    soiling = result.soiling
    if soiling.hsu_greatest_percent is None:
        return None
    text = (
        "By pvlib's HSU model, the measured particulates would take "
        f"{'up to' if result.has_pm10 else 'at least'} {soiling.hsu_greatest_percent:.2f}% "
        f"before a rain{'' if result.has_pm10 else '; without PM10, coarse dust is not counted'}."
    )
    if slope := soiling.per_deposit:
        verdict = "gathers" if slope[1] > 0 else "does not measurably gather"
        per_mg = with_interval([each / 1000 for each in slope], "+z.2f")
        text += (
            f" Soiling {verdict} faster in dustier air: each further mg/m² settled costs {per_mg}."
        )
    return text


def _attention(daily: pd.DataFrame) -> str:
    days = attention(daily)
    if days.empty:
        return "No day needs attention."
    worst = [
        f"{date:%Y-%m-%d} ({day['why']}, {energy(day['loss_kwh'])})"
        for date, day in days.head(_NAMED_DAYS).iterrows()
    ]
    verb = "needs" if len(days) == 1 else "need"
    some = ", above all" if len(days) > _NAMED_DAYS else ":"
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


def _balance(sums: Mapping[str, float], intervals: Mapping[str, Estimate]) -> str:
    """Delivered and expected energy, and the causes of the difference, the greatest first."""
    expected, loss = sums["expected_kwh"], sums["loss_kwh"]
    shares = pd.Series({cause: sums[f"{cause}_kwh"] for cause in CAUSES})
    shares = shares[shares.abs() >= _NOTABLE * expected].sort_values(ascending=False)
    ranges = {
        cause: f" ({energy(low)} to {energy(high)})" for cause, (_, low, high) in intervals.items()
    }
    causes = ", ".join(
        f"{cause} {energy(kwh)}{ranges.get(str(cause), '')}" for cause, kwh in shares.items()
    )
    return (
        f"the plant made {energy(sums['energy_kwh'])} of an expected {energy(expected)}: "
        f"{'a loss' if loss >= 0 else 'a gain'} of {energy(abs(loss))}, or "
        f"{abs(loss) / (expected or 1):.1%}{f'. By cause: {causes}' if causes else ''}."
    )


def _total(result: Logged) -> Iterator[str]:
    totals = result.totals
    if totals.days:
        yield f"On {pluralize(totals.days, 'day')} {_balance(dict(totals), result.cause_intervals)}"
    if result.logged_kwh > (1 + _NOTABLE) * totals.energy_kwh:
        yield f"With the days that are not judged, it logged {energy(result.logged_kwh)}."


def _last_month(result: Logged) -> Iterator[str]:
    """Of the last month that has most of its days, or else of the only one."""
    months = result.monthly[result.monthly["days"] > 0]
    if months.empty:
        return
    month = months.loc[(months["days"].clip(upper=20))[::-1].idxmax()].to_dict()
    name = f"{pd.Timestamp(month['month']):%B %Y}"
    if len(months) > 1:
        yield f"In {name} {_balance(month, {})}"
    if pd.notna(ratio := month["performance_ratio"]):
        yield (
            f"In {name} the performance ratio was {ratio:.3f}, the specific yield "
            f"{month['specific_yield']:.0f} kWh/kWp and the availability "
            f"{month['availability']:.1%}."
        )


def _inverters(result: Logged) -> Iterator[str]:
    table = result.inverters
    if len(table) < 2:
        return
    worst = table.loc[table["relative_yield"].idxmin()].to_dict()
    if worst["relative_yield"] > 0.95:
        yield f"For their size, none of the {len(table)} inverters yields 5% less than the median."
        return
    running = worst["relative_power"]
    yield (
        f"Of the {len(table)} inverters, look first at {worst['device']}: it yields "
        f"{worst['relative_yield']:.0%} of the median. It was available "
        f"{worst['availability']:.0%} of the time, and its "
        f"outages cost {energy(worst['outage_kwh'])}."
        + (f" While it runs it gives {running:.0%} of the median." if running < 0.95 else "")
    )


def _cleaning(result: Losses) -> Iterator[str]:
    if (plan := result.cleaning) is None:
        return
    every = with_interval(plan.interval_days, ".0f", " days")
    verdict, side = ("pays", "more") if plan.pays else ("does not pay", "less")
    text = (
        f"Without rain it is cheapest to clean every {every}, when soiling takes "
        f"{plan.at_soiling_percent:.1f}%. One more cleaning in the usual soiling interval of "
        f"{plan.usual_interval_days:.0f} days {verdict}: it earns {abs(plan.net_gain):,.2f} {side} "
        "than it costs."
    )
    if pd.notna(plan.payback_days):
        text += f" A cleaning now earns its cost in {plan.payback_days:,.0f} days without rain."
    yield text


def _degradation(result: Losses | WithoutModel) -> Iterator[str]:
    if not result.degradation:
        if len(result.daily) > LEAST_DAYS:
            yield "No degradation is given: too few months show a clean, sound plant twice."
        return
    rate, stable = result.degradation.rate, result.degradation.rate_without_sensor_drift
    text = f"The plant's degradation is {with_interval(rate, 'z.1f', '% a year')}."
    if rate[1] <= 0:
        text += " That cannot be told from none."
    if stable and isinstance(result, Losses):
        text += (
            f" If the sensor did not drift, the interval is {stable[1]:z.1f} to {stable[2]:z.1f}."
        )
    yield text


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
        f"Output is {offset.later_percent:+z.1f}% from the expected {later} and "
        f"{offset.baseline_percent:+z.1f}% in {earlier}: a steady offset of "
        f"{with_interval(offset.offset, '+z.1f')}. {cause}"
    ]
