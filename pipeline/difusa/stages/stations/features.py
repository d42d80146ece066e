"""A station's checked record to the modelling table, with its split."""

import dataclasses
from datetime import date

import pandas as pd

from difusa.analysis.training import STILL_LEARNING, clean_until
from difusa.core import results, storage
from difusa.core.console import tell
from difusa.core.record import Record, require_site
from difusa.evaluation.splits import assign_split
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions, SplitOptions
from difusa.options.network_inputs import SATELLITE_KD
from difusa.options.quality import QualityOptions
from difusa.options.source import Source
from difusa.stages.common import paths


class _HowChecked(results.Result):
    """The quality stage's result, without its tables."""

    options: QualityOptions


def run(
    name: str,
    *,
    options: FeatureOptions,
    split: SplitOptions,
    second_source: tuple[str, Source] | None,
) -> None:
    """Average, add the sun and the target, and split. ``second_source`` comes with its folder."""
    clean = _clean_record(name, options.train_until)
    site = require_site(clean)
    table = modelling_table(clean, options)
    if second_source:
        from difusa.stages.common.satellite_kd import read_satellite_kd  # slow to import

        table[SATELLITE_KD] = read_satellite_kd(name, *second_source, clean, _quality(name), table)
    table["split"] = assign_split(site.local_time(pd.DatetimeIndex(table.index)), split)
    about = {
        "site": dataclasses.asdict(site),
        "derived": clean.derived,
        "modelled": clean.modelled,
        "split_method": split.method,
    }
    with storage.atomic_folder(paths.station_data(name, "features")) as folder:
        storage.write_table(folder / "table.parquet", table, about)


def _quality(name: str) -> QualityOptions:
    return results.load(paths.station_data(name, "quality"), _HowChecked).options


def _clean_record(name: str, train_until: str | None) -> Record:
    if train_until is None:
        return storage.read_record(paths.station_data(name, "quality") / "clean.parquet")
    record = storage.read_record(paths.station_data(name, "ingest") / "record.parquet")
    clean = clean_until(record, _quality(name), date.fromisoformat(train_until))
    tell((each for each in clean.notices if each.code == STILL_LEARNING), name)
    return clean
