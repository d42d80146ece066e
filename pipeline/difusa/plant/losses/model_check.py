"""Whether the physical model describes the plant well enough to draw verdicts from, and when."""

import numpy as np
import pandas as pd

from difusa.plant.expected.energy import Output
from difusa.plant.expected.physical import PhysicalModel
from difusa.plant.logs.flags import BAD_DATA
from difusa.plant.losses.curtailment import flat

#: The fitted AC rating over the modules' rated power, in a plant that works.
_RATING = (0.6, 1.2)
#: A stated capacity within this share of the clipping limit is the inverter's.
_INVERTER_RATING = 0.1
#: The share of a sunny day's energy that the model may put at the wrong time of day.
_MISPLACED = 0.08
#: The median error of a day's energy, as a share of it.
_SCATTER = 0.2
#: Of the rating. Dimmer steps are not checked.
_LEAST_POWER = 0.02
#: A plant cannot beat its best periods by these shares of the expected energy: over `_FORTNIGHT`
#: days, and over a month.
_GAIN_OF_FORTNIGHT, _GAIN_OF_MONTH, _FORTNIGHT = 0.08, 0.05, 15
#: A day that an outage took this share of is judged, however badly the model fits.
_MOSTLY_DOWN = 0.5


def check_model_fit(
    model: PhysicalModel, output: Output, rows: pd.Series, capacity_kw: float | None, *, ghi: bool
) -> str | None:
    """Why the model is not to be trusted, by the baseline's ``rows``; None if it is."""
    day = output.inputs["day"]
    expected = pd.Series(model.predict(output.inputs), day.index)
    steps = pd.DataFrame({"power": output.power, "expected": expected})
    rows = rows & ~flat(output.power, output.hours)  # an export limit may bind on most days
    steps = steps.where(rows & (steps > _LEAST_POWER * model.rating).all(axis="columns")).dropna()
    daily = steps.groupby(day).sum()
    sunny = day.map(daily["expected"] >= daily["expected"].median()).eq(True)
    usual = (steps["power"] / steps["expected"]).groupby(day).median()
    ratio = (steps["power"] / steps["expected"] / day.map(usual)).where(sunny)
    moment = day.groupby(day).cumcount()
    weight = steps["expected"].where(sunny).groupby(moment).sum()
    # What is off at a time of day on three sunny days in four is no passing event.
    low, high = (ratio.groupby(moment).quantile(each) for each in (0.25, 0.75))
    misplaced = (weight * np.maximum(low - 1, 1 - high).clip(lower=0)).sum() / weight.sum()
    healthy = steps if output.excluded is None else steps[~output.excluded[steps.index]]
    daily = healthy.groupby(day).sum()
    level = daily["power"] / daily["expected"]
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
    inverter_rating = abs((model.limit or 0) / 1000 / capacity_kw - 1) < _INVERTER_RATING
    if _RATING[0] <= share <= _RATING[1] or inverter_rating:
        return None
    return (
        f"In its baseline the plant gives {share:.0%} of the stated capacity at 1000 W/m² and "
        "25 °C, where 75 to 100% is usual. Check the capacity, the unit of power and the sensor; "
        "if they are right, the baseline is not a healthy plant's."
    )


def without_misfit(daily: pd.DataFrame) -> pd.DataFrame:
    """The daily table, with no verdict where the plant beats the model by more than a plant can.

    The sensor or the model is wrong then. These days get the flag ``misfit``.
    """
    sums = daily[["unexplained_kwh", "expected_kwh"]]
    movable = daily["loss_kwh"].notna() & ~(
        daily["outage_kwh"] > _MOSTLY_DOWN * sums["expected_kwh"]
    )
    near = sums.rolling(_FORTNIGHT, center=True, min_periods=1).sum()
    misfit = movable & (near["unexplained_kwh"] < -_GAIN_OF_FORTNIGHT * near["expected_kwh"])
    months = pd.DatetimeIndex(daily.index).to_period("M")
    month = sums.mask(misfit, axis="index").groupby(months).transform("sum")
    misfit |= movable & (month["unexplained_kwh"] < -_GAIN_OF_MONTH * month["expected_kwh"])
    verdicts = daily.filter(regex="_kwh|expected|loss|soiling").columns.drop("energy_kwh")
    flag = [
        ";".join([*(each for each in text.split(";") if each in BAD_DATA), "misfit"])
        for text in daily["flag"]
    ]
    return daily.assign(
        **daily[verdicts].mask(misfit, axis="index"), flag=np.where(misfit, flag, daily["flag"])
    )
