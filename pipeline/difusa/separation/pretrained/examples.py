"""Training examples from many views of a station: other steps, gaps, faults and atmospheres."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.core.record import Record, require_site
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions
from difusa.separation.pretrained.atmosphere import MEASURED, Atmosphere
from difusa.separation.pretrained.augmentation import augment_atmosphere
from difusa.separation.pretrained.predictors.days import FAR
from difusa.separation.pretrained.predictors.table import context, sunlit

#: Steps in minutes: how many views are made of a record that is fine enough, and their weight.
STEPS = {
    1: (3, 3.0),
    2: (1, 0.3),
    5: (1, 0.5),
    10: (1, 0.4),
    15: (4, 1.0),
    30: (2, 0.4),
    60: (8, 1.5),
}
#: Steps at which a record of single minutes is also sampled, in place of being averaged.
INSTANT_STEPS = (5, 15, 60)

_MAIN_STEPS = (1, 15, 60)
_ROWS_OF_A_VIEW = 30_000  # at 1 minute, and fewer at longer steps
_ODD_VIEW_WEIGHT = 0.1  # of each other kind of view, beside the plain ones of its step
_RELIT_WEIGHT = 0.25
_FULL_WEIGHT_DAYS = 300
#: Standard deviations of a pyranometer's errors: its calibration, its cosine response at a zenith
#: of 70°, and its tilt towards east or west in radians.
_GAIN, _COSINE, _TILT = 0.012, 0.015, 0.004
_DRIFT_DAYS = 60
#: In half the views, a fault of up to ten days scales GHI about once in so many days.
_DAYS_TO_A_FAULT, _LONGEST_FAULT, _FAULT_GAINS = 60, 10, (0.4, 1.9)
_LOW_SUN_SHARE = 0.3
_LONGEST_PIECE = 7200  # minutes of daylight
_MOST_PIECES = 600


@dataclass(frozen=True)
class View:
    """One way to see a record."""

    step_minutes: int
    #: Single samples a step apart, in place of means.
    instant: bool = False
    #: Cut into pieces, from a lone row to ten days, each of which is seen without the others.
    broken: bool = False
    #: Under other atmospheres than the station's own.
    augmented: bool = False


def station_examples(record: Record, generator: np.random.Generator) -> pd.DataFrame:
    """Rows of `context` predictors from all views of a clean record, with ``kd`` and ``weight``.

    Stations weigh the same at each step that they have, unless their record is short. The values
    are 16-bit floats, since every worker holds those of all stations.
    """
    steps = [minutes for minutes in STEPS if not pd.Timedelta(minutes=minutes) % record.step]
    views = [View(minutes) for minutes in steps]
    for minutes in (each for each in _MAIN_STEPS if each in steps):
        views += [View(minutes, broken=True), View(minutes, augmented=True)]
    views += [View(minutes, instant=True) for minutes in INSTANT_STEPS if 1 in steps]
    days = record.data.reindex(columns=["dhi"]).dropna().index.floor("D").nunique()
    parts = []
    for view in views:
        repeats, weight = STEPS[view.step_minutes]
        if view.augmented:
            weight *= _RELIT_WEIGHT
        elif view != View(view.step_minutes):
            repeats, weight = 1 + repeats // 4, weight * _ODD_VIEW_WEIGHT
        part = pd.concat([_view_examples(record, view, generator) for _ in range(repeats)])
        weight *= min(days / _FULL_WEIGHT_DAYS, 1) ** 0.5
        parts.append(part.assign(weight=weight / max(len(part), 1), augmented=view.augmented))
    return pd.concat(parts or [pd.DataFrame()], ignore_index=True)


def _view_examples(record: Record, view: View, generator: np.random.Generator) -> pd.DataFrame:
    table = _table(record, view, generator)
    table = table[sunlit(table)]
    if table.empty:
        return pd.DataFrame()
    if generator.random() < 0.5:
        table = table.drop(columns=list(MEASURED), errors="ignore")
    if view.augmented:
        table = augment_atmosphere(table, generator)
    days = table["solar_day"].to_numpy()
    faults = _faults(days, generator) if generator.random() < 0.5 else np.ones(len(days))
    table["ghi"] *= _gain(table, generator) * faults
    table["kd"] = table["kd"].where(faults == 1)
    if view.broken:
        table = _with_random_gaps(table, generator)
    wanted = table["daylight"] | (generator.random(len(table)) < _LOW_SUN_SHARE)
    chosen = generator.permutation(np.flatnonzero(wanted & table["kd"].notna()))
    chosen = chosen[: int(_ROWS_OF_A_VIEW / view.step_minutes**0.4)]
    columns = context(table) | {"kd": table["kd"].to_numpy(np.float32)}
    return pd.DataFrame(
        {name: values[chosen].astype(np.float16) for name, values in columns.items()}
    )


def _table(record: Record, view: View, generator: np.random.Generator) -> pd.DataFrame:
    """The modelling table of a view, whose intervals start at a random row."""
    step = pd.Timedelta(minutes=view.step_minutes)
    shift = record.step * int(generator.integers(step // record.step))
    data = record.data.reindex(columns=["ghi", "dhi", *record.data.columns.intersection(MEASURED)])
    if view.instant:
        data = data[(record.times - record.times[0] + shift) % step < record.step]
        record = dataclasses.replace(record, step=step, instant=True)
        data = data.set_axis(data.index + pd.Timedelta(seconds=30))
    # Intervals follow the site's clock, so moving the clock moves them.
    site = dataclasses.replace(require_site(record), utc_offset_hours=shift / pd.Timedelta(hours=1))
    seen = dataclasses.replace(record, data=data, site=site)
    return modelling_table(seen, FeatureOptions(step_minutes=view.step_minutes))


def _gain(table: pd.DataFrame, generator: np.random.Generator) -> NDArray[np.float64]:
    """The slowly drifting errors of another pyranometer."""
    days, cos_zenith = table["solar_day"].to_numpy(), table["cos_zenith"].to_numpy().clip(0.1)
    periods = (days - days.min()) / _DRIFT_DAYS
    knots = np.arange(int(periods.max()) + 2)
    gain, cosine, tilt = (
        np.interp(periods, knots, generator.normal(0, spread, len(knots)))
        for spread in (_GAIN, _COSINE, _TILT)
    )
    eastward = np.sin(np.radians(table["solar_azimuth"].to_numpy())) * np.sqrt(1 - cos_zenith**2)
    beam = 1 - table["kd"].fillna(0.5).to_numpy()
    return 1 + gain + beam * (cosine * np.log(cos_zenith) + tilt * eastward / cos_zenith)


def _faults(days: NDArray[np.integer], generator: np.random.Generator) -> NDArray[np.float64]:
    """A gain of 1, except in spells that quality control might have missed."""
    gains = np.ones(days.max() - days.min() + 1)
    for first in np.flatnonzero(generator.random(len(gains)) < 1 / _DAYS_TO_A_FAULT):
        length = generator.integers(1, _LONGEST_FAULT + 1)
        gains[first : first + length] = np.exp(generator.uniform(*np.log(_FAULT_GAINS)))
    return gains[days - days.min()]


def _with_random_gaps(table: pd.DataFrame, generator: np.random.Generator) -> pd.DataFrame:
    """The table cut into pieces, some with holes, which are moved too far apart to see each other.

    Each row keeps its own sun geometry; only the dates by which neighbours are found change.
    """
    air, day = Atmosphere.of(table, sunlit(table))  # of the true dates
    table = table.assign(**air.columns(day))
    count = len(table)
    lengths = np.geomspace(1, _LONGEST_PIECE / table["step_minutes"].iloc[0], 6).astype(int)
    numbers = np.minimum(count // len(lengths) // lengths + 1, _MOST_PIECES)
    kinds = generator.permutation(np.repeat(np.arange(len(lengths)), numbers))
    piece = np.repeat(np.arange(len(kinds)), lengths[kinds])
    skips = np.sort(generator.integers(max(count - len(piece), 1), size=len(kinds)))
    position = np.arange(len(piece)) + skips[piece]
    density = generator.choice([1, 1, 0.9, 0.5], len(kinds))
    kept = (position < count) & (generator.random(len(piece)) < density[piece])
    kept[0] = True
    table, piece = table.iloc[position[kept]], piece[kept]
    # Long pieces give up most of their targets, so that short ones keep their share.
    counted = generator.random(len(piece)) < (4 * _MOST_PIECES / (numbers * lengths))[kinds[piece]]
    days = (FAR + 2) * (piece - len(kinds) // 2)
    return table.set_axis(table.index + pd.to_timedelta(days, unit="D")).assign(
        solar_day=table["solar_day"].to_numpy() + days,
        kd=np.where(counted, table["kd"], np.nan),
    )
