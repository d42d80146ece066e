"""Sensors that cannot be this plant's: a foreign irradiance, and a module sensor that is loose."""

import pandas as pd
from pvlib.temperature import faiman

#: Of the best days. A day with less power or irradiance is an outage, or a dead sensor's.
_DEAD = 0.04
#: Days over which the best one stands for a clear day.
_MONTH = 31
#: Days' shares of that: dull, and sunny. There must be this many of each.
_DULL, _SUNNY, _LEAST_DAYS = 0.6, 0.85, 8
#: A foreign sensor's days correlate with the power's by less than this, and on its dull days the
#: plant gives more than this share of what it gives on its sunny ones.
_UNRELATED, _UNDIMMED = 0.3, 0.8
#: W/m², above which a module is plainly warmer than the air.
_BRIGHT = 400.0
#: A loose sensor shows less than this share of the warming by Faiman's model, over this many days.
#: A module in a gale shows about a third.
_LOOSE, _WEEK = 0.25, 5
#: It also is loose below this share of its own usual warming.
_FELL = 0.45


def foreign_irradiance(steps: pd.DataFrame, variable: str) -> str | None:
    """Why the irradiance cannot be the one that the plant saw, if it cannot."""
    sums = steps[["power", variable]].dropna().groupby(steps["day"]).sum()
    sums = sums[(sums > _DEAD * sums.quantile(0.95)).all(axis="columns")]
    shares = sums / sums.rolling(_MONTH, center=True, min_periods=1).max()
    dull, sunny = (
        shares["power"][shares[variable] < _DULL],
        shares["power"][shares[variable] > _SUNNY],
    )
    if min(len(dull), len(sunny)) < _LEAST_DAYS or dull.median() < _UNDIMMED * sunny.median():
        return None
    if (correlation := shares["power"].corr(shares[variable])) > _UNRELATED:
        return None
    return (
        f"The {variable} does not belong to the power: their sunny and dull days correlate at "
        f"{correlation:z.2f}. It is not used. Check that both are from this plant and these dates."
    )


def module_temperature(steps: pd.DataFrame, variable: str) -> tuple[pd.Series, str | None]:
    """``temp_module`` with the days on which it was loose modelled instead, and a sentence on them.

    The modelled warming is scaled to the sensor's own on its sound days, so that no step is left.
    """
    logged, air, day = steps["temp_module"], steps["temp_air"], steps["day"]
    irradiance = steps[variable].clip(lower=0)
    warming = faiman(irradiance, 0)
    daily = ((logged - air) / warming).where(irradiance > _BRIGHT).groupby(day).median().dropna()
    weekly = daily.rolling(_WEEK, center=True, min_periods=1).median()
    loose = weekly < max(_LOOSE, _FELL * weekly.quantile(0.9))
    if loose.sum() < _WEEK:
        return logged, None
    usual = daily[~loose].median() if (~loose).sum() >= _WEEK else 1.0
    days = loose.reindex(day.unique(), method="nearest")
    text = (
        f"On {days.sum()} days from {days.idxmax():%Y-%m-%d} on, temp_module stays near the air's "
        "temperature in full sun, as if it had come off the module. The module's temperature is "
        "modelled on those days. Check the sensor."
    )
    return logged.mask(day.map(days), air + usual * warming), text
