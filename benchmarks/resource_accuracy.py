"""The figures of docs/methods/resource.md: ``python -m benchmarks.resource_accuracy [PART...]``."""

import dataclasses
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pvlib
from PySAM import Pvwattsv8

from difusa.analysis.resource import complete as completed
from difusa.analysis.station import check
from difusa.core.averaging import average
from difusa.core.record import Record, require_site
from difusa.core.robust import Z_90
from difusa.options.quality import QualityOptions
from difusa.options.resource import TotalsOptions
from difusa.options.station import Station
from difusa.readers.read import from_files
from difusa.solar_resource.assessment import Resource, assess_resource
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.periods import local_middles
from difusa.solar_resource.totals import totals
from difusa.solar_resource.weather_files.formats import FORMATS, WeatherFile
from difusa.solar_resource.weather_files.year import weather_year
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import catalogued

#: The stations with a nearly whole calendar year.
STATIONS = ("golden", "potsdam", "graaffreinet", "temixco", "qiqihar", "cachoeira", "desertrock")
#: For stations without weather. It has no bearing on irradiation.
MILD = {"temp_air": 20.0, "wind_speed": 1.0}
#: Every side of a comparison gets this one, also where a station measures its own.
ALBEDO = 0.2
HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)


@cache
def station(name: str) -> Record:
    """A public station's record, with its clock repaired."""
    record = from_files(
        list(dataset_files(name).values()), Station.parse(catalogued("stations", name))
    )
    return check(record, QualityOptions()).record


def assessed(record: Record, **options: Any) -> tuple[CompleteRecord, Resource]:
    """What ``difusa resource`` finds."""
    complete = completed(check(record, QualityOptions()), None, None, None)
    return complete, assess_resource(complete, TotalsOptions(**options))


def hourly_ghi(record: Record) -> Record:
    """The hardest case for filling, and the quickest."""
    return average(
        Record(record.data[["ghi"]], record.step, record.instant, record.site), HOUR, 0.8
    )


def _periods(complete: CompleteRecord, year: str, seed: int, longest: int) -> Iterator[slice]:
    """Endless seeded periods in a year, in which under a tenth of the GHI is filled already."""
    random, data = np.random.default_rng(seed), complete.record.data
    first = pd.Timestamp(year, tz="UTC") - complete.grid.site.standard_offset
    while True:
        days = longest if longest <= 10 else random.integers(1, longest + 1)
        start = first + DAY * random.integers(366 - days)
        inside = data[start : start + days * DAY - HOUR]
        if inside["ghi"][inside["source"] == "filled"].sum() < 0.1 * inside["ghi"].sum():
            yield slice(start, start + days * DAY - HOUR / 60)


def planted_gaps(record: Record, count: int) -> pd.DataFrame:
    """For each month and year that a gap of 1 to 60 days touches: whether the interval ``held``
    the uncut record's GHI, and whether its term for filling did so ``alone``."""  # noqa: D205, D209
    record = hourly_ghi(record)
    complete, found = assessed(record)
    truth, rows = found.totals.table["ghi"], []
    periods = _periods(complete, found.totals.years.index[0], 0, 60)
    for gap in (next(periods) for _ in range(count)):
        data = record.data.copy()
        data.loc[gap] = np.nan
        cut = assessed(record.with_data(data), sensor_class="A")[1].totals
        months = local_middles(dataclasses.replace(record, data=data[gap])).strftime("%Y-%m")
        for period in {*months, *months.str[:4]}:
            row, error = cut.table.loc[period], cut.budget.loc[period, ("ghi", "filling")]
            held = row["ghi_low"] <= truth[period] <= row["ghi_high"]
            alone = abs(row["ghi"] - truth[period]) <= Z_90 * error
            rows.append(("month" if "-" in period else "year", held, alone))
    return pd.DataFrame(rows, columns=["period", "held", "alone"])


def cut_and_scaled(record: Record, count: int) -> list[float]:
    """Percent by which a year's GHI moves if ten days are cut, and GHI is 1.9-fold on ten more."""
    complete, found = assessed(record)
    year, moves = found.totals.years.index[0], []
    periods = _periods(complete, year, 1, 10)
    for _ in range(count):
        data = record.data.copy()
        data.loc[next(periods)] = np.nan
        data.loc[next(periods), "ghi"] *= 1.9
        changed = assessed(dataclasses.replace(record, data=data))[1]
        moves.append(
            100 * (changed.totals.table["ghi"][year] / found.totals.table["ghi"][year] - 1)
        )
    return moves


def pvlib_poa(record: Record, tilt: Any = 0, azimuth: Any = 0, *, tracker: bool = False) -> float:
    """kWh/m² on a plane or a lone tracker, by pvlib alone."""
    site, middles = require_site(record), record.times + record.span / 2
    sun = pvlib.solarposition.get_solarposition(middles, site.latitude, site.longitude)
    angles = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    if tracker:
        turned = pvlib.tracking.singleaxis(*angles, axis_azimuth=180, max_angle=60, backtrack=False)
        tilt, azimuth = (np.nan_to_num(turned[key]) for key in ("surface_tilt", "surface_azimuth"))
    sky = (record.data[name].to_numpy() for name in ("dni", "ghi", "dhi"))
    extra = pvlib.irradiance.get_extra_radiation(middles).to_numpy()
    with np.errstate(all="ignore"):
        plane = pvlib.irradiance.get_total_irradiance(
            tilt, azimuth, *angles, *sky, extra, albedo=ALBEDO, model="perez"
        )
    return float(np.nansum(plane["poa_global"]) * (record.step / HOUR) / 1000)


def pysam_poa(file: Path, tilt: Any, azimuth: Any) -> float:
    """kWh/m² on a lone fixed row, by SAM's engine from a weather file."""
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.assign(
        {"solar_resource_file": str(file), "use_wf_albedo": 0, "albedo": [ALBEDO] * 12}
    )
    model.SystemDesign.assign({"array_type": 1, "tilt": tilt, "azimuth": azimuth, "gcr": 0.01})
    model.execute()
    return float(sum(model.Outputs.poa) / 1000)


def gaps() -> None:
    """Coverage over 40 planted gaps at each station."""
    trials = pd.concat({name: planted_gaps(station(name), 40) for name in STATIONS})
    print(trials.query("period == 'month'").groupby(level=0)["held"].mean().round(2))
    print(trials.groupby("period").agg(["mean", "size"]).round(3))


def faults() -> None:
    """20 trials at each station, with all its components and with GHI alone."""
    for kind, cut in (("all", lambda each: average(each, HOUR, 0.8)), ("GHI", hourly_ghi)):
        moves = pd.DataFrame({name: cut_and_scaled(cut(station(name)), 20) for name in STATIONS})
        print(kind, f"under 1.5%: {(moves.abs() < 1.5).mean(axis=None):.1%}")
        print(moves.abs().agg(["median", "max"]).round(2))


def planes() -> None:
    """Percent by which a year's POA differs from pvlib's, fixed and tracked, and from SAM's."""
    for name in (*STATIONS, "graz", "stellenbosch"):
        complete, found = assessed(station(name), albedo=ALBEDO)
        year, plane = found.totals.years.index[0], found.totals.plane
        rows = complete.record.data[local_middles(complete.record).year == int(year)]
        record, fixed = dataclasses.replace(complete.record, data=rows), found.totals.table["poa"]
        tracked = totals(complete, TotalsOptions(tracker=True, gcr=0, albedo=ALBEDO)).table["poa"]
        with tempfile.TemporaryDirectory() as folder:
            file, hours = Path(folder, "sam.csv"), weather_year(complete, int(year), MILD)
            WeatherFile(hours, FORMATS["sam"]).write(file, name)
            ratios = (
                fixed[year] / pvlib_poa(record, plane.tilt, plane.azimuth),
                tracked[year] / pvlib_poa(record, tracker=True),
                fixed[year] / pysam_poa(file, plane.tilt, plane.azimuth),
            )
        print(name, year, *(f"{100 * (each - 1):+.2f}" for each in ratios))


PARTS = {"gaps": gaps, "faults": faults, "planes": planes}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
