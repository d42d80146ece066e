"""``difusa.losses``."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from difusa.analysis import plant, station
from difusa.api.calling import as_function
from difusa.core.errors import DifusaError
from difusa.core.notices import issue_warnings, warning
from difusa.core.storage import plain
from difusa.options.losses import LossOptions
from difusa.options.plant import Array
from difusa.options.source import Label
from difusa.readers.frames import from_frame
from difusa.report.losses.cautions import cautions
from difusa.report.losses.findings import findings
from difusa.separation.registry import load_model

Data: TypeAlias = pd.DataFrame | pd.Series


class _Settings(Array, LossOptions):
    """The keywords, as one group, so that a misspelt one is named."""


def losses(
    data: Data | Sequence[Data] | Mapping[str, Data],
    latitude: float | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    step_minutes: float | None = None,
    model: str | Path = "difusa",
    modelled: bool = False,
    **settings: Any,
) -> pd.DataFrame:
    """Find what a PV plant lost each day, and to what.

    Parameters
    ----------
    data : DataFrame, or a list or mapping of DataFrames and Series
        ``power`` in W, on a time-zone-aware index. ``poa_global`` or ``ghi``, ``temp_air``,
        ``temp_module``, ``wind_speed`` and ``precipitation`` are used if they are there; without
        irradiance, the causes that need it are NaN. Each table may have its own step. Several
        inverters are columns named ``power:NAME``, or a table each. A Series is power unless it
        has another variable's name.
    latitude, longitude, altitude : float, optional
        Degrees north, degrees east and metres. A table from `difusa.read` brings its own.
    label : {"start", "end", "centre", "instant"}, optional
        Where each timestamp lies in its averaging interval. By default its start.
    step_minutes : float, optional
        The length of the intervals. By default, the timestamps' usual spacing.
    model : str or path
        The Kd model that splits GHI, as for `difusa.separate`.
    modelled : bool
        True if the weather is a satellite's or a model's.
    **settings
        A plant's keys in ``params.yaml``: ``baseline="2020-01-01/2020-01-31"``, ``capacity_kw``,
        ``tilt``, ``azimuth``, ``orientations``, ``tracker``, ``max_angle``, ``gcr``,
        ``inverter_kw`` and ``cleanings``; and those of the section ``losses``: ``price``,
        ``cleaning_cost``, ``cleaning_rain_mm`` and ``min_fault_percent``. The keys of ``quality``
        apply to every table, as in `difusa.check`: ``maintenance``, ``repair_clock=False`` and the
        thresholds.

    Returns
    -------
    DataFrame
        The table of ``difusa losses``, by local date. ``attrs`` has its summary, with ``totals``,
        ``cause_intervals``, ``degradation`` and ``findings``. ``attrs["monthly"]`` and
        ``attrs["inverters"]`` are lists of rows, which ``pandas.DataFrame`` takes.

    Raises
    ------
    DifusaError
        If an index has no time zone, the site is unknown, or the data or a setting cannot be used.

    Warns
    -----
    DifusaWarning
        Of whatever must be known before trusting the result, such as a sensor that changed.
    """
    stated: dict[str, Any] = {"latitude": latitude, "longitude": longitude, "altitude": altitude}
    stated |= {"label": label, "step_minutes": step_minutes, "modelled": modelled}
    with as_function():
        keys = plant.QUALITY_KEYS & settings.keys()
        quality = station.parse_options({key: settings.pop(key) for key in sorted(keys)})
        given = _Settings.parse(settings)
        sources = {
            name: from_frame(table, series="power", **stated).record
            for name, table in _named(data).items()
        }
        result = plant.losses(sources, given, given, quality, load_model(model))
        issue_warnings(warning("plant", text) for text in cautions(result))
    result.daily.attrs = plain(result.model_dump() | {"findings": findings(result)})
    return result.daily


def _named(data: Data | Sequence[Data] | Mapping[str, Data]) -> dict[str, Data]:
    if isinstance(data, Mapping):
        named = {str(name): table for name, table in data.items()}
    elif isinstance(data, Sequence) and not isinstance(data, str):
        named = {f"table {place}": table for place, table in enumerate(data, 1)}
    else:
        named = {"data": data}
    if not named:
        raise DifusaError("There are no tables. Give one with power.")
    return named
