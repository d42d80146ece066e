"""The unit in which a plant's energy or power is shown."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """kW or kWh, or the multiple of it that suits a plant."""

    name: str
    #: In kW or kWh.
    size: float

    @classmethod
    def of(cls, amount: float, base: str = "Wh") -> "Unit":
        """The unit in which this many kW or kWh has at most four digits before the point."""
        prefixes = ((1e7, "G", 1e6), (1e4, "M", 1e3))
        prefix, size = next((each[1:] for each in prefixes if abs(amount) >= each[0]), ("k", 1.0))
        return cls(prefix + base, size)
