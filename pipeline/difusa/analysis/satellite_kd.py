"""The input ``satellite_kd`` of a station's models."""

import pandas as pd

from difusa.analysis.second_source import clean_second_source, near_in_time
from difusa.core.arrays import Floats
from difusa.core.record import Record
from difusa.options.quality import QualityOptions
from difusa.separation.second_source_kd import second_source_kd


def satellite_kd(
    second: Record, station: Record, quality: QualityOptions, X: pd.DataFrame
) -> Floats:
    """Check a second source, and give its Kd on each row of the station's modelling table."""
    clean = clean_second_source(near_in_time(second, station), station, quality)
    assert clean
    return second_source_kd(clean, X)
