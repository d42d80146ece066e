"""The learning curves of the user's Keras networks, for ``dvc plots``."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from difusa.core import storage
from difusa.stages.common import paths

_COLUMNS = ["epoch", "loss", "val_loss"]


def write_keras_curves(stations: Sequence[str], folder: Path) -> None:
    """Write ``STATION.NAME.csv`` for each network, and an empty table for a station with none."""
    folder.mkdir()
    for station in stations:
        file = paths.station_data(station, "estimators") / "learning.parquet"
        if not file.exists():
            storage.write_csv(folder / f"{station}.csv", pd.DataFrame(columns=_COLUMNS))
            continue
        for name, curve in storage.read_table(file).groupby("name"):
            storage.write_csv(folder / f"{station}.{name}.csv", curve[_COLUMNS])
