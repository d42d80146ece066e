"""From a plant's checked logs to each day's loss, and its causes."""

import dataclasses

import numpy as np
import pandas as pd

from difusa.options.losses import LossOptions
from difusa.options.plant import Array
from difusa.plant.expected.energy import Output, expect
from difusa.plant.expected.particulates import hsu_loss
from difusa.plant.expected.physical import PhysicalModel, has_temperature, model_inputs
from difusa.plant.expected.plane_of_array import PlaneOfArray
from difusa.plant.logs import grid
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.attribution import daily_table, remove_loss
from difusa.plant.losses.events import Events, find_events
from difusa.plant.losses.healthy import best_level, best_periods, with_baseline
from difusa.plant.losses.logged import logged
from difusa.plant.losses.model_check import check_model_fit, without_misfit
from difusa.plant.losses.offset import steady_offset
from difusa.plant.losses.performance_index import performance_index
from difusa.plant.losses.soiling import Decomposition, find_soiling
from difusa.plant.losses.summary import Baseline, Irradiance, Losses
from difusa.plant.performance.cleaning import plan_cleaning
from difusa.plant.performance.degradation import degradation
from difusa.solar.orientation import Orientation

#: The size that a yearly swing of the performance index is expected to have: small if the
#: weather is measured or the model has learnt the seasons, and else large.
_SMALL_SEASON, _LARGE_SEASON = 0.012, 0.035
#: The most that spectrum and reflection are taken to move a year's seasons, as an amplitude, where
#: irradiance and temperature are measured.
_GREATEST_SWING = 0.025
#: A stated baseline need not be the best that the plant can do. Clean, it may give this share more.
_ABOVE_BASELINE = 0.02
#: A day that lost more than this share of its irradiation to events gets no performance index.
_MOST_LOST = 0.6
#: An event adds this much noise to its day's index, times the share of the day that it took,
#: because its shallow first and last steps go unmarked.
_NOISE_OF_EVENTS = 0.1
#: A day on which faults leave less than this share of the plant tells nothing of its ageing.
_LEAST_LEFT = 0.5
#: The irradiances that a plant with only GHI could be judged by, and their columns.
_IRRADIANCES = {"ghi": "ghi", "erbs": "irradiance_erbs", "kd_model": "irradiance"}


@dataclasses.dataclass(frozen=True, eq=False)
class _Plant:
    """What each pass over the days works on."""

    log: PlantLog
    #: With the power that the plant would give if all its inverters ran.
    output: Output
    weather: pd.DataFrame
    plane: Orientation
    options: LossOptions

    @property
    def fully_measured(self) -> bool:
        """Whether both the irradiance and a temperature come from sensors."""
        return has_temperature(self.log.steps) and not self.log.modelled

    def events(self, rows: pd.Series) -> Events:
        """The events among these steps."""
        output = dataclasses.replace(self.output, power=self.output.power.where(rows))
        return find_events(output, self.weather, self.plane, measured=not self.log.modelled)

    def taken(self, events: Events) -> pd.Series:
        """For each date, the share of its irradiation in steps with an event."""
        steps = self.log.steps
        return steps["weight"].where(events.any).groupby(steps["day"]).sum()

    def daily_index(self, model: PhysicalModel, rows: pd.Series, events: Events) -> pd.DataFrame:
        """The weather, and the performance index of those of these steps that had no event."""
        day, taken = self.log.steps["day"], self.taken(events)
        rows = rows & ~events.any & ~day.map((taken > _MOST_LOST) | self.log.days["sensor"])
        weather = self.weather.assign(snow=events.marks["snow"].groupby(day).any())
        days = weather.join(
            performance_index(model, self.output.inputs, self.output.power.where(rows))
        )
        return days.assign(noise=np.hypot(days["noise"], _NOISE_OF_EVENTS * taken))

    def history(
        self, rows: pd.Series, events: Events, dates: slice, *, trusted: bool
    ) -> tuple[pd.DataFrame, Decomposition]:
        """The `daily_index` of these dates over their best level, and its decomposition."""
        index_days = self.daily_index(events.model, rows, events)[dates]
        index_days[["index", "noise"]] /= best_level(index_days["index"])
        if not trusted:
            return index_days, Decomposition.undecided(index_days.index)
        season = _SMALL_SEASON if self.fully_measured else _LARGE_SEASON
        found = find_soiling(index_days, season, self.options, modelled=self.log.modelled)
        return index_days, found


def plant_losses(log: PlantLog, poa: PlaneOfArray, array: Array, options: LossOptions) -> Losses:
    """Judge each day against the healthy plant, and give its loss to causes.

    The model is::

        power = min(limit, PVWatts · corrections · shade(sun) · level(day)) · events(step)

    `find_events` fits the shade and marks the events. `find_soiling` splits the daily level into
    soiling, faults and drift. `expect` fits the healthy plant to the baseline, without them.

    A stated baseline is examined alone, so that later days change nothing but the shade and the
    inverter's limit. Without one, the best periods of the whole record take its place.

    Parameters
    ----------
    log : PlantLog
        The checked logs.
    poa : PlaneOfArray
        The irradiance on the array, in W/m², and the days that are usable.
    array : Array
        What the user states: the baseline, the capacity and the cleanings.
    options : LossOptions
        Thresholds and prices.

    Returns
    -------
    Losses
        Energies in kWh, by day, by month and in total.
    """
    steps, parts, day = poa.steps, poa.parts["part"], poa.steps["day"]
    power = steps["power"].clip(lower=0) / steps["online"]
    output = Output(model_inputs(steps), power, log.hours, log.limit)
    plane = poa.plane or Orientation.facing_equator(log.site.latitude)
    plant = _Plant(log, output, daily_weather(steps, array, poa.sensor.changes), plane, options)
    sound, usable = ~day.map(log.days["unit"]), parts != ""
    stated = parts.isin(["fit", "held_out"]) if array.baseline else usable
    events = early = plant.events(sound)
    rows = sound & day.map(stated) if array.baseline else sound
    if array.baseline:
        early = plant.events(rows)
    output = dataclasses.replace(output, excluded=early.any, shade=events.model.shade)
    no_verdict = check_model_fit(
        early.model, output, rows, array.capacity_kw, ghi="incident" in steps
    )
    span = slice(*parts.index[stated][[0, -1]]) if array.baseline else slice(None)
    index_days, before = plant.history(rows, early, span, trusted=not no_verdict)
    whole = stated & (plant.taken(early) <= _MOST_LOST)
    if array.baseline:
        healthy = whole & before.left_by_faults().reindex(parts.index).eq(1)
        parts, seasons = with_baseline(usable, healthy, stated), dict[str, float]()
    else:
        swing = _GREATEST_SWING if plant.fully_measured else np.inf
        parts, seasons = best_periods(usable, whole, index_days["index"], before, swing)
    baseline = parts.index[parts.isin(["fit", "held_out"])]
    clean = remove_loss(early.restored(power), day.map(before.ratio).fillna(1), log.limit)
    cleaned = dataclasses.replace(output, power=clean, seasons=seasons)
    expectation = expect(cleaned, parts)

    model, found = expectation.model, before
    if no_verdict:
        events, found = events.only_outages(power), Decomposition.undecided(parts.index)
    if array.baseline:
        index_days = plant.daily_index(model, sound, events)
    if array.baseline and not no_verdict:
        season = _SMALL_SEASON if model.seasonal_swing else _LARGE_SEASON
        late = baseline[0] > parts.index[0]
        found = find_soiling(index_days, season, options, from_start=late, modelled=log.modelled)
    slack = _ABOVE_BASELINE if array.baseline else 0.0
    daily = daily_table(log, output, expectation, events, found, slack).assign(part=parts)
    if not array.baseline:
        daily = without_misfit(daily)

    unflagged = daily.index[daily["flag"] == ""]
    outage = (events.restored(power) - power).where(events.marks["outage"], 0)
    left = found.left_by_faults().where(daily["loss_kwh"].notna())
    aged = (index_days["index"] / found.ratio / left).where(left > _LEAST_LEFT)
    by_dust = hsu_loss(steps, poa.tilt, options.cleaning_rain_mm)
    return Losses(
        **dict(logged(log, steps, daily, outage, array)) | {"kind": "logs"},
        steps=pd.DataFrame(
            {
                "day": day,
                "power": steps["power"].clip(lower=0),
                "expected": output.expected_power(model),
            }
        ),
        health=index_days.assign(fitted=found.fitted),
        model_scores=expectation.scores,
        physical=model,
        baseline=Baseline(
            stated=array.baseline is not None,
            first=baseline[0],
            last=baseline[-1],
            days=len(baseline),
            faulty_days=stated.sum() - len(baseline) if array.baseline else 0,
            soiling_corrected=before.soiling.detected,
            soiling_percent=100 * (1 - found.ratio.reindex(baseline).mean()),
        ),
        no_verdict=no_verdict,
        soiling=found.soiling.model_copy(update={"hsu_greatest_percent": by_dust}),
        faults=pd.DataFrame(
            [
                *found.faults.to_dict("records"),
                *_runs(daily, events.marks["fault"].groupby(day).any(), "fault", "tracker"),
                *_runs(daily, daily["flag"].str.contains("snow"), "snow", "snow"),
            ],
            columns=found.faults.columns,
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
        degradation=degradation(aged, found.ratio),
        cleaning=plan_cleaning(found.soiling, daily, options.price, options.cleaning_cost),
        has_temperature=has_temperature(steps),
        has_pm10="pm10" in steps,
        stray_cleanings=[each for each in array.cleanings if pd.Timestamp(each) not in daily.index],
    )


def daily_weather(steps: pd.DataFrame, array: Array, changes: pd.DataFrame) -> pd.DataFrame:
    """What `find_events` and `find_soiling` need to know of each date, besides the power."""
    names = ["precipitation", "temp_air", "temp_module", "deposit"]
    by_day = steps.reindex(columns=names).groupby(steps["day"])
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
        recalibrated=days.index.isin(changes.get("start", [])),
    )


def _runs(daily: pd.DataFrame, marked: pd.Series, cause: str, kind: str) -> list[dict[str, object]]:
    """A row like a fault's for each run of ``marked`` days."""
    return [
        {
            "start": days.index[0],
            "end": days.index[-1],
            "depth_percent": 100 * days[f"{cause}_kwh"].sum() / days["expected_kwh"].sum(),
            "kind": kind,
            "ended_by": "" if days.index[-1] == daily.index[-1] else "data",
        }
        for _, days in daily.groupby(grid.runs(marked & (daily[f"{cause}_kwh"] > 0)))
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
