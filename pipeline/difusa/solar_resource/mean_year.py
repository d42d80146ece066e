"""The mean year of a record, and its uncertainty."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.solar_resource.budget import TERMS, VARIABLES
from difusa.solar_resource.totals import SHARES, Totals


@dataclass(frozen=True, eq=False)
class MeanYear:
    """The sum of each calendar month's mean."""

    #: The `VARIABLES` in kWh/m², and the `SHARES`.
    values: pd.Series
    #: Standard errors in percent, with a row for each term and a column for each variable.
    budget: pd.DataFrame

    def readable(self) -> pd.DataFrame:
        """The mean year and its budget, with a column for each variable."""
        rows = {"Mean year (kWh/m²)": self.values[list(VARIABLES)]}
        rows |= {f"{str(term).capitalize()} (%)": errors for term, errors in self.budget.iterrows()}
        rows["Combined standard error (%)"] = np.sqrt(np.square(self.budget).sum())
        return pd.DataFrame(rows).T[list(VARIABLES)]


def mean_year(totals: Totals) -> MeanYear | None:
    """None unless the record has every calendar month."""
    months, names = totals.months, list(VARIABLES)
    of_year = months.index.str[5:]
    if of_year.nunique() < 12:
        return None
    # A month that was mostly filled counts for little beside the same month of another year.
    weights = (1.01 - months["filled_share"]) ** 2
    weights /= weights.groupby(of_year).transform("sum")
    values = months[names].mul(weights, axis="index").sum()
    shares = months[list(SHARES)].mul(weights * months["ghi"], axis="index").sum() / values["ghi"]
    return MeanYear(pd.concat([values, shares]), 100 * _budget(totals, weights, values))


def relative_budget(totals: Totals) -> pd.DataFrame:
    """Relative standard errors by term: of the mean year, or else of all the months together."""
    if year := mean_year(totals):
        return year.budget / 100
    months = totals.months[list(VARIABLES)]
    errors = totals.budget.loc[months.index].sum().unstack(0).loc[list(TERMS), list(VARIABLES)]
    return errors / months.sum()


def _budget(totals: Totals, weights: pd.Series, values: pd.Series) -> pd.DataFrame:
    """Relative standard errors. Those of filling are new each month; the others persist."""
    monthly = totals.budget.loc[weights.index].mul(weights, axis="index")
    budget = monthly.sum().unstack(0).loc[list(TERMS), list(VARIABLES)] / values
    filling = monthly.xs("filling", axis="columns", level=1)
    budget.loc["filling"] = np.sqrt(np.square(filling).sum()) / values
    if len(totals.years):  # a year's own budget knows how far its months' errors go together
        yearly = (
            totals.budget.loc[totals.years.index].sum().unstack(0)
            / totals.years[[*VARIABLES]].sum()
        )
        alone = len(weights) == 12
        terms = list(TERMS) if alone else ["separation"]
        budget.loc[terms] = yearly.loc[terms, budget.columns]
    return budget
