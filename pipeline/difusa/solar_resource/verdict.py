"""Whether a station's record is fit to design on."""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from difusa.core.wording import join_names
from difusa.quality.fault_log import Fault
from difusa.solar_resource.long_term import MeanYear
from difusa.solar_resource.totals import Totals

Rating = Literal["fit for design", "fit with reservations", "not fit for design"]

#: Shares of GHI from which filling is a reservation, and makes a record unfit.
MUCH_FILLED, TOO_MUCH_FILLED = 0.05, 0.25
#: Shares of the record's days from which a fault is a reservation, and a clock makes it unfit.
_LASTING, _TOO_LASTING = 0.1, 0.25


@dataclass(frozen=True)
class DataRating:
    """A rating, and a sentence for each reason, the gravest first."""

    rating: Rating
    reasons: list[str]


def much_filling(ghi: pd.Series, filled_share: pd.Series) -> str | None:
    """A warning with the share and the months, if much of a monthly GHI series is filled."""
    share, worst = (ghi * filled_share).sum() / ghi.sum(), filled_share[filled_share >= 0.1]
    if not (share >= MUCH_FILLED or filled_share.max() >= TOO_MUCH_FILLED):
        return None
    months = join_names((f"{month} ({part:.0%})" for month, part in worst.items()), 12)
    return f"{share:.0%} of all the GHI is filled in, not measured" + (
        f", most of it in {months}." if months else ", in gaps throughout."
    )


def verdict(
    totals: Totals,
    year: MeanYear | None,
    faults: Sequence[Fault],
    doubts: Sequence[str],
    *,
    modelled: bool,
) -> DataRating:
    """Judge the totals by the fault log. Any other ``doubts`` are reservations too."""
    months = totals.months
    days = pd.PeriodIndex(months.index, freq="M").days_in_month.to_numpy().sum()
    clock = [each for each in faults if each.test == "clock"]
    grave = [f"{each.fault}, so no total is right." for each in faults if each.test == "site"]
    if year is None:
        lacking = set(range(1, 13)) - set(months.index.str[5:].astype(int))
        names = ", ".join(calendar.month_abbr[month] for month in sorted(lacking))
        grave.append(f"A design needs a whole year, and the record has nothing of {names}.")
    elif (filled := year.values["filled_share"]) > TOO_MUCH_FILLED:
        grave.append(f"{filled:.0%} of a year's GHI was never validly measured.")
    reservations: list[str] = []
    if clock:
        wrong = f"The clock is wrong on {_days(clock):.0f} days, which spoils DNI and POA."
        lasting = _days(clock) > _TOO_LASTING * days
        (grave if lasting else reservations).append(f"{wrong} Put it right, or use repair_clock.")
    reservations += [*_reservations(months, faults, days, modelled), *doubts]
    rating: Rating = "fit with reservations" if reservations else "fit for design"
    return DataRating("not fit for design" if grave else rating, [*grave, *reservations])


def _days(faults: Sequence[Fault]) -> float:
    return sum((fault.end - fault.start) / pd.Timedelta(days=1) for fault in faults)


def _reservations(
    months: pd.DataFrame, faults: Sequence[Fault], days: int, all_modelled: bool
) -> Iterator[str]:
    if warning := much_filling(months["ghi"], months["filled_share"]):
        yield warning
    if still := [
        each
        for each in faults
        if each.open and each.of_irradiance and each.instrument not in ("clock", "site")
    ]:
        names = dict.fromkeys(name for each in still for name in each.instrument.split(", "))
        yield f"The record ends with open faults of {', '.join(names)}."
    if (wrong := _days([each for each in faults if each.is_disagreement])) > _LASTING * days:
        yield (
            f"The instruments disagree on {wrong:.0f} days. Nothing confirms GHI on those, "
            "and its error is taken to be larger."
        )
    share = (months["ghi"] * months["modelled_share"]).sum() / months["ghi"].sum()
    if all_modelled:
        yield "The data are modelled, not measured. They get the error of class C sensors."
    elif share > 0.25:
        yield f"DHI and DNI are modelled, not measured, for {share:.0%} of the GHI."
