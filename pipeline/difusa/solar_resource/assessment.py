"""From a complete record to the numbers that a design rests on."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from difusa.core.notices import Notice, note, texts, warning
from difusa.options.resource import TotalsOptions
from difusa.quality.fault_log import Fault, fault_table
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.long_term import MeanYear, mean_year
from difusa.solar_resource.plane import Plane
from difusa.solar_resource.totals import Totals, totals
from difusa.solar_resource.verdict import DataRating, verdict

#: Degrees from the pole's direction within which an array faces it, and the latitude beyond which
#: the noon sun is never there.
_FACING_THE_POLE, _TROPIC = 45.0, 23.5


@dataclass(frozen=True, eq=False)
class Resource:
    """A station's solar resource."""

    complete: CompleteRecord
    totals: Totals
    mean_year: MeanYear | None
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


def assess_resource(complete: CompleteRecord, options: TotalsOptions) -> Resource:
    """Totals, the long term and the verdict."""
    summed = totals(complete, options)
    year = mean_year(summed, complete.second_source_ghi)
    judged = verdict(summed, year, complete)
    basis = year.basis if year else "There is no P50 or P90: the record is under a year long."
    notices = [
        note("plane", f"POA is the irradiation on {summed.plane}."),
        summed.sensors.basis,
        *(each for each in complete.notices if each.level == "note"),
        note("long-term", basis),
        *_faces_the_pole(summed.plane, complete.grid.site.latitude),
        *judged.notices,
    ]
    return Resource(complete, summed, year, judged, notices)


def _faces_the_pole(plane: Plane, latitude: float) -> Iterator[Notice]:
    if plane.tilt and plane.azimuth is not None and abs(latitude) > _TROPIC:
        pole, name = (0, "north") if latitude > 0 else (180, "south")
        if abs((plane.azimuth - pole + 180) % 360 - 180) < _FACING_THE_POLE:
            text = (
                f"An azimuth of {plane.azimuth:g}° faces {name}, away from the sun here. North is "
                "0° and south 180°, whereas PVsyst and PVGIS count from the south."
            )
            yield warning("faces-the-pole", text, option="azimuth")
