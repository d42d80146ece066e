"""A station's checked record to the modelling table, with its split."""

import dataclasses

import pandas as pd

from difusa.core import storage
from difusa.core.record import require_site
from difusa.evaluation.splits import assign_split
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions, SplitOptions
from difusa.stages.common import paths


def run(name: str, *, options: FeatureOptions, split: SplitOptions) -> None:
    """Average, add the sun and the target, and split."""
    clean = storage.read_record(paths.station_data(name, "quality") / "clean.parquet")
    site = require_site(clean)
    table = modelling_table(clean, options)
    table["split"] = assign_split(site.local_time(pd.DatetimeIndex(table.index)), split)
    about = {
        "site": dataclasses.asdict(site),
        "derived": clean.derived,
        "modelled": clean.modelled,
        "split_method": split.method,
    }
    with storage.atomic_folder(paths.station_data(name, "features")) as folder:
        storage.write_table(folder / "table.parquet", table, about)
