"""A plant that was enlarged, which looks like one whose logs begin with a deep fault."""

import pandas as pd

from difusa.core.wording import option
from difusa.plant.expected.plane_of_array import PlaneOfArray
from difusa.plant.logs.plant_log import PlantLog

#: Percent, and days. An owner would not leave so much of a plant off for so long, whereas one
#: inverter of three may well wait months for its repair.
_LEAST_DEPTH, _LEAST_DAYS = 45.0, 60


def at_final_size(
    log: PlantLog, poa: PlaneOfArray | None, faults: pd.DataFrame
) -> tuple[PlantLog, PlaneOfArray | None] | None:
    """The logs with the unbuilt part of the plant as one that did not log; None if there is none.

    Power is scaled up to the whole plant, and ``logged`` down, so every energy stays as it was.
    """
    if faults.empty:
        return None
    first, built = log.days.index[0], pd.Series(1.0, log.days.index)
    early = faults[(faults["kind"] == "fault") & (faults["start"] == first)]
    for end, depth in early[["end", "depth_percent"]].to_numpy():
        built[:end] *= 1 - depth / 100
    small = built.index[built <= 1 - _LEAST_DEPTH / 100]
    if len(small) < _LEAST_DAYS or built.min() <= 0:
        return None

    def scaled(steps: pd.DataFrame) -> pd.DataFrame:
        share = steps["day"].map(built)
        return steps.assign(power=steps["power"] / share, logged=steps["logged"] * share)

    warning = (
        f"Until {small[-1]:%Y-%m-%d} the plant gave {built[small].mean():.0%} of its later output, "
        "so it is taken to have been enlarged, and is judged by its size at the time. If part of "
        f"it was out of order instead, name some later days with {option('baseline')}."
    )
    update = {"steps": scaled(log.steps), "warnings": (*log.warnings, warning)}
    return log.model_copy(update=update), poa and poa.model_copy(
        update={"steps": scaled(poa.steps)}
    )
