"""Horizon files: PVsyst's, PVGIS's, and plain tables of azimuth and elevation."""

import re
from pathlib import Path

import numpy as np

from difusa.core.arrays import Floats
from difusa.core.errors import DifusaError
from difusa.readers.files.archives import unpacked
from difusa.readers.files.json_text import as_csv
from difusa.readers.text.decoding import decoded
from difusa.solar.horizon import Horizon

_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_ELEVATION_FIRST = (
    r"(?im)^\W*(\w+_)?(elev|height|alt)\w*( ?\(.*\))?\W+(\w+_)?azim\w*( ?\(.*\))?\W*$"
)
#: Degrees. If the points leave a gap this wide, the horizon in the gap is taken as open.
_OPEN_GAP = 180
#: The fewest heights that are taken for a list all round, as PVGIS accepts it.
_MIN_HEIGHTS = 4


def read_horizon(path: Path, latitude: float) -> Horizon:
    """The horizon in a file, for a site at this latitude.

    PVGIS counts azimuths from the south, and PVsyst from the equator; for both, west is positive.
    Any other table counts from north through east, unless it has negative azimuths.
    """
    text = "".join(decoded(file).whole() for file in unpacked(path)).replace("−", "-")
    text = as_csv(str(path), text) if text.lstrip().startswith("{") else text
    try:
        azimuths, elevations = _points(text)
        if not (np.all(np.abs(elevations) <= 90) and np.all(np.abs(azimuths - 90) <= 270)):
            raise ValueError("azimuths must be -180 to 360 degrees, and elevations at most 90.")
        return _full_circle(*_from_north(azimuths, np.maximum(elevations, 0), text, path, latitude))
    except ValueError as error:
        raise DifusaError(f"{path} cannot be taken for a horizon: {error}") from None


def _points(text: str) -> tuple[Floats, Floats]:
    rows = _text_rows(text)
    widths = {len(row) for row in rows}
    if widths == {1} and len(rows) >= _MIN_HEIGHTS:
        return np.arange(len(rows)) * 360 / len(rows), np.ravel(rows)
    if len(rows) < 2 or not (widths == {2} or (min(widths) >= 2 and "H_hor" in text)):
        raise ValueError("it needs two or more lines, each with an azimuth and an elevation.")
    first, second = np.array([row[:2] for row in rows]).T
    return (second, first) if re.search(_ELEVATION_FIRST, text) else (first, second)


def _text_rows(text: str) -> list[list[float]]:
    """The lines of numbers. Any line that starts with a word is a comment."""
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        line = re.sub(r'^\s*Point_\d+=|["°]', "", line).strip(" \t,;")
        if re.search(r"\d\s*[;\s]\s*[-+]?\d", line):  # so a comma is the decimal mark
            line = re.sub(r"(?<=\d),(?=\d)", ".", line)
        cells = re.split(r"[\s,;]+", line)
        numeric = [bool(re.fullmatch(_NUMBER, cell)) for cell in cells]
        if all(numeric):
            rows.append([*map(float, cells)])
        elif rows and numeric[0]:
            raise ValueError(f"line {number} has something other than numbers.")
    return rows


def _from_north(
    azimuths: Floats, elevations: Floats, text: str, path: Path, latitude: float
) -> tuple[Floats, Floats]:
    """The points clockwise, with azimuths east of north that may run beyond 0 to 360."""
    if azimuths[0] > azimuths[-1] and np.all(np.diff(azimuths) <= 0):
        azimuths, elevations = azimuths[::-1], elevations[::-1]
    signed = azimuths.min() < 0
    if azimuths.max() > 180:
        if signed:
            raise ValueError("its azimuths must be either 0 to 360, or -180 to 180.")
        return azimuths, elevations
    if "H_hor" in text:
        return azimuths + 180, elevations
    pvsyst = path.suffix.lower() == ".hor" or bool(re.search("(?i)pvsyst|PVObject", text))
    if latitude >= 0:
        return azimuths + 180 * (signed or pvsyst), elevations
    if pvsyst:
        return -azimuths[::-1], elevations[::-1]
    if signed and "pvgis" not in text.lower():
        raise ValueError(
            "south of the equator, an azimuth of 0 is north for PVsyst and south for PVGIS. Add a "
            "line that names the program, or count from 0 to 360 east of north."
        )
    return azimuths + 180 * signed, elevations


def _full_circle(azimuths: Floats, elevations: Floats) -> Horizon:
    """The points from north round to north. Two at one azimuth, a wall's edge, keep their order."""
    turns = np.diff(azimuths) < 0
    if turns.sum() == 1 and azimuths[-1] < azimuths[0]:  # a list that passes through north
        azimuths = azimuths + 360 * np.append(0, turns.cumsum())
    order = np.argsort(azimuths, kind="stable")
    azimuths, elevations = azimuths[order], elevations[order]
    if 360 - np.ptp(azimuths) >= _OPEN_GAP:
        azimuths, elevations = np.pad(azimuths, 1, "edge"), np.pad(elevations, 1)
    # Equal azimuths are moved slightly apart, so that sorting keeps their order.
    azimuths = (azimuths + np.linspace(0, 1e-6, len(azimuths))) * (1 - 1e-8) % 360
    order = np.argsort(azimuths, kind="stable")
    return Horizon(tuple(azimuths[order].tolist()), tuple(elevations[order].tolist()))


def pvsyst_horizon_text(horizon: Horizon | None, latitude: float) -> str:
    """A horizon, or an open one, as the text that PVsyst imports."""
    azimuths = np.arange(-178.5, 180, 3)
    compass = 180 + azimuths if latitude >= 0 else -azimuths
    heights = horizon.at(compass) if horizon else np.zeros(len(azimuths))
    title = (
        "Horizon for PVsyst, found by difusa where the sun passes. Azimuth is zero towards the "
        f"{'south' if latitude >= 0 else 'north'} and negative in the east."
    )
    points = (
        f"{azimuth:g} {height:.1f}" for azimuth, height in zip(azimuths, heights, strict=True)
    )
    return "\n".join([title, "Azimuth Height", *points, ""])
