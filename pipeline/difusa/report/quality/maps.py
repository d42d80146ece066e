"""Pictures of where in the year, the day and the sky a record's values and flags lie."""

from typing import Any, get_args

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from difusa.core.arrays import Ints
from difusa.core.timeseries import nanoseconds
from difusa.quality.checked import CheckedRecord
from difusa.quality.context import QCContext, failures
from difusa.quality.declaration import Group
from difusa.quality.flags import TESTS, any_failed, rejecting
from difusa.quality.summary import removing
from difusa.report.page import style
from difusa.solar.geometry import Floats, sun_geometry

_COLOURS = (
    style.BLACK, style.PURPLE, style.BLUE, style.VERMILION, style.ORANGE, style.SKY, style.GREEN,
)  # fmt: skip
#: The colour of each group of tests.
KINDS: dict[str, str] = dict(zip(get_args(Group), _COLOURS, strict=True))
#: What a row may be instead of failed.
_STATES = {"Passed": "#c9ced4", "No DHI or DNI": style.YELLOW, "Missing": "#ffffff"}
PASSED, INCOMPLETE, MISSING = range(len(KINDS), len(KINDS) + len(_STATES))
PALETTE = KINDS | _STATES


def fault_kinds(checked: CheckedRecord) -> Ints:
    """Each row's place in the `PALETTE`."""
    flags, names = checked.flags, removing(checked)
    kinds = np.full(len(flags), PASSED, dtype=np.int8)
    data, derived = checked.record.data, checked.record.derived
    own = [name for name in ("dhi", "dni") if name in data and name not in derived]
    kinds[data[own].isna().any(axis="columns").to_numpy()] = INCOMPLETE
    kinds[failures(flags["missing"])] = MISSING
    for code, group in reversed(list(enumerate(KINDS))):
        kinds[any_failed(flags, [name for name in names if TESTS[name].group == group])] = code
    return kinds


def kind_legend(figure: Figure, kinds: Ints) -> None:
    """Name the colours of the kinds that occur, beneath the figure."""
    present = np.bincount(kinds, minlength=len(PALETTE)) > 0
    handles = [
        Patch(facecolor=colour, edgecolor=style.GREY, linewidth=0.4, label=label)
        for code, (label, colour) in enumerate(PALETTE.items())
        if present[code]
    ]
    figure.legend(
        handles=handles, loc="outside lower center", ncols=7, handlelength=1, columnspacing=1
    )


def component_label(rows: QCContext, name: str) -> str:
    """Such as "DHI, derived"."""
    return name.upper() + (", derived" if name in rows.record.derived else "")


def _map_dates(rows: QCContext) -> pd.DatetimeIndex:
    """Every local date, unless most are absent, as in a typical year made of many."""
    local = rows.site.local_time(rows.record.times).to_numpy().astype("datetime64[D]")
    every, present = np.arange(local[0], local[-1] + 1), pd.unique(local.astype(np.int64))
    sparse = len(every) > max(3 * len(present), 730)
    return pd.DatetimeIndex(present.astype("datetime64[D]") if sparse else every)


def _rows_on_grid(rows: QCContext, midnights: pd.DatetimeIndex) -> Ints:
    """The row that covers each time of day (down) on each date (across), or -1."""
    record, slots = rows.record, 288 if len(midnights) < 1500 and rows.minutes < 15 else 96
    within = ((np.arange(slots) + 0.5) / slots * pd.Timedelta(days=1).value).astype(np.int64)
    moments = within[:, None] + nanoseconds(midnights).to_numpy()
    starts = nanoseconds(record.times).to_numpy() - (record.step - record.span).value // 2
    found = np.searchsorted(starts, moments, side="right") - 1
    return np.where(moments - starts[found] < 1.05 * record.step.value, found, -1)


def _sunrise_and_sunset(rows: QCContext, midnights: pd.DatetimeIndex) -> tuple[Floats, Floats]:
    """In local standard hours; NaN in polar day and night."""
    sun = sun_geometry(midnights + pd.Timedelta(hours=12), pd.Timedelta(0), rows.site)
    cosine = -np.tan(np.radians(rows.site.latitude)) * np.tan(np.radians(sun["declination"]))
    half = np.degrees(np.arccos(cosine.where(cosine.abs() < 1))) / 15
    noon = 24 - sun["solar_time"]
    return (noon - half).to_numpy(), (noon + half).to_numpy()


def _date_ticks(axes: Axes, dates: pd.DatetimeIndex) -> None:
    by_month = len(dates) > 100
    (places,) = np.nonzero(dates.day == 1 if by_month else dates.day > 0)
    places = places[:: (len(places) - 1) // 6 + 1] if len(places) else np.array([0])
    axes.set_xticks(places, dates[places].strftime("%Y-%m" if by_month else "%Y-%m-%d"))
    axes.set_xlabel("Date")


def day_by_hour(rows: QCContext, kinds: Ints) -> Figure:
    """Each component and the flags, by date and time of day, with sunrise and sunset."""
    names = [name for name in ("ghi", "dhi", "dni") if rows.has(name)]
    figure, panels = style.new_figure(len(names) + 1, height=1.45 * len(names) + 2.1, sharex=True)
    dates = _map_dates(rows)
    midnights = (dates - rows.site.standard_offset).tz_localize("UTC")
    grid = _rows_on_grid(rows, midnights)
    shown: dict[str, Any] = {"extent": (0, len(dates), 0, 24), "origin": "lower", "aspect": "auto"}
    scale = ScalarMappable(Normalize(0, 1000))
    for axes, name in zip(panels, names, strict=False):
        values = np.where(grid >= 0, rows[name][grid], np.nan)
        axes.imshow(scale.to_rgba(values, bytes=True), interpolation="none", **shown)
        axes.set_title(component_label(rows, name))
    figure.colorbar(
        scale, ax=panels[:-1], label="W/m²", pad=0.01, aspect=12 * len(names), extend="max"
    )
    codes = np.where(grid >= 0, kinds[grid], MISSING)
    colours = (255 * to_rgba_array(list(PALETTE.values()))).astype(np.uint8)
    panels[-1].imshow(colours[codes], interpolation="none", **shown)
    panels[-1].set_title("Flags")

    lines = np.column_stack(_sunrise_and_sunset(rows, midnights)).repeat(2, axis=0)
    edges = np.arange(len(dates) + 1).repeat(2)[1:-1]
    for axes in panels:
        colour = style.BLACK if axes is panels[-1] else style.ORANGE
        axes.plot(edges, lines, color=colour, linewidth=0.7, scalex=False)
        axes.set(ylim=(0, 24), yticks=range(0, 25, 6))
    figure.supylabel("Local standard time (h)", fontsize=9)
    _date_ticks(panels[-1], dates)
    kind_legend(figure, codes.ravel())
    return figure


def sky_map(rows: QCContext, flags: pd.DataFrame) -> Figure:
    """The best beam in each cell of the low sky, with the cells that are hidden outlined."""
    sun, name = rows.sun, "dni" if rows.has("dni") else "ghi"
    values = rows["dni"] / sun.dni_extra if name == "dni" else rows.kt
    valid = ~any_failed(flags, set(rejecting(flags, name)) - {"horizon"})
    low = (sun.zenith > 60) & (sun.zenith < 90) & ~np.isnan(values) & valid
    low |= failures(flags["horizon"])
    centre = 180 if rows.site.latitude >= 0 else 0  # keeps the sun's arcs in one piece
    column = ((sun.azimuth[low] - centre + 180) % 360 // 3).astype(int)
    cells = ((90 - sun.zenith[low]).astype(int), column)
    best, hidden = np.full((30, 120), np.nan), np.zeros((30, 120))
    np.fmax.at(best, cells, np.where(valid, values, np.nan)[low])
    np.maximum.at(hidden, cells, failures(flags["horizon"])[low])

    figure, (axes,) = style.new_figure(height=2.4)
    extent = (centre - 180, centre + 180, 0, 30)
    image = axes.imshow(
        best,
        extent=extent,
        origin="lower",
        aspect="auto",
        vmin=0,
        vmax=0.8,
        interpolation="nearest",
    )
    outline = np.kron(hidden, np.ones((4, 4)))
    axes.contour(
        outline, [0.5], extent=extent, origin="lower", colors=style.VERMILION, linewidths=1
    )
    figure.colorbar(image, ax=axes, label="Highest Kn" if name == "dni" else "Highest Kt", pad=0.01)
    ticks = np.arange(centre - 180, centre + 181, 45)
    axes.set_xticks(ticks, ticks % 360)
    axes.set(xlabel="Azimuth (° east of north)", ylabel="Elevation (°)")
    axes.set_xlim(extent[0] + 3 * column.min() - 6, extent[0] + 3 * column.max() + 9)
    return figure
