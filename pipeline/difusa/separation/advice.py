"""What deserves a look in a separated record."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools
from difusa.core.notices import Notice, warning
from difusa.core.record import Record
from difusa.core.wording import date_ranges
from difusa.separation.base import LONGEST_STEP_MINUTES

_CONCERNS = {
    "impossible": (
        "GHI is impossible in {rows}. Those have no DHI or DNI. Check the place, the time zone "
        "and the unit."
    ),
    "no_input": "The model lacks one of its inputs besides GHI, and gives no result, in {rows}.",
}

_DOUBTFUL = ["impossible", "rejected", "unfamiliar"]
_FEWEST_ROWS = 5  # fewer are left to their flags
#: A day is doubtful if this share of its daylight rows are.
_SHARE_OF_A_DAY = 0.3
#: A record gets a warning if so many of its days are doubtful, or this share of them.
_MANY_DAYS, _SHARE_OF_DAYS = 5, 0.2
_NOTABLE_TILT, _NOTABLE_GAIN = 8.0, 0.15  # degrees, and a logarithm
#: Evenly spaced rows that are ample to tell the days, and the cause.
_JUDGED_ROWS, _SAMPLE_ROWS = 300_000, 3000
_COMPASS = ("north", "east", "south", "west")


def advice(table: pd.DataFrame, record: Record) -> list[Notice]:
    """A warning for each concern about the separated record."""
    sentences = {}
    for flag, concern in _CONCERNS.items():
        flagged = table.index[table["flag"] == flag]
        if len(flagged):
            rows = f"{len(flagged)} of {len(table)} rows, first at {flagged[0]:%Y-%m-%d %H:%M} UTC"
            sentences[flag.replace("_", "-")] = concern.format(rows=rows)

    ghi = table["ghi"].to_numpy()
    high_sun = (table["solar_zenith"].to_numpy() < 70) & ~np.isnan(ghi)
    if high_sun.sum() >= _FEWEST_ROWS and (highest := ghi.max(where=high_sun, initial=0)) < 5:
        sentences["too-dark"] = (
            f"With the sun high, GHI never exceeds {highest:.3g}. It is read as W/m²: check "
            "the unit, the place and the time zone."
        )
    elif record.step <= pd.Timedelta(minutes=LONGEST_STEP_MINUTES):  # or all is unfamiliar
        some = table.iloc[:: len(table) // _JUDGED_ROWS + 1]
        for text in _doubtful_days(some, some["flag"].isin(_DOUBTFUL).to_numpy(), record.span):
            sentences["doubtful-days"] = text
    return [warning(code, text, variables=["ghi"]) for code, text in sentences.items()]


def _doubtful_days(table: pd.DataFrame, doubtful: Bools, span: pd.Timedelta) -> Iterator[str]:
    (rows,) = np.nonzero(((table["solar_zenith"] < 85) & table["ghi"].notna()).to_numpy())
    doubtful = doubtful[rows]
    if doubtful.sum() < _FEWEST_ROWS:
        return
    day = table.index.values[rows].astype("datetime64[D]").view(np.int64)
    first = day[0]
    day -= first
    counts = np.bincount(day)
    bad = np.bincount(day[doubtful], minlength=len(counts)) > _SHARE_OF_A_DAY * counts
    if bad.sum() >= min(_MANY_DAYS, _SHARE_OF_DAYS * np.count_nonzero(counts)):
        dates = pd.DatetimeIndex((first + np.flatnonzero(bad)).astype("datetime64[D]"))
        rows = rows[bad[day]]
        sample = table.loc[:, ["ghi", "solar_zenith", "solar_azimuth"]]
        sample = sample.iloc[rows[:: len(rows) // _SAMPLE_ROWS + 1]]
        yield (
            f"GHI is rejected or unfamiliar to the model in {doubtful.mean():.0%} of the daylight "
            f"rows, above all {date_ranges(dates)}. "
            f"{_likely_cause(sample, span)} Do not rely on those rows."
        )


def _likely_cause(rows: pd.DataFrame, span: pd.Timedelta) -> str:
    """From the gain and the tilt of the sensor that would give the brightest of these values."""
    zenith, azimuth = np.radians(rows[["solar_zenith", "solar_azimuth"]].to_numpy().T)
    up, aside = np.cos(zenith), np.sin(zenith)
    clear_sky = 1098 * np.exp(-0.059 / up)  # over cos Z, after Haurwitz (1945)
    sky = pd.DataFrame(
        {
            "up": up,
            "east": aside * np.sin(azimuth),
            "north": aside * np.cos(azimuth),
            "light": rows["ghi"].to_numpy() / clear_sky,
        }
    )[up > 0.2]
    cells = sky.groupby([(sky[name] * 5).round() for name in ("up", "east", "north")])
    brightest = sky[cells["light"].rank(pct=True, method="first").between(0.7, 1)].to_numpy()
    if len(brightest) < 5 or not brightest[:, 3].any():
        return "Check the sensor, the unit, the place and the time zone."
    sun, light = brightest[:, :3], brightest[:, 3]
    gain = light.sum() / sun[:, 0].sum()
    # A level sensor is assumed until the values say otherwise.
    lean = np.linalg.solve(
        sun.T @ sun + 0.01 * len(sun) * np.eye(3), sun.T @ (light - gain * sun[:, 0])
    )
    tilt = np.degrees(np.arctan2(np.hypot(*lean[1:]), gain + lean[0]))
    hours = span / pd.Timedelta(hours=1)
    size = f"The brightest values are {gain:.2g} times a clear sky's"
    if 0 < hours < 0.75 and abs(np.log(gain / hours)) < 0.25:
        return f"{size}, as if they were Wh/m² in each interval. If so, give that unit."
    if tilt > _NOTABLE_TILT and 0.6 < gain < 2.5:
        side = _COMPASS[round(np.degrees(np.arctan2(*lean[1:])) / 90) % 4]
        other = "the clock" if side in ("east", "west") else "the latitude"
        return f"The sensor seems to be tilted towards the {side}, or else {other} is wrong."
    if abs(np.log(gain)) > _NOTABLE_GAIN:
        return f"{size}, which suggests a wrong unit or calibration factor, or a covered sensor."
    return "Snow, frost, shade or a wrong clock may be the cause."
