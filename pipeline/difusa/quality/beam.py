"""A beam that is too weak for its GHI, which two instruments cannot show by closure."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, Floats
from difusa.core.timeseries import run_sums
from difusa.core.wording import option
from difusa.quality.context import HIGH_SUN, Flag, QCContext
from difusa.quality.days import day_test
from difusa.quality.declaration import QualityTest
from difusa.quality.periods import extend_runs, keep_long_runs, on_every_day
from difusa.solar.clearsky import clearsky_ghi
from difusa.solar.closure import COMPONENTS

# All chosen on the catalogue's stations, at which they raise no false alarm.
#: Degrees of zenith. Under a higher sun, dust leaves GHI nearly whole, and DNI is near the
#: horizontal beam.
_LEAST_ZENITH = 50.0
#: A row is sunny from this clear-sky index on, and a day is judged by so many sunny minutes.
_SUNNY, _SUNNY_MINUTES = 0.85, 90
#: Clean air's Kd under a sun in the zenith, and the power of the air mass by which it grows.
_CLEAN_KD, _GROWTH = 0.08, 0.6
#: The beam is weak below the first share of the expected one on so many sunny days in a row.
#: Adjoining days go with them below the second.
_WEAK, _DOUBTFUL, _WEAK_DAYS = 0.76, 0.9, 4
#: This share of a period's days must be sunny. In a hazy season, the few bright ones have clouds.
_SUNNY_DAYS_SHARE = 0.1


def _beam_shares(rows: QCContext) -> pd.Series:
    """The best of each sunny day's beam, over what its GHI implies; by the day's number."""
    sun = rows.sun
    (low,) = np.nonzero((sun.zenith > _LEAST_ZENITH) & (sun.zenith < HIGH_SUN) & ~rows.shifted)
    ghi, cos_zenith = rows["ghi"][low], sun.cos_zenith[low]
    clearsky = clearsky_ghi(cos_zenith, sun.dni_extra[low], rows.site.altitude)
    index: Floats = np.minimum(ghi / clearsky, 1)
    # Haze turns about as much beam into diffuse light as it takes from GHI.
    expected = clearsky * index * (index - _CLEAN_KD / cos_zenith**_GROWTH)
    sunny = index > _SUNNY
    days = pd.Series((ghi - rows["dhi"][low])[sunny] / expected[sunny]).groupby(
        rows.day[low][sunny]
    )
    return days.quantile(0.9)[days.count() * rows.minutes >= _SUNNY_MINUTES]


def _describe(rows: QCContext, failed: Bools, test: QualityTest) -> Iterator[str]:
    shares = _beam_shares(rows)
    share = shares[(rows.daily_sum(failed) > 0)[shares.index]].median()
    cause = (
        "The pyrheliometer may be dirty or misaligned. If its column is the beam on the "
        f"horizontal, name it with {option('columns.bhi', 'NAME')}."
        if rows.measures("dni")
        else "The diffuse sensor may be only partly shaded."
    )
    yield (
        f"The beam is only {share:.0%} of what the sunny hours' GHI implies, so DHI and DNI are "
        f"not used {rows.when(failed)}. {cause}"
    )


@day_test(
    "The beam is too weak under a sunny sky",
    advice="Clean and align the pyrheliometer, or set the diffuse sensor's shade.",
    group="Tracker",
    reads=("tracker_off", "bad_day"),
    longest_step=60,
    is_cause=True,
    describe=_describe,
)
def beam_weak(rows: QCContext) -> Flag | None:
    """Flag periods in which four sunny days in a row have under 76% of the beam that GHI implies.

    It is for stations with GHI and one other component, and looks at 50° < Z < 75°. Cloudy days go
    with the nearest sunny one.
    """
    if rows.measures(*COMPONENTS) or not rows.measures("ghi") or rows.record.modelled:
        return None
    shares = _beam_shares(rows)
    named = rows.daily_sum(rows.failed_test("tracker_off", "bad_day")) > 0
    shares = shares[~named[shares.index]]
    best = shares.to_numpy()
    low = extend_runs(keep_long_runs(best < _WEAK, _WEAK_DAYS), best < _DOUBTFUL)
    nearest = on_every_day(len(rows.dates), shares.index, low)
    weak, sunny = nearest == 1, np.isin(np.arange(len(nearest)), shares.index)
    weak &= run_sums(weak, sunny) >= _SUNNY_DAYS_SHARE * run_sums(weak)
    return rows.whole_days(weak, ~np.isnan(nearest), ~np.isnan(rows["dhi"]))
