"""Whether two irradiance sensors face the same way, by their readings."""

import numpy as np
import pandas as pd

# Chosen on planes simulated from measured skies, where twins are 1° apart and others 10° or more.
#: Hours are compared above this share of the highest reading.
_BRIGHT = 0.15
#: On sunny days, once each day's own gain is taken out, twins differ by less than this share.
_SAME_CURVE = 0.02
#: Their ratio differs by less than this between sunny days and the dull days around them.
_SAME_RESPONSE = 0.03
#: On a quarter of the days at least, their gains are this close: two sensors of ISO 9060's class C.
_SAME_GAIN = 0.1
#: Days around a sunny one; and the share of their highest reading below which a day is dull.
_NEARBY_DAYS, _DULL = 21, 0.45


def face_alike(hourly: pd.DataFrame) -> bool:
    """Whether two columns of hourly means, indexed by day and hour, are from one plane.

    A drift changes the ratio of all readings alike. Another plane changes the day's curve, and
    changes the ratio under the sun but not under overcast. Without shared daylight it is False.
    A dead sensor shows no plane, and passes, for the quality tests to reject.
    """
    if (hourly.nunique() == 1).sum() == 1:
        return True
    both = hourly[(hourly > _BRIGHT * hourly.quantile(0.99)).all(axis="columns")]
    if both.empty:
        return False
    ratios = pd.Series(np.log(both.iloc[:, 0] / both.iloc[:, 1]))
    gain = ratios.groupby(level=0).median()  # a cloud may cover one sensor and not the other
    curve = ratios.sub(gain, level=0).abs().groupby(level=0).median()
    light = both.groupby(level=0).sum().max(axis="columns")
    light /= light.rolling(_NEARBY_DAYS, center=True, min_periods=1).max()
    sunny = light >= light.quantile(0.6)
    dull = gain.where(light < _DULL).rolling(_NEARBY_DAYS, center=True, min_periods=2).median()
    response = (gain - dull)[sunny].dropna()
    return bool(
        curve[sunny].median() < _SAME_CURVE
        and gain[sunny].abs().quantile(0.25) < _SAME_GAIN
        and (response.empty or abs(response.median()) < _SAME_RESPONSE)
    )
