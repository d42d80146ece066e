"""From a complete record to the numbers that a design rests on."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, note, texts
from difusa.core.record import Record
from difusa.options.resource import TotalsOptions
from difusa.quality.fault_log import Fault, fault_table
from difusa.readers.horizon import pvsyst_horizon_text
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.long_term.exceedance import LongTerm, levels_summary, long_term_of
from difusa.solar_resource.mean_year import MeanYear, mean_year
from difusa.solar_resource.poa import with_poa
from difusa.solar_resource.skyline import SECTORS, as_horizon
from difusa.solar_resource.totals import Totals, totals
from difusa.solar_resource.verdict import DataRating, verdict

NO_LONG_TERM = "no-long-term"


@dataclass(frozen=True, eq=False)
class Resource:
    """A station's solar resource."""

    complete: CompleteRecord
    totals: Totals
    mean_year: MeanYear | None
    long_term: LongTerm | None
    verdict: DataRating
    #: Notes on what the figures assume, and warnings: the verdict's reasons among them.
    notices: list[Notice]

    @property
    def faults(self) -> list[Fault]:
        """The fault log."""
        return self.complete.faults

    @property
    def notes(self) -> list[str]:
        """What the figures assume, a sentence each."""
        return list(texts(self.notices, "note"))

    def with_poa(self) -> Record:
        """The complete record, with the irradiance on the array's plane as ``poa``, in W/m²."""
        return with_poa(self.complete, self.totals.plane, self.totals.albedo)

    def horizon_text(self) -> str:
        """The horizon that was found at the station, in the form that PVsyst imports."""
        return pvsyst_horizon_text(
            as_horizon(self.complete.skyline), self.complete.grid.site.latitude
        )

    def summary(self) -> dict[str, Any]:
        """What ``difusa resource --summary`` writes, and `difusa.resource` attaches."""
        year, budget = self.mean_year, self.totals.budget
        facts, errors = self.complete.series_facts, year.budget if year else None
        if year and self.long_term:
            errors = year.budget.combine_first(self.long_term.budget).loc[
                self.long_term.budget.index
            ]
        return {
            "verdict": self.verdict.rating,
            "reasons": self.verdict.reasons,
            "plane": self.totals.plane.summary(),
            "mean_year": year and year.values.to_dict(),
            "mean_year_budget_percent": None if errors is None else errors.to_dict(),
            **levels_summary(self.long_term),
            "second_source": facts
            and facts.model_dump(include={"overlap", "adaptation", "changes"}),
            "budget": {period: each.unstack(0).to_dict() for period, each in budget.iterrows()},
            "found_horizon": dict(zip(SECTORS, self.complete.skyline, strict=False)),
            "faults": fault_table(self.faults).to_dict("records"),
            "notes": self.notes,
        }


def assess_resource(complete: CompleteRecord, options: TotalsOptions) -> Resource:
    """Totals, the long term and the verdict."""
    summed = totals(complete, options)
    year = mean_year(summed)
    try:
        long_term = long_term_of(complete, summed, options)
        basis = note("long-term", long_term.basis)
    except CannotFit as reason:
        long_term, basis = None, note(NO_LONG_TERM, str(reason), option="second_source")
    judged = verdict(summed, year, complete, long_term)
    notices = [
        *summed.plane.notices(complete.grid.site.latitude),
        summed.albedo.basis,
        summed.sensors.basis,
        *(each for each in complete.notices if each.level == "note"),
        *_beyond_the_record(complete, summed),
        basis,
        *judged.notices,
    ]
    return Resource(complete, summed, year, long_term, judged, notices)


def _beyond_the_record(complete: CompleteRecord, summed: Totals) -> Iterator[Notice]:
    """A note if the first or the last month is totalled over days that the record lacks."""
    first, last = complete.grid.site.local_time(pd.DatetimeIndex(complete.own_period))
    months, day = pd.PeriodIndex(summed.months.index, freq="M"), pd.Timedelta(days=1)
    if first - months[0].start_time >= day or months[-1].end_time - last > 2 * day:
        yield note(
            "whole-months",
            f"The record runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}. Totals are of whole "
            "months, so the rest of its first and last month is filled in.",
        )
