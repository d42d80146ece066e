"""The figures of docs/methods/plant-accuracy.md: ``python -m benchmarks.plant_accuracy [PART...]``.

RdTools is compared if it is installed, and skipped if not.
"""

import dataclasses
from importlib.util import find_spec

import numpy as np
import pandas as pd

from benchmarks.parts import run_parts
from benchmarks.plant_cases import (
    Case,
    added_loss,
    case,
    hidden_days,
    runs_of,
    sawtooth,
    study_tables,
)
from benchmarks.ufms_series import AUTHORS_TABLE, compare_with_authors
from difusa.plant.expected.physical import GAMMA, cell_temperature
from difusa.plant.expected.series import daily_series
from difusa.plant.losses.prepared import prepared_losses
from difusa.studies.datasets import dataset_files

#: The number of cleanings that are planted after each plant's baseline.
CLEANINGS = {"ufms": 3, "system_50": 6}
#: The method was developed on seeds below 200.
SEEDS = range(200, 205)


def stated(name: str) -> Case:
    """A plant with a stated baseline; for system_50 it is the first year."""
    return case(name) if name == "ufms" else case(name).stating(baseline="2011-04-15/2012-04-14")


def show(table: pd.DataFrame | pd.Series) -> None:
    """Print a table."""
    print(table.to_string(float_format="{:.3f}".format), end="\n\n", flush=True)


def paper() -> None:
    """The study's second period, by models fitted on its first."""
    losses = prepared_losses(study_tables())
    show(losses.model_scores)
    show(losses.second_period)
    print(losses.offset, end="\n\n")


def table() -> None:
    """The series from the raw logs, against the authors' table."""
    authors = dataset_files("ufms_paper")[AUTHORS_TABLE]
    show(pd.Series(compare_with_authors(daily_series(case("ufms").log, case("ufms").poa), authors)))


def coverage() -> None:
    """How often the 90% interval holds a baseline day that nothing was fitted or chosen on."""
    days = {name: hidden_days(case(name)) for name in ("serf_east", "system_50", "ufms")}
    first = study_tables().query("part == 'fit'")
    hidden = []
    for run in runs_of(pd.Index(first["day"].unique()), 5):
        series = first.assign(part=np.where(first["day"].isin(run), "held_out", "fit"))
        hidden.append(prepared_losses(series, with_curves=False).daily.loc[run].assign(flag=""))
    pooled = pd.concat(days | {"ufms_paper": pd.concat(hidden)}, names=["plant", "day"])
    inside = pooled["energy_kwh"].between(pooled["expected_low"], pooled["expected_high"])
    margin = pooled["expected_high"] / pooled["expected_kwh"] - 1
    rows = pd.DataFrame({"inside": 100.0 * inside, "margin": 100 * margin})[pooled["flag"] == ""]
    show(rows.groupby("plant").agg({"inside": ["size", "mean"], "margin": "median"}))
    print(f"Pooled: {rows['inside'].mean():.1f}% of {len(rows)} unflagged days.")
    print(f"With the days of fault or snow: {100 * inside.mean():.1f}% of {len(inside)}.\n")


def ghi_only() -> None:
    """What the Kd model is worth, and the orientation that is estimated."""
    ufms = case("ufms")
    inverter = ufms.sources["inverter"]
    blind = {"inverter": dataclasses.replace(inverter, data=inverter.data[["power"]])}
    plants = {name: case(name) for name in ("serf_east", "system_50")}
    plants["ufms, by the station's GHI"] = Case(ufms.plant, ufms.sources | blind).stating(
        baseline=None
    )
    rows = {}
    for name, plant in plants.items():
        rows[name] = plant.losses.irradiance.rms_percent
        print(f"{name}: {plant.stating(tilt=None, azimuth=None).poa.orientation}")
    show(pd.DataFrame(rows).T)


def rdtools_index(plant: Case) -> tuple[pd.Series, pd.Series]:
    """RdTools' own daily performance index, and each day's insolation."""
    from rdtools import aggregation, filtering, normalization

    steps = plant.poa.steps
    steps = steps.set_axis(plant.log.site.local_time(pd.DatetimeIndex(steps.index))).asfreq(
        plant.log.step
    )
    poa, cell = steps["irradiance"], pd.Series(cell_temperature(steps), steps.index)
    expected = normalization.pvwatts_dc_power(
        poa, plant.losses.physical.rating, cell, gamma_pdc=GAMMA
    )
    ratio = steps["power"] / expected
    kept = filtering.normalized_filter(ratio) & filtering.poa_filter(poa)
    kept &= filtering.tcell_filter(cell) & filtering.quantile_clip_filter(steps["power"])
    return aggregation.aggregation_insol(ratio[kept], poa[kept]), poa.resample("D").sum()


def rdtools_soiling(
    plant: Case, *, our_index: bool, days: pd.Index | None = None
) -> tuple[float, float]:
    """RdTools' soiling loss in percent and rate in percent a day, by SRR with 30 draws.

    It gets the same irradiance and cell temperature, and normalises and filters them itself; or it
    gets difusa's daily performance index.
    """
    from rdtools import soiling

    index, insolation = rdtools_index(plant)
    index = plant.losses.health["index"] if our_index else index
    index, insolation = (
        each.reindex(plant.later if days is None else days).asfreq("D")
        for each in (index, insolation)
    )
    np.random.seed(0)  # noqa: NPY002 (RdTools draws from the global generator)
    try:
        mean_ratio, _, details = soiling.soiling_srr(index, insolation, reps=30)
    except soiling.NoValidIntervalError:
        return 0.0, 0.0
    intervals = details["soiling_interval_summary"].query("valid")
    rate = np.average(intervals["soiling_rate"], weights=intervals["length"])
    return 100 * (1 - mean_ratio), -100 * rate


def planted_soiling() -> None:
    """Errors of the added loss, in percentage points, and of the rate, in percent of it."""
    peers = {"RdTools": False, "RdTools on our index": True} if find_spec("rdtools") else {}
    if not peers:
        print("RdTools is not installed, so it is skipped.")
    for name, cleanings in CLEANINGS.items():
        rows = []
        clean = stated(name)
        own = {peer: rdtools_soiling(clean, our_index=ours) for peer, ours in peers.items()}
        print(f"{name} as it is: {clean.losses.soiling.rate}; loss and rate by {own}")
        for rate, seed in ((rate, seed) for rate in (0.1, 0.2, 0.3) for seed in SEEDS):
            share = sawtooth(clean.later, rate, cleanings, seed)
            soiled, found = clean.scaled(share), {}
            cleaning_days = [day.date() for day in share.index[share == 1][1:]]
            for method, each in (
                ("difusa", soiled.losses),
                ("with log", soiled.knowing(cleaning_days)),
            ):
                planted, added = added_loss(clean, each)
                soiling = each.soiling
                found[method] = added, soiling.rate[0] if soiling.detected and soiling.rate else 0
            for peer, ours in peers.items():
                loss, its_rate = rdtools_soiling(soiled, our_index=ours)
                found[peer] = loss - own[peer][0], its_rate
            rows += [
                (name, method, rate, added - planted, 100 * (its_rate / rate - 1))
                for method, (added, its_rate) in found.items()
            ]
        _show_errors(rows)


def _show_errors(rows: list[tuple[str, str, float, float, float]]) -> None:
    errors = pd.DataFrame(rows, columns=["plant", "method", "planted", "loss", "rate"])
    errors["met"] = (errors["loss"].abs() <= 1) & (errors["rate"].abs() <= 25)
    spans = {"loss": ["min", "max"], "rate": ["min", "median", "max"], "met": ["sum", "size"]}
    show(errors.groupby(["plant", "method"]).agg(spans))
    show(errors.groupby(["plant", "method", "planted"]).agg(spans))


def planted_faults() -> None:
    """Days between a planted 10% step and the fault's start: in hindsight, and two days after."""
    rows = []
    for name in CLEANINGS:
        clean = stated(name)
        for at in np.random.default_rng(SEEDS[1]).choice(len(clean.later) - 10, 20, replace=False):
            day = clean.later[at]
            faulty = clean.scaled(pd.Series(0.9, clean.later[at:]))
            early = faulty.until(clean.later[at + 2])
            rows.append((name, day, *(_days_off(each, day) for each in (faulty, early))))
    found = pd.DataFrame(rows, columns=["plant", "day", "hindsight", "two_days_after"])
    show(found[~(found["hindsight"].abs() <= 2)])
    show((found.set_index(["plant", "day"]).abs() <= 2).groupby("plant").agg(["sum", "size"]))


def _days_off(plant: Case, day: pd.Timestamp) -> float:
    faults = plant.losses.faults.query("kind == 'fault'")
    return min(((start - day).days for start in faults["start"]), key=abs, default=np.nan)


PARTS = (paper, table, coverage, ghi_only, planted_soiling, planted_faults)

if __name__ == "__main__":
    run_parts(PARTS)
