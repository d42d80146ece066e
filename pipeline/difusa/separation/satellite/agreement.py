"""On which days a satellite series saw a station's sky, and has a beam that can be believed.

The arrays are clear-sky indices by day and hour, with NaN wherever either record lacks one.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d

from difusa.core.arrays import Bools, Floats, ratio

#: Each day is judged by so many days around it, which must share about three days' worth of hours.
_COMPARED_DAYS, _MIN_HOURS = 15, 20
#: Lin's (1989) concordance of the indices, less their mean daily course. At the SURFRAD stations
#: the NSRDB has 0.8 to 0.9 in the median, and that of another year or place seldom reaches this.
_MIN_CONCORDANCE = 0.55
#: If no more than this share of the days reach it, that is chance.
_CHANCE_SHARE = 0.1
#: Cloudless weeks have nothing to correlate. They pass if the indices differ by less than this
#: (RMS), and this share of the other days passes by its concordance.
_CLOUDLESS_MISMATCH, _MIN_AGREEING_SHARE = 0.05, 0.5

#: A rough beam: its share of GHI rises in a line between these indices.
_ROUGH_INDICES, _ROUGH_SHARES = (0.35, 1.0), (0.0, 0.85)
#: The RMS departure from it. The NSRDB and stations in dust stay under 0.22, and a DNI that is
#: zero, of other days or really DHI has 0.27 or more in the median. Most days must pass.
_MAX_BEAM_DEPARTURE, _MIN_SOUND_SHARE = 0.24, 0.7
#: The beam over the rough one at a low sun. A station in dust has 0.7, and a horizontal irradiance
#: that is taken for DNI 0.3 to 0.5.
_MIN_LOW_SUN_BEAM = 0.58


class Agreement(NamedTuple):
    """How two records' clouds compare, around each day."""

    correlation: Floats
    #: The RMS difference of the indices, less their mean daily course.
    mismatch: Floats
    agrees: Bools


def cloud_agreement(own: Floats, other: Floats) -> Agreement:
    """Compare the station's indices with the satellite's."""
    known = 1.0 * ~np.isnan(own)
    days, hours = _running_sum(known), total(known)
    ours, theirs = (each - ratio(_running_sum(each), days) for each in (own, other))
    product, our_square, their_square = total(ours * theirs), total(ours**2), total(theirs**2)
    mismatch = np.sqrt(ratio(total((ours - theirs) ** 2), hours))
    judged = (hours >= _MIN_HOURS) & known.any(axis=1)
    agrees = judged & (ratio(2 * product, our_square + their_square) >= _MIN_CONCORDANCE)
    cloudless = judged & ~agrees & (mismatch < _CLOUDLESS_MISMATCH)
    share = agrees.sum() / max((judged & ~cloudless).sum(), 1)
    agrees = (agrees & (share > _CHANCE_SHARE)) | (cloudless & (share > _MIN_AGREEING_SHARE))
    return Agreement(ratio(product, np.sqrt(our_square * their_square)), mismatch, agrees)


def has_sound_beam(index: Floats, beam: Floats, low_sun: Bools) -> Bools:
    """For each day, whether the satellite's beam fits its own GHI."""
    rough = index * np.interp(index, _ROUGH_INDICES, _ROUGH_SHARES)
    known = 1.0 * ~np.isnan(index)
    sound = ratio(total((beam - rough) ** 2), total(known)) <= _MAX_BEAM_DEPARTURE**2
    mostly = (sound & known.any(axis=1)).sum() >= _MIN_SOUND_SHARE * known.any(axis=1).sum()
    normal = np.nansum(beam[low_sun]) >= _MIN_LOW_SUN_BEAM * np.nansum(rough[low_sun])
    return sound & mostly & normal


def total(values: Floats, days: int = _COMPARED_DAYS) -> Floats:
    """The sum over all hours of so many days around each."""
    return _running_sum(np.nansum(values, axis=1), days)


def _running_sum(values: Floats, days: int = _COMPARED_DAYS) -> Floats:
    return convolve1d(np.nan_to_num(values), np.ones(days), axis=0, mode="constant")
