"""From a complete record to the numbers that a design rests on."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from difusa.core.errors import CannotFit
from difusa.core.notices import Notice, note, texts, warning
from difusa.options.resource import TotalsOptions
from difusa.quality.fault_log import Fault, fault_table
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.long_term.exceedance import LongTerm, levels_summary, long_term_of
from difusa.solar_resource.mean_year import MeanYear, mean_year
from difusa.solar_resource.plane import Plane
from difusa.solar_resource.totals import Totals, totals
from difusa.solar_resource.verdict import DataRating, verdict

NO_LONG_TERM = "no-long-term"
#: Degrees from the pole's direction within which an array faces it, and the latitude beyond which
#: the noon sun is never there.
_FACING_THE_POLE, _TROPIC = 45.0, 23.5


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

    def summary(self) -> dict[str, Any]:
        """What ``difusa resource --summary`` writes, and `difusa.resource` attaches."""
        year, budget = self.mean_year, self.totals.budget
        facts, errors = self.complete.series_facts, year and year.budget
        if year and self.long_term:
            errors = year.budget.combine_first(self.long_term.budget).loc[
                self.long_term.budget.index
            ]
        return {
            "verdict": self.verdict.rating,
            "reasons": self.verdict.reasons,
            "plane": dataclasses.asdict(self.totals.plane)
            | {"tracker": self.totals.plane.tilt is None},
            "mean_year": year and year.values.to_dict(),
            "mean_year_budget_percent": None if errors is None else errors.to_dict(),
            **levels_summary(self.long_term),
            "second_source": facts
            and facts.model_dump(include={"overlap", "adaptation", "changes"}),
            "budget": {period: each.unstack(0).to_dict() for period, each in budget.iterrows()},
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
        note("plane", f"POA is the irradiation on {summed.plane}."),
        summed.sensors.basis,
        *(each for each in complete.notices if each.level == "note"),
        basis,
        *_faces_the_pole(summed.plane, complete.grid.site.latitude),
        *judged.notices,
    ]
    return Resource(complete, summed, year, long_term, judged, notices)


def _faces_the_pole(plane: Plane, latitude: float) -> Iterator[Notice]:
    if plane.tilt and plane.azimuth is not None and abs(latitude) > _TROPIC:
        pole, name = (0, "north") if latitude > 0 else (180, "south")
        if abs((plane.azimuth - pole + 180) % 360 - 180) < _FACING_THE_POLE:
            text = (
                f"An azimuth of {plane.azimuth:g}° faces {name}, away from the sun here. North is "
                "0° and south 180°, whereas PVsyst and PVGIS count from the south."
            )
            yield warning("faces-the-pole", text, option="azimuth")
