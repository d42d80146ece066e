"""What is known of a long series, besides its values."""

from collections.abc import Iterator
from typing import Literal

from difusa.core.notices import Notice, warning
from difusa.core.results import Number, Result
from difusa.solar_resource.long_term.adaptation import Adaptation
from difusa.solar_resource.long_term.homogeneity import Change


class Overlap(Result):
    """The days that a second source shares with the station."""

    days: int
    #: Of their daily sky indices; and its GHI over the station's, less one, before adaptation.
    correlation: Number
    bias: Number


class SeriesFacts(Result):
    """Where a long series is from, and what was done to it."""

    origin: Literal["the record", "the second source"]
    #: True if its rows are instants, and not the means of hours.
    instant: bool
    #: The steps and trends that were corrected, and the spread of levels that they caused.
    changes: list[Change]
    level_spread: dict[str, Number]
    #: The standard error that filling its gaps adds to each period's GHI, in kWh/m².
    fill_errors: dict[str, Number]
    #: These are a second source's. It is left as it is if the campaign is too short.
    overlap: Overlap | None = None
    adaptation: Adaptation | None = None
    #: False if its DNI is largely the Kd model's split of its GHI.
    has_dni: bool = True

    def warnings(self) -> Iterator[Notice]:
        """One for each change, with its date."""
        for change in self.changes:
            text = (
                f"{self.origin.capitalize()} has {change}, which weather does not explain. It is "
                "corrected for the long term, and the interval is wider."
            )
            yield warning("inhomogeneous", text, variables=["ghi", "dni"])
