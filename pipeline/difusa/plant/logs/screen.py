"""Each of a plant's sources on its own: the values that cannot be used."""

import dataclasses

import numpy as np
import pandas as pd

from difusa.core.errors import DifusaError
from difusa.core.record import Record, require_site, variable_of
from difusa.options.quality import QualityOptions
from difusa.plant.logs import flags, grid
from difusa.quality.corrections import correct
from difusa.quality.flagging import flag_record
from difusa.quality.flags import rejecting
from difusa.quality.maintenance import kept as kept_by_logbook
from difusa.quality.marks import marked_rows
from difusa.solar.geometry import sun_geometry

#: In order of preference.
IRRADIANCES = ("poa_global", "ghi")

#: Tests that plants skip, since their own checks tell more by comparing power and sensors.
_LEFT_TO_POWER = (
    *("kt_sustained", "ghi_gain_high", "ghi_rare", "poa_global_rare"),
    *("power_at_night", "power_above_range", "temp_module_detached"),
)
#: A row above this multiple of the peak, and of the next row, holds the energy of several.
_BOOKED_LATE = 1.3
#: Of the peak. A plant that runs gives more than this on average, nights included.
_LEAST_YIELD = 0.03
_MOST_RAIN = 2000.0  # mm: more than any day on record


def without_marked(record: Record) -> Record:
    """The record with NaN for the values that its source marks as not ok."""
    if not (marked := marked_rows(record)):
        return record
    table = record.columns()
    for name in table:
        for flag in rejecting(marked, variable_of(name), record.derived):
            table[name] = table[name].mask(marked[flag])
    return record.with_columns(table)


def screen(record: Record, options: QualityOptions) -> tuple[Record, pd.DataFrame]:
    """The corrected record without its rejected values, and where each test rejected one."""
    record = correct(record, options)
    data, verdicts = record.data, flag_record(record, options, with_fault_log=False)
    names = verdicts.flags.columns.difference(_LEFT_TO_POWER, sort=False)
    tests = {name: rejecting(names, name, record.derived) for name in data}
    # Straight lines and plateaus are how such values are made, and no sign of a stuck sensor.
    if record.modelled or any(_upsampled(data[name]) for name in IRRADIANCES if name in data):
        for name in tests.keys() - {"power"}:
            tests[name] = [each for each in tests[name] if not each.endswith(flags.STALE_TESTS)]
    used = list(dict.fromkeys(test for each in tests.values() for test in each))
    failed = verdicts.flags[used].fillna(False).astype(bool)
    if "particulates" in data:
        failed["particulates_slip"] = flags.decimal_point_errors(data["particulates"])
        tests["particulates"].append("particulates_slip")
    if "power" in data:
        share = data["power"] / flags.peak_power(data["power"])
        alone = share.rolling(5, center=True, min_periods=1).median() < 2
        vouched = kept_by_logbook(record, options.logbook, "power")
        failed["power_spike"] = ((share < -0.2) | (share > 2) & alone) & ~vouched
        failed["power_booked_late"] = _booked_late(share) & ~vouched
        tests["power"] += ["power_spike", "power_booked_late"]
        stuck = failed.columns.intersection([f"power{test}" for test in flags.STALE_TESTS])
        failed.loc[_at_setpoint(record, failed), stuck] = False
    columns = dataclasses.replace(record, annotations=None).columns()
    kept = {
        name: columns[name].mask(failed[tests[variable_of(name)]].any(axis="columns"))
        for name in columns
    }
    return record.with_columns(pd.DataFrame(kept)), failed


def _booked_late(share: pd.Series) -> pd.Series:
    """The runs of zeros whose energy is all in the next row, and that row.

    A portal that loses its link takes power from the counter's next reading, so the plant was not
    down. ``share`` is power over its peak.
    """
    zero = share == 0
    rows = grid.run_sum(zero).shift(1)
    late = (share > _BOOKED_LATE * share.shift(-1).clip(lower=1)) & (share < rows + 1)
    late &= share > _LEAST_YIELD * rows
    return late | (grid.run_sum(zero, 1.0 * late.shift(-1, fill_value=False)) > 0)


def _at_setpoint(record: Record, failed: pd.DataFrame) -> pd.Series:
    """The rows of constant power that are a limit or a setpoint, and not a frozen logger.

    A logger freezes its other channels too, or goes on after sunset. A setpoint comes back on
    other days, or else power rises to it and falls from it.
    """
    power, stale = record.data["power"], failed.filter(like="_stale")
    held = stale.get("power_stale", pd.Series(False, power.index))
    if not held.any():
        return held
    sunlit = stale.columns.intersection([f"{name}_stale" for name in IRRADIANCES])
    dark = sun_geometry(record.times, record.span, require_site(record))["solar_zenith"] > 90
    held &= grid.run_sum(held, (dark | stale[sunlit].any(axis="columns")).astype(float)) == 0
    day = require_site(record).local_time(record.times).normalize()
    if day[held].nunique() > 1:
        return held
    return held & (power >= 0.99 * power.groupby(day).transform("max"))


def _upsampled(irradiance: pd.Series) -> bool:
    """Whether, on most days, the values are mostly drawn between those of a coarser step."""
    bright = irradiance[irradiance > 100]
    straight = bright.diff().diff().abs() < 1e-3
    by_day = straight.groupby(pd.DatetimeIndex(bright.index).normalize()).mean()
    return bool(by_day.median() > 0.4)


def without_impossible_rain(record: Record) -> tuple[Record, list[str]]:
    """The record without a gauge whose rain cannot have fallen, and a warning if it had one."""
    if "precipitation" not in record.data:
        return record, []
    daily = record.data["precipitation"].groupby(record.times.normalize()).sum()
    if daily.max() <= _MOST_RAIN:
        return record, []
    warning = (
        f"Its rain adds up to {daily.max():,.0f} mm on {daily.idxmax():%Y-%m-%d}, so none of it is "
        "used. The column may be a running total, or stuck; give the rain of each step."
    )
    return dataclasses.replace(record, data=record.data.assign(precipitation=np.nan)), [warning]


def check_irradiance(raw: pd.Series, clean: pd.Series) -> None:
    """Refuse an irradiance that is too faint for sunlight, or that mostly fails its tests."""
    name, peak = raw.name, raw.quantile(0.995)
    unit = flags.unit_advice(str(name))
    if peak < 50:
        raise DifusaError(f"{name} peaks at {peak:.3g} W/m², too little for sunlight. {unit}")
    lit = raw > 0.05 * peak
    if (share := np.mean(clean[lit].isna())) > 0.4:
        raise DifusaError(
            f"{share:.0%} of the daylight in {name} fails quality control; `difusa check` shows "
            f"why. Check the signs of latitude and longitude, or the values' unit. {unit}"
        )
