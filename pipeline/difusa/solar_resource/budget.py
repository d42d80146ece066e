"""The uncertainty budget of sums: a standard error for each variable and each cause."""

import numpy as np
import pandas as pd

from difusa.core.arrays import ratio
from difusa.core.robust import Z_90
from difusa.separation.daily.sum_errors import course_errors, daily_half_width
from difusa.separation.pretrained.sum_errors import sum_half_width
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.albedo import Albedo
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.derived_ghi import derivation_errors
from difusa.solar_resource.kriging import seasonal_mean
from difusa.solar_resource.open_horizon import restoring_errors
from difusa.solar_resource.plane import Plane

VARIABLES = (*COMPONENTS, "poa")
TERMS = ("sensor", "separation", "transposition", "filling")
#: Relative standard error of the Perez model and of an albedo of 0.2, on a vertical plane. It
#: falls with the sine of the tilt.
_TRANSPOSITION_ERROR = 0.03
#: Relative standard error of the reflected light, if the albedo is known. The ground before an
#: array is not quite that beneath the albedometer.
_REFLECTED_ERROR = 0.1


def uncertainty_budget(
    days: pd.DataFrame, complete: CompleteRecord, sensor: pd.DataFrame, plane: Plane, albedo: Albedo
) -> pd.DataFrame:
    """The standard error of each total, by variable and by cause.

    Parameters
    ----------
    days : DataFrame
        The daily sums that `totals` makes, in kWh/m².
    complete : CompleteRecord
        The record that they are of.
    sensor : DataFrame
        The sensors' term, from `sensor_errors`.
    plane, albedo : Plane, Albedo
        The array, and the ground before it.

    Returns
    -------
    DataFrame
        In kWh/m², with a row for each period, and a column for each of `VARIABLES` and `TERMS`.
    """
    sums = complete.by_period(days)
    terms = {
        "sensor": sensor,
        "separation": _separation(sums, complete, plane),
        "transposition": _transposition(sums, complete, albedo),
        "filling": np.hypot(
            _filling(days, complete).fillna(0), restoring_errors(sums, complete.skyline)
        ),
    }
    columns = pd.MultiIndex.from_product([VARIABLES, TERMS])
    return (
        pd.concat(terms, axis="columns")
        .swaplevel(axis="columns")
        .reindex(columns=columns)
        .fillna(0)
    )


def _transposition(sums: pd.DataFrame, complete: CompleteRecord, albedo: Albedo) -> pd.DataFrame:
    """The standard error of transposing to the array's plane, in kWh/m².

    It is 3% of POA times the sine of the tilt and, where the albedo is known, 10% of the reflected
    light. A GHI that is derived from a tilted sensor adds the error of that reverse transposition.
    """
    forward = np.hypot(
        _TRANSPOSITION_ERROR * sums["tilted"],
        _REFLECTED_ERROR * sums["reflected"] * (not albedo.assumed),
    )
    if (plane := complete.record.sensor_plane) is None:
        return forward.to_frame("poa")
    back = derivation_errors(sums, plane)
    return back.assign(poa=np.hypot(back["poa"], forward))


def _separation(sums: pd.DataFrame, complete: CompleteRecord, plane: Plane) -> pd.DataFrame:
    """The standard error that the Kd model adds to each sum, in kWh/m².

    It follows from the sum of the rows' interval widths and the number of modelled days, as
    measured at held-out stations. Filled rows are given the relative error of the other rows.
    """
    filled, own = sums["filled_share"], (sums["ghi"] - sums["filled_share"]).sum()
    days = sums["modelled_days"] * ratio(sums["ghi"].to_numpy(), (sums["ghi"] - filled).to_numpy())
    days = days.where(days > 0, 30).clip(1, 366).to_numpy()
    minutes, errors = complete.record.step / pd.Timedelta(minutes=1), pd.DataFrame(index=sums.index)
    for name in ("dhi", "dni", "poa"):
        spread = sums[f"{name}_spread"]
        spread = (spread + filled * spread.sum() / own).abs().to_numpy()
        if complete.is_synthetic:
            errors[name] = daily_half_width(spread, days) / Z_90
        else:
            errors[name] = sum_half_width(name, spread, days, minutes) / Z_90
    if complete.is_synthetic:
        return np.hypot(errors, course_errors(sums["dni"], sums["tilted"], plane.azimuth))
    return errors


def _filling(days: pd.DataFrame, complete: CompleteRecord) -> pd.DataFrame:
    """The standard error that filled gaps add to each sum, in kWh/m².

    That of GHI comes from kriging. For another variable it is scaled by the ratio of their root
    mean square changes from day to day, in that season.
    """
    values = days[list(VARIABLES)].where(days["filled_share"] < 0.1 * days["ghi"])
    changes = values.diff().dropna() ** 2
    if changes.empty:
        changes = days[list(VARIABLES)] ** 2
    swings = pd.DataFrame(
        {
            name: seasonal_mean(changes.index.to_numpy(), each.to_numpy(), each.mean(), len(days))
            for name, each in changes.items()
        }
    )
    swings = complete.by_period(swings.mul(days["filled_share"], axis="index"))
    errors = pd.Series(complete.fill_errors).reindex(swings.index)
    factors, sums = np.sqrt(swings.div(swings["ghi"], axis="index")), complete.by_period(days)
    # Beside a measured DNI, all of the error in GHI is one of DHI.
    factors["dhi"] = np.fmax(factors["dhi"], sums["filled_beside_dni"] / sums["filled_share"])
    return factors.mul(errors, axis="index")
