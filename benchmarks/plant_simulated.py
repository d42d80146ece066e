"""Accuracy on simulated plants: ``python -m benchmarks.plant_simulated [PART...]``."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from benchmarks.parts import run_parts
from benchmarks.plant_accuracy import show
from benchmarks.plant_cases import from_tables
from benchmarks.plant_simulator import Simulated, simulate
from benchmarks.plant_weather import HELD_OUT
from difusa.core.errors import DifusaError
from difusa.plant.causes import CAUSES, UNEXPLAINED
from difusa.plant.logs import grid
from difusa.plant.losses.summary import Logged
from difusa.solar.orientation import Orientation

NAMED = [name for name in CAUSES if name != UNEXPLAINED]
#: The method was developed on seeds below 1000, and earlier versions were scored on 1000 to 1199.
SEEDS = range(2000, 2200)
#: Percent of the expected energy: a cause that is to be found, and false causes that matter.
MATERIAL = 1.0
#: One in so many plants without a sensor has a record long enough for degradation, of so many days.
LONG_EVERY, LONG_DAYS = 6, 1280


def scores(plant: Simulated, result: Logged) -> dict[str, float]:
    """Each cause's ``planted``, ``found`` and ``false`` percent of the expected energy.

    The truth covers all days with logs, judged or not. A cause is false in the months in which it
    took nothing; soiling, which every cleaning leaves a little of, only where none was planted.
    """
    daily = result.daily
    truth = plant.truth.reindex(daily.index)
    truth = truth[
        ~daily["flag"].str.contains("no_data|partial|no_irradiance") | daily["loss_kwh"].notna()
    ]
    percent, month = 100 / truth["expected"].sum(), daily.index.to_period("M")
    row = {"judged": 100 * result.totals.days / len(truth)}
    for name in (*NAMED, "shade", "clipping"):
        found, planted = daily[f"{name}_kwh"], truth[name].reindex(daily.index)
        absent = planted.groupby(month).transform("sum") < 1e-6
        row |= {f"planted {name}": percent * planted.sum(), f"found {name}": percent * found.sum()}
        row[f"false {name}"] = percent * found[absent].sum()
        if interval := result.cause_intervals.get(name):
            row[f"inside {name}"] = interval[1] - 1e-6 <= planted.sum() <= interval[2]
    return row


def power_scores(plant: Simulated, result: Logged) -> dict[str, object]:
    """`scores`, and the errors of the orientation, the degradation and each long outage."""
    mounting, found = plant.mounting, getattr(result, "orientation", None)
    degrees = np.inf
    if found and mounting.tracker:
        degrees = 0 if found.mounting == "tracker" else np.inf
    elif found and found.mounting == "fixed":
        degrees = found.degrees_from(Orientation(mounting.tilt, mounting.azimuth))
    truth, ageing = plant.truth, getattr(result, "degradation", None)
    dead = plant.tables.sources["plant"][0]["power"].resample("D").max().tz_localize(None) == 0
    outages = [
        result.daily["outage_kwh"].reindex(days.index).sum() / days["outage"].sum() - 1
        for _, days in truth.groupby(grid.runs(dead & (truth["outage"] > 0)))
        if len(days) >= 3
    ]
    rate = np.subtract(ageing.rate, plant.degradation) if ageing else np.full(3, np.inf)
    long = {"degradation": rate[0], "holds": rate[1] < 0 < rate[2]} if len(truth) > 1000 else {}
    return {**scores(plant, result), "degrees": degrees, "outages": outages, **long}


def run(stations: tuple[str, ...], seeds: Iterable[int], *, sensor: bool) -> pd.DataFrame:
    """A row of scores for each seed. A plant that is refused has found nothing."""
    rows = {}
    for seed in seeds:
        days = 364 if sensor or seed % LONG_EVERY else LONG_DAYS
        plant = simulate(stations[seed % len(stations)], seed, days=days, sensor=sensor)
        try:
            rows[seed] = (scores if sensor else power_scores)(
                plant, from_tables(plant.tables).losses
            )
        except DifusaError as refusal:
            print(f"Seed {seed} is refused: {refusal}")
            planted = 100 * plant.truth.sum() / plant.truth["expected"].sum()
            rows[seed] = {"judged": 0, "degrees": np.inf, **planted.add_prefix("planted ")}
    return pd.DataFrame.from_dict(rows, "index")


def show_causes(table: pd.DataFrame, names: list[str]) -> None:
    """How often each cause is found within 25%, is invented, and lies in its interval."""
    rows = {}
    for name in (*names, "shade", "clipping"):
        cases = table[table[f"planted {name}"] > MATERIAL]
        error = cases[f"found {name}"].fillna(0) / cases[f"planted {name}"] - 1
        rows[name] = {
            "cases": len(cases),
            "within 25%": (error.abs() <= 0.25).sum(),
            "median error": 100 * error.median(),
            "false over 1%": (table[f"false {name}"] > MATERIAL).sum(),
            "inside": 100 * cases.get(f"inside {name}", pd.Series()).astype(float).mean(),
        }
    show(summary := pd.DataFrame(rows).T)
    met, cases = summary.loc[names, ["within 25%", "cases"]].sum()
    false = table[[f"false {name}" for name in names]].sum(axis="columns")
    print(f"Found within 25%: {met:.0f} of {cases:.0f} cases, {met / cases:.1%}.")
    print(f"False causes under 1%: {(false < MATERIAL).mean():.1%} of {len(table)} plants.")
    print(f"Days judged: {table['judged'].mean():.1f}%.\n")


def show_power(table: pd.DataFrame) -> None:
    """The figures of plants without a sensor."""
    show_causes(table, ["outage", "fault"])
    outages = table["outages"].explode().dropna().astype(float)
    met, degrees = (outages.abs() <= 0.25).sum(), table["degrees"]
    print(f"Outages of three days or more within 25%: {met} of {len(outages)}.")
    print(f"Orientation within 7°: {(degrees <= 7).sum()} of {len(table)}.")
    if len(long := table.reindex(columns=["degradation", "holds"]).dropna()):
        met, held = (long["degradation"].abs() <= 0.4).sum(), long["holds"].astype(bool).sum()
        print(f"Degradation within 0.4% a year: {met} of {len(long)}; inside its interval: {held}.")


def with_sensor() -> None:
    """Plants of held-out stations and seeds, with an irradiance sensor."""
    show_causes(run(HELD_OUT, SEEDS, sensor=True), NAMED)


def power_alone() -> None:
    """The same with power alone."""
    show_power(run(HELD_OUT, SEEDS, sensor=False))


if __name__ == "__main__":
    run_parts((with_sensor, power_alone))
