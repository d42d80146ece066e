"""From a plant's checked logs to each day's loss, and its causes."""

import dataclasses
from collections import Counter

import numpy as np
import pandas as pd

from difusa.options.losses import LossOptions
from difusa.options.plant import Array
from difusa.plant.expected.baseline import LEAST_DAYS
from difusa.plant.expected.energy import Output, expect
from difusa.plant.expected.particulates import hsu_loss
from difusa.plant.expected.physical import PhysicalModel, model_inputs
from difusa.plant.expected.plane_of_array import PlaneOfArray
from difusa.plant.logs import grid
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.attribution import assemble, daily_table, logged_kwh, remove_loss
from difusa.plant.losses.events import Events, find_events
from difusa.plant.losses.model_check import check_model_fit
from difusa.plant.losses.offset import steady_offset
from difusa.plant.losses.performance_index import performance_index
from difusa.plant.losses.soiling import Decomposition, find_soiling
from difusa.plant.losses.summary import Baseline, Irradiance, Logged, Losses, Totals
from difusa.plant.performance.cleaning import plan_cleaning
from difusa.plant.performance.degradation import degradation
from difusa.plant.performance.inverters import inverter_table
from difusa.plant.performance.monthly import daylight, monthly_table

#: The size that a yearly swing of the performance index is expected to have, if the model has
#: learnt the seasons and if it has not.
_SEASON_KNOWN, _SEASON_UNKNOWN = 0.012, 0.035
#: A day that lost more than this share of its irradiation to events tells nothing of its health.
_MOST_LOST = 0.6
#: The irradiances that a plant with only GHI could be judged by, and their columns.
_IRRADIANCES = {"ghi": "ghi", "erbs": "irradiance_erbs", "kd_model": "irradiance"}


@dataclasses.dataclass(frozen=True, eq=False)
class _Plant:
    """What each pass over the days works on."""

    log: PlantLog
    #: With the power that the plant would give if all its inverters ran.
    output: Output
    weather: pd.DataFrame

    def events(self, model: PhysicalModel, rows: pd.Series) -> Events:
        """The events among these steps."""
        output = dataclasses.replace(self.output, power=self.output.power.where(rows))
        return find_events(model, output, self.weather, measured=not self.log.modelled)

    def lost_days(self, events: Events) -> pd.Series:
        """True on the dates that the events took most of."""
        steps = self.log.steps
        return steps["weight"].where(events.any).groupby(steps["day"]).sum() > _MOST_LOST

    def health(self, model: PhysicalModel, rows: pd.Series, events: Events) -> pd.DataFrame:
        """The weather, and the performance index of those of these steps that had no event."""
        day = self.log.steps["day"]
        rows = rows & ~events.any & ~day.map(self.lost_days(events) | self.log.days["sensor"])
        power = self.output.power.where(rows)
        weather = self.weather.assign(snow=events.marks["snow"].groupby(day).any())
        return weather.join(performance_index(model, self.output.inputs, power))


def plant_losses(log: PlantLog, poa: PlaneOfArray, array: Array, options: LossOptions) -> Losses:
    """Learn the plant from its baseline, and judge every day against it."""
    steps, parts, day = poa.steps, poa.parts["part"], poa.steps["day"]
    power = steps["power"].clip(lower=0) / steps["online"]
    output = Output(model_inputs(steps), power, log.hours, log.limit)
    plant = _Plant(log, output, _daily_weather(poa, array))
    sound = ~day.map(log.days["unit"])

    # The baseline is examined alone first, so that the model describes a clean, healthy plant.
    baseline = parts.index[parts.isin(["fit", "held_out"])]
    rows = sound & day.isin(baseline)
    early = plant.events(output.fit(baseline), rows)
    output = dataclasses.replace(output, excluded=early.any)
    model = output.fit(baseline)
    no_verdict = check_model_fit(
        model, output, rows & ~early.any, array.capacity_kw, ghi="incident" in steps
    )
    before = Decomposition.undecided(parts.index)
    if not no_verdict:
        # What the model takes for the seasons may be soiling.
        health = plant.health(model.without_seasons(), rows, early)[baseline[0] : baseline[-1]]
        before = find_soiling(health, max(_SEASON_UNKNOWN, model.seasonal_swing), options)
    parts = _without(parts, (before.left_by_faults() < 1) | plant.lost_days(early))
    clean = remove_loss(early.restored(power), day.map(before.ratio).fillna(1), log.limit)
    cleaned = dataclasses.replace(output, power=clean)
    expectation = expect(cleaned, parts)

    model = expectation.model
    events = plant.events(model, sound)
    if no_verdict:
        down = events.marks["outage"] & (power < 0.02 * model.rating)
        marks = events.marks.assign(outage=down, curtailment=False, snow=False)
        events = Events(marks, events.available)
    health = plant.health(model, sound, events)
    season = _SEASON_KNOWN if model.seasonal_swing else _SEASON_UNKNOWN
    found = (
        Decomposition.undecided(parts.index)
        if no_verdict
        else find_soiling(health, season, options)
    )
    daily = daily_table(log, output, expectation, events, found).assign(part=parts)

    unflagged = daily.index[daily["flag"] == ""]
    outage = (events.restored(power) - power).where(events.marks["outage"], 0)
    aged = (health["index"] / found.ratio / found.left_by_faults()).where(
        found.left_by_faults() > 0.5
    )
    by_dust = hsu_loss(steps, poa.tilt, options.cleaning_rain_mm)
    return Losses(
        **dict(_logged(log, steps, daily, outage, array, rated=not no_verdict)) | {"kind": "logs"},
        steps=pd.DataFrame(
            {
                "day": day,
                "power": steps["power"].clip(lower=0),
                "expected": output.expected_power(model),
            }
        ),
        health=health.assign(fitted=found.fitted),
        model_scores=expectation.scores,
        physical=model,
        baseline=Baseline(
            stated=array.baseline is not None,
            first=baseline[0],
            last=baseline[-1],
            days=len(expectation.predicted),
            faulty_days=len(baseline) - len(expectation.predicted),
            soiling_corrected=before.soiling.detected,
            soiling_percent=100 * (1 - found.ratio.reindex(baseline).mean()),
        ),
        no_verdict=no_verdict,
        soiling=found.soiling.model_copy(update={"hsu_greatest_percent": by_dust}),
        faults=pd.DataFrame(
            [*found.faults.to_dict("records"), *_snow(daily)], columns=found.faults.columns
        ),
        rises=found.rises.rename_axis("date").reset_index(name="percent"),
        sensor_changes=poa.sensor.changes,
        offset=steady_offset(cleaned, expectation, unflagged[unflagged > baseline[-1]]),
        irradiance=Irradiance(
            variable=str(log.irradiance_name),
            modelled=log.modelled,
            orientation=poa.orientation,
            rms_percent=_errors(steps, cleaned, parts, unflagged) if "incident" in steps else None,
            rejected_orientation=poa.rejected,
            tilted_ghi=log.tilted_ghi,
            too_high_percent=poa.sensor.too_high_percent,
        ),
        degradation=degradation(aged),
        cleaning=plan_cleaning(found.soiling, daily, options.price, options.cleaning_cost),
        has_temperature="temp_air" in steps or "temp_module" in steps,
        has_pm10="pm10" in steps,
        stray_cleanings=[each for each in array.cleanings if pd.Timestamp(each) not in daily.index],
    )


def peer_losses(log: PlantLog, array: Array) -> Logged:
    """With no irradiance, expect of each inverter what those that run give."""
    steps = log.steps
    power = steps["power"].clip(lower=0)
    expected = logged_kwh(log, power / steps["online"]).to_frame("expected_kwh")
    outage = logged_kwh(log, power / steps["online"] - power).to_frame("outage")
    daily = assemble(log, expected.assign(expected_low=np.nan, expected_high=np.nan), outage)
    return _logged(log, steps, daily, pd.Series(0.0, steps.index), array)


def _logged(
    log: PlantLog,
    steps: pd.DataFrame,
    daily: pd.DataFrame,
    outage: pd.Series,
    array: Array,
    *,
    rated: bool = True,
) -> Logged:
    """``outage`` is the W that outages of the whole plant took in each step."""
    judged = daily[daily["loss_kwh"].notna()]
    down = (outage > 0) & (steps["power"] < outage)
    return Logged(
        daily=daily,
        step_minutes=60 * log.hours,
        first=daily.index[0],
        last=daily.index[-1],
        days=len(daily),
        flags=Counter(flag for text in daily["flag"] if text for flag in text.split(";")),
        totals=Totals.of(judged),
        monthly=monthly_table(log, steps, daily, down, array.capacity_kw if rated else None),
        inverters=inverter_table(log, daylight(log, steps), outage, array.inverter_kw),
        capacity_kw=array.capacity_kw,
        clock_shifts=log.clock_shifts,
        removed=log.removed,
        notes=log.notes,
        warnings=log.warnings,
    )


def _daily_weather(poa: PlaneOfArray, array: Array) -> pd.DataFrame:
    """What `find_events` and `find_soiling` need to know of each date, besides the power."""
    names = ["precipitation", "temp_air", "temp_module", "deposit"]
    by_day = poa.steps.reindex(columns=names).groupby(poa.steps["day"])
    days = pd.DataFrame(
        {
            "precipitation": by_day["precipitation"].sum(min_count=1).round(3),
            "coldest": by_day["temp_air"].min().fillna(by_day["temp_module"].min()),
            "deposit": by_day["deposit"].median(),
        }
    )
    last_clean = array.baseline_dates[1:] if array.baseline_dates else ()
    return days.assign(
        washed=days.index.isin(pd.to_datetime(array.cleanings)),
        restart=days.index.isin(pd.to_datetime(list(last_clean))),
        recalibrated=days.index.isin(poa.sensor.changes.get("start", [])),
    )


def _without(parts: pd.Series, unhealthy: pd.Series) -> pd.Series:
    """``parts`` with the baseline's unhealthy days as ``later``, if enough others remain."""
    kept = parts.mask(unhealthy.reindex(parts.index).eq(True) & (parts != ""), "later")
    fit, held_out = (kept == "fit").sum(), (kept == "held_out").sum()
    return kept if fit + held_out >= LEAST_DAYS and min(fit, held_out) >= 2 else parts


def _snow(daily: pd.DataFrame) -> list[dict[str, object]]:
    """A row like a fault's for each run of days under snow."""
    return [
        {
            "start": days.index[0],
            "end": days.index[-1],
            "depth_percent": 100 * days["snow_kwh"].sum() / days["expected_kwh"].sum(),
            "kind": "snow",
            "ended_by": "" if days.index[-1] == daily.index[-1] else "data",
        }
        for _, days in daily.groupby(
            grid.runs(daily["flag"].str.contains("snow") & (daily["snow_kwh"] > 0))
        )
    ]


def _errors(
    steps: pd.DataFrame, output: Output, parts: pd.Series, unflagged: pd.Index
) -> dict[str, float]:
    """The RMS error of daily energy on unfitted days, in percent, by each of `_IRRADIANCES`."""
    scored, errors = unflagged[parts[unflagged] != "fit"], {}
    energy = output.kwh(output.power)[scored]
    for name, column in _IRRADIANCES.items():
        inputs = model_inputs(steps.assign(irradiance=steps[column].clip(lower=0)))
        each = dataclasses.replace(output, inputs=inputs)
        expected = each.expected_kwh(each.fit(parts.index[parts == "fit"]))[scored]
        errors[name] = 100 * np.sqrt(((energy - expected) ** 2).mean()) / energy.mean()
    return errors | {"days": len(scored)}
