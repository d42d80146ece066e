"""Pretrain on all the stations, and score that recipe by leaving one site out at a time."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from difusa.analysis.second_source import clean_second_source
from difusa.core import storage
from difusa.core.console import say
from difusa.core.errors import DifusaError
from difusa.core.parallel import run_jobs
from difusa.core.record import Record, require_site
from difusa.evaluation.leaderboard_folds import BenchmarkData, run_fold
from difusa.evaluation.leaderboard_inputs import other_rows
from difusa.evaluation.leaderboard_satellite import Pair, satellite_benchmark
from difusa.evaluation.leaderboard_sums import period_sums, shares
from difusa.options.benchmark import Benchmark
from difusa.options.compute import ComputeOptions
from difusa.options.quality import QualityOptions
from difusa.options.source import Source
from difusa.separation.pretrained.examples import station_examples
from difusa.separation.pretrained.model import Pretrained, TrainingStation
from difusa.separation.pretrained.pretraining import sites_of
from difusa.separation.pretrained.sum_errors import SUM_ERRORS_FILE
from difusa.separation.satellite.model import SECOND_STAGE_FILE
from difusa.stages.common import paths
from difusa.stages.common.ingest import read_source

_FEWEST_SITES = 3  # one to hold out, and two to calibrate each other's intervals


def run(
    name: str,
    *,
    options: Benchmark,
    credits: dict[str, str],
    second_sources: dict[str, tuple[str, Source]],
    compute: ComputeOptions,
) -> None:
    """Save the models of all the stations, and the held-out scores.

    ``second_sources`` has, for each station with one, its folder and how to read it.
    """
    data = _benchmark_data(options, list(credits))
    sites = sites_of(data.stations, data.options.together_km)
    if len(sites) < _FEWEST_SITES:
        raise DifusaError(
            f"Leaving a site out needs {_FEWEST_SITES} sites with measured DHI or DNI, more than "
            f"together_km apart, and there are {len(sites)}. Add stations."
        )
    sites.sort(key=lambda site: -sum(len(data.records[each].data) for each in site))
    doubtful = [station for station in data.records if station in options.doubtful]
    *folds, whole = run_jobs(
        run_fold,
        data,
        [*sites, doubtful],
        compute=compute,
        checkpoints=paths.CHECKPOINTS,
        label=f"benchmark {name}",
    )
    weeks = pd.DataFrame([week for fold in [*folds, whole] for week in fold["weeks"]])
    if weeks.empty or set(weeks["station"]) <= {*options.not_averaged, *doubtful}:
        raise DifusaError("No station is left to average. Change steps_minutes or not_averaged.")
    sums = period_sums(pd.DataFrame([day for fold in folds for day in fold["days"]]))
    records = dict(data.records) | {each: _clean_record(each) for each in options.reserved}
    unseen = {each: _unseen_by(records[each], [*folds, whole], options) for each in records}
    pairs = {
        each: Pair.of(records[each], _second_source(each, records[each], *source), unseen[each])
        for each, source in second_sources.items()
        if each in records
    }
    second_stage, satellite = satellite_benchmark(pairs, sites, options)
    with (
        storage.atomic_folder(paths.model_folder("benchmark", name)) as models,
        storage.atomic_folder(Path("data", "benchmark", name)) as results,
    ):
        Pretrained.from_state(whole["model"]).save(models)
        storage.write_json(models / SUM_ERRORS_FILE, shares(sums))
        if second_stage:
            storage.write_json(models / SECOND_STAGE_FILE, second_stage.state())
        storage.write_table(results / "satellite.parquet", satellite)
        storage.write_table(results / "inputs.parquet", other_rows(records, unseen))
        storage.write_table(results / "sums.parquet", sums, {"sites": sites})
        storage.write_table(results / "weeks.parquet", weeks, data.options.model_dump())
        storage.write_table(results / "stations.parquet", _stations(credits, data, sites))


def _benchmark_data(options: Benchmark, names: list[str]) -> BenchmarkData:
    for key in ("not_averaged", "doubtful", "reserved"):
        if unknown := set(getattr(options, key)) - set(names):
            raise DifusaError(f"{key} names {', '.join(sorted(unknown))}, which is no station.")
    records, examples, stations = {}, {}, []
    for number, station in enumerate(sorted(set(names) - set(options.reserved))):
        record = _clean_record(station)
        found = pd.DataFrame()
        if not record.modelled:
            found = station_examples(record, np.random.default_rng([options.seed, number]))
        if found.empty:
            say(
                f"{station} is left out: it has no measured DHI or DNI whose step divides the hour."
            )
            continue
        records[station] = record
        if station not in options.doubtful:
            say(f"{station}: {len(found):,} training examples")
            site, examples[station] = require_site(record), found
            stations.append(TrainingStation(station, site.latitude, site.longitude))
    return BenchmarkData(stations, records, examples, options)


def _clean_record(station: str) -> Record:
    return storage.read_record(paths.station_data(station, "quality") / "clean.parquet")


def _second_source(station: str, record: Record, folder: str, source: Source) -> Record:
    second, _ = read_source(Path(folder), source, f"stations.{station}.second_source")
    return clean_second_source(second, record, QualityOptions()) or second


def _unseen_by(record: Record, folds: list[Mapping[str, Any]], options: Benchmark) -> Pretrained:
    """The model of the most stations, among those of the folds that saw none near this record."""
    site = require_site(record)
    states = [fold["model"] for fold in folds]
    for state in sorted(states, key=lambda state: -len(state["training_stations"])):
        stations = [TrainingStation(**each) for each in state["training_stations"]]
        nearest = min(each.kilometres_from(site.latitude, site.longitude) for each in stations)
        if nearest > options.together_km:
            return Pretrained.from_state(state)
    raise DifusaError("A reserved or doubtful station lies near two sites. Raise together_km.")


def _stations(credits: dict[str, str], data: BenchmarkData, sites: list[list[str]]) -> pd.DataFrame:
    rows = {
        name: _station_row(record)
        | {
            "held_out_with": ", ".join(
                other for site in sites if name in site for other in site if other != name
            ),
            "credit": credits[name],
        }
        for name, record in data.records.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("station")


def _station_row(record: Record) -> dict[str, object]:
    site, times = require_site(record), record.data["dhi"].dropna().index
    return {
        "latitude": site.latitude,
        "longitude": site.longitude,
        "altitude": site.altitude,
        "step_minutes": record.step / pd.Timedelta(minutes=1),
        "first_day": f"{times[0]:%Y-%m-%d}",
        "last_day": f"{times[-1]:%Y-%m-%d}",
        "derived_dhi": "dhi" in record.derived,
    }
