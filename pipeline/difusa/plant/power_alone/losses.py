"""A plant's losses where no model says what each day should have given.

The expected energy is then what was made, plus what outages and drops of capacity took. A spell
without power that may be an outage or snow is left unexplained.
"""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from difusa.options.losses import LossOptions
from difusa.options.plant import Array
from difusa.plant.expected.orientation import orient_by_power
from difusa.plant.expected.plane_of_array import PlaneOfArray
from difusa.plant.expected.shade import sunny_share
from difusa.plant.logs import grid
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.attribution import assemble, logged_kwh, remove_loss
from difusa.plant.losses.healthy import best_level
from difusa.plant.losses.logged import logged
from difusa.plant.losses.outage import share_on_return
from difusa.plant.losses.plant_losses import daily_weather
from difusa.plant.losses.soiling import Decomposition, find_soiling
from difusa.plant.losses.summary import WithoutModel
from difusa.plant.performance.degradation import clear_sky_degradation
from difusa.plant.power_alone.envelope import Envelope, fit_envelope
from difusa.plant.sensor.clear_sky import ClearSky
from difusa.solar.orientation import Orientation

#: Shares of the reference's peak. Power below the first is none; with the reference above the
#: second the plant should run, in any weather.
_NO_POWER, _DAYLIGHT = 0.002, 0.25
#: Hours of such daylight without power, which a thunderstorm does not last.
_LEAST_OUTAGE = 2.0
#: Snow may lie from this latitude on, while the noon zenith is above this, for up to so many days.
_SNOWY_LATITUDE, _WINTER_NOON, _LONGEST_SNOW = 35.0, 30.0, 21
#: Of the clear sky's power. The first hour after deep snow gives less than this; at the catalogue's
#: `system_50` it gives at most half as much.
_THAW = 0.07
#: Of the reference's peak. Dimmer steps are dawn, when the inverter may still be asleep.
_DAWN = 0.1
#: Days over which the weight of another day's weather falls by a factor of e.
_WEATHER_MEMORY = 20.0
#: The usual weather weighs as much as this share of a day's own.
_USUAL_WEIGHT = 0.15
#: A drop of capacity is this many percent deep and lasts this many days. Haze and smoke do less.
_LEAST_DROP, _LEAST_DROP_DAYS = 10.0, 10
#: Percent. A season's heat and haze can take up to this much within weeks, so a smaller drop needs
#: the same dates of another year beside it.
_BEYOND_SEASON = 15.0
#: Days. At a plant that soils, clear days alone cannot tell a longer drop from dirt that stays.
_LONGEST_AMID_SOILING = 180
#: The size of the yearly swing that temperature and water vapour give the clear days' level.
_SEASON = 0.05
#: Half the 90% interval of a day's energy without its weather, as a share of the usual.
_WEATHER_ERROR = 0.6


def power_losses(
    log: PlantLog, poa: PlaneOfArray | None, array: Array, options: LossOptions
) -> WithoutModel:
    """Find outages, drops of capacity, shade, clipping and degradation without a weather record.

    The weather during an outage is unknown, so in each step::

        outage = usual share of the clear sky · clear-sky power

    Parameters
    ----------
    log : PlantLog
        The checked logs.
    poa : PlaneOfArray or None
        That of logs which have irradiance, but too little of it to fit a model to.
    array : Array
        What the user states of the plant.
    options : LossOptions
        The smallest fault to report.

    Returns
    -------
    WithoutModel
        Energies are in kWh. Curtailment, snow and soiling cannot be known, and are NaN.
    """
    steps = poa.steps if poa else log.steps
    day, made = steps["day"], steps["power"].clip(lower=0)
    power = (made / steps["online"]).mask(day.map(log.days["unit"]))
    clear = ClearSky.over(pd.DatetimeIndex(steps.index), log.step, log.site)
    plane = None if poa else orient_by_power(power.mask(steps["clipped"]), clear, array)
    envelope = fit_envelope(power, clear, plane, log.limit) if plane else None
    reference = _reference(log, steps, power, clear, envelope)

    down = _down(power, reference, log.hours)
    usual = _usual_share(power.mask(down), reference, day)
    lost = (usual * reference - power).where(down, 0).clip(lower=0).fillna(0)
    outage = lost.mask(_may_be_snow(down, power, reference, clear), 0) if envelope else lost
    watts = {"outage": outage + power - made}
    built_in: dict[str, pd.Series] = {}
    found: dict[str, Any] = {}
    left = pd.Series(1.0, log.days.index)
    if envelope:
        history = _history(envelope, steps, array, options)
        left, restored = history.left_by_faults(), power + outage
        watts["fault"] = remove_loss(restored, day.map(left), log.limit) - restored
        built_in = _shade_and_clipping(envelope, history, power, steps["clipped"])
        aged = envelope.upper_quartile.where(left == 1)
        found = {
            "faults": history.faults,
            "degradation": clear_sky_degradation(aged, history.ratio),
        }

    causes, kept = (
        pd.DataFrame({name: logged_kwh(log, each) for name, each in part.items()}, log.days.index)
        for part in (watts, built_in)
    )
    expected = logged_kwh(log, made) + causes.sum(axis="columns") + logged_kwh(log, lost - outage)
    margin = np.nan if poa else _WEATHER_ERROR * logged_kwh(log, lost)
    bounds = {"expected_low": expected - margin, "expected_high": expected + margin}
    daily = assemble(
        log, pd.DataFrame({"expected_kwh": expected, **bounds}), causes, kept, faulty=left < 1
    )
    daily["unexplained_kwh"] = daily["unexplained_kwh"].round(6) + 0.0
    if "irradiance" not in steps or steps["irradiance"].isna().all():
        steps = steps.assign(lit=(usual * reference).fillna(power) / reference.max())
    return WithoutModel(
        **dict(logged(log, steps, daily, outage, array)) | found | {"kind": "power"},
        steps=pd.DataFrame({"day": day, "power": made, "expected": reference}),
        no_verdict=poa.unfit if poa else log.foreign_sensor,
        orientation=poa.orientation if poa else plane,
        limit=log.limit,
    )


def _reference(
    log: PlantLog, steps: pd.DataFrame, power: pd.Series, clear: ClearSky, envelope: Envelope | None
) -> pd.Series:
    """W that power is held against: the envelope, or else the sensor or a usual array, scaled."""
    if envelope:
        return envelope.power().clip(upper=log.limit)
    if log.irradiance_name:
        curve = steps[log.irradiance_name].clip(lower=0)
    else:
        usual = Orientation.facing_equator(log.site.latitude).irradiance(clear.table)
        curve = pd.Series(usual, steps.index).fillna(0)
    gain = (power / curve)[(curve > _DAYLIGHT * curve.max()) & (power > 0)]
    return (curve * gain.quantile(0.5 if log.irradiance_name else 0.9)).clip(upper=power.max())


def _down(power: pd.Series, reference: pd.Series, hours: float) -> pd.Series:
    """The runs without power that last through hours of daylight."""
    zero = (power < _NO_POWER * reference.max()) & (reference > 0)
    return zero & (
        grid.run_sum(zero, hours * (reference > _DAYLIGHT * reference.max())) >= _LEAST_OUTAGE
    )


def _may_be_snow(
    down: pd.Series, power: pd.Series, reference: pd.Series, clear: ClearSky
) -> pd.Series:
    """The steps that are ``down`` in the cold season, if power then comes back as a trickle."""
    if abs(clear.site.latitude) < _SNOWY_LATITUDE:
        return down & False
    a_day, spell = round(24 / clear.hours), grid.runs(down | (reference <= 0))
    share = (power / reference).where(reference > _DAWN * reference.max())
    after = share_on_return(down, share, clear.hours)
    noon = clear.table["solar_zenith"].groupby(clear.table["day"]).transform("min")
    brief = grid.run_sum(spell.notna()) <= _LONGEST_SNOW * a_day
    return down & brief & (noon > _WINTER_NOON) & (after < _THAW)


def _usual_share(power: pd.Series, reference: pd.Series, day: pd.Series) -> pd.Series:
    """For each step, power over the reference: in the rest of its day, and on the days around."""
    known = pd.DataFrame({"power": power, "reference": reference}).dropna()
    sums = known.groupby(day).sum().reindex(day.unique(), fill_value=0)
    number = np.arange(len(sums))
    apart = np.abs(number[:, None] - number)
    # The same weeks of other years had the same climate.
    near = np.exp(-np.minimum(apart % 365, -apart % 365) / _WEATHER_MEMORY) @ sums.to_numpy()
    weight = _USUAL_WEIGHT * reference.groupby(day).sum()
    return day.map(
        (sums["power"] + weight * near[:, 0] / near[:, 1]) / (sums["reference"] + weight)
    )


def _history(
    envelope: Envelope, steps: pd.DataFrame, array: Array, options: LossOptions
) -> Decomposition:
    """The clear days' index taken apart. Only the deep and lasting drops count as faults."""
    days = daily_weather(steps, array, pd.DataFrame()).assign(snow=False)
    days = days.join(envelope.days / best_level(envelope.days["index"]))
    deep = {"min_fault_percent": max(options.min_fault_percent, _LEAST_DROP)}
    found = find_soiling(days, _SEASON, options.model_copy(update=deep))
    length = (found.faults["end"] - found.faults["start"]) / pd.Timedelta(days=1)
    longest = _LONGEST_AMID_SOILING if found.soiling.detected else np.inf
    lasting = length.between(_LEAST_DROP_DAYS, longest)
    year = pd.Timedelta(days=365)
    start, end = found.faults["start"], found.faults["end"]
    season_seen = (start - year >= days.index[0]) | (end + year <= days.index[-1])
    beyond_weather = season_seen | (found.faults["depth_percent"] >= _BEYOND_SEASON)
    return dataclasses.replace(found, faults=found.faults[lasting & beyond_weather])


def _shade_and_clipping(
    envelope: Envelope, history: Decomposition, power: pd.Series, clipped: pd.Series
) -> dict[str, pd.Series]:
    """W in each step. Both take from sunshine, which the power itself shows."""
    day, limit = envelope.inputs["day"], envelope.model.limit
    level = history.fitted.fillna(1) * best_level(envelope.days["index"])
    shaded, unshaded = (envelope.power(shaded=each) * day.map(level) for each in (True, False))
    over = (shaded - power).where(clipped, 0)
    shaded, unshaded = shaded.clip(upper=limit), unshaded.clip(upper=limit)
    # In shade, sunshine and cloud give much the same power, so the whole day must tell.
    clearness = power.groupby(day).sum() / shaded.where(power.notna()).groupby(day).sum()
    sunny = sunny_share(clearness)
    # Light shade looks like haze at a low sun, so to find none is not to know that there is none.
    shade = {"shade": (unshaded - shaded) * day.map(sunny)} if envelope.model.shade else {}
    return {"clipping": over.clip(lower=0), **shade}
