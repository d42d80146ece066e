"""Expected energy and soiling."""

from typing import Self

from pydantic import Field, model_validator

from difusa.core.errors import OptionError
from difusa.options.base import Options


class LossOptions(Options):
    """Expected energy and soiling."""

    cleaning_rain_mm: float = Field(2.0, gt=0)
    """mm in a day. This much rain may clean the modules; the data decide whether it did."""
    min_fault_percent: float = Field(5.0, ge=1, lt=100)
    """Percent of the expected energy. A sudden, lasting drop at least this deep is a fault."""
    price: float | None = Field(None, gt=0)
    """What a kWh is worth, in any currency."""
    cleaning_cost: float | None = Field(None, gt=0)
    """What one cleaning of the whole plant costs, in the currency of the price."""

    @model_validator(mode="after")
    def _cost_needs_price(self) -> Self:
        if self.cleaning_cost and not self.price:
            raise OptionError(
                "price", "give it too, to weigh a cleaning's cost against the energy."
            )
        return self
