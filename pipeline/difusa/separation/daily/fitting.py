"""Fitting the daily method to stations that measure every hour."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.averaging import average
from difusa.core.record import Record, require_site
from difusa.separation.daily.hours import hour_index, most_beam, random_ghi, share_with_mean
from difusa.separation.daily.model import KD_KNOTS, DailyModel
from difusa.separation.daily.predictors import (
    KNOTS,
    DailyGhi,
    hat_basis,
    hour_predictors,
    log_height,
)
from difusa.solar.days import DAY, HOUR, Days

#: A day counts if its valid hours have this share of a clear day's GHI. The rest are bridged.
_MIN_COVERAGE = 0.85
#: A station with more days than this weighs no more.
_FULL_WEIGHT_DAYS = 200
#: The share of the stations' own days beyond each end of the interval. It is under 5%, since the
#: errors at a station that the model has not seen are larger.
_TAIL = 0.04
#: From this Kd, a day has too little beam to show its course.
_OVERCAST_KD = 0.97
_RIDGE = 1e-5


@dataclass(frozen=True, eq=False)
class MeasuredDays:
    """A station's days, and their real hours in W/m². An incomplete day is NaN."""

    given: DailyGhi
    ghi: Floats
    dhi: Floats

    @property
    def kd(self) -> Floats:
        """Each day's DHI over its GHI."""
        return ratio(self.dhi.mean(axis=1), self.given.ghi)

    @property
    def known(self) -> Bools:
        """The days that have a `kd`."""
        return ~np.isnan(self.kd)

    @property
    def weight(self) -> float:
        """That of each of its days."""
        return 1 / max(int(self.known.sum()), _FULL_WEIGHT_DAYS)


def measured_days(clean: Record) -> MeasuredDays:
    """The local days of a clean record of GHI and DHI whose step is an hour or less."""
    site, hourly = require_site(clean), average(clean, HOUR, min_coverage=0.7)
    dates = site.local_time(hourly.times[[0, -1]]).floor("D")
    days = Days(pd.date_range(*dates, freq=DAY, tz="UTC") - site.standard_offset, site)
    own = hourly.data[["ghi", "dhi"]].clip(lower=0)
    own = pd.DataFrame(
        {
            "index": ratio(own["ghi"].to_numpy(), hourly.sun.dni_extra * hourly.sun.cos_zenith),
            "kd": np.minimum(ratio(own["dhi"].to_numpy(), own["ghi"].to_numpy()), 1),
        },
        own.index,
    ).reindex(days.hours, method="nearest", tolerance=HOUR / 2)

    def completed(name: str) -> Floats:
        hours = pd.DataFrame(own[name].to_numpy().reshape(-1, 24).T)
        covered = (days.clear * hours.notna().to_numpy().T).sum(axis=1)
        whole = covered >= _MIN_COVERAGE * days.clear.sum(axis=1)
        return np.where(whole[:, None], hours.interpolate(limit_direction="both").T, np.nan)

    ghi = np.minimum(completed("index"), 1) * days["ghi_extra"]
    beam = np.minimum(ghi * (1 - completed("kd")), most_beam(ghi, days))
    return MeasuredDays(DailyGhi(ghi.mean(axis=1), days), ghi, ghi - beam)


def fit_daily_model(stations: Sequence[MeasuredDays]) -> DailyModel:
    """Fit a day's Kd and its interval, the beam's share of an hour, and the hours' scatter."""
    X = np.concatenate([each.given.predictors()[each.known] for each in stations])
    kd = np.concatenate([each.kd[each.known] for each in stations])
    weights = np.concatenate([np.full(each.known.sum(), each.weight) for each in stations])
    day = _logistic(X, kd, weights)
    predicted = expit(X @ day)
    near = [np.interp(predicted, KD_KNOTS, unit) + 1e-9 for unit in np.eye(len(KD_KNOTS))]
    below, above = np.transpose(
        [
            np.quantile(
                kd - predicted, [_TAIL, 1 - _TAIL], weights=weights * w, method="inverted_cdf"
            )
            for w in near
        ]
    )
    peak, scatter = np.zeros(len(KNOTS)), np.ones(len(KNOTS))
    model = DailyModel(day, below, above, _hourly_beam(stations), peak, scatter, persistence=0.7)
    return _with_real_scatter(model, stations)


def _logistic(X: Floats, y: Floats, weights: Floats) -> Floats:
    """A logistic regression on fractions, by iteratively reweighted least squares."""
    coefficients, weights = np.zeros(X.shape[1]), weights / weights.sum()
    for _ in range(10):
        fitted = expit(X @ coefficients)
        curvature = (X.T * (weights * fitted * (1 - fitted))) @ X + _RIDGE * np.eye(X.shape[1])
        gradient = X.T @ (weights * (y - fitted)) - _RIDGE * coefficients
        coefficients += np.linalg.solve(curvature, gradient)
    return coefficients


def _hourly_beam(stations: Sequence[MeasuredDays]) -> Floats:
    """A logistic regression of the hours' beam share, with a constant for each day.

    The hours weigh by their light. With the air mass among the predictors, the fit then keeps the
    sum of DNI as well as that of the horizontal beam.
    """
    columns = []
    for each in stations:
        days, used = each.given.days, each.kd < _OVERCAST_KD
        X = hour_predictors(hour_index(each.ghi, each.given)[used], days["cos_zenith"][used])
        most, beam = most_beam(each.ghi, days)[used], (each.ghi - each.dhi)[used]
        columns.append((X, each.weight * most, each.weight * beam))
    X, most, beam = map(np.concatenate, zip(*columns, strict=True))
    most, beam = most / most.mean(), beam / most.mean()
    coefficients, ridge = np.zeros(X.shape[-1]), _RIDGE * most.size * np.eye(X.shape[-1])
    for _ in range(6):
        fitted = share_with_mean(most, X @ coefficients, beam.mean(axis=1))
        slope = np.nan_to_num(fitted * (1 - ratio(fitted, most)))[..., None] + 1e-12
        within = X - (slope * X).sum(axis=1, keepdims=True) / slope.sum(axis=1, keepdims=True)
        rows, weighted = (each.reshape(most.size, -1) for each in (within, slope * within))
        gradient = rows.T @ (beam - fitted).ravel() - ridge @ coefficients
        coefficients += np.linalg.solve(weighted.T @ rows + ridge, gradient)
    return coefficients


def _with_real_scatter(model: DailyModel, stations: Sequence[MeasuredDays]) -> DailyModel:
    """The model whose hours have the `_moments` of the real ones."""
    real = _moments(stations, [each.ghi for each in stations])
    for _ in range(6):
        drawn = _moments(stations, [random_ghi(each.given, model, 0) for each in stations])
        scatter = real["departure"] / drawn["departure"]
        roughness = real["ramp"].sum() / drawn["ramp"].sum()
        roughness /= real["departure"].sum() / drawn["departure"].sum()
        model = dataclasses.replace(
            model,
            peak=model.peak + (real["height"] - drawn["height"]) / drawn["height_variance"],
            scatter=np.clip(model.scatter * scatter, 0.1, 3),
            persistence=float(np.clip(1 - (1 - model.persistence) * roughness**2.5, 0, 0.95)),
        )
    return model


def _moments(stations: Sequence[MeasuredDays], hours: Sequence[Floats]) -> dict[str, Floats]:
    """Sums over the days, by knot of their clear-sky index.

    They are of the hours' departures from that index and of the ramps in those; and of the mean and
    the variance of the `log_height` at which the light falls.
    """
    sums = np.full((4, len(KNOTS)), 1e-9)
    for each, ghi in zip(stations, hours, strict=True):
        given, used = each.given, each.given.ghi > 0
        clear, height = given.days.clear[used], log_height(given.days["cos_zenith"][used])
        apart = (ghi[used] - given.index[used, None] * clear) / clear.sum(axis=1, keepdims=True)
        shares = ghi[used] / ghi[used].sum(axis=1, keepdims=True)
        mean = (shares * height).sum(axis=1, keepdims=True)
        terms = np.abs(apart), np.abs(np.diff(apart)), mean, shares * (height - mean) ** 2
        by_day = np.array([term.sum(axis=1) for term in terms])
        sums += each.weight * by_day @ hat_basis((given.index / given.level)[used])
    return dict(zip(("departure", "ramp", "height", "height_variance"), sums, strict=True))
