"""The input ``satellite_kd`` of a station, from its second source's files."""

from pathlib import Path

import pandas as pd

from difusa.analysis.satellite_kd import satellite_kd
from difusa.core.arrays import Floats
from difusa.core.record import Record
from difusa.options.quality import QualityOptions
from difusa.options.source import Source
from difusa.stages.common.ingest import read_source


def read_satellite_kd(
    name: str,
    folder: str,
    source: Source,
    station: Record,
    quality: QualityOptions,
    X: pd.DataFrame,
) -> Floats:
    """Read and check the second source of the station ``name``, and give its Kd on ``X``."""
    second, _ = read_source(Path(folder), source, f"stations.{name}.second_source")
    return satellite_kd(second, station, quality, X)
