"""Site adaptation by the method that does best on held-out blocks of the overlap, and its error."""

from typing import Literal

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, Ints
from difusa.core.results import IndexedTable, Number, Result
from difusa.solar.closure import COMPONENTS
from difusa.solar_resource.long_term.methods import METHODS, Method

#: The overlap is cut into at most so many blocks, of at least so many days.
_MAX_BLOCKS, _MIN_BLOCK_DAYS = 12, 10
#: A date's season was seen if the overlap has a day within so many days of it, in any year.
_SEASON_DAYS = 10
#: A seasonal method needs all but this share of a year's irradiation to be in seen seasons.
_MAX_UNSEEN = 0.1
#: Relative standard errors that no overlap shows: of a satellite's bias from one year to another,
#: and of its bias in a season that was not seen. Chosen at Bondville, Desert Rock and Fort Peck.
_BETWEEN_YEARS = {"ghi": 0.008, "dhi": 0.02, "dni": 0.015}
_UNSEEN_SEASON = {"ghi": 0.03, "dhi": 0.1, "dni": 0.07}
#: Where the station has no DHI and DNI, this share of the difference between the Kd model's and
#: the satellite's is a standard error; with daily totals the satellite's own error remains.
_DISAGREEMENT, _UNADAPTED_ERROR = 1 / 3, 0.1

#: What a station has to adapt to: all three components by the hour, only GHI, or only its days.
Target = Literal["components", "ghi", "daily ghi"]


class Adaptation(Result):
    """How a series was adapted, and how well that did on data that it was not fitted to."""

    method: str
    #: Days' worth of daylight in the overlap, and the blocks that were held out in turn.
    days: int
    blocks: int
    #: The share of a year's GHI that falls in seasons which the overlap does not have.
    unseen_share: Number
    #: With ``ghi``, DHI and DNI follow the Kd model's split, which validates nothing.
    target: Target
    #: Each method's score in percent, the lower the better: see `adapt`.
    scores: dict[str, Number]
    #: In percent of the station's mean, with a row for each of its own components: ``bias``,
    #: ``block_rmse``, ``hourly_rmse`` and ``ksi``, each with ``_before`` and ``_after``.
    validation: IndexedTable
    #: The relative standard error of each component's long-term mean.
    errors: dict[str, Number]


def adapt(
    sky: pd.DataFrame, station: pd.DataFrame, target: Target
) -> tuple[dict[str, Floats], Adaptation, pd.DataFrame]:
    """Site adaptation: correct a long series by the station's measurements.

    Each of the `METHODS` is fitted with one block of the overlap held out at a time. Its score is
    the RMSE of the held-out blocks' sums plus the KSI of their hours, averaged over GHI and DNI.
    The best is fitted again to the whole overlap.

    Parameters
    ----------
    sky : DataFrame
        The long series, as a `sky_table`.
    station : DataFrame
        The station's ``ghi``, ``dhi`` and ``dni`` in W/m² in the same rows; NaN outside the
        overlap.
    target : str
        What the station measured.

    Returns
    -------
    dict of arrays
        The adapted GHI, DHI and DNI in W/m², for every row of ``sky``.
    Adaptation
        The method, and its errors on the held-out blocks.
    DataFrame
        The sunlit hours of the overlap in W/m²: for each component X, ``X_station``, ``X_before``
        and, held out, ``X_after``.

    References
    ----------
    Polo et al. (2016). Solar Energy 132, 25.

    Fernández-Peruchena et al. (2020). Remote Sensing 12, 2127.
    """
    overlap = (station["ghi"].notna() & sky["ghi"].notna()).to_numpy()
    overlap = overlap & sky["day"].isin(sky["day"][overlap & (sky["cos_zenith"] > 0)]).to_numpy()
    # Where their hours do not line up, the station has light in the other's night.
    overlap &= ((sky["cos_zenith"] > 0) | (station["ghi"] > 0)).to_numpy()
    pairs, truth = sky[overlap], station[overlap]
    block, lit = _blocks(pairs["day"].to_numpy()), pairs["cos_zenith"] > 0
    unseen = {name: _unseen_share(sky, pairs[lit & truth[name].notna()]) for name in COMPONENTS}
    trials = {
        name: _held_out(method, pairs, truth, block)
        for name, method in METHODS.items()
        if max(unseen.values()) <= _MAX_UNSEEN or not method.seasonal
    }
    tables = {name: _compare(each, truth, block) for name, each in trials.items()}
    scores = {
        name: float(table.loc[["ghi", "dni"], ["block_rmse", "ksi"]].sum(axis="columns").mean())
        for name, table in tables.items()
    }
    best = min(scores, key=lambda name: round(scores[name], 2))

    before = pairs[["ghi", "dni"]].assign(dhi=pairs["ghi"] - pairs["dni"] * pairs["cos_zenith"])
    validation = _compare(before, truth, block).add_suffix("_before")
    validation = validation.join(tables[best].add_suffix("_after"))
    errors = {
        name: _error(name, _block_sums(trials[best][name], truth[name], block), unseen[name])
        for name in COMPONENTS
    }
    if target != "components":
        for name in ("dhi", "dni"):
            unchecked = _DISAGREEMENT * validation["bias_before"][name] / 100
            errors[name] = np.hypot(
                errors[name], unchecked if target == "ghi" else _UNADAPTED_ERROR
            )
        validation = validation.loc[["ghi"]]
    if target == "daily ghi":
        validation = validation.filter(regex="bias|block")
    daylight = sky["cos_zenith"].groupby(sky["day"]).transform("sum")
    account = Adaptation(
        method=best,
        days=round((pairs["cos_zenith"] / daylight[overlap]).sum()),
        blocks=block[-1] + 1,
        unseen_share=unseen["ghi"],
        target=target,
        scores=scores,
        validation=validation,
        errors=errors,
    )
    parts = {"station": truth, "before": before, "after": trials[best]}
    hours = {f"{name}_{key}": each[name] for name in COMPONENTS for key, each in parts.items()}
    return METHODS[best].fit(pairs, truth)(sky), account, pd.DataFrame(hours)


def _blocks(day: Ints) -> Ints:
    """Each row's block: runs of whole days, as many in each."""
    days, rank = np.unique(day, return_inverse=True)
    return rank * np.clip(len(days) // _MIN_BLOCK_DAYS, 2, _MAX_BLOCKS) // len(days)


def _unseen_share(sky: pd.DataFrame, pairs: pd.DataFrame) -> float:
    year = sky["ghi_reference"].where(sky["cos_zenith"] > 0, 0).groupby(sky["season"]).mean()
    turns = np.subtract.outer(year.index.to_numpy(), pairs["season"].unique()) / (2 * np.pi)
    days = 365 * np.abs((turns + 0.5) % 1 - 0.5).min(axis=1)
    # A series that is itself under a year long has not the other seasons' dates.
    seen = year[days <= _SEASON_DAYS].sum() / year.sum() * min(len(year) / 365, 1)
    return float(max(1 - seen, 0))


def _held_out(
    method: Method, pairs: pd.DataFrame, truth: pd.DataFrame, block: Ints
) -> pd.DataFrame:
    parts = []
    for number in range(block[-1] + 1):
        out = block == number
        predict = method.fit(pairs[~out], truth[~out])
        parts.append(pd.DataFrame(predict(pairs[out]), pairs.index[out]))
    return pd.concat(parts)


def _block_sums(values: pd.Series, truth: pd.Series, block: Ints) -> Floats:
    """Each block's error, over the mean block's true sum."""
    errors = (values - truth).groupby(block).sum(min_count=1).dropna().to_numpy()
    return errors * len(errors) / max(truth.sum(), 1e-9)


def _compare(values: pd.DataFrame, truth: pd.DataFrame, block: Ints) -> pd.DataFrame:
    """KSI is the area between the two distribution functions (Espinar et al. 2009)."""
    rows = {}
    for name in COMPONENTS:
        known, sums = truth[name].notna(), _block_sums(values[name], truth[name], block)
        ours, theirs = values[name][known].to_numpy(), truth[name][known].to_numpy()
        mean = max(theirs.mean(), 1e-9)
        rows[name] = {
            "bias": sums.mean(),
            "block_rmse": np.sqrt(np.mean(sums**2)),
            "hourly_rmse": np.sqrt(np.mean((ours - theirs) ** 2)) / mean,
            "ksi": np.abs(np.sort(ours) - np.sort(theirs)).mean() / mean,
        }
    return 100 * pd.DataFrame(rows).T


def _error(name: str, sums: Floats, unseen: float) -> float:
    """The held-out bias, its standard error, and what the overlap cannot show.

    Neighbouring blocks that err alike count as fewer: n (1 - r) / (1 + r), for a lag-one r.
    """
    about_mean = sums - sums.mean()
    variance = about_mean @ about_mean / max(len(sums) - 1, 1)
    alike = np.clip(about_mean[1:] @ about_mean[:-1] / (about_mean @ about_mean + 1e-12), 0, 0.6)
    sampling = variance / len(sums) * (1 + alike) / (1 - alike)
    seasons = unseen**2 * max(_UNSEEN_SEASON[name] ** 2, variance)
    return float(np.sqrt(sums.mean() ** 2 + sampling + seasons + _BETWEEN_YEARS[name] ** 2))
