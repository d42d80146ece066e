"""What a plant was found to be, in plain words."""

from difusa.plant.losses.summary import Expected, Logged, Losses, WithoutModel
from difusa.report.losses.wording import energy, model_name, mounting, power
from difusa.solar.orientation import Orientation

#: Of the expected energy. Less shade or clipping is left out of a sentence.
_NOTABLE = 0.002


def plant_model(result: Logged | Expected) -> list[str]:
    """Which model gave the expected energy, and the plant's rating, limit and orientation."""
    if isinstance(result, WithoutModel) and (orientation := result.orientation):
        return [
            f"The array has {mounting(orientation)} ({_origin(orientation)}), and the inverter "
            f"{_clipping(result.limit)}."
        ]
    if not isinstance(result, Expected):
        return []
    physical, error = result.physical, result.model_scores.loc[result.chosen, "rms_percent"]
    said = [
        f"The expected energy comes from {model_name(result.chosen)}. Its error in daily energy is "
        f"{error:.1f}% (RMS, on days not used for fitting). The array gives "
        f"{power(physical.rating)} at 1000 W/m² and 25 °C, and the inverter "
        f"{_clipping(physical.limit)}."
    ]
    if isinstance(result, Losses) and (plane := result.irradiance.orientation):
        said.append(f"GHI is split and transposed to {mounting(plane)} ({_origin(plane)}).")
    return said


def design_losses(result: Logged) -> list[str]:
    """What shade and clipping took, if either took much."""
    totals = result.totals
    taken = [
        f"{name} took {energy(kwh)} ({kwh / totals.expected_kwh:.1%})"
        for name, kwh in (("shade", totals.shade_kwh), ("clipping", totals.clipping_kwh))
        if kwh > _NOTABLE * totals.expected_kwh
    ]
    text = f"By the plant's design, {' and '.join(taken)}. That is not counted as a loss."
    return [text] if taken else []


def _clipping(limit: float | None) -> str:
    return f"clips at {power(limit)}" if limit else "was not seen to clip"


def _origin(orientation: Orientation) -> str:
    hours = f"estimated from {orientation.clear_hours:.0f} clear hours"
    return hours if orientation.estimated else "as stated"
