"""What can go wrong in a plant's logs, found without a model of the plant."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from difusa.core.errors import DifusaError
from difusa.core.wording import option
from difusa.plant.causes import CAUSES
from difusa.plant.logs import grid

#: What a day's ``flag`` may hold, joined by semicolons.
MEANINGS = {
    "no_data": "No power was logged",
    "partial": "Power was logged for only part of the day",
    "no_irradiance": "Irradiance is missing for part or all of the day",
    "stuck": "Power or irradiance is stale, or is dead, for part of the day",
    "unit": "Power is a thousand times too large or too small",
    "sensor": "The irradiance sensor reads far too little for the power, as if shaded",
    "misfit": "The plant beats the model by more than it can, so the sensor or the model is wrong",
    **{name: cause.meaning for name, cause in CAUSES.items() if cause.meaning},
}
#: The flags that are about the data, and not about the plant.
BAD_DATA = ("no_data", "partial", "no_irradiance", "stuck", "unit", "sensor", "misfit")
#: A day gets an expected energy and a loss if this share of its irradiation has good data.
LEAST_KNOWN = 0.8
#: A day is flagged when a problem touches more than this share of its irradiation.
TOLERATED_SHARE = 0.02
#: Measured power below this share of the inverter's limit is free of clipping, and may be fitted.
UNCLIPPED = 0.95
#: The suffixes of the quality tests that find a stuck or dead sensor.
STALE_TESTS = ("_stale", "_interpolated")

#: W/m², above which every inverter is awake.
_GOOD_IRRADIANCE = 200.0
#: W. The peak power of the smallest and the largest plants.
_LEAST_PEAK, _GREATEST_PEAK = 100.0, 5e9
#: Power above this many times the plant's peak is in another unit.
_FAR_TOO_LARGE = 10
#: Power in kW that is read as W lies between these shares of what it should be.
_IN_KW = 5e-4, 2e-3
#: Days. Without a sensor, it takes this many in a row to tell another unit from dark weather.
_LEAST_IN_KW = 7
#: Power that follows the sun correlates with it by more than this. Standby and noise do not.
_FOLLOWS_SUN = 0.5
#: Degrees of zenith, beyond which it is dark.
_DARK = 100.0
#: Shares of the peak. At night, power is above the first only if it is no array's at all. A plant's
#: own use is below the second, and changes by less: transformers and inverters take under 1%.
_FAR_FROM_ZERO, _OWN_USE = 0.15, 0.025
#: A sensor and the power disagree if one shows this factor, and this many W/m², more light.
_DISAGREE = 1.5, 100.0
#: Over this many days, power over irradiance above this multiple of the usual is a new level. It
#: is the plant's if the sensor still reaches this share of its usual peak.
_FORTNIGHT, _RAISED, _SOUND = 15, 1.25, 0.8
#: Power is calm if it bends by less than this share of itself.
_CALM = 0.15
#: A shadow returns if it lasts so many hours on so many of nine days, and outlasts the sensor's
#: bright hours by this factor. Or it lasts this many hours at once.
_SHADOW_HOURS, _SHADOW_DAYS, _OUTLASTS, _LONG_SHADOW = 0.5, 3, 4, 1.9
#: The Kt that a step is taken to have had if it is unknown, and at the least.
_USUAL_KT, _LEAST_KT = 0.7, 0.1
#: Power within this share of the inverter's limit is at it.
_AT_LIMIT = 0.01
#: At a limit, values lie this many times denser than in the tenth below. Averaging over an hour
#: blurs the plateau; an array that does not clip has fewer values at its peak than below it.
_PILED_UP = 1.5
#: A limit lies within this share of the highest power, since it drifts with heat and voltage.
_BELOW_PEAK = 0.03
#: Irradiance varies by this factor among the steps at a limit.
_VARYING = 1.05


def unit_advice(variable: str, unit: str = "UNIT") -> str:
    """The sentence that says how to state a variable's unit."""
    return f"State its unit with {option(f'units.{variable}', unit)}."


def decimal_point_errors(values: pd.Series, window: int = 31) -> pd.Series:
    """True where a value is about 1000 times its neighbours, as a lost decimal mark makes it."""
    usual = values.rolling(window, center=True, min_periods=3).quantile(0.25)
    return (values / usual.where(usual > 0)).between(300, 3000)


def peak_power(power: pd.Series) -> float:
    """The plant's usual greatest output, whatever spikes and days in another unit there are."""
    days = power[power > 0].groupby(pd.DatetimeIndex(power.index[power > 0]).normalize())
    plausible = days.transform("max") < 100 * days.max().quantile(0.75)
    return float(power[power > 0][plausible].quantile(0.995))


def check_power(power: pd.Series, capacity_kw: float | None) -> None:
    """Refuse values that cannot be this plant's power in watts."""
    peak = peak_power(power)
    if -power.quantile(0.25) > max(power.quantile(0.995), 0):
        raise DifusaError("Power is mostly negative. Export it with production as positive.")
    if not peak > 0:
        raise DifusaError("Power is zero or missing throughout. Check which column is `power`.")
    if capacity_kw is None and not _LEAST_PEAK <= peak <= _GREATEST_PEAK:
        raise DifusaError(
            f"Power peaks at {peak:.4g} W, so it is probably in another unit. "
            f"{unit_advice('power', 'kW')} If the plant really is that size, give its capacity."
        )
    if capacity_kw is not None and not 0.3 <= peak / (1000 * capacity_kw) <= 3:
        raise DifusaError(
            f"Power peaks at {peak / 1000:.4g} kW, and the capacity is {capacity_kw:g} kW: one of "
            f"them is in the wrong unit. {unit_advice('power', 'kW')} Energy per step is not power."
        )


def check_night(steps: pd.DataFrame) -> None:
    """Refuse power that goes on in the dark, as an array's own cannot."""
    dark = steps["power"][steps["solar_zenith"] > _DARK].dropna() / peak_power(steps["power"])
    if len(dark) <= 20:
        return
    if dark.mean() > _FAR_FROM_ZERO:
        raise DifusaError(
            "Power is far from zero at night. Either the column is an energy counter and not "
            "power, or the time zone or the longitude's sign is wrong."
        )
    nights = dark.groupby(steps["day"])
    if max(-dark.median(), (nights.quantile(0.9) - nights.quantile(0.1)).median()) > _OWN_USE:
        raise DifusaError(
            "Power flows on most nights, so the meter also sees a load or a battery, and does not "
            "show what the array made. Export the array's own power, or name its column with "
            f"{option('columns.power', 'NAME')}."
        )


def clipping_limit(power: ArrayLike, irradiance: ArrayLike) -> float | None:
    """Find the level at which power stays while irradiance goes on changing.

    At a limit near the peak, values pile up more densely than in the tenth below it.

    Parameters
    ----------
    power : array_like
        W.
    irradiance : array_like
        In any unit, for the same steps.

    Returns
    -------
    float or None
        The inverter's limit in W; None if it is not seen to clip.
    """
    watts, incident = np.asarray(power, dtype=float), np.asarray(irradiance, dtype=float)
    lit = (watts > 0) & (incident > 0)
    watts, incident = watts[lit], incident[lit]
    if len(watts) < 100:
        return None
    levels = np.quantile(watts, 0.995) * np.linspace(1, 1 - _BELOW_PEAK, 13)
    near = np.abs(watts / levels[:, None] - 1) < _AT_LIMIT
    level, flat = levels[best := near.sum(axis=1).argmax()], near[best]
    below = np.count_nonzero((watts > 0.9 * level) & (watts < 0.98 * level)) / 8  # a percent
    if flat.sum() < max(2 * _PILED_UP * below, 10):
        return None
    dim, bright = np.quantile(incident[flat], [0.1, 0.9])
    return float(np.median(watts[flat])) if bright > _VARYING * dim else None


def step_flags(
    steps: pd.DataFrame, irradiance_name: str | None, limit: float | None, hours: float
) -> pd.DataFrame:
    """``outage``, ``clipped``, ``unit`` and ``sensor`` for each step, which has ``ghi_extra``."""
    power, day = steps["power"] / steps["online"], steps["day"]
    share = power / peak_power(power)
    unit = share > _FAR_TOO_LARGE
    outage = shaded = unit & False
    if irradiance_name is None:
        unit |= _weeks_in_kw(share, steps["ghi_extra"], day)
    else:
        irradiance = steps[irradiance_name]
        bright = irradiance > _GOOD_IRRADIANCE
        gain = (power / irradiance).where(bright & (power > 0))
        usual = gain[share.between(_IN_KW[1], _FAR_TOO_LARGE)].median()
        by_day = (gain / usual).groupby(day)
        # Snow or standby may leave a thousandth too, but not in step with irradiance.
        in_step = by_day.quantile(0.75) < _DISAGREE[0] * by_day.quantile(0.25)
        unit |= day.map(by_day.median().between(*_IN_KW) & in_step)
        outage = bright & (power < 0.01 * usual * irradiance)
        # A sensor off the array's plane, or a satellite, may well differ from the power.
        if irradiance_name == "poa_global":
            implied = power.mask(unit) / usual / _plant_level(by_day.median(), irradiance, day)
            shaded = _shadows(irradiance, implied, day, hours)
    clipped = power > (1 - _AT_LIMIT) * (limit or np.inf)
    flags = {"outage": outage & ~unit, "clipped": clipped & ~unit, "unit": unit, "sensor": shaded}
    return pd.DataFrame(flags)


def _weeks_in_kw(share: pd.Series, sun: pd.Series, day: pd.Series) -> pd.Series:
    """The runs of days on which power, as a ``share`` of its peak, is a thousandth of itself."""
    highest = share.groupby(day).max().dropna()
    found = pd.Series(False, day.index)
    for _, run in highest.groupby(grid.runs(highest < _IN_KW[1])):
        if (run > 0).sum() >= _LEAST_IN_KW and run.max() > _IN_KW[0]:
            rows = day.isin(run.index)
            found |= rows & (share[rows & (sun > 0)].corr(sun) > _FOLLOWS_SUN)
    return found


def _plant_level(gain: pd.Series, irradiance: pd.Series, day: pd.Series) -> pd.Series | float:
    """The factor by which a repair or a new string raised the daily ``gain`` above 1."""
    level = day.map(gain.rolling(_FORTNIGHT, center=True, min_periods=1).median())
    raised = level > _RAISED
    sound = irradiance[raised].quantile(0.99) > _SOUND * irradiance[~raised].quantile(0.99)
    return level.where(raised, 1) if sound else 1.0


def _shadows(irradiance: pd.Series, implied: pd.Series, day: pd.Series, hours: float) -> pd.Series:
    """The steps in which the sensor reads far below the W/m² that the power has ``implied``.

    Broken cloud makes a sensor too ``bright`` about as often as too dim, leaves power spiky, and
    passes. A shadow leaves power smooth, and lasts for hours or comes back on the next days.
    """
    dim = implied > _DISAGREE[0] * irradiance + _DISAGREE[1]
    bright = (irradiance > _DISAGREE[0] * implied + _DISAGREE[1]) & (implied > 0)
    calm = dim & (grid.bend(implied) < _CALM * implied)
    daily = pd.DataFrame({"dim": calm, "bright": bright}).groupby(day).sum() * hours
    week = (
        daily.assign(days=daily["dim"] >= _SHADOW_HOURS)
        .rolling(9, center=True, min_periods=1)
        .sum()
    )
    returning = (week["days"] >= _SHADOW_DAYS) & (week["dim"] > _OUTLASTS * week["bright"])
    lasting = (grid.run_sum(dim) * hours >= _LONG_SHADOW) & ~day.map(daily["bright"] > 0)
    return dim & (day.map(returning) | lasting)


def day_weights(irradiance: pd.Series, steps: pd.DataFrame) -> pd.Series:
    """Each step's share of its day's irradiation, or a guess at it. ``steps`` has ``ghi_extra``."""
    weight = irradiance.clip(lower=0).mask(steps["sensor"]).fillna(_USUAL_KT * steps["ghi_extra"])
    weight = weight.clip(lower=_LEAST_KT * steps["ghi_extra"])
    return weight / weight.groupby(steps["day"]).transform("sum")


def day_flags(steps: pd.DataFrame, irradiance_name: str) -> pd.DataFrame:
    """For each local day, a column for each of `MEANINGS` that the logs alone can show."""

    def share(rows: pd.Series) -> pd.Series:
        return (steps["weight"] * rows).groupby(steps["day"]).sum()

    lost = share(steps["power"].isna())
    stuck = share(steps["stuck"]) > TOLERATED_SHARE
    unlogged = share(steps["power"].isna() & ~steps["stuck"])
    unlit = share(steps[irradiance_name].isna() & steps["power"].notna()) > TOLERATED_SHARE
    no_data = (unlogged > 0.99) | (steps["power"].groupby(steps["day"]).count() == 0) & ~stuck
    # A shadow on the sensor shows only in sunshine, but what casts it stays on the days between.
    shaded = (share(steps["sensor"]) > TOLERATED_SHARE / 2).astype(float)
    lately, soon = (shaded[::order].rolling(3, min_periods=1).max() > 0 for order in (1, -1))
    absent = share(1 - steps["logged"]) > TOLERATED_SHARE
    return pd.DataFrame(
        {
            "no_data": no_data,
            "partial": ((np.where(stuck, unlogged, lost) > TOLERATED_SHARE) | absent) & ~no_data,
            "no_irradiance": unlit & ~stuck,
            "stuck": stuck,
            "unit": share(steps["unit"]) > 0,
            "sensor": lately & soon[::-1],
            "outage": share(steps["outage"]) > TOLERATED_SHARE,
        }
    )


def flag_text(flags: pd.DataFrame) -> pd.Series:
    """The names of each day's raised flags, joined by semicolons."""
    names = flags.columns.to_numpy()
    return pd.Series([";".join(names[row]) for row in flags.to_numpy(dtype=bool)], flags.index)
