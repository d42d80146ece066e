"""Each of a plant's sources on its own: its clock, and the values that cannot be used."""

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.clock_shift import ClockShift
from difusa.core.errors import DifusaError
from difusa.core.record import Record, require_site, variable_of
from difusa.options.quality import QualityOptions
from difusa.plant.logs import flags, grid
from difusa.quality.clock.shifts import clock_variable, find_clock_shifts, repair_clock
from difusa.quality.corrections import correct
from difusa.quality.flagging import flag_record
from difusa.quality.flags import rejecting
from difusa.solar.geometry import sun_geometry

#: In order of preference.
IRRADIANCES = ("poa_global", "ghi")

#: Tests that a sensor fails by reading a tenth too high. At a plant, power tells more of that.
_LEFT_TO_POWER = ("kt_sustained", "ghi_rare", "poa_global_rare")
_DAY_MINUTES = 1440
_MOST_RAIN = 2000.0  # mm: more than any day on record


def settle_clocks(
    sources: Mapping[str, Record],
    inverter: str,
    sensor: str,
    irradiance_name: str | None,
    modelled: Collection[str],
) -> tuple[dict[str, Record], list[dict[str, Any]]]:
    """Set each logger by the sun, then ``sensor`` by the power; and list the repairs."""
    timed, repairs = dict(sources), []

    def repair(name: str, shifts: list[ClockShift], against: str) -> None:
        for shift in shifts:
            _refuse_mirrored(shift, require_site(timed[name]).longitude)
            where = {"start": shift.start.isoformat(), "end": shift.end.isoformat()}
            what = {"minutes": shift.minutes, "against": against, "advice": str(shift)}
            repairs.append({"source": name} | where | what)
        timed[name] = repair_clock(timed[name], shifts)

    for name, record in sources.items():
        # An inverter's waking and sleeping may show a short shift that its sensor does not.
        for variable in dict.fromkeys([clock_variable(record), "power"]):
            if variable in record.data and (name not in modelled or variable == "power"):
                repair(name, find_clock_shifts(timed[name], str(variable)), "the sun")
    if irradiance_name and sensor != inverter and sensor not in modelled:
        repair(
            sensor,
            find_clock_shifts(timed[sensor], irradiance_name, reference=timed[inverter]),
            inverter,
        )
    return timed, repairs


def _refuse_mirrored(shift: ClockShift, longitude: float) -> None:
    """A shift of hours that the longitude's sign explains is not the clock's to answer for."""
    if shift.cause == "coordinates":
        raise DifusaError(str(shift))
    unexplained = (shift.minutes - 8 * longitude + _DAY_MINUTES / 2) % _DAY_MINUTES
    mirrored = abs(unexplained - _DAY_MINUTES / 2) < 20 and abs(shift.minutes) > 150
    if mirrored or shift.cause == "longitude":
        raise DifusaError(
            f"The logs' days are {abs(shift.minutes):g} minutes from the sun's at longitude "
            f"{longitude:g}. Either it should be {-longitude:g} (west is negative), or the time "
            "zone is wrong."
        )


def screen(record: Record, options: QualityOptions, modelled: bool) -> tuple[Record, pd.DataFrame]:
    """The record without its rejected values, and where each test rejected one."""
    data = record.data
    verdicts = flag_record(correct(record, options), options, with_fault_log=False)
    names = verdicts.flags.columns.difference(_LEFT_TO_POWER, sort=False)
    tests = {name: rejecting(names, name, record.derived) for name in data}
    # Straight lines and plateaus are how such values are made, and no sign of a stuck sensor.
    if modelled or any(_upsampled(data[name]) for name in IRRADIANCES if name in data):
        for name in tests.keys() - {"power"}:
            tests[name] = [each for each in tests[name] if not each.endswith(flags.STALE_TESTS)]
    used = list(dict.fromkeys(test for each in tests.values() for test in each))
    failed = verdicts.flags[used].fillna(False).astype(bool)
    if "particulates" in data:
        failed["particulates_slip"] = flags.slips(data["particulates"])
        tests["particulates"].append("particulates_slip")
    if "power" in data:
        share = data["power"] / flags.peak_power(data["power"])
        alone = share.rolling(5, center=True, min_periods=1).median() < 2
        failed["power_spike"] = (share < -0.2) | (share > 2) & alone
        tests["power"].append("power_spike")
        stuck = failed.columns.intersection([f"power{test}" for test in flags.STALE_TESTS])
        failed.loc[_at_setpoint(record, failed), stuck] = False
    columns = dataclasses.replace(record, annotations=None).columns()
    kept = {
        name: columns[name].mask(failed[tests[variable_of(name)]].any(axis="columns"))
        for name in columns
    }
    return with_columns(record, pd.DataFrame(kept)), failed


def with_columns(record: Record, table: pd.DataFrame) -> Record:
    """The record with other `Record.columns`."""
    return record.with_columns(table)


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


def _upsampled(irradiance_name: pd.Series) -> bool:
    """Whether, on most days, the values are mostly drawn between those of a coarser step."""
    bright = irradiance_name[irradiance_name > 100]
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
    unit = f"State its unit with `--unit {name}=UNIT`, or under `units` in params.yaml."
    if peak < 50:
        raise DifusaError(f"{name} peaks at {peak:.3g} W/m², too little for sunlight. {unit}")
    lit = raw > 0.05 * peak
    if (share := np.mean(clean[lit].isna())) > 0.4:
        raise DifusaError(
            f"{share:.0%} of the daylight in {name} fails quality control; `difusa check` shows "
            f"why. Check the signs of latitude and longitude, or the values' unit. {unit}"
        )
