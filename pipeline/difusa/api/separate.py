"""`difusa.separate`."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from difusa.analysis import separation, station
from difusa.api.calling import as_function
from difusa.core.errors import DifusaError
from difusa.core.notices import Notice, issue_warnings, warning
from difusa.core.record import Record
from difusa.options.source import Label
from difusa.readers.frames import UserFrame, from_frame
from difusa.separation.registry import DEFAULT, load_model

_MOST_REPEATS = 4


def separate(
    ghi: pd.Series | pd.DataFrame,
    latitude: float | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    model: Any = DEFAULT,
    second_source: pd.DataFrame | None = None,
    step_minutes: float | None = None,
    derived: Sequence[str] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Split global horizontal irradiance into its diffuse and direct parts.

    Data from `difusa.read` carry their place, label and step, which serve where none is given.

    Parameters
    ----------
    ghi : Series or DataFrame
        GHI in W/m², on a time-zone-aware index in any order. A DataFrame has the column ``ghi``,
        and may hold ``aod550``, ``precipitable_water``, ``albedo``, ``temp_air``,
        ``relative_humidity`` and a site model's other inputs. Give the longest series you have: a
        row's neighbours tell the model much about its sky. A tilted sensor's ``poa_global``
        improves the split, or stands in for GHI, which is then derived from it.
    latitude, longitude : float
        Degrees north and east.
    altitude : float, optional
        Metres above sea level. Without it, it is looked up on pvlib's map.
    label : {"start", "end", "centre", "instant"}, optional
        Where each timestamp lies in its averaging interval. By default the sun decides, and where
        it cannot tell, the start is taken.
    model : str, path or regressor
        ``"difusa"``, a published model's name such as ``"dirint"``, a saved model's folder, or a
        fitted scikit-learn regressor.
    second_source : DataFrame, optional
        A satellite series for the same place and time, with ``ghi``, and ``dni`` or ``dhi``, at a
        step of an hour or less. It corrects Kd on the days when its clouds are the station's. Its
        own label and place are those of its ``attrs``, as `difusa.read` leaves them.
    step_minutes : float, optional
        The length of the intervals, 60 at most. By default, the timestamps' usual spacing.
    derived : list of str, optional
        Those of ``ghi``, ``dhi`` and ``dni`` that were computed from the others, not measured. By
        default as `difusa.read` found; failing that, one of three that close exactly.
    **settings
        Of quality control, as for `difusa.check`; and a tilted sensor's ``sensor_tilt`` and
        ``sensor_azimuth`` in degrees, or ``sensor_tracker=True``, which are otherwise estimated.

    Returns
    -------
    DataFrame
        On the index of ``ghi``: ``ghi``, ``kd``, ``dhi``, ``dni``, the 90% interval ``kd_low`` to
        ``kd_high``, a ``flag``, and the interval's ``solar_zenith`` and ``solar_azimuth`` in
        degrees, with which ghi = dhi + dni·cos(solar_zenith). Night has zero irradiance and no
        ``kd``. Where GHI is NaN or rejected, so are Kd, DHI and DNI. If the clock was repaired, the
        sun is that of the column ``true_time``. ``attrs`` has the ``notes``, and the ``errors``
        against any ``dhi`` or ``dni`` in the DataFrame. With a derived GHI, each component has its
        own interval too, such as ``ghi_low`` to ``ghi_high``.

    Raises
    ------
    DifusaError
        If the index has no time zone, the place does not fit the sun, or an argument is wrong.

    Warns
    -----
    DifusaWarning
        If the timestamps disagree with the sun, or GHI fails quality control or is unlike any sky.
    """
    place: dict[str, Any] = {"latitude": latitude, "longitude": longitude, "altitude": altitude}
    with as_function():
        options, chosen = station.parse_options(settings), load_model(model)
        given = from_frame(
            ghi, strict=False, label=label, step_minutes=step_minutes, derived=derived, **place
        )
        record = given.record
        if record.site and not options.maintenance:
            # The zone of the caller's index must not decide where a model's day begins.
            hours = ghi.attrs.get("utc_offset_hours")
            record = dataclasses.replace(
                record, site=dataclasses.replace(record.site, utc_offset_hours=hours)
            )

        second = None if second_source is None else from_frame(second_source).record

        def split(record: Record) -> separation.SeparatedRecord:
            return separation.separate(record, options, chosen, second)

        found = split(record)
        result, notices = _on_index(found, given), list(found.record.notices)
        if not ghi.index.is_unique:
            notices.append(_repeats(ghi.index))
            result = _with_repeats(result, given, record, split)
    issue_warnings(notices)
    if found.record.annotation("stamped") is not None:
        result["true_time"] = given.true_times(found.record)
    result.attrs = {
        "notes": list(found.record.notes),
        "errors": found.errors,
        "derived": [*["ghi"] * ("ghi" in found.record.derived), "dhi", "dni"],
    }
    result.attrs |= {"modelled": True} if record.modelled else {}
    return result


def _on_index(found: separation.SeparatedRecord, given: UserFrame) -> pd.DataFrame:
    """The table on the caller's index.

    A row that the clock's repair moved onto another has the sun of its true time. It is night, as
    a clock is changed by night; or else it is rejected.
    """
    table, dropped = given.on_index(found.table, found.record), given.positions(found.record) < 0
    if dropped.any():
        moved = given.true_times(found.record) - given.values.index
        twins = found.table.reindex((given.times + moved)[dropped], method="nearest")
        by_day = (twins["flag"] != "night").to_numpy()
        values = twins.loc[:, :"flag"].columns[:-1]
        twins.loc[by_day, values], twins.loc[by_day, "flag"] = np.nan, "rejected"
        table.iloc[dropped] = twins
    return table


def _repeats(index: pd.Index) -> Notice:
    repeated = index[index.duplicated()]
    return warning(
        "repeated-times",
        f"{len(repeated)} rows repeat an earlier timestamp, first at {repeated[0]}. Each has its "
        "own result, so a sum counts that time more than once.",
    )


def _with_repeats(
    result: pd.DataFrame,
    given: UserFrame,
    record: Record,
    split: Callable[[Record], separation.SeparatedRecord],
) -> pd.DataFrame:
    """``result``, with its own values in each row that repeats a timestamp with another GHI.

    The record is separated again with those values in place of the first.
    """
    name = "ghi" if "ghi" in given.values else given.values.columns[0]
    rows, values = given.positions(record), given.values[name].to_numpy()

    def agrees(ghi: np.ndarray) -> np.ndarray:
        return (values == ghi[rows]) | (np.isnan(values) & np.isnan(ghi[rows]))

    pending = ~agrees(record.data[name].to_numpy())
    for _ in range(_MOST_REPEATS - 1):
        if pending.any():
            other = record.data[name].to_numpy(copy=True)
            other[rows[pending]] = values[pending]
            done = pending & agrees(other)
            again = split(record.with_data(record.data.assign(**{name: other})))
            result.iloc[done] = _on_index(again, given).iloc[done]
            pending &= ~done
    if pending.any():
        raise DifusaError(
            f"Some timestamps come with more than {_MOST_REPEATS} different values. Give "
            "one sensor's series, with timestamps that keep their minutes and seconds."
        )
    return result
