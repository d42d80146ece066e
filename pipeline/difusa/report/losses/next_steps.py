"""What a plant's operator should do about its losses, for the report and for the terminal."""

from collections.abc import Iterator

import pandas as pd

from difusa.core.wording import option
from difusa.plant.causes import UNEXPLAINED
from difusa.plant.losses.summary import Logged, Losses, WithoutModel
from difusa.report.losses.findings import weakest_inverter
from difusa.report.losses.wording import energy

#: For the causes that are found in single steps: who can say more.
_INQUIRIES = {
    "outage": "Look up the outages in the inverters' event logs",
    "curtailment": "Compare the curtailment with the grid operator's orders",
}
#: Of the expected energy. A smaller loss is not worth an inquiry.
_WORTHWHILE = 0.0005
#: Of the expected energy. An unexplained loss that is surely larger gets a step of its own.
_LARGE = 0.01


def next_steps(result: Logged) -> list[str]:
    """Repairs first, then inquiries and cleaning, then what to state for a fuller answer."""
    steps = list(_repairs(result))
    for cause, inquiry in _INQUIRIES.items():
        lost = result.daily[f"{cause}_kwh"].where(result.daily["loss_kwh"].notna())
        if lost.sum() > _WORTHWHILE * result.totals.expected_kwh:
            steps.append(
                f"{inquiry}. Start with {lost.idxmax():%Y-%m-%d}, which lost {energy(lost.max())} "
                "that way."
            )
    if isinstance(result, WithoutModel):
        steps.append("To learn whether cleaning pays, add irradiance from a sensor or a satellite.")
    if isinstance(result, Losses):
        steps += _unexplained(result)
        steps += _cleaning(result)
        if result.capacity_kw is None:
            steps.append(
                "For the performance ratio and the specific yield, give the modules' rated kW with "
                f"{option('capacity_kw')}."
            )
    return steps


def _repairs(result: Logged) -> Iterator[str]:
    if isinstance(result, Losses | WithoutModel):
        for fault in result.faults.itertuples():
            if not fault.ended_by and fault.kind != "snow":
                parts = "trackers" if fault.kind == "tracker" else "strings, fuses and inverters"
                yield (
                    f"Check the {parts}: output has been {fault.depth_percent:.0f}% low since "
                    f"{fault.start:%Y-%m-%d}."
                )
    if worst := weakest_inverter(result):
        yield (
            f"Inspect inverter {worst['device']}, which yields {worst['relative_yield']:.0%} of "
            "the median."
        )
    if isinstance(result, Losses) and (
        len(result.sensor_changes) or result.irradiance.too_high_percent
    ):
        yield "Clean and recalibrate the irradiance sensor."


def _unexplained(result: Losses) -> Iterator[str]:
    """Where to look for a loss that no cause explains, if its whole interval is a large one."""
    interval = result.cause_intervals.get(UNEXPLAINED)
    if interval and interval[1] > _LARGE * result.totals.expected_kwh:
        worst = result.monthly.loc[result.monthly["unexplained_kwh"].idxmax()]
        yield (
            f"{energy(interval[0])} of the loss has no cause that the logs show, most of all in "
            f"{worst['month']}. Check the irradiance sensor, and look for dirt or failed strings."
        )


def _cleaning(result: Losses) -> Iterator[str]:
    if result.no_verdict or pd.isna(result.soiling.log_bayes_factor):
        return
    if not result.soiling.detected:
        yield "Do not pay for a cleaning on this evidence: the logs show no soiling."
    elif (plan := result.cleaning) is None:
        yield (
            f"To learn whether cleaning pays, give {option('price')} and {option('cleaning_cost')}."
        )
    elif not plan.pays:
        yield "Do not clean more often: one more cleaning would cost more than it earns."
    else:
        text = f"Clean the modules after every {plan.interval_days[0]:.0f} days without rain."
        if pd.notna(plan.payback_days):
            text += f" A cleaning now pays for itself in {plan.payback_days:,.0f} dry days."
        yield text
