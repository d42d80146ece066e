"""Known methods of site adaptation (Polo et al. 2016, Solar Energy 132, 25-37).

Each is fitted to GHI or DNI in the sunlit rows of a `sky_table` and the station's values for them,
and gives a function of any other such rows.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.solar_resource.long_term.hours import enforce_closure

Predictor = Callable[[pd.DataFrame], Floats]
Fit = Callable[[pd.DataFrame, str, Floats], Predictor]

#: Quantiles are mapped in so many classes of the sun's height, each at so many points.
_CLASSES, _POINTS = 4, 25
#: The station's components never close exactly. Up to this share of GHI, DNI bears its part of the
#: misfit, which would otherwise all fall on the far smaller DHI.
_MAX_SHARED_MISFIT = 0.005


def _index(sky: pd.DataFrame, name: str) -> Floats:
    return sky[name].to_numpy() / sky[f"{name}_reference"].to_numpy()


def _unchanged(_sky: pd.DataFrame, name: str, _station: Floats) -> Predictor:
    return lambda rows: rows[name].to_numpy()


def _regression(sky: pd.DataFrame, name: str, station: Floats) -> Predictor:
    """Least squares on both indices, the sun's height and their products."""
    heights = sky["cos_zenith"].min(), sky["cos_zenith"].max()

    def terms(rows: pd.DataFrame) -> Floats:
        total, beam = (np.minimum(_index(rows, each), 1.5) for each in ("ghi", "dni"))
        height = np.clip(rows["cos_zenith"].to_numpy(), *heights)
        columns = [np.ones(len(rows)), total, beam, total * beam]
        columns += [each * height for each in columns[:3]]
        return np.column_stack(columns) * rows[f"{name}_reference"].to_numpy()[:, None]

    coefficients = np.linalg.lstsq(terms(sky), station, rcond=1e-6)[0]
    return lambda rows: terms(rows) @ coefficients


def _quantile_map(given: Floats, wanted: Floats) -> Callable[[Floats], Floats]:
    """Through the means of equal parts of both sorted samples; a ratio beyond the brightest."""
    starts = np.unique(np.linspace(0, len(given), _POINTS, endpoint=False).astype(int))
    counts = np.diff(starts, append=len(given))
    given, wanted = (np.add.reduceat(np.sort(each), starts) / counts for each in (given, wanted))
    given, tied = np.unique(given, return_inverse=True)
    wanted = np.bincount(tied, wanted) / np.bincount(tied)
    beyond = wanted[-1] / given[-1] if given[-1] > 0 else 1.0
    if given[0] > 0:
        given, wanted = np.append(0, given), np.append(0, wanted)
    return lambda index: np.where(
        index > given[-1], index * beyond, np.interp(index, given, wanted)
    )


def _quantiles_of(first: Fit) -> Fit:
    """``first``, and then its index mapped to the station's quantiles at a like height of sun."""

    def fit(sky: pd.DataFrame, name: str, station: Floats) -> Predictor:
        estimate, reference = first(sky, name, station), sky[f"{name}_reference"].to_numpy()
        given, wanted = estimate(sky) / reference, station / reference
        height = sky["cos_zenith"].to_numpy()
        classes = np.array_split(np.argsort(height), _CLASSES)
        maps = [_quantile_map(given[rows], wanted[rows]) for rows in classes]
        centres = [height[rows].mean() for rows in classes]

        def predict(rows: pd.DataFrame) -> Floats:
            scale, cos_zenith = (
                rows[each].to_numpy() for each in (f"{name}_reference", "cos_zenith")
            )
            index = estimate(rows) / scale
            weights = (np.interp(cos_zenith, centres, each) for each in np.eye(_CLASSES))
            return scale * sum(
                weight * each(index) for weight, each in zip(weights, maps, strict=True)
            )

        return predict

    return fit


def _seasonal_ratio(sky: pd.DataFrame, values: Floats, station: Floats) -> Predictor:
    """The ratio of the sums through the year, as two harmonics."""

    def waves(rows: pd.DataFrame) -> Floats:
        angles = rows["season"].to_numpy()[:, None] * [1, 2]
        return np.column_stack([np.ones(len(rows)), np.cos(angles), np.sin(angles)])

    terms = waves(sky)
    coefficients = np.linalg.lstsq((terms.T * values) @ terms, terms.T @ station, rcond=1e-9)[0]
    return lambda rows: np.clip(waves(rows) @ coefficients, 0.5, 2)


@dataclass(frozen=True)
class Method:
    """A way to adapt GHI and DNI. Each ends with the ratio that makes the overlap's sums right."""

    first: Fit
    #: True if that ratio follows the season, which takes a campaign of about a year.
    seasonal: bool = False

    def fit(
        self, sky: pd.DataFrame, station: pd.DataFrame
    ) -> Callable[[pd.DataFrame], dict[str, Floats]]:
        """Fit to the ``station``'s components in the rows of ``sky``, where not NaN.

        The result gives GHI, DHI and DNI that close, for the rows of any `sky_table`.
        """
        wanted = {name: station[name].to_numpy() for name in ("ghi", "dni")}
        summed = station["dhi"].to_numpy() + wanted["dni"] * sky["cos_zenith"].to_numpy()
        misfit = np.nansum(wanted["ghi"] - summed) / np.nansum(summed)
        wanted["dni"] = wanted["dni"] * (
            1 + np.clip(misfit, -_MAX_SHARED_MISFIT, _MAX_SHARED_MISFIT)
        )
        known = {name: ~np.isnan(each) for name, each in wanted.items()}
        lit, estimates = sky["cos_zenith"].to_numpy() > 0, {}
        for name, each in wanted.items():
            rows = known[name] & lit
            estimates[name] = self.first(sky[rows], name, each[rows])
        first = enforce_closure(sky, *(each(sky) for each in estimates.values()))
        ratios = {
            name: self._ratio(sky[rows], first[name][rows], wanted[name][rows])
            for name, rows in known.items()
        }

        def predict(rows: pd.DataFrame) -> dict[str, Floats]:
            return enforce_closure(
                rows, *(estimates[name](rows) * ratios[name](rows) for name in wanted)
            )

        return predict

    def _ratio(self, sky: pd.DataFrame, values: Floats, station: Floats) -> Predictor:
        if self.seasonal:
            return _seasonal_ratio(sky, values, station)
        factor = station.sum() / values.sum() if values.any() else 1.0
        return lambda rows: np.full(len(rows), factor)


#: The simplest first. Regression before quantile mapping is the sequence of Fernández-Peruchena et
#: al. (2020, Remote Sensing 12, 2127).
METHODS: Mapping[str, Method] = {
    "ratio": Method(_unchanged),
    "quantile mapping": Method(_quantiles_of(_unchanged)),
    "regression and quantile mapping": Method(_quantiles_of(_regression)),
    "seasonal ratio": Method(_unchanged, seasonal=True),
    "seasonal quantile mapping": Method(_quantiles_of(_unchanged), seasonal=True),
    "seasonal regression and quantile mapping": Method(_quantiles_of(_regression), seasonal=True),
}
