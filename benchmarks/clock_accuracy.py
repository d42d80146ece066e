"""The figures of docs/methods/clock.md: ``python -m benchmarks.clock_accuracy [STATION...]``.

Healthy records are cut, thinned and averaged, and must be left alone. Then faults are planted.
"""

import dataclasses
import sys
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from difusa.core.averaging import average
from difusa.core.record import Record, require_site
from difusa.options.station import Station
from difusa.quality.clock.evidence import clock_variable
from difusa.quality.clock.settle import WRONG_PLACE, settle_clock
from difusa.quality.context import rows_of_shifts
from difusa.readers.read import from_files
from difusa.solar.site import Site
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import catalogued

#: The stations whose cuts and planted faults the thresholds were chosen on, and the others.
TUNING = ("graz", "cachoeira", "lyngby", "bondville", "graaffreinet", "bauchi", "jokioinen")
HELD_OUT = (
    *("brasilia", "qiqihar", "temixco", "desertrock", "fortpeck", "pennstate", "tablemountain"),
    *("stellenbosch", "potsdam", "lanyu", "alicesprings", "deaar", "terresainte", "wuerzburg"),
)
MINUTE, HOUR, DAY = (pd.Timedelta(1, unit) for unit in ("min", "h", "D"))
#: A row is timed well if it ends up within this of its true time.
NEAR = 10 * MINUTE

#: A trial's name, the record as it is given, and each row's true time; None if it must be refused.
Trial = tuple[str, Record, pd.DatetimeIndex | None]


def cuts(record: Record, days: int, count: int) -> Iterator[Record]:
    """Up to ``count`` pieces of so many days, spread over the record."""
    dates = record.times.normalize().unique()
    for first in np.unique(
        np.linspace(0, max(len(dates) - days, 0), min(count, len(dates) // days), dtype=int)
    ):
        yield record.with_data(record.data.loc[dates[first] : dates[first] + days * DAY - MINUTE])


def restamped(
    record: Record, minutes: np.ndarray | float, **fields: bool
) -> tuple[Record, pd.DatetimeIndex]:
    """The record of a clock that is so many minutes ahead, and each row's true time."""
    stamps = record.times + pd.to_timedelta(np.round(minutes) + np.zeros(len(record.data)), "min")
    kept = stamps.asi8 > np.maximum.accumulate(np.r_[0, stamps.asi8[:-1]])
    data = record.data.set_axis(stamps.rename("time"))[kept]
    return dataclasses.replace(record, data=data, **fields), record.times[kept]


def _solar_days(record: Record) -> np.ndarray:
    local = record.times + require_site(record).longitude / 15 * HOUR
    return np.asarray((local - local[0].normalize()) / DAY)


def healthy(record: Record) -> Iterator[Trial]:
    """The record whole and in pieces, with its label stated and not, and with hours lost."""
    pieces = {"whole": [record], "month": cuts(record, 30, 6), "week": cuts(record, 7, 8)}
    for name, some in (pieces | {"day": cuts(record, 1, 8)}).items():
        for piece in some:
            yield f"healthy {name}", piece, piece.times
            if not piece.instant:
                yield f"healthy {name}", dataclasses.replace(piece, label_assumed=True), piece.times
    for piece in (record, *cuts(record, 30, 3)):
        day, hour = np.divmod(24 * _solar_days(piece), 24)
        spell = day % 60 < 20
        for lost in ((hour < 9) & spell, hour > 15, (hour < 7) | (hour > 18), (hour < 7.5) & spell):
            for data in (piece.data[~lost], piece.data.mul(~lost, axis=0)):
                yield "healthy, hours lost", piece.with_data(data), pd.DatetimeIndex(data.index)


def clock_faults(record: Record) -> Iterator[Trial]:
    """The record with a wrong label or clock."""
    step, days = record.step / MINUTE, _solar_days(record).astype(int)
    for length in (7, 30) if step >= 10 and not record.instant else ():
        for piece in cuts(record, length, 4):
            for label, share in (("end", 1), ("centre", 0.5)):
                name = f"{label} label, {'hourly' if step >= 60 else 'finer'}"
                yield name, *restamped(piece, share * step, label_assumed=True)
    for piece in (record, *cuts(record, 7, 2)):
        for hours in {1, -3, round(require_site(record).longitude / 15) or 2}:
            site = dataclasses.replace(require_site(piece), utc_offset_hours=None)
            yield "wrong zone", *restamped(dataclasses.replace(piece, site=site), 60 * hours)
    if days[-1] > 300:
        summer = 60 * ((days > 85) & (days < 290))
        erratic = np.random.default_rng(0).integers(-2, 3, days[-1] + 1)[days] * 60
        yield "daylight saving", *restamped(record, summer)
        yield "daylight saving, end label", *restamped(record, summer + step, label_assumed=True)
        yield "drift", *restamped(record, 0.25 * days)
        yield "drift", *restamped(record, -0.5 * (days % 150))
        yield "erratic", *restamped(record, erratic * ((days > 100) & (days < 160)))


def place_faults(record: Record) -> Iterator[Trial]:
    """The record with a slip in its coordinates."""
    site = require_site(record)
    north, east = site.latitude, site.longitude
    slips = {
        "latitude's sign": (-north, east),
        "longitude's sign": (north, -east),
        "both signs": (-north, -east),
        "swapped": (east, north),
        "latitude's point": (north / 10, east),
        "longitude's point": (north, east / 10),
        "latitude 20° out": (north - 20, east),
    }
    for piece in (record, *cuts(record, 30, 4)):
        for name, place in slips.items():
            if abs(place[0]) < 90:
                wrong = Site.at(*place, None, site.utc_offset_hours)
                yield (
                    name + ", a month" * (piece is not record),
                    dataclasses.replace(piece, site=wrong),
                    None,
                )


def outcome(given: Record, truth: pd.DatetimeIndex | None) -> dict[str, float]:
    """Whether it is refused or changed, and the shares of lit rows rejected and left mistimed."""
    settled = settle_clock(given)
    stamped = settled.annotation("stamped")
    result = {"refused": bool(settled.notice(WRONG_PLACE)), "moved": stamped is not None}
    if truth is None or result["refused"]:
        return dict(result)
    true = truth if stamped is None else truth[given.times.get_indexer(pd.DatetimeIndex(stamped))]
    values = settled.data.iloc[:, 0]
    lit, rejected = (values > values.max() / 20).to_numpy(), rows_of_shifts(settled, "rejected")
    near = min(NEAR, max(given.step / 3, NEAR / 3)) if given.label_assumed else NEAR
    mistimed = (abs(settled.times - true) > near) & ~rejected
    count = max(lit.sum(), 1)
    return result | {
        "rejected": rejected[lit].sum() / count,
        "mistimed": mistimed[lit].sum() / count,
    }


def trials(
    records: Mapping[str, Record], *kinds: Callable[[Record], Iterator[Trial]]
) -> pd.DataFrame:
    """A row for each trial of these kinds, at each record's own step and hourly."""
    rows = []
    for station, full in records.items():
        record = Record(full.data[[clock_variable(full)]], full.step, full.instant, full.site)
        for each in {each.step: each for each in (record, average(record, HOUR, 0.8))}.values():
            for name, given, truth in (trial for kind in kinds for trial in kind(each)):
                if len(given.data):
                    about = {"station": station, "step": each.step / MINUTE, "from": given.times[0]}
                    rows.append({"trial": name} | about | outcome(given, truth))
    return pd.DataFrame(rows)


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """For each kind of trial: its number, the records refused and moved, and the mean shares."""
    counts = {"trials": ("moved", "size"), "refused": ("refused", "sum"), "moved": ("moved", "sum")}
    shares = {name: (name, "mean") for name in ("rejected", "mistimed") if name in table}
    return table.groupby("trial", sort=False).agg(**counts, **shares).round(4)


def station(name: str) -> Record:
    """A public station's record as it is read."""
    return from_files(
        list(dataset_files(name).values()), Station.parse(catalogued("stations", name))
    )


if __name__ == "__main__":
    records = {name: station(name) for name in sys.argv[1:] or HELD_OUT}
    print(summary(trials(records, healthy, clock_faults, place_faults)).to_string())
