"""Estimate each day's clock offset and its uncertainty, in minutes, from dawn and dusk irradiance.

A reading proves that the sun was at least as high as a clear sky needs to give it. So each one
confines the clock's offset to a window about its own hour angle, and a day's readings confine it
to the overlap of their windows. Cloud, obstacles and gaps only widen the overlap. Only dim readings
matter, for those of dawn and dusk are diffuse light, which hardly depends on a sensor's tilt or an
array's azimuth.

The constants were chosen on the stations that ``benchmarks/clock_accuracy.py`` lists for tuning.
"""

import dataclasses

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, Ints
from difusa.core.record import Record
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site

DAY_MINUTES = 1440.0
MINUTE = pd.Timedelta(minutes=1)

#: GHI under a clear sky in W/m², against the sun's true elevation in degrees.
_ELEVATIONS = (-90, -5, -3, -2, -1, 0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 90)
_CLEAR_GHI = (0, 0, 0.6, 1.5, 3.5, 7, 13, 22, 34, 61, 93, 145, 235, 325, 500, 1100)
#: W/m² above the night's reading from which a row counts as lit.
_FIRST_LIGHT = 4.0
#: W/m². The largest night offset that is subtracted, with and without a whole day to show it.
_MAX_NIGHT_OFFSET, _MAX_GUESSED_OFFSET = 30.0, 10.0
#: The share of a day's peak that no first or last light has.
_SWITCHED_SHARE = 0.8
#: W/m². The first lit row of GHI is at most so bright, plus so much a minute of the step.
#: A plane that faces the sun may get twice that. Beside a gap, it is below this share of twilight.
_RISE_AT_ONCE, _RISE_A_MINUTE, _DIM_SHARE = 25.0, 2.5, 0.6
#: A sensor is stuck on a day whose low readings are above this share of its peak.
_STUCK_SHARE = 0.8
#: Minutes from solar noon at which the clear sky is tabulated.
_GRID = np.arange(0, 721, 4.0)
#: Finer rows are averaged to this step, from at least this share of them.
_FINEST_STEP, _MIN_COVERAGE = pd.Timedelta(minutes=5), 0.6
#: Minutes. The width of a clear day's overlap is at most this, for GHI and for other variables.
_CLEAR_WIDTH_GHI, _CLEAR_WIDTH_OTHERS = 20.0, 50.0
#: Minutes. A day that is this much longer than the sun allows has false light in it.
EXCESS_DAYLIGHT = 30.0
#: Minutes. A day with a larger ``offset_uncertainty`` gives bounds, but no estimate.
MAX_UNCERTAINTY = 40.0
#: The chance that a day's lag means nothing.
_OUTLIER_PROBABILITY = 0.01


def wrap_minutes(minutes: Floats | pd.Series | float) -> Floats:
    """The same time of day, from −12 to 12 hours."""
    return (np.asarray(minutes) + DAY_MINUTES / 2) % DAY_MINUTES - DAY_MINUTES / 2


def downsample(record: Record, variable: str) -> Record:
    """That variable alone, without missing rows, and no finer than a clock check needs."""
    values = record.data[variable].to_numpy()
    present = np.isfinite(values)
    values, ticks = values[present], record.times.as_unit("ns").asi8[present]
    step, instant = record.step, record.instant
    if step <= _FINEST_STEP / 2 and len(values):
        bins = (ticks + record.span.value // 2) // _FINEST_STEP.value
        first = np.flatnonzero(np.diff(bins, prepend=bins[0] - 1))
        counts = np.diff(first, append=len(bins))
        enough = counts >= _MIN_COVERAGE * (_FINEST_STEP / step)
        values = (np.add.reduceat(values, first) / counts)[enough]
        middles = ticks[first] + (ticks[first + counts - 1] - ticks[first] + record.span.value) // 2
        ticks, step, instant = middles[enough] - _FINEST_STEP.value // 2, _FINEST_STEP, False
    times = pd.DatetimeIndex(ticks.view("datetime64[ns]"), name="time").tz_localize("UTC")
    return Record(pd.DataFrame({variable: values}, times), step, instant, record.site)


@dataclasses.dataclass(frozen=True)
class Daylight:
    """One variable's rows, gathered by the solar day of one longitude."""

    variable: str
    step_minutes: float
    span_minutes: float
    #: For each day: its date in days since 1970, and the sun's declination in degrees.
    dates: Ints
    declination: Floats
    #: For each row: its day's position, its minutes from solar noon, its light in W/m² above the
    #: night's, and whether the next row follows without a gap.
    day: Ints
    minutes: Floats
    light: Floats
    continued: Bools

    @classmethod
    def of(cls, series: Record, longitude: float) -> "Daylight":
        """The rows of a `downsample` record. Power and the like are scaled to a peak of 1,000."""
        variable, values = str(series.data.columns[0]), series.data.iloc[:, 0].to_numpy()
        step, span = series.step / MINUTE, series.span / MINUTE
        mean_time = series.times.as_unit("ns").asi8 / MINUTE.value + span / 2 + 4 * longitude
        date = np.floor(mean_time / DAY_MINUTES).astype(int)
        new_day = np.diff(date, prepend=date[:1] - 1) > 0
        dates, day = date[new_day], np.cumsum(new_day) - 1
        noons = pd.to_datetime((dates + 0.5 - longitude / 360) * 86_400, unit="s", utc=True)
        sun = sun_geometry(noons, pd.Timedelta(0), Site(0.0, longitude))
        equation_of_time = 60 * (sun["solar_time"].to_numpy() - 12)
        minutes = mean_time - (date + 0.5) * DAY_MINUTES + equation_of_time[day]
        if variable not in ("ghi", "dhi") and len(values):
            peak = np.quantile(values, 0.99)
            values = values * (1000 / peak if peak > 0 else 0)
        continued = np.diff(mean_time, append=np.inf) < 1.5 * step
        light = _above_night(values, day, step)
        declination = sun["declination"].to_numpy()
        return cls(variable, step, span, dates, declination, day, minutes, light, continued)

    def only(self, dates: Ints) -> "Daylight":
        """The rows of these dates."""
        kept = np.isin(self.dates, dates)
        rows = kept[self.day]
        return dataclasses.replace(
            self,
            dates=self.dates[kept],
            declination=self.declination[kept],
            day=(np.cumsum(kept) - 1)[self.day[rows]],
            minutes=self.minutes[rows],
            light=self.light[rows],
            continued=self.continued[rows],
        )


def _above_night(values: Floats, day: Ints, step_minutes: float) -> Floats:
    """The values less each day's night offset; zero on a day when the sensor is stuck."""
    if not len(values):
        return values
    by_day = pd.Series(values).groupby(day)
    low, high = by_day.quantile(0.1).to_numpy(), by_day.max().to_numpy()
    # Under the midnight sun the lowest values are light, and far above any offset.
    whole = (np.bincount(day) * step_minutes > 22 * 60) & (low < _MAX_NIGHT_OFFSET)
    guess = np.clip(np.quantile(values, 0.02), 0, _MAX_GUESSED_OFFSET)
    night = np.where(whole, low.clip(-_MAX_NIGHT_OFFSET), guess)
    # An outage that was filled with zeros lies above a negative offset, but is no light.
    return np.where((low > _STUCK_SHARE * high)[day] | (values == 0), 0.0, values - night[day])


def clear_curves(latitude: float, declination: Floats, span_minutes: float) -> Floats:
    """Clear-sky GHI for each day at `_GRID`, as a mean over the interval."""
    phi, delta = np.radians(latitude), np.radians(declination)[:, None]
    level, swing = np.sin(phi) * np.sin(delta), np.cos(phi) * np.cos(delta)
    points = int(span_minutes // 6) + 1
    sines = np.sin(np.radians(_ELEVATIONS))
    total = np.zeros((len(declination), len(_GRID)))
    for offset in ((np.arange(points) + 0.5) / points - 0.5) * span_minutes:
        sine = level + swing * np.cos(2 * np.pi * (_GRID + offset) / DAY_MINUTES)
        total += np.interp(sine, sines, _CLEAR_GHI)
    return total / points


def _max_minutes_from_noon(curves: Floats, day: Ints, light: Floats) -> Floats:
    """The furthest from noon that a clear sky gives this much light on this day."""
    # Laid end to end, each above the last, the days' curves make one rising table.
    lift = 10_000.0
    table = curves[:, ::-1] + lift * np.arange(len(curves))[:, None]
    return np.interp(light + lift * day, table.ravel(), np.tile(_GRID[::-1], len(curves)))


def _twilight_range(rows: Daylight, curves: Floats, first_light: float) -> tuple[Floats, Floats]:
    """For each day, the lowest and highest irradiance in W/m² that constrain sunrise and sunset."""
    noon, midnight = curves[:, 0], curves[:, -1]
    # A long mean is already bright in its first lit interval.
    brightest = 30 + 3 * rows.span_minutes if rows.variable == "ghi" else 15 + rows.span_minutes
    # The clear curve is flat about noon, and about midnight where the sun does not set.
    ceiling = np.minimum(brightest + 2 * midnight, midnight + 0.6 * (noon - midnight))
    floor = np.maximum(first_light, 1.1 * midnight)
    return floor, np.maximum(ceiling, floor)


def _lit_rows(rows: Daylight, floor: Floats) -> Ints:
    """The positions of the rows with light, except lone ones between dark rows, which are noise."""
    lit = rows.light > floor[rows.day]
    dark_before = np.roll(~lit & rows.continued, 1)
    dark_after = np.roll(~lit, -1) & rows.continued
    return np.flatnonzero(lit & ~(dark_before & dark_after))


def daily_bounds(
    rows: Daylight, latitude: float, first_light: float = _FIRST_LIGHT
) -> pd.DataFrame:
    """Bound each day's clock offset by its dawn and dusk irradiance.

    Parameters
    ----------
    rows : Daylight
        One variable's rows, by solar day.
    latitude : float
        Degrees north.
    first_light : float
        W/m² from which a reading counts as light.

    Returns
    -------
    DataFrame
        A row for each date that has light. The clock is ahead by ``lag`` ± ``width`` / 2 minutes; a
        negative width means a day longer than the sun allows. ``complete`` is False if dawn or dusk
        is lost in a gap. ``abruptness`` is the brighter of the first and last light, over what
        twilight gains in one step.
    """
    curves = clear_curves(latitude, rows.declination, rows.span_minutes)
    floor, ceiling = _twilight_range(rows, curves, first_light)
    lit = _lit_rows(rows, floor)
    if not len(lit):
        return pd.DataFrame({"lag": [], "width": [], "complete": lit > 0, "abruptness": []})
    day, minutes = rows.day[lit], rows.minutes[lit]
    light = np.minimum(rows.light[lit], ceiling[day])
    new_day = np.diff(day, prepend=-1) > 0
    first, position = np.flatnonzero(new_day), np.cumsum(new_day) - 1

    # A clock that is hours out splits the daylight at midnight, so count from the light's centre.
    angle = 2 * np.pi * minutes / DAY_MINUTES
    east, north = (np.add.reduceat(light * f(angle), first) for f in (np.sin, np.cos))
    centre = (np.arctan2(east, north) * DAY_MINUTES / (2 * np.pi))[position]
    minutes = centre + wrap_minutes(minutes - centre)

    reach = _max_minutes_from_noon(curves, day, light)
    least = np.maximum.reduceat(minutes - reach, first)
    most = np.minimum.reduceat(minutes + reach, first)

    # Twilight begins dimly. Daylight that is switched on or off near its peak is an outage, or a
    # daily counter.
    value = rows.light[lit]
    rise = (_RISE_AT_ONCE + _RISE_A_MINUTE * rows.step_minutes) * (1 + (rows.variable != "ghi"))
    near_peak = value > _SWITCHED_SHARE * np.maximum.reduceat(value, first)[position]
    complete, switched = np.ones(len(first), dtype=bool), np.zeros(len(first), dtype=bool)
    abruptness = np.zeros(len(first))
    for extreme, neighbour in ((np.minimum, lit - 1), (np.maximum, lit)):
        at_edge = minutes == extreme.reduceat(minutes, first)[position]
        beside_dark = rows.continued[neighbour]
        dim = value < np.where(beside_dark, floor[day] + rise, _DIM_SHARE * ceiling[day])
        complete &= np.logical_or.reduceat(at_edge & dim, first)
        abruptness = np.maximum(abruptness, np.maximum.reduceat(at_edge * value / rise, first))
        switched |= np.logical_or.reduceat(at_edge & near_peak & beside_dark, first)
    columns = {"lag": wrap_minutes((least + most) / 2), "width": most - least, "complete": complete}
    return pd.DataFrame(columns | {"abruptness": abruptness}, rows.dates[day[first]])[~switched]


def daily_lags(rows: Daylight, latitude: float) -> pd.DataFrame:
    """`daily_bounds`, with the ``offset_uncertainty`` and ``outlier_probability`` of each lag."""
    days = daily_bounds(rows, latitude)
    width = days["width"]
    widest = _CLEAR_WIDTH_GHI if rows.variable == "ghi" else _CLEAR_WIDTH_OTHERS
    extra_width = width - np.clip(width.quantile(0.15), -10, widest)
    # A lag that hangs on where a day's few readings happen to fall is no surer than that.
    sampling = 0.03 * rows.span_minutes or 0.2 * rows.step_minutes
    false_light = (-EXCESS_DAYLIGHT - width).clip(lower=0)
    uncertainty = 2 + sampling + 0.2 * extra_width.abs() + 0.3 * false_light
    # Missing rows are no evidence of darkness, so the middle of such a day's bounds means nothing.
    uncertainty = uncertainty.where(days["complete"] | (extra_width < widest), np.inf)
    return days.assign(offset_uncertainty=uncertainty, outlier_probability=_OUTLIER_PROBABILITY)


def days_with_estimates(days: pd.DataFrame) -> pd.DataFrame:
    """Those of `daily_lags` whose lag is an estimate."""
    return days[days["offset_uncertainty"] < MAX_UNCERTAINTY]


def lags_from_sun(record: Record, site: Site) -> pd.DataFrame:
    """The `daily_lags` of a `downsample` record, for the dates that give an estimate."""
    return days_with_estimates(daily_lags(Daylight.of(record, site.longitude), site.latitude))
