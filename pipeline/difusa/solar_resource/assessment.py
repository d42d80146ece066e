"""From a complete record to the numbers that a design rests on."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from difusa.options.resource import TotalsOptions
from difusa.quality.fault_log import Fault, fault_table
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.long_term import MeanYear, mean_year
from difusa.solar_resource.totals import Totals, totals
from difusa.solar_resource.verdict import DataRating, verdict


@dataclass(frozen=True, eq=False)
class Resource:
    """A station's solar resource."""

    totals: Totals
    mean_year: MeanYear | None
    verdict: DataRating
    faults: Sequence[Fault]
    #: What the figures assume, a sentence each.
    notes: list[str]
    #: True if the record comes from a model, and not from instruments.
    modelled: bool

    def summary(self) -> dict[str, Any]:
        """What ``difusa resource --summary`` writes, and `difusa.resource` attaches."""
        year, budget = self.mean_year, self.totals.budget
        exceedance = year.exceedance if year else None
        return {
            "verdict": self.verdict.rating,
            "reasons": self.verdict.reasons,
            "plane": dataclasses.asdict(self.totals.plane)
            | {"tracker": self.totals.plane.tilt is None},
            "mean_year": year and year.values.to_dict(),
            "mean_year_budget_percent": year and year.budget.to_dict(),
            **{
                key: None if exceedance is None else exceedance[key].to_dict()
                for key in ("p50", "p90", "p90_long_term")
            },
            "budget": {period: errors.unstack(0).to_dict() for period, errors in budget.iterrows()},
            "faults": fault_table(self.faults).to_dict("records"),
            "notes": self.notes,
        }


def assess_resource(
    complete: CompleteRecord, options: TotalsOptions, faults: Sequence[Fault]
) -> Resource:
    """Totals, the long term and the verdict. The complete record's warnings are reservations."""
    summed = totals(complete, options, faults)
    year = mean_year(summed, complete.second_source_ghi)
    notes = [f"POA is the irradiation on {summed.plane}."]
    modelled = complete.modelled
    if options.sensor_class and not modelled:
        notes.append(f"The sensors are of class {options.sensor_class}.")
    elif not modelled:
        notes.append("The sensors are assumed to be of class A. If they are not, give their class.")
    notes += complete.record.notes
    notes.append(year.basis if year else "There is no P50 or P90: the record is under a year long.")
    judged = verdict(summed, year, faults, complete.record.warnings, modelled=modelled)
    return Resource(summed, year, judged, faults, notes, modelled)
