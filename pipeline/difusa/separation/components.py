"""Turn a model's Kd into DHI and DNI that stay within physical limits."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.core.arrays import Floats
from difusa.core.errors import CannotFit
from difusa.separation.base import LONGEST_STEP_MINUTES, KdModel
from difusa.solar.limits import upper_limit

#: What a row's ``flag`` may say. The first that applies is given; most rows have none.
FLAGS = ("missing", "impossible", "night", "rejected", "no_input", "limited", "unfamiliar")

#: W/m². A thermopile's offset is never as low as this, so a lower GHI is a code for "missing".
LOWEST_GHI = -50.0


def split_ghi(
    X: pd.DataFrame, model: KdModel, rejected: NDArray[np.bool_] | None = None
) -> pd.DataFrame:
    """Split GHI by a model's diffuse fraction, within physical limits.

    Parameters
    ----------
    X : DataFrame
        The table of `difusa.features.table.predictors`, with GHI in W/m².
    model : KdModel
    rejected : ndarray of bool, optional
        True where GHI failed quality control.

    Returns
    -------
    DataFrame
        On the index of ``X``: ``ghi``, ``dhi`` and ``dni`` in W/m²; ``kd`` and its 90% interval
        ``kd_low`` to ``kd_high``; and ``flag``.

    Notes
    -----
    With Z the solar zenith and DNIₘₐₓ the `dni_limit`::

        Kd  = max(model's Kd, 1 − DNIₘₐₓ cos Z / GHI)
        DHI = Kd · GHI
        DNI = (GHI − DHI) / cos Z

    A negative GHI becomes zero, and so does GHI at night, which has no Kd. The `FLAGS` mean:

    ``missing``
        There is no GHI, by day or by night, and so no result.
    ``impossible``
        GHI is beyond what the sky can give. By day there is no DHI or DNI.
    ``rejected``
        The row is among those ``rejected``, and has no DHI or DNI. The model sees neither these
        values nor the impossible ones, so they spoil no neighbour.
    ``no_input``
        The model lacks another of its inputs, and gives no result.
    ``limited``
        Kd was raised to keep DNI within its limit.
    ``unfamiliar``
        The input is unlike the model's training data.

    References
    ----------
    Long and Shi (2008). Open Atmospheric Science Journal 2, 23.
    """
    _refuse_long_means(X)
    given, cos_zenith = X["ghi"].to_numpy(dtype=float), X["cos_zenith"].to_numpy()
    day = cos_zenith > 0
    no_number = (given < LOWEST_GHI) | np.isinf(given)
    too_high = (given > ghi_limit(X)) & ~no_number
    impossible = too_high | no_number
    ghi = np.where(no_number, np.nan, given)
    ghi = np.where(day | np.isnan(ghi), np.maximum(ghi, 0), 0)

    rejected = np.zeros_like(day) if rejected is None else rejected & day & ~impossible
    hidden = impossible | rejected
    seen = X.assign(ghi=X["ghi"].mask(hidden), kt=X["kt"].mask(hidden))
    predicted = model.predict_interval(seen)
    modelled, low, high = (predicted[name].to_numpy(float) for name in ("kd", "kd_low", "kd_high"))
    modelled = np.where(day & ~hidden & ~np.isnan(ghi), np.clip(modelled, 0, 1), np.nan)
    most_dni = dni_limit(X)
    most_beam = most_dni * cos_zenith
    least_kd = 1 - np.divide(most_beam, ghi, out=np.ones_like(ghi), where=ghi > most_beam)
    kd = np.maximum(modelled, least_kd)

    dhi = np.where((ghi == 0) & ~rejected, 0, kd * ghi)
    unfamiliar = predicted["unfamiliar"].to_numpy(dtype=bool)
    raised = (np.isnan(given), impossible, ~day, rejected, np.isnan(kd), kd > modelled, unfamiliar)
    flags = np.select(raised, list(range(len(FLAGS))), len(FLAGS))
    columns = {
        "ghi": ghi,
        "kd": kd,
        "dhi": dhi,
        "dni": np.minimum((ghi - dhi) / np.where(day, cos_zenith, 1), most_dni),
        "kd_low": np.clip(low, least_kd, kd),
        "kd_high": np.clip(high, kd, 1),
        "flag": pd.array([*FLAGS, ""], dtype="str").take(flags),
    }
    return pd.DataFrame(columns, index=X.index, copy=False)


def ghi_limit(X: pd.DataFrame) -> Floats:
    """BSRN's physically possible GHI in W/m² (Long and Shi 2008)."""
    return upper_limit("ghi", "impossible", X["dni_extra"].to_numpy(), X["cos_zenith"].to_numpy())


def dni_limit(X: pd.DataFrame) -> Floats:
    """BSRN's extremely rare DNI in W/m² (Long and Shi 2008), as a mean over the interval.

    The limit is multiplied by the sunlit share of the interval. Otherwise an hour with ten minutes
    of sun could get a whole hour's DNI, which would inflate the irradiance on a tilted plane.
    """
    limit = upper_limit("dni", "rare", X["dni_extra"].to_numpy(), X["cos_zenith"].to_numpy())
    return limit * _sunlit_share(X)


def _sunlit_share(X: pd.DataFrame) -> Floats:
    """The share of each interval in which the sun is above the horizon."""
    share = (X["cos_zenith"] > 0).to_numpy(dtype=float)
    # The sun climbs 7.5° in half an hour at most, so a higher one is up all the time.
    (rows,) = np.nonzero((share > 0) & (X["mid_zenith"] > 82) & ~X["instant"].astype(bool))
    low = X[["latitude", "declination", "solar_time", "step_minutes"]].iloc[rows]
    latitude, declination, solar_time, minutes = low.to_numpy(dtype=float).T
    cos_sunset = -np.tan(np.radians(latitude)) * np.tan(np.radians(declination))
    half_day = np.arccos(np.clip(cos_sunset, -1, 1)) * 12 / np.pi
    first, last = solar_time - minutes / 120, solar_time + minutes / 120
    hours = sum(
        np.clip(last - noon, -half_day, half_day) - np.clip(first - noon, -half_day, half_day)
        for noon in (-12, 12, 36)
    )
    share[rows] = hours / (minutes / 60)
    return share


def _refuse_long_means(X: pd.DataFrame) -> None:
    minutes = float(X["step_minutes"].iloc[0]) if len(X) else 0
    if minutes > LONGEST_STEP_MINUTES and not X["instant"].iloc[0]:
        raise CannotFit(
            f"The values are means over {minutes / 60:g} hours, and the models are made for an "
            "hour or less. Give finer data, or means of whole days. If the averaging interval is "
            "shorter than the timestamps' spacing, give that step in minutes, or the label instant."
        )
