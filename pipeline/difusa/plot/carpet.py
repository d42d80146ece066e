"""A time series as a picture of date against time of day, also called a carpet plot."""

import dataclasses
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.dates import date2num
from matplotlib.image import AxesImage
from scipy.ndimage import median_filter

from difusa.core.arrays import Ints
from difusa.core.errors import DifusaError
from difusa.core.record import UNITS, variable_of
from difusa.plot.drawing import ORANGE, axes_or_new, date_axis
from difusa.readers.timestamps.zones import standard_offset_hours
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site

_DAY, _HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)


def heatmap(
    series: pd.Series,
    *,
    ax: Axes | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    cmap: str | Colormap = "viridis",
    colorbar: bool = True,
) -> Axes:
    """Draw a time series by date and time of day.

    Gaps, shade, a wrong clock and daylight saving time show at a glance. Missing values are blank.
    If the series knows its place, as a column from `difusa.read` does, lines mark sunrise and
    sunset.

    Parameters
    ----------
    series : Series
        Numbers on a DatetimeIndex, in any order. Each timestamp starts its interval. The hours are
        those of the index's standard time; for UTC at a known place, of local standard time.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.
    vmin, vmax : float, optional
        The ends of the colour scale. By default the 0.1th and 99.9th percentiles, so that a few
        wild values do not flatten the picture.
    cmap : str or Colormap, default "viridis"
        The colour map.
    colorbar : bool, default True
        Whether to add a colour bar, labelled with the series' name and unit.

    Returns
    -------
    matplotlib.axes.Axes
        With dates along x, and hours along y.

    Raises
    ------
    DifusaError
        If ``series`` is not a Series of numbers on a DatetimeIndex, or is empty.

    See Also
    --------
    flags : The same picture of what quality control found.

    Examples
    --------
    >>> data = difusa.examples.station()
    >>> ax = difusa.plot.heatmap(data["ghi"])
    >>> ax.figure.savefig("ghi.png")
    """
    if not isinstance(series, pd.Series):
        raise DifusaError(f"Give one Series, such as data['ghi'], not a {type(series).__name__}.")
    if not pd.api.types.is_numeric_dtype(series):
        raise DifusaError(f"The series holds {series.dtype}, not numbers. Use pandas.to_numeric.")
    grid = DayGrid.of(series)
    values = grid.take(series.to_numpy(float, na_value=np.nan), np.nan)
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [0.1, 99.9]) if len(known) else (0, 1)
    if low == high:  # a rare event, such as rain
        low, high = known.min(), known.max()
    ax = axes_or_new(ax)
    low, high = low if vmin is None else vmin, high if vmax is None else vmax
    image = grid.draw(ax, values, ORANGE, cmap=cmap, vmin=low, vmax=high)
    if colorbar:
        bar = ax.figure.colorbar(image, ax=ax, pad=0.01)
        bar.set_label(_label(series.name), parse_math=False)
    return ax


def _label(name: object) -> str:
    """Such as "GHI (W/m²)"."""
    text = "" if name is None else str(name)
    text = text.upper() if text in ("ghi", "dhi", "dni") else text
    unit = UNITS.get(variable_of(name), "1")
    return text if unit == "1" else f"{text} ({unit})"


@dataclasses.dataclass(frozen=True)
class DayGrid:
    """The rows of a table, laid out by local date and time of day."""

    dates: pd.DatetimeIndex
    #: The position of the row that covers each time of day (down) and date (across), or −1.
    rows: Ints
    #: By how much the clock of the picture is ahead of UTC; None if the index has no zone.
    offset: pd.Timedelta | None
    site: Site | None

    @classmethod
    def of(cls, data: pd.Series | pd.DataFrame) -> Self:
        """The grid of a table's index. Its ``attrs`` may give the place and the label."""
        if not isinstance(data.index, pd.DatetimeIndex):
            raise DifusaError("The index must be a DatetimeIndex.")
        (order,) = np.nonzero(data.index.notna())
        if not len(order):
            raise DifusaError("There are no rows to draw.")
        order = order[np.argsort(data.index.asi8[order], kind="stable")]
        times = data.index[order]
        offset, site = _clock_and_site(times, data.attrs)
        starts = times.as_unit("ns").asi8 + (offset.value if offset else 0)
        first = np.diff(starts, prepend=starts[0] - 1) > 0
        starts, order = starts[first], order[first]
        # Each row's step is the usual spacing around it, since a logger's step may change.
        spacing = np.diff(starts) if len(starts) > 1 else np.array([_HOUR.value])
        steps = median_filter(np.append(spacing, spacing[-1])[: len(starts)], 9, mode="mirror")
        steps = np.minimum(steps, _DAY.value)
        dates = _dates(starts)
        if data.attrs.get("label") == "instant":
            starts = starts - steps // 2

        slots = 288 if len(dates) < 1500 and steps.min() < _HOUR.value / 4 else 96
        within = ((np.arange(slots) + 0.5) / slots * _DAY.value).astype(np.int64)
        moments = within[:, None] + dates.asi8
        found = np.searchsorted(starts, moments, side="right") - 1
        covered = (found >= 0) & (moments - starts[found] < 1.05 * steps[found])
        return cls(dates, np.where(covered, order[found], -1), offset, site)

    def take(self, values: np.ndarray, missing: float) -> np.ndarray:
        """A value for each row of the table, on the grid; ``missing`` where there is no row."""
        return np.where(self.rows >= 0, values[self.rows], missing)

    def draw(self, ax: Axes, image: np.ndarray, sun_colour: str, **options: Any) -> AxesImage:
        """Show an array of the grid's shape, with its axes, and with sunrise and sunset."""
        unbroken = (np.diff(self.dates.asi8) == _DAY.value).all()
        edges = np.arange(len(self.dates) + 1) + (date2num(self.dates[0]) if unbroken else 0)
        shown = ax.imshow(
            image,
            extent=(edges[0], edges[-1], 0, 24),
            origin="lower",
            aspect="auto",
            interpolation="none",
            **options,
        )
        if self.site:
            hours = self._sunrise_and_sunset(self.site).repeat(2, axis=0)
            ax.plot(edges.repeat(2)[1:-1], hours, color=sun_colour, linewidth=0.7, scalex=False)
        clock = "" if self.offset is None else f" (UTC{self.offset / _HOUR:+g})".replace("+0)", ")")
        ax.set(ylim=(0, 24), yticks=range(0, 25, 6), ylabel=f"Hour{clock}", xlabel="Date")
        if unbroken:
            date_axis(ax)
        else:
            places = np.arange(0, len(self.dates), len(self.dates) // 6 + 1)
            ax.set_xticks(places, self.dates[places].strftime("%Y-%m-%d"))
        return shown

    def _sunrise_and_sunset(self, site: Site) -> np.ndarray:
        """Two columns of hours on the grid's clock; NaN in polar day and night."""
        noons = (self.dates + 12 * _HOUR - site.standard_offset).tz_localize("UTC")
        sun = sun_geometry(noons, pd.Timedelta(0), site)
        cosine = -np.tan(np.radians(site.latitude)) * np.tan(np.radians(sun["declination"]))
        half = np.degrees(np.arccos(cosine.where(cosine.abs() < 1))) / 15
        noon = 24 - sun["solar_time"]
        return np.column_stack([noon - half, noon + half])


def _clock_and_site(
    times: pd.DatetimeIndex, attrs: dict[Any, Any]
) -> tuple[pd.Timedelta | None, Site | None]:
    if times.tz is None:
        return None, None
    hours = standard_offset_hours(times.tz, times[-1].year) or attrs.get("utc_offset_hours")
    if attrs.get("latitude") is None or attrs.get("longitude") is None:
        return _HOUR * (hours or 0), None
    site = Site.at(attrs["latitude"], attrs["longitude"], 0.0, hours)
    return site.standard_offset, site


def _dates(nanoseconds: Ints) -> pd.DatetimeIndex:
    """Every date of the period. If most have no rows, only the others; a TMY's from January on."""
    days = nanoseconds // _DAY.value
    every, present = np.arange(days[0], days[-1] + 1), pd.unique(days)
    if len(every) <= max(3 * len(present), 730):
        return pd.DatetimeIndex(every * _DAY.value)
    dates = pd.DatetimeIndex(present * _DAY.value)
    in_year = dates.strftime("%m-%d")
    return dates[in_year.argsort()] if in_year.is_unique else dates
