"""The long term's accuracy: ``python -m benchmarks.long_term_accuracy [PART...]``."""

import dataclasses
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PySAM import Pvwattsv8

from difusa.analysis.resource import NamedModel, Resource, resource
from difusa.analysis.station import check
from difusa.core.averaging import average
from difusa.core.record import Record
from difusa.core.robust import Z_90
from difusa.options.quality import QualityOptions
from difusa.options.resource import TotalsOptions
from difusa.options.station import Station
from difusa.readers.read import from_files
from difusa.separation.builtin import DEFAULT, builtin_model
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.grid import HOUR
from difusa.solar_resource.long_term_files import adapted_series, year_at
from difusa.solar_resource.periods import local_middles
from difusa.solar_resource.weather_files.formats import FORMATS, WeatherFile
from difusa.solar_resource.weather_files.year import WeatherYear, weather_year
from difusa.studies.datasets import dataset_files
from difusa.studies.r_data import read_data_frame
from difusa.workspace.presets import catalogued

#: The allowances for what an overlap cannot show were chosen at the first three.
CHOSEN_ON = ("bondville", "desertrock", "fortpeck")
STATIONS = (*CHOSEN_ON, "pennstate", "tablemountain", "gobabeb_cams")
WIND = {"wind_speed": 2.0}


def _read(name: str, files: list[Path] | None = None, **keys: Any) -> Record:
    options = Station.parse(catalogued("stations", name) | keys)
    return from_files(files or list(dataset_files(name).values()), options)


@cache
def pair(name: str) -> tuple[Record, Record]:
    """A station's measurements, without the rows that a satellite filled; and the satellite."""
    if name != "gobabeb_cams":
        columns = {"ghi": "modeled_GHI", "dni": "modeled_DNI"}
        return _read(name), _read(name, columns=columns, filled_from={}, modelled=True)
    records = []
    with tempfile.TemporaryDirectory() as folder:
        for (_, path), end in zip(sorted(dataset_files(name).items()), ("obs", "mod"), strict=True):
            read_data_frame(path).to_csv(csv := Path(folder, f"{end}.csv"), index=False)
            columns = {each: f"{each.upper()}.{end}" for each in COMPONENTS}
            columns["time"] = "Year+Month+Day+Hour"
            records.append(_read(name, [csv], columns=columns, modelled=end == "mod"))
    return records[0], records[1]


@cache
def richland() -> Record:
    """Twenty years of the NSRDB, which stand for measurements."""
    return dataclasses.replace(_read("richland_nsrdb"), origin={})


def between(record: Record, first: str, last: str) -> Record:
    """The rows of these local years or months."""
    rows = local_middles(record).slice_indexer(first, last)
    return dataclasses.replace(record, data=record.data.iloc[rows], annotations=None)


def scaled(record: Record, **factors: Any) -> Record:
    """The record with these components multiplied."""
    new = {name: record.data[name] * each for name, each in factors.items() if name in record.data}
    return record.with_data(record.data.assign(**new))


def biased(record: Record, noise: float = 0.0) -> Record:
    """GHI 5% and DNI 10% too high, more so in January, with ``noise`` that lasts a day."""
    middles = local_middles(record)
    season, day = np.cos(2 * np.pi * middles.day_of_year / 365).to_numpy(), middles.normalize()
    codes, days = day.factorize()
    error = np.random.default_rng(0).normal(0, noise, len(days))[codes]
    factors = {"ghi": 1.05 + 0.03 * season + error, "dni": 1.1 + 0.05 * season + 1.5 * error}
    return scaled(record, **factors, dhi=0.95).as_modelled()


def assessed(ground: Record, satellite: Record | None, **options: Any) -> Resource:
    """What ``difusa resource`` finds."""
    model = NamedModel(builtin_model(), DEFAULT)
    return resource(ground, QualityOptions(), TotalsOptions(**options), model, satellite)


@cache
def _truth(name: str) -> pd.DataFrame:
    return average(check(pair(name)[0], QualityOptions()).clean(), HOUR, 1).data


def other_years(
    name: str, first: str, last: str, *, planted: bool = False, ghi_only: bool = False
) -> Iterator[dict[str, Any]]:
    """Adapted on these months: the errors in percent in each other year, where it was measured."""
    ground, satellite = pair(name)
    campaign, satellite = between(ground, first, last), biased(satellite) if planted else satellite
    if ghi_only:
        campaign = dataclasses.replace(campaign, data=campaign.data[["ghi"]], origin={})
    found = assessed(campaign, satellite)
    adapted, account = adapted_series(found).data, found.complete.series_facts.adaptation
    for variable in ("ghi", "dni"):
        hours = {"truth": _truth(name), "ours": adapted, "given": average(satellite, HOUR, 1).data}
        table = pd.DataFrame({key: each[variable] for key, each in hours.items()})
        table = table[adapted["ghi"].reindex(table.index) > 0].dropna()
        fitted = table[campaign.times[0] : campaign.times[-1]].sum()
        table["ratio"] = table["given"] * fitted["truth"] / fitted["given"]
        for year, rows in table.groupby(local_middles(ground.with_data(table)).year):
            if year != int(first[:4]) and len(rows) > 2000:
                means, ranked = rows.mean(), rows.apply(np.sort)
                ksi = ranked.sub(ranked["truth"], axis="index").abs().mean() / means["truth"]
                errors = means / means["truth"] - 1
                yield {"station": name, "variable": variable} | {
                    **{key: 100 * errors[key] for key in ("given", "ratio", "ours")},
                    **{f"ksi_{key}": 100 * ksi[key] for key in ("ratio", "ours")},
                    "held": 100.0 * (abs(errors["ours"]) <= Z_90 * account.errors[variable]),
                }


def _show(title: str, rows: list[dict[str, Any]]) -> None:
    table = pd.DataFrame(rows)
    unseen = table[~table["station"].isin(CHOSEN_ON)].assign(station="the other three")
    groups = pd.concat([table, unseen, table.assign(station="all")]).groupby(
        ["variable", "station"]
    )
    rms = groups[["given", "ratio", "ours"]].agg(lambda each: np.sqrt(np.mean(each**2)))
    print(title, rms.join(groups[["ksi_ratio", "ksi_ours", "held"]].mean()).round(2), sep="\n")


def _years(name: str) -> list[str]:
    return ["2013", "2014", "2015", "2016"] if name == "gobabeb_cams" else ["2023", "2024"]


def adaptation() -> None:
    """Each year in turn as the campaign."""
    for keys in ({}, {"planted": True}, {"ghi_only": True}):
        runs = (other_years(name, year, year, **keys) for name in STATIONS for year in _years(name))
        _show(f"One year {keys}: RMS and mean KSI in percent", [row for run in runs for row in run])


def short() -> None:
    """Each quarter of the first year as the campaign."""
    runs = (
        other_years(name, f"{_years(name)[0]}-{month:02}", f"{_years(name)[0]}-{month + 2:02}")
        for name in STATIONS
        for month in (1, 4, 7, 10)
    )
    _show("Three months", [row for run in runs for row in run])


def p50() -> None:
    """Each of Richland's years as the ground, with a biased copy as the satellite."""
    whole, rows = richland(), []
    truth, satellite = whole.data[list(COMPONENTS)].sum() / 20_000, biased(whole, noise=0.04)
    for year in map(str, range(1998, 2018)):
        found = assessed(between(whole, year, year), satellite).long_term
        error = 100 * (found.p50 / truth - 1).dropna()
        own = np.hypot(*found.budget.loc[["adaptation", "long_term_mean"], error.index].to_numpy())
        held = error.abs() <= Z_90 * own
        rows.append(
            {**error, **held.add_prefix("held_"), "changes": len(found.series.facts.changes)}
        )
    table = pd.DataFrame(rows).astype(float)
    print(
        "P50's error in percent; held without the sensor's term", table.agg(["min", "max", "sum"])
    )


def steps() -> None:
    """A step of -7% from a January on, with a campaign on either side of it."""
    whole = richland()
    for year in ("2003", "2015"):
        ground, satellite = between(whole, year, year), biased(whole, noise=0.02)
        before = assessed(ground, satellite).long_term.p50
        for first in (2001, 2008, 2014):
            step = np.where(local_middles(whole).year >= first, 0.93, 1)
            found = assessed(ground, scaled(satellite, ghi=step, dhi=step, dni=step)).long_term
            moved = (100 * (found.p50 / before - 1)).round(2).to_dict()
            print(year, first, moved, *found.series.facts.changes)


def pysam_yield(year: WeatherYear, array_type: int = 0) -> float:
    """PVWatts' yield in kWh/kW, at 35° to the south; an ``array_type`` of 3 is a tracker."""
    with tempfile.TemporaryDirectory() as folder:
        WeatherFile(year, FORMATS["sam"]).write(path := Path(folder, "year.csv"), "site")
        model = Pvwattsv8.default("PVWattsNone")
        model.SolarResource.solar_resource_file = str(path)
        model.SystemDesign.assign({"array_type": array_type, "tilt": 35 * (not array_type)})
        model.execute()
        return model.Outputs.kwh_per_kw


def typical() -> None:
    """The typical years against their levels, and the P50 year's yield against all the years'."""
    for sensor in ("A", "C"):
        ground = between(richland(), "2015", "2015")
        found = assessed(ground, biased(richland(), noise=0.04), sensor_class=sensor)
        for level in (50, 75, 90, 95, 99):
            year = year_at(found, level, WIND)
            sums = year.data[["ghi", "dni"]].sum() / 1000 / found.long_term.level(level)
            print(
                sensor,
                level,
                (100 * (sums.dropna() - 1)).round(2).to_dict(),
                "scaled" * ("scaled" in year.about[0]),
            )
    years = [
        weather_year(found.long_term.series.complete, each, WIND) for each in range(1998, 2018)
    ]
    for kind in (0, 3):
        mean = np.mean([pysam_yield(each, kind) for each in years])
        print(f"Array type {kind}: {pysam_yield(year_at(found, 50, WIND), kind) / mean - 1:+.2%}")


if __name__ == "__main__":
    parts = {each.__name__: each for each in (adaptation, short, p50, steps, typical)}
    for part in sys.argv[1:] or parts:
        parts[part]()
