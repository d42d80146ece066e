"""Several loggers, each with its own step, on one grid of whole local days."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.errors import DifusaError
from difusa.core.record import Record
from difusa.core.timeseries import nanoseconds, run_sums
from difusa.solar.site import Site

#: The steps that a plant is analysed at, in minutes. The power-curve study's is the finest.
STEPS = (10, 15, 20, 30, 60)
#: Share of a step that must be logged for its mean to count.
MIN_COVERAGE = 0.5

#: The envelope is this quantile over this many days. A step above this share of it may be clear.
_ENVELOPE, _ENVELOPE_DAYS, _NEAR_ENVELOPE = 0.9, 21, 0.93
_DAY = pd.Timedelta(days=1)


def common_step(sources: Mapping[str, Record]) -> pd.Timedelta:
    """The first of `STEPS` that is no finer than any of these sources."""
    name, coarsest = max(sources.items(), key=lambda each: each[1].step)
    minutes = coarsest.step / pd.Timedelta(minutes=1)
    if minutes > 1.01 * STEPS[-1]:
        raise DifusaError(
            f"{name} has a value every {minutes / 60:g} hours. Power and irradiance are needed "
            "for every hour or less: export finer data."
        )
    return pd.Timedelta(minutes=next(step for step in STEPS if 1.01 * step >= minutes))


def daily_grid(
    inverters: Sequence[Record], sensor: Record, step: pd.Timedelta, site: Site
) -> pd.DatetimeIndex:
    """The starts of the steps, over every local day from the first logged power to the last.

    Where the irradiance already has this step, the grid keeps its phase, so as not to blur it.
    """
    ends = [end for each in inverters for end in each.data["power"].dropna().index[[0, -1]]]
    logged = site.local_time(pd.DatetimeIndex(sorted(ends)))
    margin = pd.Timedelta(hours=4)  # the tail of a night is no day
    first, last = (logged[0] + margin).normalize(), (logged[-1] - margin).normalize()
    last = max(first, last)
    phase = pd.Timedelta(0)
    if sensor.step == step:
        starts = site.local_time(_starts(sensor))
        phase = pd.Series(starts - starts.floor(step)).mode().iloc[0]
    local = pd.date_range(first, last + _DAY, freq=step, inclusive="left") + phase
    return (local - site.standard_offset).tz_localize("UTC").rename("time")


def on_grid(record: Record, variable: str, grid: pd.DatetimeIndex, step: pd.Timedelta) -> pd.Series:
    """Means over the grid's steps, each row weighing as long as it overlaps; rain is summed.

    An instant stands for the interval centred on it. Steps below `MIN_COVERAGE` are NaN.
    """
    values = record.data[variable].to_numpy()
    known = np.isfinite(values)
    if not known.any():
        return pd.Series(np.nan, grid, name=variable)
    starts = _seconds(_starts(record), grid[0])[known]
    ends = np.minimum(starts + record.step.total_seconds(), np.append(starts[1:], np.inf))
    knots = np.column_stack([starts, ends]).ravel()
    edges = step.total_seconds() * np.arange(len(grid) + 1)

    def integral(rate: Floats | float) -> Floats:
        running = np.cumsum(rate * (ends - starts))
        at_knots = np.column_stack([np.append(0, running[:-1]), running]).ravel()
        return np.diff(np.interp(edges, knots, at_knots))

    seconds = integral(1.0)
    seconds[seconds < MIN_COVERAGE * step.total_seconds() - 1e-3] = np.nan
    if variable == "precipitation":
        result = np.where(np.isnan(seconds), np.nan, integral(values[known] / (ends - starts)))
    else:
        result = integral(values[known]) / seconds
    return pd.Series(np.round(result, 6), grid, name=variable)


def spread_on_grid(
    record: Record, variable: str, grid: pd.DatetimeIndex, step: pd.Timedelta
) -> pd.Series:
    """The standard deviation of the rows inside each of the grid's steps."""
    squared = dataclasses.replace(record, data=record.data[[variable]] ** 2)
    mean, square = (on_grid(each, variable, grid, step) for each in (record, squared))
    return (square - mean**2).clip(lower=0) ** 0.5


def filled_from(first: pd.Series, second: pd.Series) -> pd.Series:
    """``first``, with its gaps taken from ``second`` less their usual difference at that hour."""
    hour = pd.DatetimeIndex(first.index).hour
    bias = (first - second).groupby(hour).transform("median").fillna(0)
    return first.fillna(second + bias)


def filled_by_neighbours(values: pd.Series, step: pd.Timedelta) -> pd.Series:
    """A slow variable without gaps: a line across two hours, else that hour of the nearest days."""
    missing = values.isna()
    length = run_sum(missing) * step
    bridged = values.interpolate(limit_area="inside").mask(missing & (length > pd.Timedelta("2h")))
    by_day = pd.DataFrame(bridged.to_numpy().reshape(-1, _DAY // step))
    filled = by_day.interpolate(limit_direction="both").to_numpy().ravel()
    return pd.Series(filled, values.index).interpolate(limit_direction="both")


def envelope(values: pd.Series, day: pd.Series, quantile: float = _ENVELOPE) -> pd.Series:
    """For each step of a grid, a high quantile of that time of day over three weeks."""
    by_day = pd.DataFrame(values.to_numpy(dtype=float).reshape(day.nunique(), -1))
    used = by_day.loc[:, by_day.notna().any()]
    found = used.rolling(_ENVELOPE_DAYS, center=True, min_periods=1).quantile(quantile)
    return pd.Series(found.reindex(columns=by_day.columns).to_numpy().ravel(), values.index)


def near_envelope(values: pd.Series, day: pd.Series) -> pd.Series:
    """The steps that are high enough, for their time of day, to be of a clear sky."""
    return values > _NEAR_ENVELOPE * envelope(values, day)


def bend(values: pd.Series) -> pd.Series:
    """The size of the second difference: small under a clear sky, and large under broken cloud."""
    return (values.shift(1) - 2 * values + values.shift(-1)).abs()


def level_for(values: pd.Series, count: int, tolerance: pd.Series | float) -> pd.Series:
    """True in every run of ``count`` values whose range is below ``tolerance``."""
    window = values.rolling(count)
    ends = (window.max() - window.min() < tolerance).astype(float)
    return ends[::-1].rolling(count, min_periods=1).max()[::-1] > 0


def runs(marked: pd.Series) -> pd.Series:
    """A number for each run of True, and NaN elsewhere."""
    return (marked & ~marked.shift(1, fill_value=False)).cumsum().where(marked)


def run_sum(marked: pd.Series, values: pd.Series | float = 1.0) -> pd.Series:
    """For each step of a run of True, the run's sum of ``values``; 0 elsewhere."""
    return pd.Series(run_sums(marked, values), marked.index)


def _starts(record: Record) -> pd.DatetimeIndex:
    return record.times - (record.step - record.span) / 2


def _seconds(times: pd.DatetimeIndex, origin: pd.Timestamp) -> Floats:
    return (nanoseconds(times).to_numpy() - origin.as_unit("ns").value) / 1e9
