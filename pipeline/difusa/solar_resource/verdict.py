"""Whether a station's record is fit to design on."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from difusa.core.notices import Notice, warning
from difusa.core.wording import join_names
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.long_term.exceedance import LongTerm
from difusa.solar_resource.mean_year import MeanYear
from difusa.solar_resource.totals import Totals

Rating = Literal["fit for design", "fit with reservations", "not fit for design"]

#: Shares of GHI from which filling is a reservation, and makes a record unfit.
MUCH_FILLED, TOO_MUCH_FILLED = 0.05, 0.25
#: Shares of the record's days from which a fault is a reservation, and a clock makes it unfit.
_LASTING, _TOO_LASTING = 0.1, 0.25
#: The share of GHI from which modelled DHI and DNI are a reservation.
_MUCH_MODELLED = 0.25


@dataclass(frozen=True)
class DataRating:
    """A rating, and a warning for each reason, the gravest first."""

    rating: Rating
    notices: list[Notice]

    @property
    def reasons(self) -> list[str]:
        """A sentence for each reason."""
        return [notice.text for notice in self.notices]


def much_filling(ghi: pd.Series, filled_share: pd.Series) -> Iterator[Notice]:
    """A warning with the share and the months, if much of a monthly GHI series is filled."""
    share, worst = (ghi * filled_share).sum() / ghi.sum(), filled_share[filled_share >= 0.1]
    if share >= MUCH_FILLED or filled_share.max() >= TOO_MUCH_FILLED:
        months = join_names((f"{month} ({part:.0%})" for month, part in worst.items()), 12)
        where = f"mostly in {months}" if months else "in gaps throughout"
        yield warning("much-filled", f"{share:.0%} of all the GHI is filled in, {where}.")


def clock_left_wrong(days: int) -> Notice:
    """A warning that a clock error was kept on this many days."""
    text = f"The clock is wrong on {days} days and was not repaired, so DNI and POA are uncertain."
    return warning("clock-left-wrong", text, option="repair_clock")


def verdict(
    totals: Totals, year: MeanYear | None, complete: CompleteRecord, long_term: LongTerm | None
) -> DataRating:
    """Judge the totals by the fault log. The complete record's warnings are reservations too."""
    months = totals.months
    days = pd.PeriodIndex(months.index, freq="M").days_in_month.to_numpy().sum()
    grave: list[Notice] = []
    reservations: list[Notice] = []
    facts = long_term.series.facts if long_term else complete.series_facts
    # A long second source stands in for what the campaign lacks.
    stands_in = long_term and long_term.series.facts.overlap
    lacks = reservations if stands_in else grave
    if year is None:
        lacking = set(range(1, 13)) - set(months.index.str[5:].astype(int))
        names = ", ".join(calendar.month_abbr[month] for month in sorted(lacking))
        need = (
            "Site adaptation is less certain, since"
            if stands_in
            else "A design needs a whole year, and"
        )
        lacks.append(warning("part-of-a-year", f"{need} the record lacks {names}."))
    elif (filled := year.values["filled_share"]) > TOO_MUCH_FILLED:
        text = f"{filled:.0%} of a year's GHI is filled in, for lack of valid measurements."
        lacks.append(warning("too-much-filled", text))
    if wrong := int((complete.doubts["clock_hours"] > 0).sum()):
        (grave if wrong > _TOO_LASTING * days else reservations).append(clock_left_wrong(wrong))
    reservations += _reservations(months, complete, days)
    reservations += facts.warnings() if facts else ()
    if year and not long_term:
        text = "Without a long-term series, it is unknown how typical this weather was."
        reservations.append(warning("typicality-unknown", text, option="second_source"))
    elif long_term and facts and facts.overlap and not facts.adaptation:
        text = (
            f"Site adaptation needs an overlap of three months, not {facts.overlap.days} "
            "days, so P50 is the satellite's own."
        )
        reservations.append(warning("short-campaign", text))
    rating: Rating = "fit with reservations" if reservations else "fit for design"
    return DataRating("not fit for design" if grave else rating, [*grave, *reservations])


def _reservations(months: pd.DataFrame, complete: CompleteRecord, days: int) -> Iterator[Notice]:
    yield from much_filling(months["ghi"], months["filled_share"])
    still = [each.variables for each in complete.faults if each.open]
    if names := [name for name in COMPONENTS if any(name in each for each in still)]:
        text = f"The record ends with open faults of {', '.join(names)}."
        yield warning("open-faults", text, variables=names)
    if (wrong := complete.doubts["fails_closure"].sum()) > _LASTING * days:
        yield warning(
            "instruments-disagree",
            f"The instruments disagree on {wrong:.0f} days. GHI cannot be confirmed on those "
            "days, so its uncertainty is raised.",
        )
    share = (months["ghi"] * months["modelled_share"]).sum() / months["ghi"].sum()
    if complete.record.origin.get("ghi") == "modelled":
        yield warning("modelled-data", "The data are modelled, not measured.")
    elif plane := complete.record.sensor_plane:
        text = f"GHI is not measured, but derived from a sensor {plane}."
        yield warning("ghi-not-measured", text, variables=["ghi"])
    elif share > _MUCH_MODELLED and not complete.is_synthetic:  # its own warning says so
        text = f"DHI and DNI are modelled, not measured, for {share:.0%} of the GHI."
        yield warning("much-modelled", text, variables=["dhi", "dni"])
    yield from (each for each in complete.notices if each.level == "warning")
