"""Soiling, cleaning and degradation in plain words."""

from collections.abc import Iterator

import pandas as pd

from difusa.plant.losses.summary import Losses, WithoutModel
from difusa.plant.performance.degradation import LEAST_DAYS
from difusa.report.losses.wording import energy, with_interval

_NO_SOILING = "There is no detectable soiling, so nothing in the data calls for a cleaning."


def soiling_verdict(result: Losses) -> str:
    """Whether there is soiling, how fast it gathers, and what it cost."""
    soiling, totals = result.soiling, result.totals
    if result.no_verdict:
        return "Soiling and faults cannot be assessed, since the model does not fit the plant."
    if pd.isna(soiling.log_bayes_factor):
        return "There are too few good days to say whether the modules soil."
    if not soiling.detected or not soiling.rate:
        if soiling.rate is None:
            return _NO_SOILING
        return (
            f"{_NO_SOILING} A rate below {max(soiling.rate[2], 0.01):.2f}% a day cannot be ruled "
            "out."
        )
    share = 100 * totals.soiling_kwh / totals.expected_kwh
    last = soiling.spells.iloc[-1]
    now = ""
    if not last.ended_by:
        now = f" On the last day the soiling loss is {last.loss_percent:z.1f}%."
    return (
        f"Soiling cost {energy(totals.soiling_kwh)}, or {share:.1f}% of the expected energy. "
        f"The soiling rate is {with_interval(soiling.rate, unit='% a day')}.{now}"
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


def cleaning_plan(result: Losses) -> Iterator[str]:
    """How often to clean and whether it pays, if a price and a cost were given."""
    if (plan := result.cleaning) is None:
        return
    every = with_interval(plan.interval_days, ".0f", " days")
    verdict = "pays, with a net gain" if plan.pays else "does not pay, with a net loss"
    text = (
        f"Without rain, the best time between cleanings is {every}; the soiling loss then reaches "
        f"{plan.at_soiling_percent:.1f}%. So far, rain or cleaning has come about every "
        f"{plan.usual_interval_days:.0f} days. One extra cleaning between those {verdict} of "
        f"about {float(f'{abs(plan.net_gain):.2g}'):,.10g}."
    )
    if pd.notna(plan.payback_days):
        text += f" A cleaning now pays for itself in {plan.payback_days:,.0f} dry days."
    yield text


def degradation(result: Losses | WithoutModel) -> Iterator[str]:
    """The yearly rate, or why logs that are long enough give none."""
    if not result.degradation:
        if len(result.daily) > LEAST_DAYS:
            yield (
                "Degradation cannot be estimated: too few months have clean, fault-free days in "
                "two different years."
            )
        return
    rate, stable = result.degradation.rate, result.degradation.rate_without_sensor_drift
    text = f"The plant's degradation is {with_interval(rate, 'z.1f', '% a year')}."
    if rate[1] <= 0:
        text += " That is not significantly different from zero."
    if stable and isinstance(result, Losses):
        text += (
            f" If the irradiance data did not drift, the interval is {stable[1]:z.1f} to "
            f"{stable[2]:z.1f}% a year."
        )
    yield text
