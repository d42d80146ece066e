"""The catalogue's plants, as they are and with soiling or a fault planted in their logs."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from fnmatch import fnmatch
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from benchmarks.plant_tables import TABLES, Tables
from difusa.analysis.plant import align, attribute
from difusa.core.record import Record
from difusa.options.losses import LossOptions
from difusa.options.plant import Plant
from difusa.options.quality import QualityOptions
from difusa.plant.curves.prepared import read_prepared
from difusa.plant.expected.baseline import hold_out
from difusa.plant.expected.plane_of_array import PlaneOfArray, plane_of_array
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.losses.plant_losses import plant_losses
from difusa.plant.losses.summary import Losses
from difusa.readers.frames import from_frame
from difusa.readers.read import from_files
from difusa.separation.registry import load_model
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import catalogued

kd_model = cache(load_model)


@dataclass(frozen=True, eq=False)
class Case:
    """A plant's settings and its sources, and each step of the analysis on them."""

    plant: Plant
    sources: dict[str, Record]

    @cached_property
    def log(self) -> PlantLog:
        """The checked logs."""
        modelled = {
            name: self.sources[name].as_modelled()
            for name, source in self.plant.sources.items()
            if source.modelled
        }
        return align(self.sources | modelled, QualityOptions(), self.plant.capacity_kw)

    @cached_property
    def poa(self) -> PlaneOfArray | None:
        """Irradiance by the default Kd model, if the logs have any."""
        if self.log.irradiance_name is None:
            return None
        return plane_of_array(self.log, self.plant, kd_model())

    @cached_property
    def losses(self) -> Losses:
        """Every day, judged."""
        return self.knowing(self.plant.cleanings)

    @property
    def later(self) -> pd.DatetimeIndex:
        """The dates after the stated baseline."""
        assert self.plant.baseline_dates
        dates = pd.DatetimeIndex(self.log.days.index)
        return dates[dates > pd.Timestamp(self.plant.baseline_dates[1])]

    def analyse(self, poa: PlaneOfArray, baseline: str) -> Losses:
        """Every day, judged by this irradiance and its parts of this baseline."""
        plant = self.plant.model_copy(update={"baseline": baseline})
        return plant_losses(self.log, poa, plant, LossOptions())

    def knowing(self, cleanings: list[date]) -> Losses:
        """`losses`, with this log of cleanings."""
        plant = self.plant.model_copy(update={"cleanings": cleanings})
        return attribute(self.log, self.poa, plant, LossOptions())

    def stating(self, **settings: Any) -> Self:
        """The same logs with other settings."""
        return type(self)(self.plant.model_copy(update=settings), self.sources)

    def with_values(self, variable: str, change: Callable[[pd.Series], pd.Series]) -> Self:
        """The same plant with other raw values. ``change`` gets them by local standard time."""
        name, record = next(each for each in self.sources.items() if variable in each[1].data)
        values = record.data[variable].set_axis(self.log.site.local_time(record.times))
        data = record.data.assign(**{variable: change(values).to_numpy()})
        return type(self)(self.plant, self.sources | {name: dataclasses.replace(record, data=data)})

    def scaled(self, share: pd.Series, variable: str = "power") -> Self:
        """The same plant, with the raw values of each of these dates times its share."""
        return self.with_values(
            variable, lambda raw: raw * share.reindex(raw.index.floor("D")).fillna(1).to_numpy()
        )

    def until(self, date: pd.Timestamp) -> Self:
        """The logs as they were at the end of that date."""
        sources = {}
        for name, record in self.sources.items():
            past = self.log.site.local_time(record.times).normalize() <= date
            sources[name] = dataclasses.replace(record, data=record.data[past])
        return type(self)(self.plant, sources)


@cache
def case(name: str) -> Case:
    """A plant of ``studies/plants.yaml`` that has raw logs, or one of `TABLES`."""
    if name in TABLES:
        return from_tables(TABLES[name]())
    plant, files = Plant.parse(catalogued("plants", name)), dataset_files(name)
    place = plant.model_dump(include={"latitude", "longitude", "altitude"})
    sources = {
        key: from_files(
            [path for file, path in files.items() if fnmatch(file, source.files)],
            source.model_copy(update=place),
        )
        for key, source in plant.sources.items()
    }
    return Case(plant, sources)


def from_tables(tables: Tables) -> Case:
    """The plant that `difusa.losses` makes of these tables."""
    named = {name: {"files": name, "modelled": name in tables.modelled} for name in tables.sources}
    plant = Plant.parse({"folder": "", "kd_model": "", "sources": named} | tables.settings)
    place = plant.model_dump(include={"latitude", "longitude", "altitude"})
    sources = {
        name: from_frame(table, label=label, **place).record
        for name, (table, label) in tables.sources.items()
    }
    return Case(plant, sources)


def study_tables() -> pd.DataFrame:
    """The two periods of the power-curve study."""
    tables = Plant.parse(catalogued("plants", "ufms_paper")).prepared
    assert tables
    return read_prepared(dataset_files("ufms_paper")[tables.fit].parent, tables)


def bauchi_soiling() -> tuple[pd.Series, float]:
    """Bauchi's measured soiling ratio on each day, and the percent of the year's energy it took."""
    (path,) = dataset_files("bauchi").values()
    modules = pd.read_csv(path, index_col=0, parse_dates=True)[["ModA_MEAN", "ModB_MEAN"]]
    midday = modules.between_time("10:00", "13:00").resample("D").sum()
    ratio = midday["ModB_MEAN"] / midday["ModA_MEAN"] / 1.012  # their ratio when both are clean
    return ratio, 100 * (1 - modules["ModB_MEAN"].sum() / modules["ModA_MEAN"].sum() / 1.012)


def sawtooth(dates: pd.DatetimeIndex, rate: float, cleanings: int, seed: int) -> pd.Series:
    """A soiling ratio that falls ``rate`` percent a day, with unevenly spaced cleanings."""
    jitter = np.random.default_rng(seed).uniform(-0.3, 0.3, cleanings)
    cleaning_days = ((np.arange(1, cleanings + 1) + jitter) * len(dates) / (cleanings + 1)).astype(
        int
    )
    day = np.arange(len(dates))
    age = day - np.append(0, cleaning_days)[np.searchsorted(cleaning_days, day, "right")]
    return pd.Series(1 - rate / 100 * age, dates)


def interrupted(power: pd.Series, kind: str, seed: int) -> pd.Series:
    """Power by local time, with an ``outage``, a ``ceiling`` or a ``setpoint`` on a tenth of days.

    The days come in runs of up to four. An outage lasts from two hours to the whole day. A ceiling
    is constant all day; a setpoint wanders for some hours around noon.
    """
    rng, power = np.random.default_rng(seed), power.copy()
    times = pd.DatetimeIndex(power.index)
    dates, hour = times.normalize(), (times.hour + times.minute / 60).to_numpy()
    noon, peak = np.average(hour, weights=power.fillna(0).clip(lower=0)), power.quantile(0.995)
    for first in rng.choice(dates.unique(), dates.nunique() // 25, replace=False):
        for day in pd.date_range(first, periods=rng.integers(1, 5)):
            start, stop = noon - rng.uniform(1, 4), noon + rng.uniform(1, 4)
            whole = kind == "ceiling" or (kind == "outage" and rng.random() < 0.25)
            rows = (dates == day) & (whole | ((hour >= start) & (hour < stop)))
            limit = peak * rng.uniform(0.25, 0.7) * (kind != "outage")
            if kind == "setpoint":
                knots = np.arange(25)
                limit *= np.exp(np.interp(hour[rows], knots, rng.normal(0, 0.15, len(knots))))
                limit *= rng.normal(1, 0.01, rows.sum())
            power[rows] = power[rows].clip(upper=limit)
    return power


def added_loss(clean: Case, soiled: Losses) -> tuple[float, float]:
    """The energy that planting took, and the soiling loss that it added, in percent of expected."""
    before, after = (each.daily.loc[clean.later] for each in (clean.losses, soiled))
    days = before["expected_kwh"].notna() & after["expected_kwh"].notna()
    change = (after[["energy_kwh", "soiling_kwh"]] - before[["energy_kwh", "soiling_kwh"]])[days]
    percent = 100 * change.sum() / before["expected_kwh"][days].sum()
    return -percent["energy_kwh"], percent["soiling_kwh"]


def hidden_days(plant: Case, folds: int = 5) -> pd.DataFrame:
    """Each baseline day's result, from a whole analysis whose baseline lacked that day's run."""
    parts = plant.poa.parts["part"]
    baseline = parts.index[parts.isin(["fit", "held_out"])]
    tables = []
    for hidden in runs_of(baseline, folds):
        others = hold_out(baseline.difference(hidden))
        split = parts.mask(parts != "", "later").mask(parts.index.isin(others.index), others)
        poa = plane_of_array(plant.log, plant.plant, kd_model(), split)
        losses = plant.analyse(poa, baseline=f"{baseline[0]:%Y-%m-%d}/{baseline[-1]:%Y-%m-%d}")
        tables.append(losses.daily.loc[hidden])
    return pd.concat(tables)


def runs_of(days: pd.Index, folds: int) -> list[pd.Index]:
    """The days dealt into folds, in runs of up to a week."""
    fold = np.arange(len(days)) // min(len(days) // folds, 7) % folds
    return [days[fold == each] for each in range(folds)]
