"""Find days on which GHI is rejected or outside the model's training data, and suggest a cause."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Ints
from difusa.core.record import Record, require_site
from difusa.core.timeseries import nanoseconds
from difusa.core.wording import date_ranges
from difusa.options.features import FeatureOptions

_DOUBTFUL_FLAGS = ["impossible", "rejected", "unfamiliar"]
#: With fewer doubtful rows than this, they are only flagged.
_MIN_ROWS = 5
#: A day is doubtful if this share of its daylight rows are.
_MIN_SHARE_OF_ROWS = 0.3
#: A common cause is looked for from this many doubtful days, or this share of all days.
_MIN_DAYS, _MIN_SHARE_OF_DAYS = 5, 0.2
#: Degrees. Uneven haze can give a level sensor an apparent tilt of up to this.
_NOTABLE_TILT = 8.0
#: Ratios to Haurwitz's clear sky, above or below it. The first is reported. The second is more
#: than altitude, snow or haze can explain.
_NOTABLE_GAIN, _IMPOSSIBLE_GAIN = 1.16, 1.5
#: The most rows that are used to find the days, and to fit their cause. They are evenly spaced.
_JUDGED_ROWS, _SAMPLE_ROWS = 300_000, 3000
_COMPASS = ("north", "east", "south", "west")


@dataclass(frozen=True, eq=False)
class DoubtfulDays:
    """The days, and their likely cause."""

    #: Mean solar dates, in days since 1970.
    dates: Ints
    #: True if the values cannot be GHI in W/m²; False if the sky may only be an unusual one.
    not_ghi: bool
    #: How many rows are doubtful, when, and why.
    text: str

    def rows(self, record: Record) -> Bools:
        """True in the record's rows on these days."""
        return np.isin(_solar_dates(record.times, record), self.dates)


def _solar_dates(times: pd.DatetimeIndex, record: Record) -> Ints:
    day = pd.Timedelta(days=1).value
    return (nanoseconds(times).to_numpy() + int(require_site(record).longitude / 360 * day)) // day


def doubtful_days(table: pd.DataFrame, record: Record) -> DoubtfulDays | None:
    """The days on which many rows of a separated ``table`` are flagged; None if they are few."""
    table = table.iloc[:: len(table) // _JUDGED_ROWS + 1]
    daylight = (table["solar_zenith"] < FeatureOptions().max_zenith) & table["ghi"].notna()
    doubtful = table["flag"].isin(_DOUBTFUL_FLAGS).to_numpy()[daylight]
    if doubtful.sum() < _MIN_ROWS:
        return None
    table = table.loc[daylight, ["ghi", "solar_zenith", "solar_azimuth"]]
    day, dates = pd.factorize(_solar_dates(pd.DatetimeIndex(table.index), record))
    bad = np.bincount(day, doubtful) > _MIN_SHARE_OF_ROWS * np.bincount(day)
    if bad.sum() < min(_MIN_DAYS, _MIN_SHARE_OF_DAYS * len(dates)):
        return None
    sample = table[bad[day]]
    cause, not_ghi = _likely_cause(sample.iloc[:: len(sample) // _SAMPLE_ROWS + 1], record.span)
    when = date_ranges(pd.DatetimeIndex(dates[bad].astype("datetime64[D]")))
    text = (
        f"GHI is rejected or implausible in {doubtful.mean():.0%} of the daylight "
        f"rows, mostly {when}. {cause}"
    )
    return DoubtfulDays(dates[bad], not_ghi, text)


def _likely_cause(rows: pd.DataFrame, span: pd.Timedelta) -> tuple[str, bool]:
    """A sentence on the cause, and whether it shows that the values are not GHI in W/m²."""
    if (fit := _fit_gain_and_tilt(rows)) is None:
        return "Check the sensor, the unit, the place and the time zone.", False
    gain, tilt, azimuth = fit
    hours = span / pd.Timedelta(hours=1)
    size = f"The brightest values are {gain:.2g} times a clear sky's"
    if 0 < hours <= 0.5 and abs(np.log(gain / hours)) < np.log(1.28):
        return f"{size}, as if they were Wh/m² in each interval. If so, give that unit.", True
    if tilt > _NOTABLE_TILT and 0.6 < gain < 2.5:
        side = _COMPASS[round(azimuth / 90) % 4]
        other = "the clock" if side in ("east", "west") else "the latitude"
        return f"The sensor seems to be tilted towards the {side}, or else {other} is wrong.", True
    if (factor := max(gain, 1 / gain)) > _NOTABLE_GAIN:
        text = f"{size}, which suggests a wrong unit or calibration factor, or a covered sensor."
        return text, factor > _IMPOSSIBLE_GAIN
    return "Snow, frost or shade may be the cause.", False


def _fit_gain_and_tilt(rows: pd.DataFrame) -> tuple[float, float, float] | None:
    """Fit the gain and orientation of a sensor that would read a clear sky as these rows do.

    Parameters
    ----------
    rows : DataFrame
        ``ghi`` in W/m², and ``solar_zenith`` and ``solar_azimuth`` in degrees.

    Returns
    -------
    tuple or None
        The gain, and the tilt and azimuth in degrees. None if there are too few rows.

    Notes
    -----
    The brightest 30% of the rows at each position of the sun are taken as clear. With s the unit
    vector to the sun, the sensor's normal n, whose length is about the gain, is fitted by ridge
    regression to the clear sky of Haurwitz (1945)::

        GHI = 1098 W/m² · exp(−0.059 / cos Z) · (n · s)
    """
    zenith, azimuth = np.radians(rows[["solar_zenith", "solar_azimuth"]].to_numpy().T)
    up, aside = np.cos(zenith), np.sin(zenith)
    sky = pd.DataFrame(
        {
            "up": up,
            "east": aside * np.sin(azimuth),
            "north": aside * np.cos(azimuth),
            "incidence": rows["ghi"].to_numpy() / (1098 * np.exp(-0.059 / up)),
        }
    )[up > 0.2]
    cells = sky.groupby([(sky[name] * 5).round() for name in ("up", "east", "north")])
    brightest = sky[cells["incidence"].rank(pct=True, method="first").between(0.7, 1)].to_numpy()
    sun, incidence = brightest[:, :3], brightest[:, 3]
    if len(brightest) < _MIN_ROWS or incidence.sum() <= 0:
        return None
    gain = incidence.sum() / sun[:, 0].sum()
    # A ridge penalty keeps the sensor level until the values say otherwise.
    lean = np.linalg.solve(
        sun.T @ sun + 0.01 * len(sun) * np.eye(3), sun.T @ (incidence - gain * sun[:, 0])
    )
    tilt = np.arctan2(np.hypot(*lean[1:]), gain + lean[0])
    return float(gain), float(np.degrees(tilt)), float(np.degrees(np.arctan2(*lean[1:])))
