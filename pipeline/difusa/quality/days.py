"""Faults that last for days. A row that happens to pass on such a day is no better than the rest.

Keeping it would also bias a Kd model, since overcast rows pass most comparisons whatever is wrong.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, ratio
from difusa.core.timeseries import run_numbers
from difusa.core.wording import date_ranges
from difusa.quality.components import CHECK_ALL, LOW_SUN, component_sum
from difusa.quality.context import Flag, QCContext, failures, flag
from difusa.quality.declaration import DHI_AND_DNI, QualityTest, dated, silent
from difusa.solar.closure import COMPONENTS
from difusa.solar.geometry import Floats

#: No sky gives a day this clearness index.
_BRIGHTEST_DAY = 0.95
#: No weather keeps the brightest tenth of the day below this clearness index for so many days.
_DARKEST_PERIODS = ((0.01, 1), (0.06, 4), (0.28, 21))
_CLEAR_KT = 0.77
#: GHI this far below a clear sky's is no unit's doing.
_DEAD = 0.0005
#: The pairs that may have changed places.
SWAPS = (("dhi", "dni"), ("ghi", "dhi"), ("ghi", "dni"))

_day_test = partial(
    QualityTest,
    rejects=DHI_AND_DNI,
    advice=CHECK_ALL,
    group="Whole day",
    needs=("ghi", "dhi"),
    longest_step=180,  # longer steps leave too few rows in a day to judge it
)


def _in_periods(days: Bools, length: int) -> Bools:
    """The days that belong to an unbroken period of at least ``length``."""
    period = run_numbers(np.diff(days, prepend=days[:1]))
    return days & (np.bincount(period)[period] >= length)


def _bridged(days: Bools, gap: int) -> Bools:
    """``days``, and those in gaps of at most ``gap`` days between two of them."""
    inside = np.maximum.accumulate(days) & np.maximum.accumulate(days[::-1])[::-1]
    return days | (inside & ~_in_periods(~days, gap + 1))


def _whole_days(rows: QCContext, failed: Bools, judged: Bools, known: Bools) -> Flag:
    return flag(failed[rows.day], (judged | failed)[rows.day] & known & rows.sunlit)


def _enough(rows: QCContext, where: Bools) -> Bools:
    """The days with two hours of such rows, and at least three of them."""
    return rows.daily_sum(where) >= max(120 / rows.minutes, 3)


def _describe_junk(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    level = np.median(rows[test.variable][failed & rows.dark])
    yield (
        f"{test.variable.upper()} is junk by night too, with about {level:,.0f} W/m² in the dark, "
        f"{rows.when(failed)}. That is a failed sensor or cable."
    )


@_day_test(
    "{} is junk, by night too",
    rejects=("{}",),
    advice="Repair or replace the sensor, its cable or the logger's channel.",
    needs=(),
    each=(*COMPONENTS, "poa_global"),
    is_cause=True,
    describe=_describe_junk,
)
def junk(rows: QCContext, name: str, *, max_dark_reading: float = 50.0) -> Flag | None:
    """Days with high readings through most of the night, which no unit or gain explains."""
    if not rows.measures(name):
        return None
    known = ~np.isnan(rows[name])
    dark = rows.dark & known & ~rows.shifted
    high = rows.daily_sum(dark & (np.abs(rows[name]) > max_dark_reading))
    # Such a sensor is often out of the logger's range, so a night without values is like the last.
    share = pd.Series(ratio(high, rows.daily_sum(dark))).ffill(limit=3).to_numpy()
    return flag((share > 0.75)[rows.day], known & ~np.isnan(share)[rows.day])


def _describe_scale(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    """A warning for each of the commonest sizes of error."""
    brightness = rows.daily_quantile(failed & (rows.sun.zenith < 80), rows.kt, 0.75) / _CLEAR_KT
    days = pd.Series(brightness, rows.dates).dropna()
    period = (days.index.to_series().diff() > pd.Timedelta(days=2)).cumsum()
    factors = days.groupby(period).transform("quantile", 0.7)
    size_class = (2 * np.log2(factors.clip(lower=_DEAD))).round()
    for commonest in size_class.value_counts().index[:3]:
        alike = factors[size_class == commonest]
        factor = float(f"{alike.median():.2g}")
        size = f"about {factor:g} times what it should be" if factor > _DEAD else "zero"
        yield f"GHI is {size} {date_ranges(alike.index)}. Check its unit and its sensor."


@_day_test(
    "ghi has a wrong unit or scale",
    rejects=("ghi",),
    advice="Check the unit, the calibration factor in the logger's program, and the sensor.",
    needs=("ghi",),
    is_cause=True,
    describe=_describe_scale,
)
def ghi_scale(rows: QCContext) -> Flag:
    """Days that are brighter, or periods that are darker, than any weather. Needs GHI alone."""
    ghi = rows["ghi"]
    known = ~np.isnan(ghi)
    if "ghi_junk" in rows.results:
        known &= ~failures(rows.results["ghi_junk"][1])
    high_sun = (rows.sun.zenith < 80) & known
    judged = _enough(rows, high_sun)
    clearness = ratio(rows.daily_sum(high_sun, ghi), rows.daily_sum(high_sun, rows.ghi_extra))
    # Cloud hides a gain that is too high, so the dull days between bright ones fail too.
    failed = _bridged(judged & (clearness > _BRIGHTEST_DAY), gap=7)
    for limit, length in _DARKEST_PERIODS:
        bright = rows.daily_sum(high_sun & (rows.kt > limit)) > 0.1 * rows.daily_sum(high_sun)
        failed[judged] |= _in_periods(~bright[judged], length)
    return _whole_days(rows, failed, judged, known)


def _bad_days(rows: QCContext, failed: Bools, known: Bools) -> Flag:
    """Days on which too many of the ``known`` daylight rows have ``failed``."""
    judged = rows.daylight & known
    count = rows.daily_sum(judged & failed)
    bad = (count > rows.options.bad_day_share * rows.daily_sum(judged)) & (count > 2)
    enough = _enough(rows, judged)
    return _whole_days(rows, bad & enough, enough, known)


@_day_test(
    "Much of the day fails the limits of GHI",
    advice="Check the pyranometer and its cable.",
    rejects=("ghi",),
    needs=("ghi",),
    describe=silent,
)
def ghi_bad_day(rows: QCContext) -> Flag:
    """Days on which GHI often fails its own tests. Frost spoils the morning alone."""
    failed = rows.failed(["ghi"], but=("kt_sustained", "ghi_scale"))
    return _bad_days(rows, failed, ~np.isnan(rows["ghi"]))


@_day_test(
    "Much of the day fails the tests of irradiance",
    describe=dated("So many rows fail that the whole day's DHI and DNI are doubtful"),
)
def bad_day(rows: QCContext) -> Flag:
    """Days on which any component often fails."""
    failed = rows.failed(COMPONENTS, but=("ghi_scale", "ghi_bad_day"))
    return _bad_days(rows, failed, ~np.isnan(rows["dhi"]))


def _misfits(parts: dict[str, Floats], cos_zenith: Floats, ghi_extra: Floats) -> Bools:
    """True where these cannot be the three components. One of them may be all NaN."""
    ghi, dhi, beam = parts["ghi"], parts["dhi"], parts["dni"] * cos_zenith
    slack = 0.12 * ghi + 10
    return (
        (ghi > 1.1 * ghi_extra + 30)
        | (np.fmax(dhi, beam) > ghi + slack)
        | (dhi < 0.03 * ghi)
        | (np.abs(ghi - dhi - beam) > slack)
    )


def _swapped_days(rows: QCContext, suspect: Bools) -> dict[tuple[str, str], Bools]:
    """For each measured pair, the days that fit only with it exchanged, among ``suspect`` rows."""
    used = suspect & (rows.sun.zenith < 80)
    for name in filter(rows.measures, COMPONENTS):
        used &= ~np.isnan(rows[name])
    absent = np.full(np.count_nonzero(used), np.nan)
    parts = {name: rows[name][used] if rows.measures(name) else absent for name in COMPONENTS}

    def share_unfit(parts: dict[str, Floats]) -> Floats:
        unfit = _misfits(parts, rows.sun.cos_zenith[used], rows.ghi_extra[used])
        counts = np.bincount(rows.day[used][unfit], minlength=len(rows.dates))
        return ratio(counts.astype(float), rows.daily_sum(used))

    unfit = (share_unfit(parts) > 0.5) & _enough(rows, used)
    exchanged = {
        (a, b): unfit & (share_unfit(parts | {a: parts[b], b: parts[a]}) < 0.05)
        for a, b in SWAPS
        if rows.measures(a, b)
    }
    if not rows.measures(*COMPONENTS):  # without closure, a few days of junk may fit by chance
        least = min(7, np.count_nonzero(_enough(rows, rows.daylight & ~np.isnan(rows["ghi"]))) / 3)
        exchanged = {pair: days for pair, days in exchanged.items() if days.sum() >= least}
    # Under cloud, more than one exchange may fit a day. The wiring is the one that fits most.
    return dict(sorted(exchanged.items(), key=lambda pair: -pair[1].sum()))


def _describe_swap(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    first, second = next(iter(_swapped_days(rows, failed)))
    yield (
        f"{first.upper()} and {second.upper()} seem to have changed places {rows.when(failed)}. "
        "Name the right columns with `columns` or --column."
    )


@_day_test(
    "The components fit only if two of them change places",
    advice="Name the right columns, or exchange the logger's channels.",
    is_cause=True,
    describe=_describe_swap,
)
def swapped_columns(rows: QCContext) -> Flag:
    """The bad days that fit the likeliest exchange of two columns."""
    _, bad = rows.results["bad_day"]
    none = np.zeros(len(rows.dates), dtype=bool)
    swapped = next(iter(_swapped_days(rows, failures(bad)).values()), none)
    return flag(swapped[rows.day], ~bad.isna())


@_day_test(
    "No beam in a period with a bright sky",
    advice="Restart and align the tracker, or set the shadow ring.",
    group="Tracker",
    is_cause=True,
    describe=dated("The tracker seems to have stopped, or the shading to be out of place,"),
)
def tracker_off(rows: QCContext) -> Flag:
    """No beam under a sky as bright as a clear one: a stopped tracker, or a ring out of place.

    Such data pass closure, since the unshaded diffuse sensor reads GHI. Under cloud they look
    right as well, so a period without beam fails as a whole if enough of it was bright. The
    sign is that of IEA PVPS Task 16 (Forstinger et al. 2021).
    """
    sun = rows.sun
    measured = ~np.isnan(rows["dni"]) & rows.measures("dni")
    judged = (sun.zenith < 85) & ~np.isnan(rows["ghi"]) & (measured | ~np.isnan(rows["dhi"]))
    (index,) = np.nonzero(judged)
    ghi, cos_zenith = rows["ghi"][index], sun.cos_zenith[index]

    faint = 0.835 * 0.8 * sun.dni_extra[index] * 0.05 / 1.95  # (Bc − DNI)/(Bc + DNI) = 0.95
    no_beam = np.where(
        measured[index],
        rows["dni"][index] < faint,
        # Two pyranometers' disagreement looks like a beam.
        ghi - rows["dhi"][index] < np.maximum(faint * cos_zenith, 0.04 * ghi + 3),
    )
    period = run_numbers(np.diff(no_beam, prepend=no_beam[:1]))
    # A minute counts once at Kt = 0.6, which thin cloud may give, and thrice under a clear sky's.
    weight = np.clip((rows.kt[index] - 0.53) / 0.07, 0, 3) * (no_beam & (cos_zenith > 0.15))
    enough = max(rows.options.tracker_minutes / rows.minutes, 2.5)
    stopped = np.bincount(period, weight) >= enough
    # Once a day the sun crosses the place where the tracker stands.
    crossing = np.bincount(period)[1:-1] * rows.minutes <= 120
    stopped[1:-1] |= crossing & stopped[:-2] & stopped[2:]

    failed = np.zeros(len(judged), dtype=bool)
    failed[index] = stopped[period]
    return flag(failed, judged)


def closure_errors(rows: QCContext) -> Floats:
    """Each day's GHI over its DHI + DNI·cos Z, less one, with the sun high."""
    ghi, total = rows["ghi"], component_sum(rows)
    used = (rows.sun.zenith < LOW_SUN) & (np.maximum(ghi, total) > 50)
    errors = ratio(rows.daily_sum(used, ghi), rows.daily_sum(used, total)) - 1
    return np.where(_enough(rows, used), errors, np.nan)


@_day_test(
    "Closure is off for days on end",
    is_cause=True,
    describe=dated("The three components do not add up, as with drift, soiling or poor tracking,"),
)
def closure_drift(rows: QCContext) -> Flag | None:
    """Periods in which most days miss closure: drift, soiling or poor tracking."""
    if not rows.measures(*COMPONENTS):
        return None
    errors = pd.Series(np.abs(closure_errors(rows)))
    typical = errors.rolling(9, center=True, min_periods=3).median().to_numpy()
    tolerance = rows.options.closure_drift_tolerance
    core = _bridged(typical > tolerance, gap=9)
    wide = core | (errors.to_numpy() > tolerance)
    period = run_numbers(np.diff(wide, prepend=wide[:1]))
    failed = np.isin(period, period[core])
    failed = np.convolve(failed, np.ones(3))[1:-1] > 0  # it began and ended during some day
    return _whole_days(rows, failed, ~np.isnan(typical), ~np.isnan(rows["dhi"]))
