"""A station's solar resource in plain words, for the report and for the terminal."""

import numpy as np
import pandas as pd

from difusa.core.robust import Z_90
from difusa.core.wording import option, pluralize
from difusa.report.quality.faults import corrections, repairs
from difusa.solar_resource.assessment import NO_LONG_TERM, Resource
from difusa.solar_resource.budget import TERMS

NAMES = {"ghi": "GHI", "dhi": "DHI", "dni": "DNI", "poa": "Plane of array"}


def record_totals(found: Resource) -> tuple[str, dict[str, str]]:
    """The period, and each variable's irradiation in kWh/m² as text.

    That is the mean year with its 90% interval; or the sum, if the record lacks a calendar month.
    """
    if year := found.mean_year:
        half = Z_90 * np.sqrt(np.square(year.budget.loc[list(TERMS)]).sum())
        return "a year", {name: f"{year.values[name]:,.0f} ± {half[name]:.1f}%" for name in NAMES}
    months = found.totals.months
    sums = {name: f"{months[name].sum():,.0f}" for name in NAMES}
    return f"in {pluralize(len(months), 'month')}", sums


def filled_percent(found: Resource) -> float:
    """The share of that period's GHI that is gap-filled."""
    if year := found.mean_year:
        return 100 * year.values["filled_share"]
    months: pd.DataFrame = found.totals.months
    return 100 * (months["filled_share"] * months["ghi"]).sum() / months["ghi"].sum()


def irradiation(found: Resource) -> str:
    """The record's own irradiation, in a sentence."""
    period, values = record_totals(found)
    intervals = ", with 90% intervals" if found.mean_year else ""
    return (
        f"Irradiation in kWh/m² {period}{intervals}: GHI {values['ghi']}, DNI {values['dni']}, "
        f"plane of array {values['poa']}."
    )


def exceedance(found: Resource) -> list[str]:
    """P50 and a single year's P90 in a sentence, if there is a long term."""
    if not found.long_term:
        return []
    p50, p90 = found.long_term.p50, found.long_term.level(90)
    return [
        f"P50 is {p50['ghi']:,.0f} kWh/m² a year of GHI, and {p50['poa']:,.0f} on "
        f"{found.totals.plane}. P90 for a single year is {p90['ghi']:,.0f} of GHI, and "
        f"{p90['poa']:,.0f} on that plane."
    ]


def next_steps(found: Resource) -> list[str]:
    """What would mend the station or improve its figures, the most pressing first."""
    steps = repairs(found.faults) + corrections(found.faults)
    codes = {notice.code for notice in found.notices}
    if NO_LONG_TERM in codes:
        steps.append(
            "For P50, P90 and a TMY, give five years or more of satellite data with "
            f"{option('second_source')}. The command difusa fetch downloads them."
        )
    if "sensor-assumed" in codes:
        steps.append(
            "If the radiometers are better than ISO 9060 class C, state their class with "
            f"{option('sensor_class')}. That narrows the intervals."
        )
    return steps
