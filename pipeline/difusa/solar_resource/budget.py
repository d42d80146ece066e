"""The uncertainty budget of sums: a standard error for each variable and each cause."""

import numpy as np
import pandas as pd

from difusa.core.arrays import ratio
from difusa.options.resource import SensorClass
from difusa.separation.pretrained.sum_errors import sum_half_width
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.kriging import seasonal_mean

VARIABLES = (*COMPONENTS, "poa")
TERMS = ("sensor", "separation", "transposition", "filling")
#: Standard errors in the half-width of a 90% interval.
Z90 = 1.645
#: Relative standard error for each ISO 9060 class: half of what the WMO's guide gives as the
#: achievable uncertainty of daily totals at 95%. A calibration error does not average out.
SENSOR_ERRORS = {"A": 0.01, "B": 0.025, "C": 0.05}
#: Relative standard error of GHI while it disagrees with the other instruments beyond the limits
#: of quality control: half of what closure allows.
_DISPUTED_ERROR = 0.04
#: Relative standard error of the Perez model and of an albedo of 0.2, on a vertical plane. It
#: falls with the sine of the tilt.
_TRANSPOSITION_ERROR = 0.03
#: Modelled DNI moves by about this many percent for each percent of error in GHI.
_DNI_SENSITIVITY = 2


def uncertainty_budget(
    days: pd.DataFrame, complete: CompleteRecord, sensor_class: SensorClass | None
) -> pd.DataFrame:
    """In kWh/m² for each period, by variable and term, from the daily sums of `totals`."""
    sums = complete.by_period(days)
    terms = {
        "sensor": _sensor(sums, "C" if complete.modelled else sensor_class or "A"),
        "separation": _separation(sums, complete.record.step / pd.Timedelta(minutes=1)),
        "transposition": pd.DataFrame({"poa": _TRANSPOSITION_ERROR * sums["tilted"]}),
        "filling": _filling(days, complete),
    }
    columns = pd.MultiIndex.from_product([VARIABLES, TERMS])
    return (
        pd.concat(terms, axis="columns")
        .swaplevel(axis="columns")
        .reindex(columns=columns)
        .fillna(0)
    )


def _sensor(sums: pd.DataFrame, sensor_class: SensorClass) -> pd.DataFrame:
    """The class's error, or more where the instruments disagree."""
    disagreement = ratio(sums["misclosed"].abs().to_numpy(), sums["closed"].to_numpy())
    shown = sums["closed"] > 0.1 * sums["ghi"]
    error = np.fmax(SENSOR_ERRORS[sensor_class], np.where(shown, disagreement / 2, 0))
    error = np.hypot(error, _DISPUTED_ERROR * (sums["disputed"] / sums["ghi"]).fillna(0))
    errors = sums[list(VARIABLES)].mul(error, axis="index")
    # The Kd model's own error was found with class A sensors, and so includes theirs.
    excess = (_DNI_SENSITIVITY - 1) * (error - SENSOR_ERRORS["A"])
    return errors.assign(dni=errors["dni"] + excess * sums["modelled_dni"])


def _separation(sums: pd.DataFrame, minutes: float) -> pd.DataFrame:
    """The Kd model's error. Filled rows have as much of it as the record's other rows."""
    filled, own = sums["filled_share"], (sums["ghi"] - sums["filled_share"]).sum()
    days = sums["modelled_days"] * ratio(sums["ghi"].to_numpy(), (sums["ghi"] - filled).to_numpy())
    days = days.where(days > 0, 30).clip(1, 366).to_numpy()
    errors = {}
    for name in ("dhi", "dni", "poa"):
        spread = sums[f"{name}_spread"]
        spread = (spread + filled * spread.sum() / own).abs()
        errors[name] = sum_half_width(name, spread.to_numpy(), days, minutes) / Z90
    return pd.DataFrame(errors, sums.index)


def _filling(days: pd.DataFrame, complete: CompleteRecord) -> pd.DataFrame:
    """The error in GHI, times how much more or less each variable changes from day to day."""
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
    return np.sqrt(swings.div(swings["ghi"], axis="index")).mul(errors, axis="index")
