"""P50 and the other levels of exceedance, from the whole years of a long series."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit
from difusa.core.robust import Z_90
from difusa.core.wording import option
from difusa.options.resource import TotalsOptions
from difusa.solar_resource.budget import VARIABLES
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.long_term.series import LongSeries, own_series, second_source_series
from difusa.solar_resource.mean_year import relative_budget
from difusa.solar_resource.totals import Totals, totals

#: Fewer whole years than this say too little of the spread between years.
MIN_YEARS = 5
#: A year with more filling than this would understate that spread.
_MAX_FILLED = 0.25
#: The levels in percent, and the years that a level's mean is taken over, by their keys' endings.
LEVELS = (50, 75, 90, 95, 99)
HORIZONS = {"": 1, "_10_years": 10, "_25_years": 25, "_long_term": np.inf}
_TERM_NAMES = {"long_term_mean": "Long-term mean", "between_years": "Interannual variability"}
#: The share of a corrected step that may remain, since cloudy skies may have moved otherwise than
#: clear ones. Without a station nothing says which side is right, and all of it counts.
_STEP_LEFT = 0.25
#: The weight of DNI's error, beside GHI's, in that of the array's irradiation.
_DNI_IN_POA = 0.35


@dataclass(frozen=True, eq=False)
class LongTerm:
    """The `VARIABLES` over many years, in kWh/m²."""

    series: LongSeries
    #: Each whole year that counts, and each of their months with its ``filled_share``.
    years: pd.DataFrame
    months: pd.DataFrame
    #: Standard errors in percent, with a row for each term. ``between_years`` is the last.
    budget: pd.DataFrame

    @property
    def p50(self) -> pd.Series:
        """The mean of the years, which is a normal distribution's median."""
        return self.years.mean()

    @property
    def p50_by_month(self) -> pd.DataFrame:
        """A row for each calendar month, from 1. They add up to `p50`."""
        return self.months.groupby(self.months.index.str[5:].astype(int))[[*VARIABLES]].mean()

    def error(self, years: float) -> pd.Series:
        """The standard error of the mean of so many coming years, in percent."""
        squares = self.budget**2
        return (squares.iloc[:-1].sum() + squares.loc["between_years"] / years) ** 0.5

    def level(self, exceedance: float, years: float = 1) -> pd.Series:
        """The irradiation in kWh/m² that is exceeded with a given probability.

        For the standard normal quantile z of that probability, and a mean over n years::

            Pxx = P50 (1 − z σ),  σ² = Σ σ_term² + σ_between_years² / n

        Parameters
        ----------
        exceedance : float
            The probability in percent.
        years : float
            n.
        """
        z = NormalDist().inv_cdf(exceedance / 100)
        return (self.p50 * (1 - z * self.error(years) / 100)).clip(lower=0)

    def readable_budget(self) -> pd.DataFrame:
        """The budget's terms in words, and what they add up to."""
        rows = {_TERM_NAMES.get(str(k), str(k).capitalize()): v for k, v in self.budget.iterrows()}
        horizons = {"P50": np.inf, "25 years": 25, "10 years": 10, "one year": 1}
        rows |= {f"Combined, for {name}": self.error(years) for name, years in horizons.items()}
        return pd.DataFrame(rows).T

    def readable(self) -> pd.DataFrame:
        """The budget and the main levels, with a column for each variable."""
        levels = {"P50": self.p50} | {
            f"P{each} of one year": self.level(each) for each in LEVELS[1:]
        }
        levels |= {f"P90 of {years} years": self.level(90, years) for years in (10, 25)}
        parts = {"(%)": self.readable_budget(), "(kWh/m²)": pd.DataFrame(levels).T}
        return pd.concat(each.add_suffix(f" {unit}", axis="index") for unit, each in parts.items())

    @property
    def basis(self) -> str:
        """What the levels rest on, in a sentence."""
        facts, years = self.series.facts, self.years.index
        text = f"P50 to P99 rest on {len(years)} years of {facts.origin}, {years[0]} to {years[-1]}"
        if facts.adaptation:
            return f"{text}, adapted to the station by {facts.adaptation.method}."
        return text + (", not adapted, with a satellite's uncertainty." if facts.overlap else ".")


def levels_summary(long_term: LongTerm | None) -> dict[str, Any]:
    """The summary's levels, each by variable. Every key is there, and null without a long term."""
    keys = {"p50": (50, 1.0)} | {
        f"p{level}{ending}": (level, years)
        for level in LEVELS[1:]
        for ending, years in HORIZONS.items()
    }
    ends = {"p50_low": -Z_90, "p50_high": Z_90}
    if long_term is None:
        return dict.fromkeys([*keys, *ends, "p50_by_month", "long_term"])
    p50, error = long_term.p50, long_term.error(np.inf) / 100
    return {
        **{key: long_term.level(*each).to_dict() for key, each in keys.items()},
        **{key: (p50 * (1 + z * error)).clip(lower=0).to_dict() for key, z in ends.items()},
        "p50_by_month": long_term.p50_by_month.to_dict("list"),
        "long_term": {
            "origin": long_term.series.facts.origin,
            "changes": [each.model_dump() for each in long_term.series.facts.changes],
            "years": long_term.years.to_dict("index"),
            "budget_percent": long_term.budget.to_dict(),
        },
    }


def long_term_of(complete: CompleteRecord, station: Totals, options: TotalsOptions) -> LongTerm:
    """P50 and its uncertainty budget, from the whole years of the longer series.

    That is the adapted second source, or the station's own record if it has as many whole years.

    Parameters
    ----------
    complete : CompleteRecord
        The station's record, with any second source.
    station : Totals
        The record's own totals.
    options : TotalsOptions
        The array, and the sensors' class.

    Returns
    -------
    LongTerm
        The years' irradiation in kWh/m², and the budget in percent.

    Raises
    ------
    CannotFit
        If there are fewer than `MIN_YEARS` whole years.
    """
    summed, series = station, second_source_series(complete)
    if series:
        summed = totals(series.complete, options)
    years, own_years = _whole_years(summed), _whole_years(station)
    if (most := max(len(years), len(own_years))) < MIN_YEARS:
        raise CannotFit(
            f"There is no P50 or P90: the spread between years needs {MIN_YEARS} whole years, not "
            f"{most}. Give a long satellite series with {option('second_source')}."
        )
    if series is None or len(own_years) >= len(years):
        series = own_series(complete)
        summed = totals(series.complete, options) if series.facts.changes else station
        years = summed.years.loc[own_years.index, list(VARIABLES)]
    facts, months = series.facts, summed.months[summed.months.index.str[:4].isin(years.index)]

    budget, own = relative_budget(summed), relative_budget(station)
    if facts.adaptation or not facts.overlap:
        # The station's gaps took no part, but the beam that was restored behind its obstacles did.
        own.loc["filling"] = np.hypot(
            budget.loc["filling"], own.loc["filling"] * bool(complete.skyline)
        )
        own.loc["transposition", "poa"] = max(
            each.loc["transposition", "poa"] for each in (own, budget)
        )
        budget = own
    else:  # the station's few days may show that the satellite is further off than most
        budget.loc["sensor"] *= max(1, abs(facts.overlap.bias) / budget.loc["sensor", "ghi"])
    if facts.adaptation:
        budget.loc["adaptation"] = _with_poa(facts.adaptation.errors)
    if facts.changes:
        spread = _with_poa(facts.level_spread | {"dhi": max(facts.level_spread.values())})
        budget.loc["homogeneity"] = spread * (_STEP_LEFT if facts.adaptation else 1)
    budget.loc["long_term_mean"] = years.std() / years.mean() / np.sqrt(len(years))
    budget.loc["between_years"] = years.std() / years.mean()
    return LongTerm(series, years, months, 100 * budget)


def _whole_years(summed: Totals) -> pd.DataFrame:
    return summed.years.loc[summed.years["filled_share"] <= _MAX_FILLED, list(VARIABLES)]


def _with_poa(errors: dict[str, float]) -> pd.Series:
    poa = (1 - _DNI_IN_POA) * errors["ghi"] + _DNI_IN_POA * errors["dni"]
    return pd.Series(errors | {"poa": poa})
