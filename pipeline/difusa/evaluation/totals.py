"""What a Kd model's errors do to totals of DHI, DNI and plane-of-array irradiation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.evaluation.comparison import Comparison
from difusa.evaluation.scores import block_counts
from difusa.solar.site import Site
from difusa.solar.transposition import transpose

QUANTITIES = ("dhi", "dni", "poa")


@dataclass(frozen=True)
class TotalErrors:
    """Errors in percent. Each table has a row for each model and a column for each quantity."""

    #: Of the sum over all test rows, predicted minus observed.
    bias: pd.DataFrame
    #: The 95% interval of ``bias``, from resampling whole days; NaN if there are too few.
    low: pd.DataFrame
    high: pd.DataFrame
    #: The RMS error of each month's sum over its test rows, relative to the mean of those sums.
    monthly: pd.DataFrame

    @property
    def ranked(self) -> list[str]:
        """The models, by their mean ``monthly`` error, in which seasons cannot cancel."""
        return list(self.monthly.mean(axis="columns").sort_values(kind="stable").index)


def total_errors(comparison: Comparison, site: Site) -> TotalErrors:
    """Each model's errors in the irradiation of the test rows, in percent.

    A predicted Kd gives the components by closure::

        DHI = Kd GHI
        DNI = (GHI − DHI) / cos Z

    POA is their Perez transposition to a plane that faces the equator at latitude tilt. The
    station's own Kd, taken through the same steps, is the reference.
    """
    rows, models = comparison.rows, comparison.predictions.columns
    days, day_of_row = np.unique(rows["solar_day"], return_inverse=True)
    months = pd.factorize(days.astype("datetime64[D]").astype("datetime64[M]"))[0]

    def daily(kd: pd.Series) -> Floats:
        return np.array([np.bincount(day_of_row, each) for each in _irradiance(rows, kd, site)])

    observed = daily(rows["kd"])  # by quantity and day
    errors = np.array([daily(comparison.predictions[name]) - observed for name in models])
    in_month, counts = np.eye(months.max() + 1)[months], block_counts(len(days)).T
    with np.errstate(divide="ignore", invalid="ignore"):  # overcast test days have no DNI
        bias = errors.sum(axis=-1) / observed.sum(axis=-1)
        monthly = np.sqrt(((errors @ in_month) ** 2).mean(-1)) / (observed @ in_month).mean(-1)
        bounds = np.quantile((errors @ counts) / (observed @ counts), [0.025, 0.975], axis=-1)
    tables = (bias, *np.where(comparison.has_intervals, bounds, np.nan), monthly)
    finite = (np.where(np.isfinite(table), 100 * table, np.nan) for table in tables)
    return TotalErrors(*(pd.DataFrame(table, models, list(QUANTITIES)) for table in finite))


def _irradiance(rows: pd.DataFrame, kd: pd.Series, site: Site) -> list[Floats]:
    """The `QUANTITIES` in W/m² that ``kd`` implies."""
    dhi = kd * rows["ghi"]
    sky = rows.assign(dhi=dhi, dni=(rows["ghi"] - dhi) / rows["cos_zenith"])
    poa = transpose(sky, abs(site.latitude), 180.0 if site.latitude >= 0 else 0.0)
    return [dhi.to_numpy(), sky["dni"].to_numpy(), poa]
