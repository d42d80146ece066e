"""Coordinates that do not fit the sun, and the mistake that probably gave them.

The length of the days tests the latitude. A wrong longitude looks like a wrong clock, so Bayes'
rule weighs the two, with pvlib's altitude map as further evidence. The prior odds are judgements.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pvlib.location import lookup_altitude

from difusa.core.wording import option
from difusa.quality.clock.daily_lag import DAY_MINUTES, daily_bounds, wrap_minutes
from difusa.quality.clock.day_length import (
    day_length_fit,
    fits_latitude_better,
    latitude_by_day_length,
)
from difusa.quality.clock.evidence import Evidence
from difusa.quality.clock.label import LABELS, lag_deviation, normal_density
from difusa.solar.site import Site

#: The `DayLengthFit.strength` from which no shade explains days that are too short.
_BEYOND_SHADE = 4.0
#: Minutes. A smaller steady lag is never put down to the longitude.
_LEAST_LAG = 20.0
#: Odds in favour of the clock from which it is repaired, and against it from which it is not named.
_CLEAR_ODDS = 3.0
#: The likelihood of a station where the map has only sea, and of an altitude that it contradicts.
_AT_SEA, _WRONG_ALTITUDE = 0.01, 0.05
#: The map is read this many degrees around a place, and may be this many metres out.
_MAP_DEGREES, _MAP_METRES = 0.1, 250.0
#: Prior odds, against a zone error of a common kind: of no error, of other whole hours, of half
#: hours, of any other error, and of a longitude that is wrong in no common way.
_NO_ERROR, _OTHER_HOUR, _HALF_HOUR, _ANY_ERROR, _ANY_LONGITUDE = 20.0, 0.1, 0.01, 0.3, 0.02
#: Hours by which civil time is ahead of the sun, and by which that varies between countries.
_CIVIL_LEAD, _CIVIL_RANGE = 0.8, 1.8
#: The likelihood that the stated zone is meant as the local one, if it belongs to other longitudes.
_FOREIGN_ZONE = 0.002
#: Prior odds of a latitude that is wrong in no common way.
_ANY_LATITUDE = 0.001
#: Minutes: the scale of a clock's errors that are no whole or half hours.
_ERROR_SCALE = 30.0


@dataclass(frozen=True)
class CoordinateMistake:
    """A mistake in the coordinates, the place that was meant, and the mistake's prior odds."""

    words: str
    latitude: float
    longitude: float
    prior: float


def find_wrong_place(evidence: Evidence, *, label_assumed: bool = False) -> str | None:
    """What is probably wrong with the site, and what to try; None if it fits the sun."""
    site = evidence.site
    if mistakes := _mistakes_by_day_length(evidence, label_assumed):
        best = max(mistakes, key=lambda mistake: _odds(evidence, mistake, label_assumed))
        found = f"The days' length does not fit the sun at latitude {site.latitude:g}."
        return f"{found} {_advice(best, site)}"
    main = evidence.main_segments
    if not main or abs(lag := main[0].lag) < max(
        _LEAST_LAG, evidence.tolerance.azimuth, main[0].margin
    ):
        return None
    here = day_length_fit(evidence, site.latitude).misfit
    odds = {
        mistake: _odds(evidence, mistake, label_assumed)
        for mistake in _common_mistakes(site)
        if 4 * abs(mistake.longitude - site.longitude) > _LEAST_LAG
        and day_length_fit(evidence, mistake.latitude).misfit <= here + evidence.bias
    }
    if abs(lag) > 3 * _ERROR_SCALE:
        longitude = round(float(wrap_minutes(4 * site.longitude - lag)) / 4)
        mistake = CoordinateMistake(
            "the longitude is wrong", site.latitude, longitude, _ANY_LONGITUDE
        )
        odds[mistake] = mistake.prior * _place_likelihood(mistake, site) / DAY_MINUTES
    clock = _odds(
        evidence, CoordinateMistake("", site.latitude, site.longitude, 1.0), label_assumed
    )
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


def _advice(mistake: CoordinateMistake, site: Site) -> str:
    changed = [
        key for key in ("latitude", "longitude") if getattr(mistake, key) != getattr(site, key)
    ]
    values = " and ".join(option(key, round(float(getattr(mistake, key)), 6)) for key in changed)
    return f"Probably {mistake.words}: try {values}."


def _common_mistakes(site: Site) -> Iterator[CoordinateMistake]:
    north, east = site.latitude, site.longitude
    point = "decimal point has slipped"
    mistakes = (
        CoordinateMistake("the latitude's sign is wrong (south is negative)", -north, east, 0.15),
        CoordinateMistake("the longitude's sign is wrong (west is negative)", north, -east, 0.15),
        CoordinateMistake("both signs are wrong (south and west are negative)", -north, -east, 0.1),
        CoordinateMistake("latitude and longitude are swapped", east, north, 0.05),
        *(CoordinateMistake(f"the latitude's {point}", north * by, east, 0.01) for by in (0.1, 10)),
        *(
            CoordinateMistake(f"the longitude's {point}", north, east * by, 0.01)
            for by in (0.1, 10)
        ),
    )
    return (
        mistake
        for mistake in mistakes
        if abs(mistake.latitude) < 90 and abs(mistake.longitude) <= 180
    )


def _mistakes_by_day_length(evidence: Evidence, label_assumed: bool) -> list[CoordinateMistake]:
    """The mistakes that explain the days' length, if the stated latitude does not."""
    site, stated = evidence.site, day_length_fit(evidence, evidence.site.latitude)
    if stated.strength < 1:
        return []
    mistakes = [
        mistake
        for mistake in _common_mistakes(site)
        if fits_latitude_better(evidence, mistake.latitude, stated)
    ]
    if (latitude := latitude_by_day_length(evidence, stated)) is not None:
        mistakes.append(
            CoordinateMistake("the latitude is wrong", latitude, site.longitude, _ANY_LATITUDE)
        )
    most_days = stated.days > len(evidence.sample.dates) / 3
    if most_days and (stated.too_long or stated.strength > _BEYOND_SHADE):
        return mistakes
    # Shade at one end of the day also shortens it, but moves its middle.
    late = label_assumed * evidence.step_minutes
    return [
        mistake
        for mistake in mistakes
        if -_LEAST_LAG < _remaining_lag(evidence, mistake)[0] < _LEAST_LAG + late
    ]


def _remaining_lag(evidence: Evidence, mistake: CoordinateMistake) -> tuple[float, float]:
    """The steady lag at the mistake's place and its standard deviation, in minutes."""
    main = evidence.main_segments
    if main and mistake.latitude == evidence.site.latitude:
        lag, deviation = main[0].lag, lag_deviation(evidence, main[0])
    else:
        lags = daily_bounds(evidence.sample, mistake.latitude)["lag"].to_numpy()
        lag = 4 * float(np.angle(np.exp(1j * np.radians(lags / 4)).sum(), deg=True))
        deviation = 2 * evidence.bias
    return float(wrap_minutes(lag - 4 * (evidence.site.longitude - mistake.longitude))), deviation


def _odds(evidence: Evidence, mistake: CoordinateMistake, label_assumed: bool) -> float:
    """The mistake's prior odds, times the likelihood of its place and of the lag left there."""
    site = evidence.site
    odds = mistake.prior * _place_likelihood(mistake, site)
    lag, deviation = _remaining_lag(evidence, mistake)
    labels = LABELS.values() if label_assumed else [(0.0, 1.0)]
    return odds * sum(
        prior * _clock_likelihood(lag - share * evidence.step_minutes, deviation, mistake, site)
        for share, prior in labels
    )


def _clock_likelihood(
    lag: float, deviation: float, mistake: CoordinateMistake, site: Site
) -> float:
    """How readily a logger at the mistake's place shows this steady lag, for each minute."""
    hours, civil = np.arange(-12, 12, 0.5), mistake.longitude / 15 + _CIVIL_LEAD
    prior = np.where(hours % 1 == 0, _OTHER_HOUR, _HALF_HOUR)

    def near(offset: float, within: float = 0.25) -> np.ndarray:
        return np.abs(wrap_minutes(60 * (hours - offset))) <= 60 * within

    if stated := site.utc_offset_hours:
        prior[near(-stated)] = 1.0  # UTC read as local time
        prior[near(-2 * stated)] = np.maximum(prior[near(-2 * stated)], 0.3)  # the zone's sign
    else:
        prior[near(civil, within=_CIVIL_RANGE)] /= _OTHER_HOUR  # local time read as UTC
    prior[np.abs(hours) == 1] = 1.0
    prior[hours == 0] = _NO_ERROR
    if stated and abs(wrap_minutes(60 * (stated - civil))) > 60 * (_CIVIL_RANGE + 1):
        prior[near(-stated) | (np.abs(hours) <= 1)] *= _FOREIGN_ZONE
    other = _ANY_ERROR / (np.pi * _ERROR_SCALE * (1 + (wrap_minutes(lag) / _ERROR_SCALE) ** 2))
    return float(prior @ normal_density(lag - 60 * hours, deviation) + other) / (
        _NO_ERROR if mistake.words else 1.0
    )


def _place_likelihood(mistake: CoordinateMistake, site: Site) -> float:
    """How well pvlib's altitude map there agrees with a station, and with a stated altitude."""
    around = (-_MAP_DEGREES, 0.0, _MAP_DEGREES)
    heights = [
        lookup_altitude(
            float(np.clip(mistake.latitude + north, -90, 90)),
            float(np.clip(mistake.longitude + east, -180, 180)),
        )
        for north in around
        for east in around
    ]
    # The map gives exactly 0 for the sea, and never for land.
    if not any(heights):
        return _AT_SEA
    stated = site.altitude and not site.altitude_looked_up
    fits = min(heights) - _MAP_METRES <= site.altitude <= max(heights) + _MAP_METRES
    return _WRONG_ALTITUDE if stated and not fits else 1.0
