"""Coordinates that do not fit the sun, and the slip that probably gave them.

The length of the days tests the latitude. A wrong longitude looks like a wrong clock, so Bayes'
rule weighs the two, with pvlib's altitude map as further evidence. The prior odds are judgements.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib.location import lookup_altitude

from difusa.core.wording import option
from difusa.quality.clock.daily_lag import daily_bounds, wrapped
from difusa.quality.clock.evidence import Evidence
from difusa.quality.clock.label import LABELS, lag_deviation, normal_density
from difusa.solar.site import Site

#: So many days of similar declination make a group.
_GROUP_DAYS = 8
#: W/m² that no wandering night offset reaches.
_CERTAIN_LIGHT = 12.0
#: Minutes of `_day_length_misfit` from which GHI refutes a latitude, if a common slip explains it:
#: with days that are longer than the sun allows, and with days that are only too short.
_TOO_LONG, _TOO_SHORT = 12.0, 45.0
#: How much more it takes with another variable, and if no common slip explains it.
_OTHER_VARIABLE, _NO_SLIP = 2.0, 3.0
#: The share of the misfit that may be left at the right latitude.
_MISFIT_LEFT = 0.35
#: Minutes. A smaller steady lag is never put down to the longitude.
_LEAST_LAG = 20.0
#: Odds in favour of the clock from which it is repaired, and against it from which it is not named.
_CLEAR_ODDS = 3.0
#: The likelihood of a station in the open sea, and of a stated altitude that the map contradicts.
_AT_SEA, _WRONG_ALTITUDE = 0.01, 0.05
#: The map is read this many degrees around a place, and may be this many metres out.
_MAP_DEGREES, _MAP_METRES = 0.1, 250.0
#: Prior odds, against a zone error of a common kind: of no error, of other whole hours, of half
#: hours, of any other error, and of a longitude that is wrong in no common way.
_NO_ERROR, _OTHER_HOUR, _HALF_HOUR, _ANY_ERROR, _ANY_LONGITUDE = 20.0, 0.1, 0.01, 0.3, 0.02
#: Minutes: the scale of those other errors of a clock.
_ERROR_SCALE = 30.0


@dataclass(frozen=True)
class Slip:
    """A mistake in the coordinates, the place that was meant, and the mistake's prior odds."""

    words: str
    latitude: float
    longitude: float
    prior: float


def find_wrong_place(evidence: Evidence, *, label_assumed: bool = False) -> str | None:
    """What is probably wrong with the site, and what to try; None if it fits the sun."""
    site = evidence.site
    if slips := _slips_by_day_length(evidence):
        best = max(slips, key=lambda slip: _odds(evidence, slip, label_assumed))
        found = f"The days' length does not fit the sun at latitude {site.latitude:g}."
        return f"{found} {_advice(best, site)}"
    main = evidence.main_segments
    if not main or abs(lag := main[0].lag) < max(
        _LEAST_LAG, evidence.tolerance.azimuth, main[0].margin
    ):
        return None
    here = _day_length_misfit(evidence, site.latitude)[0]
    odds = {
        slip: _odds(evidence, slip, label_assumed)
        for slip in _common_slips(site)
        if 4 * abs(slip.longitude - site.longitude) > _LEAST_LAG
        and _day_length_misfit(evidence, slip.latitude)[0] <= here + _TOO_LONG / 2
    }
    if abs(lag) > 3 * _ERROR_SCALE:
        longitude = round(float(wrapped(4 * site.longitude - lag)) / 4)
        slip = Slip("the longitude is wrong", site.latitude, longitude, _ANY_LONGITUDE)
        odds[slip] = _ANY_LONGITUDE / 720
    clock = _odds(evidence, Slip("", site.latitude, site.longitude, 1.0), label_assumed)
    if not odds or clock > _CLEAR_ODDS * max(odds.values()):
        return None
    best = max(odds, key=odds.__getitem__)
    text = (
        f"The days are {abs(lag):.0f} minutes {'later' if lag > 0 else 'earlier'} than the sun's "
        f"at longitude {site.longitude:g}. {_advice(best, site)}"
    )
    if odds[best] < _CLEAR_ODDS**2 * clock:
        text += f" If the place is right, the time zone is wrong: see {option('timezone')}."
    return text


def _advice(slip: Slip, site: Site) -> str:
    changed = [key for key in ("latitude", "longitude") if getattr(slip, key) != getattr(site, key)]
    values = " and ".join(option(key, round(float(getattr(slip, key)), 6)) for key in changed)
    return f"Probably {slip.words}: try {values}."


def _common_slips(site: Site) -> Iterator[Slip]:
    north, east = site.latitude, site.longitude
    point = "decimal point has slipped"
    slips = (
        Slip("the latitude's sign is wrong (south is negative)", -north, east, 0.15),
        Slip("the longitude's sign is wrong (west is negative)", north, -east, 0.15),
        Slip("both signs are wrong (south and west are negative)", -north, -east, 0.1),
        Slip("latitude and longitude are swapped", east, north, 0.05),
        *(Slip(f"the latitude's {point}", north * by, east, 0.01) for by in (0.1, 10)),
        *(Slip(f"the longitude's {point}", north, east * by, 0.01) for by in (0.1, 10)),
    )
    return (slip for slip in slips if abs(slip.latitude) < 90 and abs(slip.longitude) <= 180)


def _slips_by_day_length(evidence: Evidence) -> list[Slip]:
    """The slips that explain the days' length, if the stated latitude does not."""
    site, variable = evidence.site, evidence.rows.variable
    misfit, too_long = _day_length_misfit(evidence, site.latitude)
    limit = (_TOO_LONG if too_long else _TOO_SHORT) * (1 if variable == "ghi" else _OTHER_VARIABLE)
    if misfit < limit:
        return []
    slips = [
        slip
        for slip in _common_slips(site)
        if _day_length_misfit(evidence, slip.latitude)[0] < _MISFIT_LEFT * misfit
    ]
    # Some latitude fits any one season's days, so that alone is weaker evidence.
    if misfit > _NO_SLIP * limit and (too_long or variable == "ghi"):
        misfits = pd.Series({at: _day_length_misfit(evidence, at)[0] for at in range(-80, 81, 2)})
        if misfits.min() < _MISFIT_LEFT * misfit:
            latitude = round(np.median(misfits.index[misfits < misfits.min() + 2]))
            slips.append(Slip("the latitude is wrong", latitude, site.longitude, 0.001))
    return slips


def _day_length_misfit(evidence: Evidence, latitude: float) -> tuple[float, bool]:
    """Minutes by which clear days differ from the sun's there, and whether any are too long.

    It is the mean over groups of days of similar declination. What all groups share is forgiven as
    far as a healthy sensor shows it.
    """
    rows = evidence.sample
    days = daily_bounds(rows, latitude, _CERTAIN_LIGHT)
    low, high = evidence.tolerance.clear_width
    # A gap can shorten a day, but cannot lengthen it.
    days = days[days["complete"] | (days["width"] < high)]
    if len(days) < min(3, len(rows.dates)) or days.empty:
        return (0.0 if latitude == evidence.site.latitude else np.inf), False
    order = np.argsort(rows.declination[np.searchsorted(rows.dates, days.index)])
    count = max(len(days) // _GROUP_DAYS, 1)
    groups = np.array_split(days["width"].to_numpy()[order], count)
    # Cloud widens the bounds, and a few days of false light narrow them.
    widths = np.array([np.quantile(group, 0.35) for group in groups])
    misfit = np.abs(widths - np.clip(np.median(widths), low, high)).mean()
    return float(misfit), bool(widths.min() < low)


def _odds(evidence: Evidence, slip: Slip, label_assumed: bool) -> float:
    """The slip's prior odds, times the likelihood of its place and of the lag left there."""
    site = evidence.site
    odds = slip.prior * _place_likelihood(slip, site)
    days = evidence.all_days
    if (main := evidence.main_segments) and not len(days) > 2 * len(evidence.days):
        lag, deviation = main[0].lag, lag_deviation(evidence, main[0])
    elif len(days):
        turn = np.exp(1j * np.radians(days["lag"].to_numpy() / 4)).mean()
        lag, deviation = 4 * float(np.angle(turn, deg=True)), _ERROR_SCALE / 2
    else:
        return odds
    lag -= 4 * (site.longitude - slip.longitude)
    labels = LABELS.values() if label_assumed else [(0.0, 1.0)]
    return odds * sum(
        prior * _clock_likelihood(lag - share * evidence.step_minutes, deviation, slip, site)
        for share, prior in labels
    )


def _clock_likelihood(lag: float, deviation: float, slip: Slip, site: Site) -> float:
    """How readily a logger at the slip's place shows this steady lag, for each minute."""
    hours = np.arange(-12, 12, 0.5)
    prior = np.where(hours % 1 == 0, _OTHER_HOUR, _HALF_HOUR)

    def near(offset: float, within: float = 0.25) -> np.ndarray:
        return np.abs(wrapped(60 * (hours - offset))) <= 60 * within

    if stated := site.utc_offset_hours:
        prior[near(-stated)] = 1.0  # UTC read as local time
        prior[near(-2 * stated)] = np.maximum(prior[near(-2 * stated)], 0.3)  # the zone's sign
    else:
        # Local time read as UTC. Civil time is from an hour behind the sun to three ahead.
        prior[near(slip.longitude / 15 + 1, within=2)] *= 1 / _OTHER_HOUR
    prior[np.abs(hours) == 1] = 1.0
    prior[hours == 0] = _NO_ERROR
    other = _ANY_ERROR / (np.pi * _ERROR_SCALE * (1 + (wrapped(lag) / _ERROR_SCALE) ** 2))
    return float(prior @ normal_density(lag - 60 * hours, deviation) + other) / (
        _NO_ERROR if slip.words else 1.0
    )


def _place_likelihood(slip: Slip, site: Site) -> float:
    """How well pvlib's altitude map there agrees with a station, and with a stated altitude."""
    around = (-_MAP_DEGREES, 0.0, _MAP_DEGREES)
    heights = [
        lookup_altitude(
            float(np.clip(slip.latitude + north, -90, 90)),
            float(np.clip(slip.longitude + east, -180, 180)),
        )
        for north in around
        for east in around
    ]
    # The map gives exactly 0 for the sea, and never for land.
    likelihood = 1.0 if any(heights) else _AT_SEA
    stated = site.altitude and not site.altitude_looked_up
    if stated and not min(heights) - _MAP_METRES <= site.altitude <= max(heights) + _MAP_METRES:
        likelihood *= _WRONG_ALTITUDE
    return likelihood
