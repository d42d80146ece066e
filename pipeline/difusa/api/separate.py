"""`difusa.separate`."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pvlib.location import Location

from difusa.analysis import separation
from difusa.api.calling import Arguments, Data, Logbook, as_function
from difusa.core.errors import DifusaError
from difusa.core.notices import Notice, issue_warnings, warning
from difusa.core.record import Record
from difusa.options.source import Label
from difusa.readers.frames import UserFrame
from difusa.separation.registry import DEFAULT, load_model

_MOST_REPEATS = 4


def separate(
    ghi: Data,
    latitude: float | Location | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    location: Location | None = None,
    model: Any = DEFAULT,
    second_source: pd.DataFrame | None = None,
    step_minutes: float | None = None,
    derived: Sequence[str] | None = None,
    maintenance: Logbook | None = None,
    repair_clock: bool = True,
    subtract_night_offset: bool = True,
    shadow_ring: Mapping[str, float] | None = None,
    sensor_tilt: float | None = None,
    sensor_azimuth: float | None = None,
    sensor_tracker: bool = False,
    thresholds: Mapping[str, float] | None = None,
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
    latitude, longitude, altitude : float, optional
        Degrees north, degrees east and metres. An unknown altitude is looked up on a map.
    label : {"start", "end", "centre", "instant"}, optional
        Where each timestamp lies in its averaging interval. By default the sun decides, and where
        it cannot tell, the start is taken.
    location : pvlib.location.Location, optional
        The place, in one. It may also be the second argument. If the index is in UTC, its ``tz``
        gives the local standard time.
    model : str, path or regressor, default "difusa"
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

    Returns
    -------
    DataFrame
        On the index of ``ghi``:

        - ``ghi``, ``dhi`` and ``dni`` in W/m². They are zero at night. Where GHI is NaN or
          rejected, DHI and DNI are NaN.
        - ``kd``: the diffuse fraction DHI / GHI; NaN at night.
        - ``kd_low``, ``kd_high``: its 90% interval. If GHI is derived from a tilted sensor, each
          component has one too, such as ``ghi_low`` to ``ghi_high``.
        - ``flag``: empty, or one of ``missing``, ``impossible``, ``night``, ``rejected``,
          ``no_input``, ``limited`` and ``unfamiliar``.
        - ``solar_zenith``, ``solar_azimuth``: the interval's sun in degrees, with which
          ghi = dhi + dni·cos(solar_zenith).
        - ``true_time``: the row's true timestamp, if the clock was repaired.

        ``attrs`` has the place, the ``notes``, and the ``errors`` against any ``dhi`` or ``dni`` in
        the DataFrame.

    Other Parameters
    ----------------
    maintenance, repair_clock, subtract_night_offset, shadow_ring : optional
        The logbook and the corrections, as for `difusa.check`.
    sensor_tilt, sensor_azimuth, sensor_tracker : optional
        The plane of a tilted sensor, as for `difusa.check`.
    thresholds : dict, optional
        Any thresholds of `difusa.check`, such as ``{"closure_tolerance": 0.05}``.

    Raises
    ------
    DifusaError
        If the index has no time zone, the place does not fit the sun, or an argument is wrong.

    Warns
    -----
    DifusaWarning
        If the timestamps disagree with the sun, or GHI fails quality control or is unlike any sky.

    See Also
    --------
    difusa.complete : Keeps measured DHI and DNI, fills the gaps, and transposes.
    difusa.plot.kd_kt : Draws Kd against the clearness index.
    pvlib.irradiance.erbs, pvlib.irradiance.dirint : Two of the published models.

    References
    ----------
    docs/methods/model-card.md describes the default model and its accuracy, and
    docs/methods/published-models.md cites the others.

    Examples
    --------
    >>> graz = pvlib.location.Location(47.0472, 15.4364, altitude=344)
    >>> ghi = difusa.examples.station().loc["2017-07", "ghi"]
    >>> split = difusa.separate(ghi, graz)
    >>> print(f"{split['dhi'].sum() / split['ghi'].sum():.2f} of July's GHI is diffuse")
    0.41 of July's GHI is diffuse
    """
    arguments = Arguments(locals())
    with as_function():
        options, chosen = arguments.quality(), load_model(model)
        given = arguments.frame(ghi, chosen.needs, strict=False)
        record = given.record
        if record.site and not options.maintenance:
            # The zone of the caller's index must not decide where a model's day begins.
            hours = arguments.located(ghi).attrs.get("utc_offset_hours")
            record = dataclasses.replace(
                record, site=dataclasses.replace(record.site, utc_offset_hours=hours)
            )

        second = arguments.second_source()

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
    result.attrs = arguments.carried(ghi, record) | {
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
