"""The figures of docs/methods/quality.md: ``python -m benchmarks.quality_accuracy [PART...]``.

Faults are planted in the hours of public stations. difusa gets no instrument that would show them.
"""

import dataclasses
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
import pandas as pd
import pvlib

from benchmarks.resource_accuracy import DAY, HOUR, station
from difusa.analysis.station import check
from difusa.core.averaging import average
from difusa.core.record import Record
from difusa.options.quality import QualityOptions
from difusa.quality.context import QCContext
from difusa.quality.drift import find_drifts

#: Those with most of a year of sound GHI.
STATIONS = (
    *("graz", "cachoeira", "qiqihar", "lyngby", "temixco", "bondville", "desertrock", "fortpeck"),
    *("pennstate", "tablemountain", "golden", "graaffreinet", "potsdam", "bauchi", "wuerzburg"),
    *("jokioinen", "hainich", "pvod01"),
)

#: What a fault makes of a period's GHI, given the cosine of the zenith.
FAULTS: dict[str, Callable[[pd.Series, np.ndarray], pd.Series]] = {
    "0.3": lambda ghi, _: 0.3 * ghi,
    "0.6": lambda ghi, _: 0.6 * ghi,
    "0.7": lambda ghi, _: 0.7 * ghi,
    "1.3": lambda ghi, _: 1.3 * ghi,
    "1.5": lambda ghi, _: 1.5 * ghi,
    "ceiling": lambda ghi, _: ghi.clip(upper=0.75 * ghi.max()),
    "smog": lambda ghi, cos_zenith: ghi * np.exp(-0.3 / cos_zenith.clip(0.1) ** 0.7),
}


@cache
def hours(name: str) -> Record:
    """A station's valid hourly means."""
    return average(check(station(name), QualityOptions()).clean(), HOUR, 0.8)


def alone(record: Record, ghi: pd.Series) -> Record:
    """A record of this GHI at the same site."""
    return Record(ghi.to_frame("ghi"), record.step, record.instant, record.site)


def periods(record: Record, days: int, count: int) -> Iterator[tuple[Record, np.ndarray]]:
    """Seeded periods that are nearly whole, each with its record from two months before it."""
    random, ghi = np.random.default_rng(days), record.data["ghi"]
    starts = pd.date_range(record.times[0] + 60 * DAY, record.times[-1] - days * DAY, freq="D")
    for start in starts[random.permutation(len(starts))]:
        part = ghi[start - 60 * DAY : start + (days + 30) * DAY]
        inside = (part.index >= start) & (part.index < start + days * DAY)
        if part[inside].count() > 0.8 * 24 * days and part.count() > 0.8 * 24 * (days + 60):
            yield alone(record, part), inside
            if not (count := count - 1):
                return


def gain() -> None:
    """The share of the wrong irradiation that is rejected, over four periods at each station."""
    trials = []
    for name, days in ((name, days) for name in STATIONS for days in (10, 25)):
        for record, inside in periods(hours(name), days, 4):
            truth = record.data["ghi"]
            for label, fault in FAULTS.items():
                ghi = truth.mask(inside, fault(truth[inside], record.sun.cos_zenith[inside]))
                rejected = check(alone(record, ghi), QualityOptions()).rejected("ghi")
                error = (ghi - truth).abs()
                trials.append((label, days, error[rejected].sum(), error.sum()))
    sums = pd.DataFrame(trials, columns=["fault", "days", "rejected", "wrong"])
    sums = sums.groupby(["fault", "days"]).sum()
    print((sums["rejected"] / sums["wrong"]).unstack().round(2))


def beam() -> None:
    """The share of a wrong DNI beside GHI that is rejected, over four periods of 25 days."""
    trials = []
    for record in (hours(name) for name in STATIONS if "dni" in station(name).data):
        for part, inside in periods(record, 25, 4):
            truth = record.data["dni"].reindex(part.times)
            for factor in (0.5, 0.7, 0.8):
                dni = truth.mask(inside, factor * truth)
                checked = check(part.with_data(part.data.assign(dni=dni)), QualityOptions())
                error = truth - dni
                trials.append((factor, error[checked.rejected("dni")].sum(), error.sum()))
    sums = pd.DataFrame(trials, columns=["factor", "rejected", "wrong"]).groupby("factor").sum()
    print((sums["rejected"] / sums["wrong"]).round(2))


def twins() -> None:
    """What is said two weeks after one of two twins drifts, 40 times at each station."""
    random, outcomes = np.random.default_rng(0), Counter[tuple[float, str]]()
    for name in STATIONS:
        for record, inside in periods(hours(name), 14, 40):
            ghi = record.data["ghi"][: record.times[inside][-1]]
            for factor in (0.85, 0.95, 1.0, 1.05, 1.15):
                noise = random.normal([1.004, 0.996], 0.01, (len(ghi), 2))
                sensors = pd.DataFrame({"a": ghi, "b": ghi}) * noise
                sensors.loc[inside[: len(ghi)], drifting := "ab"[random.integers(2)]] *= factor
                pair = alone(record, sensors.mean(axis="columns"))
                pair = dataclasses.replace(pair, sensors={"ghi": sensors})
                outcome = "nothing"
                if drift := next(find_drifts(QCContext(pair, QualityOptions()), "ghi"), None):
                    outcome = "right" if drift.sensor == drifting else "wrong"
                    outcome += ", left out" * drift.is_sure
                outcomes[factor, outcome] += 1
    counts = pd.Series(outcomes).unstack(fill_value=0)
    print(counts.div(counts.sum(axis="columns"), axis="index").round(3))


def lean() -> None:
    """The number of stations at which a lean of 5° is found, by its direction."""
    found = Counter[str]()
    for name in STATIONS:
        record = hours(name)
        ghi, site = record.data["ghi"], record.site
        assert site
        middles = record.times + HOUR / 2
        sun = pvlib.solarposition.get_solarposition(middles, site.latitude, site.longitude)
        angles = sun["zenith"].to_numpy(), sun["azimuth"].to_numpy()
        modelled = pvlib.irradiance.erbs(ghi, angles[0], record.times)["dni"]
        dni = record.data.get("dni", modelled).fillna(modelled)
        level = pvlib.irradiance.aoi_projection(0, 0, *angles)
        for label, plane in {
            "level": (0, 0),
            **{f"{a}°": (5, a) for a in (0, 90, 180, 270)},
        }.items():
            tilted = pvlib.irradiance.aoi_projection(*plane, *angles).clip(0)
            leaning = ghi + dni * (tilted - level) * (level > 0.03)
            checked = check(alone(record, leaning), QualityOptions())
            found[label] += checked.record.notice("lean") is not None
    print(dict(found), "of", len(STATIONS))


PARTS = {"gain": gain, "beam": beam, "twins": twins, "lean": lean}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
