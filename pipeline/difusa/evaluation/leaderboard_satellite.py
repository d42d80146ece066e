"""The satellite correction in the benchmark: trained without a site, and scored beside Yang2."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, ratio
from difusa.core.averaging import average
from difusa.core.record import Record
from difusa.features.table import modelling_table
from difusa.options.benchmark import Benchmark
from difusa.options.features import FeatureOptions
from difusa.separation.pretrained.atmosphere import MEASURED
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.published.logistic import YANG2
from difusa.separation.published.sky import Sky
from difusa.separation.satellite.choice import with_satellite
from difusa.separation.satellite.model import SecondStage, WithSatellite
from difusa.separation.satellite.series import direct_horizontal
from difusa.separation.satellite.training import satellite_examples, train_second_stage
from difusa.separation.satellite.windows import Windows, middles

AS_IT_IS, BIASED, OTHER_YEAR, OTHER_PLACE = "as it is", "biased", "another year", "another place"

_STEPS = (60, 15)
_BIAS = {"ghi": 1.05, "dni": 1.12}
_FEWEST_SITES = 3  # one to hold out, and two to calibrate each other's intervals
_MINUTE, _YEAR = pd.Timedelta(minutes=1), pd.Timedelta(days=365)


@dataclass(frozen=True, eq=False)
class Pair:
    """A station and its satellite series, both clean."""

    station: Record
    satellite: Record
    #: By step in minutes: the modelling table, and the Kd from GHI alone at an unseen site.
    tables: dict[int, tuple[pd.DataFrame, pd.DataFrame]]
    model: Pretrained

    @classmethod
    def of(cls, station: Record, satellite: Record, model: Pretrained) -> "Pair":
        """The pair, with the tables of each step that the station has."""
        tables = {}
        for minutes in (each for each in _STEPS if station.step <= each * _MINUTE):
            table = modelling_table(station, FeatureOptions(step_minutes=minutes))
            X = table.drop(columns=["kd", "daylight", *MEASURED], errors="ignore")
            tables[minutes] = table, model.predict_interval(X)
        return cls(station, satellite, tables, model)


def satellite_benchmark(
    pairs: Mapping[str, Pair], sites: Sequence[Sequence[str]], options: Benchmark
) -> tuple[SecondStage | None, pd.DataFrame]:
    """The second stage of all the ``sites``, and `pair_scores` with each site left out in turn.

    A pair that is in no site is only scored. With too few sites there is neither.
    """
    examples = {
        name: satellite_examples(
            pair.station,
            pair.satellite,
            list(pair.tables.values()),
            np.random.default_rng([options.seed, number]),
        )
        for number, (name, pair) in enumerate(sorted(pairs.items()))
        if any(name in site for site in sites)
    }
    usable = {name for name, each in examples.items() if len(each)}
    sites = sorted(found for site in sites if (found := sorted(usable.intersection(site))))
    if len(sites) < _FEWEST_SITES:
        return None, pd.DataFrame()
    whole = train_second_stage(examples, sites, options.updates, options.seed)
    rows = []
    for site in [*sites, sorted(set(pairs) - usable)]:
        others = [other for other in sites if other != site]
        stage = whole
        if others != sites:
            stage = train_second_stage(examples, others, options.updates, options.seed)
        known = [pairs[name] for other in others for name in other]
        for name in site:
            facts = {"station": name, "in_training_set": name in usable}
            rows += [facts | row for row in pair_scores(pairs[name], stage, known)]
    return whole, pd.DataFrame(rows)


def pair_scores(pair: Pair, stage: SecondStage, known: Sequence[Pair]) -> Iterator[dict[str, Any]]:
    """Scores at each step and in each case, on all daylight rows that have a measured Kd.

    The series is first averaged to the step. Yang2 is scored as published, and refitted on the
    ``known`` pairs; where the series has a gap, the Kd from GHI alone stands in for it.
    """
    for minutes, (table, found) in pair.tables.items():
        rows = (table["daylight"] & table["kd"].notna() & found["kd"].notna()).to_numpy()
        observed, normal = table["kd"][rows], (table["ghi"] / table["cos_zenith"])[rows]
        for case, second in _cases(pair.satellite, known[0].satellite):
            second = average(second, minutes * _MINUTE, min_coverage=0.75)
            model, _ = with_satellite(pair.model, pair.station, second, stage)
            ours = (model.corrected(table, found) if isinstance(model, WithSatellite) else found)[
                rows
            ]
            kd = {"alone": found["kd"][rows], "difusa": ours["kd"]}
            if case in (AS_IT_IS, BIASED):
                terms, published = _yang2_terms(table, second), YANG2.published(minutes)
                for name, b in {"yang2": published, "yang2_refit": _refit(known, minutes)}.items():
                    kd[name] = pd.Series(YANG2.kd(terms, b)[rows], observed.index).fillna(
                        kd["alone"]
                    )
            yield {
                "step_minutes": minutes,
                "case": case,
                "rows": len(observed),
                **{name: np.sqrt(((each - observed) ** 2).mean()) for name, each in kd.items()},
                "coverage": 100 * observed.between(ours["kd_low"], ours["kd_high"]).mean(),
                **{
                    f"{name}_dni_bias": 100
                    * (observed - kd[name])
                    @ normal
                    / ((1 - observed) @ normal)
                    for name in ("alone", "difusa")
                },
            }


def _cases(satellite: Record, elsewhere: Record) -> Iterator[tuple[str, Record]]:
    data = satellite.data
    yield AS_IT_IS, satellite
    yield BIASED, satellite.with_data(data.reindex(columns=list(_BIAS)) * pd.Series(_BIAS))
    yield OTHER_YEAR, satellite.with_data(data.set_axis(satellite.times + _YEAR))
    years = round((satellite.times[0] - elsewhere.times[0]) / _YEAR)
    moved = elsewhere.data.set_axis(elsewhere.times + years * _YEAR)
    yield OTHER_PLACE, dataclasses.replace(elsewhere, data=moved)


def _yang2_terms(table: pd.DataFrame, satellite: Record) -> Floats:
    """Yang2's terms for every row of the table; NaN where it has no sun, GHI or satellite."""
    ghi, step = satellite.data["ghi"].to_numpy(), satellite.step / _MINUTE
    kd = {"kd": 1 - ratio(direct_horizontal(satellite), ghi)}
    windows = Windows(middles(satellite.times, satellite.span / _MINUTE), step, ghi, kd)
    minutes = table["step_minutes"].iloc[0]
    means = windows.means(middles(table.index, minutes), max(minutes, step))
    sky = Sky(table.assign(satellite_kd=means["kd"]))
    known = YANG2.terms(sky)
    terms = np.full((len(known), len(table)), np.nan)
    terms[:, sky.rows] = known
    return terms


def _refit(known: Sequence[Pair], minutes: int) -> Floats:
    """Yang2's coefficients for these pairs, at this step if they have it."""
    tables = [pair.tables.get(minutes, pair.tables[60])[0] for pair in known]
    terms = np.hstack([_yang2_terms(t, p.satellite) for t, p in zip(tables, known, strict=True)])
    observed = np.hstack([table["kd"].where(table["daylight"]) for table in tables])
    rows = np.isfinite(terms.sum(axis=0) + observed)
    return YANG2.refit(terms[:, rows], observed[rows], YANG2.published(minutes))
