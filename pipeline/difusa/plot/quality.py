"""What quality control found: by date and hour, and in the plane of Kd and Kt."""

from typing import Any, get_args

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from pvlib.location import Location

from difusa.core.arrays import Floats, Ints, ratio
from difusa.core.errors import DifusaError
from difusa.options.quality import QualityOptions
from difusa.plot import drawing
from difusa.plot.carpet import DayGrid
from difusa.quality.declaration import Group
from difusa.quality.flags import TESTS, faults, rejecting
from difusa.quality.marks import MARKED
from difusa.readers.frames import from_frame

_GROUP_COLOURS = (
    drawing.BLACK, drawing.PURPLE, drawing.BLUE, drawing.VERMILION, drawing.ORANGE, drawing.SKY,
    drawing.GREEN,
)  # fmt: skip
#: The colour of each group of tests.
GROUPS: dict[str, str] = dict(zip(get_args(Group), _GROUP_COLOURS, strict=True))
#: What a row may be instead of failed.
_STATES = {"Passed": "#c9ced4", "No DHI or DNI": drawing.YELLOW, "Missing": "#ffffff"}
PASSED, INCOMPLETE, MISSING = range(len(GROUPS), len(GROUPS) + len(_STATES))
PALETTE = GROUPS | _STATES

#: The most failed rows of one group that are drawn as dots.
_MOST_DOTS = 4000
#: The axes of Kt and Kd: with room for failed rows, and without.
_WIDE, _UNIT_SQUARE = ((0.0, 1.4), (-0.05, 1.25)), ((0.0, 1.0), (0.0, 1.02))


def flags(checked: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw which rows failed quality control, and why, by date and time of day.

    A failed row has the colour of its group of tests. In a table with GHI, only the tests that
    reject an irradiance are shown.

    Parameters
    ----------
    checked : DataFrame
        The result of `difusa.check`, or some of its rows.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        With the same axes as `heatmap`, and a legend above them.

    Raises
    ------
    DifusaError
        If the table has no rows, or lacks ``ok`` or ``reasons``.

    Examples
    --------
    >>> checked = difusa.check(difusa.examples.station())
    >>> ax = difusa.plot.flags(checked)
    """
    drawing.require_columns(checked, ("ok", "reasons"), "difusa.check")
    grid = DayGrid.of(checked)
    codes = grid.take(flag_groups(checked), MISSING)
    colours = (255 * to_rgba_array(list(PALETTE.values()))).astype(np.uint8)
    ax = drawing.axes_or_new(ax)
    grid.draw(ax, colours[codes], drawing.BLACK)
    drawing.legend_above(ax, 7, handles=group_handles(codes.ravel()))
    return ax


def kd_kt(
    data: pd.DataFrame,
    latitude: float | Location | None = None,
    longitude: float | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the diffuse fraction Kd against the clearness index Kt, for the rows in daylight.

    Kd is DHI over GHI, and Kt is GHI over the extraterrestrial irradiance on the horizontal. Sound
    data run from overcast (Kt under 0.3, Kd near 1) to clear (Kt near 0.75, Kd under 0.2). Darker
    cells hold more rows. Rows that failed quality control are dots in the colours of `flags`, or
    crosses at the edge if they lie beyond the axes.

    Parameters
    ----------
    data : DataFrame
        ``ghi`` and ``dhi`` in W/m² on a time-zone-aware index, such as the result of `difusa.read`,
        `difusa.check` or `difusa.separate`. Or the columns ``kt`` and ``kd`` themselves.
    latitude, longitude : float, optional
        Degrees north and east, or one `pvlib.location.Location`. Needed only if the table has
        neither its place in ``attrs`` nor the column ``solar_zenith``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        With Kt along x, and Kd along y.

    Raises
    ------
    DifusaError
        If the table lacks GHI or DHI, or its place is unknown.

    Examples
    --------
    >>> data = difusa.examples.station()
    >>> ax = difusa.plot.kd_kt(difusa.check(data))  # measured, with the failed rows
    >>> ax = difusa.plot.kd_kt(difusa.separate(data))  # modelled from GHI
    """
    if isinstance(latitude, Location):
        place = latitude
        latitude, longitude = place.latitude, place.longitude
    kt, kd = _indices(data, latitude, longitude)
    has_marks = {"ok", "reasons"} <= set(data)
    groups = flag_groups(data) if has_marks else np.full(len(data), PASSED)
    groups = np.where(np.isfinite(kt + kd), groups, MISSING)
    failed, passed = groups < PASSED, groups == PASSED
    limits = _WIDE if failed.any() or (kt[passed] > 1).any() else _UNIT_SQUARE
    ax = drawing.axes_or_new(ax, 4.5)
    cells = drawing.density(ax, kt[passed], kd[passed], limits, bins=70)
    drawing.count_bar(cells, ax=ax, label="Rows in a cell", pad=0.01)
    for code, colour in reversed(list(enumerate(GROUPS.values()))):
        (rows,) = np.nonzero(groups == code)
        rows = rows[:: len(rows) // _MOST_DOTS + 1]
        x, y = (
            np.clip(values[rows], low + 0.005, high - 0.005)
            for values, (low, high) in zip((kt, kd), limits, strict=True)
        )
        beyond = (x != kt[rows]) | (y != kd[rows])
        look: dict[str, Any] = {"ms": 3, "alpha": 0.6, "color": colour, "rasterized": True}
        for shown, marker, edge in ((~beyond, ".", 0), (beyond, "x", 0.6)):
            if shown.any():
                ax.plot(x[shown], y[shown], marker, mew=edge, **look)
    ax.set(xlabel="Clearness index Kt", ylabel="Diffuse fraction Kd")
    ax.set(xlim=limits[0], ylim=limits[1])
    if failed.any():
        drawing.legend_above(ax, 5, handles=group_handles(groups[groups <= PASSED]))
    return ax


def _indices(
    data: pd.DataFrame, latitude: float | None, longitude: float | None
) -> tuple[Floats, Floats]:
    """Each row's Kt and Kd. Kt is NaN at night and at low sun."""
    if isinstance(data, pd.DataFrame) and {"kt", "kd"} <= set(data):
        kt, kd = (data[name].to_numpy(float, na_value=np.nan) for name in ("kt", "kd"))
        return kt, kd
    drawing.require_columns(data, ("ghi", "dhi"), "difusa.check or difusa.separate")
    ghi, dhi = (data[name].to_numpy(float, na_value=np.nan) for name in ("ghi", "dhi"))
    table = data[["ghi"]].set_axis(pd.Index(data.get("true_time", data.index)))
    has_zenith = "solar_zenith" in data
    if has_zenith:  # the place then only serves for the sun's distance, which is the same anywhere
        latitude = longitude = 0.0
    given = from_frame(table, strict=False, latitude=latitude, longitude=longitude, altitude=0.0)
    if given.record.site is None:
        raise DifusaError("Kt needs the station's place. Give latitude and longitude.")
    sun, rows = given.record.sun, given.positions(given.record)
    zenith = data["solar_zenith"].to_numpy(float) if has_zenith else sun.zenith[rows]
    kt = ratio(ghi, sun.dni_extra[rows] * np.cos(np.radians(zenith)))
    return np.where(zenith < QualityOptions().max_zenith, kt, np.nan), ratio(dhi, ghi)


def flag_groups(checked: pd.DataFrame) -> Ints:
    """Each row's place in `PALETTE`: the first group in which it fails a test, or its state."""
    shown = set(rejecting(TESTS, "dhi") if "ghi" in checked else faults(TESTS)) - {"missing"}

    def group(reasons: str) -> int:
        names = {each if each in TESTS else MARKED for each in reasons.split(";")}
        codes = [list(GROUPS).index(TESTS[name].group) for name in names & shown]
        return min(codes, default=MISSING if "missing" in names else PASSED)

    failed = ~checked["ok"].to_numpy(bool, na_value=True)
    which, texts = pd.factorize(checked["reasons"][failed], use_na_sentinel=False)
    groups = np.full(len(checked), PASSED, dtype=np.int8)
    groups[failed] = np.array([group(str(text)) for text in texts], dtype=np.int8)[which]
    derived = checked.attrs.get("derived", ())
    for name in (each for each in ("dhi", "dni") if each in checked and each not in derived):
        groups[(groups == PASSED) & checked[name].isna().to_numpy()] = INCOMPLETE
    return groups


def group_handles(codes: Ints) -> list[Patch]:
    """A legend's entries for those places in `PALETTE` that occur among ``codes``."""
    present = np.bincount(codes, minlength=len(PALETTE)) > 0
    return [
        Patch(facecolor=colour, edgecolor=drawing.GREY, linewidth=0.4, label=label)
        for code, (label, colour) in enumerate(PALETTE.items())
        if present[code]
    ]
