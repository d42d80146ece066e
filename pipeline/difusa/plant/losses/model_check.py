"""Whether the physical model describes the plant well enough to draw verdicts from."""

import numpy as np
import pandas as pd

from difusa.plant.expected.energy import Output
from difusa.plant.expected.physical import PhysicalModel

#: The fitted AC rating over the modules' rated power, in a plant that works.
_RATING = (0.6, 1.2)
#: The share of a sunny day's energy that the model may put at the wrong time of day.
_MISPLACED = 0.08
#: The median error of a day's energy, as a share of it.
_SCATTER = 0.2


def check_model_fit(
    model: PhysicalModel, output: Output, rows: pd.Series, capacity_kw: float | None, *, ghi: bool
) -> str | None:
    """Why the model is not to be trusted, by the baseline's healthy ``rows``; None if it is."""
    day = output.inputs["day"]
    expected = pd.Series(model.predict(output.inputs), day.index)
    steps = pd.DataFrame({"power": output.power, "expected": expected})
    steps = steps.where(rows & (expected > 0.02 * model.rating)).dropna()
    daily = steps.groupby(day).sum()
    level = daily["power"] / daily["expected"]
    sunny = day.map(daily["expected"] >= daily["expected"].median()).eq(True)
    ratio = (steps["power"] / steps["expected"] / day.map(level)).where(sunny)
    moment = day.groupby(day).cumcount()
    weight = steps["expected"].where(sunny).groupby(moment).sum()
    misplaced = (weight * (ratio.groupby(moment).median() - 1).abs()).sum() / weight.sum()
    scatter = float(np.median(np.abs(level / level.median() - 1)))
    subject = (
        "No orientation fits" if ghi else "The sensor does not seem to be in the array's plane"
    )
    if misplaced > _MISPLACED:
        return (
            f"{subject}: on sunny days the model puts {misplaced:.0%} of the energy at the wrong "
            "time of day. Check the place, the time zones and the mounting, and look for shade."
        )
    if scatter > _SCATTER:
        return (
            f"Power does not follow the irradiance: the model misses a typical baseline day by "
            f"{scatter:.0%}. Check that both are from this plant, or state a healthy baseline."
        )
    if capacity_kw is None:
        return None
    share = model.rating / 1000 / capacity_kw
    inverter_rating = model.limit and abs(model.limit / 1000 / capacity_kw - 1) < 0.1
    if _RATING[0] <= share <= _RATING[1] or inverter_rating:
        return None
    return (
        f"In its baseline the plant gives {share:.0%} of the stated capacity at 1000 W/m² and "
        "25 °C, where 75 to 100% is usual. Check the capacity, the unit of power and the sensor; "
        "if they are right, the baseline is not a healthy plant's."
    )
