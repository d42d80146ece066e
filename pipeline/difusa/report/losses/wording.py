"""Numbers and names as the plant's findings write them."""

from collections.abc import Sequence

from difusa.core.energy_unit import Unit
from difusa.solar.orientation import Orientation


def energy(kwh: float, base: str = "Wh") -> str:
    """``3.25 kWh``, ``1,234 kWh``, ``19.7 MWh``."""
    unit = Unit.of(kwh, base)
    value = float(kwh) / unit.size
    return f"{value:z,.{(abs(value) < 100) + (abs(value) < 10)}f} {unit.name}"


def energy_range(kwh: float, low: float, high: float) -> str:
    """``312 MWh (0 to 724)``: an estimate and its interval, in one unit and to the same digit."""
    unit = Unit.of(largest := max(map(abs, (kwh, low, high))))
    decimals = (largest / unit.size < 100) + (largest / unit.size < 10)
    value, first, last = (f"{each / unit.size:z,.{decimals}f}" for each in (kwh, low, high))
    return f"{value} {unit.name} ({first} to {last})"


def power(watts: float) -> str:
    """``8.28 kW``, ``19.7 MW``."""
    return energy(watts / 1000, "W")


def with_interval(estimate: Sequence[float], form: str = "z.2f", unit: str = "%") -> str:
    """An estimate and the ends of its 90% interval. A ``z`` in ``form`` keeps "-0.00" away."""
    value, low, high = (format(each, form) for each in estimate)
    return f"{value}{unit} (90% interval {low} to {high})"


def model_name(model: str) -> str:
    """The physical model or a growth curve, as a sentence names it."""
    return "the physical model" if model == "physical" else model


def mounting(orientation: Orientation) -> str:
    """``a tilt of 30° and an azimuth of 180°``, or the like for a tracker or several planes."""
    if orientation.mounting == "tracker":
        rows = (
            f"backtracks at a ground coverage ratio of {orientation.gcr:g}"
            if orientation.gcr
            else "does not backtrack"
        )
        return f"a single-axis tracker that turns up to {orientation.max_angle:.0f}° and {rows}"
    if orientation.planes:
        each = [
            f"{size:.0%} at {tilt:.0f}° and {azimuth:.0f}°"
            for tilt, azimuth, size in orientation.planes
        ]
        return f"several tilts and azimuths, {', '.join(each)}"
    return f"a tilt of {orientation.tilt:.0f}° and an azimuth of {orientation.azimuth:.0f}°"
