"""The good DHI and DNI of rows whose GHI is missing or wrong, and GHI rebuilt from them."""

import dataclasses

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.timeseries import run_numbers
from difusa.quality.checked import CheckedRecord
from difusa.quality.components import LOW_SUN, MIN_IRRADIANCE, component_sum
from difusa.quality.context import QCContext
from difusa.quality.days import closure_errors
from difusa.quality.declaration import DHI_AND_DNI
from difusa.quality.flagging import flag_record
from difusa.quality.flags import TESTS, any_failed
from difusa.quality.maintenance import kept
from difusa.solar.closure import COMPONENTS, by_closure

#: A day's closure error that no drift or soiling explains: twice the BSRN's tolerance.
_GROSS_CLOSURE_ERROR = 0.15
#: Diffuse fractions above which a sky counts as overcast, and below which as sunny.
_OVERCAST_KD, _SUNNY_KD = 0.7, 0.4
#: Minutes of each such sky that a period needs, and how closely their closure errors must agree.
_MIN_MINUTES_OF_A_SKY, _SAME_FACTOR = 180, 0.06
#: A pyrheliometer works on a day with this many minutes of sun: a DNI of over 200 W/m² that agrees
#: with GHI, or 80% of a clear sky's. A dead one, or one that reads 30% low, shows neither.
_MIN_SUNNY_MINUTES, _SUNNY_DNI, _CLEAR_SHARE = 30, 200.0, 0.8
#: Days that may lie between a value and such a day, on either side: a long spell of overcast.
_MAX_SUNLESS_DAYS = 15


def without_valid_ghi(checked: CheckedRecord) -> pd.DataFrame:
    """``ghi``, ``dhi`` and ``dni`` in the sunlit rows whose GHI is not to be used.

    A wrong GHI fails every comparison, which rejects DHI and DNI with it. So those are tested again
    without it. Where both pass, ``ghi`` is DHI + DNI cos Z; all that is not known is NaN.
    """
    record, data = checked.record, checked.record.data
    names = [name for name in DHI_AND_DNI if name in data and name not in record.derived]
    if not names or record.is_daily:
        return data.iloc[:0].reindex(columns=COMPONENTS)
    rows = QCContext(record, checked.options)
    rejected = checked.rejected("ghi")
    lacking = np.isnan(rows["ghi"]) | rejected
    if rows.measures(*COMPONENTS) and any(
        fault.is_disagreement or fault.variables == ("ghi",) for fault in checked.faults
    ):
        lacking |= _ghi_fails_closure(rows, rejected) & ~kept(record, rows.options.logbook, "ghi")
    usable = {name: ~(np.isnan(rows[name]) | _fails_alone(checked, name)) for name in names}
    candidates = lacking & rows.sunlit & np.logical_or.reduce(list(usable.values()))
    if "ghi" in record.derived and not record.sensor_plane:
        # A GHI by closure is wrong because one of the two is.
        candidates &= ~(usable["dhi"] & usable["dni"])

    found = data.loc[lacking & rows.sunlit, []].reindex(columns=COMPONENTS)
    if candidates.any():
        days = (rows.daily_sum(candidates) > 0)[rows.day]
        good = _test_with_component_sum(rows, lacking, usable, days)[candidates[days]]
        if "dni" in usable:
            works = _pyrheliometer_works(rows, usable["dni"], ~(lacking | checked.rejected("dni")))
            good["dni"] = good["dni"].where(works[candidates])
        good["ghi"] = good["ghi"].where(good["dhi"].notna() & good["dni"].notna())
        found = good.reindex(found.index)
    return found


def _fails_alone(checked: CheckedRecord, name: str) -> Bools:
    """True where a variable is rejected by other than a comparison of the components."""
    rejects = {flag: TESTS[flag].rejects for flag in checked.flags}
    own = [flag for flag, names in rejects.items() if name in names and names != DHI_AND_DNI]
    return any_failed(checked.flags, own)


def _test_with_component_sum(
    rows: QCContext, lacking: Bools, usable: dict[str, Bools], days: Bools
) -> pd.DataFrame:
    """The components on these ``days``, with DHI + DNI cos Z for GHI where that is ``lacking``.

    What then fails a test is NaN. Closure speaks only for days that mostly have a GHI of their own.
    """
    record, replaced = rows.record, lacking[days]
    parts = {name: np.where(usable[name][days], rows[name][days], np.nan) for name in usable}
    data = pd.DataFrame(parts, record.times[days]).reindex(columns=COMPONENTS)
    total = by_closure(data, "ghi", record.sun.cos_zenith[days])
    data["ghi"] = total.where(replaced, rows["ghi"][days])
    keeps = [each for each in rows.options.logbook if each.action == "keep"]
    again = flag_record(
        dataclasses.replace(record, data=data[["ghi", *parts]], origin={}, annotations=None),
        rows.options.model_copy(update={"maintenance": keeps}),
        with_fault_log=False,
    )
    compared = rows.daily_sum(lacking & rows.sunlit) < 0.5 * rows.daily_sum(rows.sunlit)
    flags = [flag for flag in again.flags if flag != "closure_drift"]
    drifts = any_failed(again.flags, set(again.flags) - set(flags)) & compared[rows.day[days]]
    for name in parts:
        own = [flag for flag in flags if {name, "ghi"} & set(TESTS[flag].rejects)]
        data[name] = data[name].mask(drifts | any_failed(again.flags, own))
    return data


def _pyrheliometer_works(rows: QCContext, usable: Bools, confirmed: Bools) -> Bools:
    """True between days on which it was seen to work. A dead one would pass for an overcast sky.

    The clear sky's DNI is S·0.7^(m^0.678), with the air mass m = 1 / cos Z (Meinel 1976).
    """
    bright = usable & rows.daylight & (rows["dni"] > _SUNNY_DNI)
    clear = rows.sun.dni_extra[bright] * 0.7 ** (rows.sun.cos_zenith[bright] ** -0.678)
    sunny = bright & confirmed
    sunny[bright] |= rows["dni"][bright] > _CLEAR_SHARE * clear
    (seen,) = np.nonzero(rows.daily_sum(sunny) * rows.minutes >= _MIN_SUNNY_MINUTES)
    if not len(seen):
        return np.zeros_like(usable)
    # The record's own ends are given the benefit of the doubt.
    day = np.arange(len(rows.dates))
    seen = np.union1d(seen, day[[0, -1]])
    before = seen[np.searchsorted(seen, day, side="right") - 1]
    after = seen[np.searchsorted(seen, day)]
    return (np.maximum(day - before, after - day) <= _MAX_SUNLESS_DAYS)[rows.day]


def _ghi_fails_closure(rows: QCContext, rejected: Bools) -> Bools:
    """The rows of periods in which closure is far off, and GHI must be what is wrong.

    So it is if most of one of those days is ``rejected`` by GHI's own tests, or if the factor is
    the same with beam as without: DHI and DNI would both have to be wrong by that factor.
    """
    errors = pd.Series(closure_errors(rows))
    side = np.sign(errors) * (errors.abs() > _GROSS_CLOSURE_ERROR)
    side = side.ffill(limit=2).fillna(0).to_numpy()
    period = run_numbers(np.diff(side, prepend=side[:1]) != 0)
    total = component_sum(rows)
    used = (side != 0)[rows.day] & (rows.sun.zenith < LOW_SUN) & (total > MIN_IRRADIANCE)
    factor, diffuse = (ratio(rows[name][used], total[used]) for name in ("ghi", "dhi"))

    def usual_factor(where: Bools) -> Floats:
        by_period = pd.Series(factor[where]).groupby(period[rows.day[used][where]])
        medians = by_period.median()[by_period.count() * rows.minutes >= _MIN_MINUTES_OF_A_SKY]
        return medians.reindex(range(period[-1] + 1)).to_numpy(dtype=float)

    overcast, sunny = usual_factor(diffuse > _OVERCAST_KD), usual_factor(diffuse < _SUNNY_KD)
    steady = np.abs(ratio(overcast, sunny) - 1) < _SAME_FACTOR
    shown = rows.daily_sum(used & rejected) > 0.5 * rows.daily_sum(used)
    return ((side != 0) & (steady | (np.bincount(period, shown) > 0))[period])[rows.day]
