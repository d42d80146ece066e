"""The causes of docs/methods/plant-accuracy.md: ``python -m benchmarks.plant_causes [PART...]``.

RdTools is compared if it is installed, and skipped if not.
"""

from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd

from benchmarks.parts import run_parts
from benchmarks.plant_accuracy import rdtools_index, show
from benchmarks.plant_cases import Case, bauchi_soiling, case, interrupted
from benchmarks.plant_tables import TABLES
from difusa.plant.causes import CAUSES

PLANTS = (
    *("stategrid1", "stategrid2", "stategrid3", "pvod01", "pvod02", "pvod04", "pvod07", "pvod08"),
    *("enerpos", "india2", "bauchi", "ufms", "serf_east", "system_50", *TABLES),
)
#: The method was developed on seeds below 300.
SEEDS = range(300, 303)


def real_plants() -> None:
    """Each cause in percent of the expected energy, and what is said of sensors and orientation."""
    rows = {}
    for name in PLANTS:
        if name == "rtc" and not find_spec("rdata"):
            print("rtc is skipped: its file needs the package rdata.")
            continue
        losses = case(name).losses
        totals, months = losses.totals, losses.monthly
        names = (*CAUSES, "shade", "clipping")
        shares = {each: getattr(totals, f"{each}_kwh") / totals.expected_kwh for each in names}
        shares["worst month"] = (months["unexplained_kwh"] / months["expected_kwh"]).min()
        judged = totals.days / (losses.days - losses.flags.get("no_data", 0))
        rows[name] = 100 * pd.Series({"judged": judged} | shares)
        found = {"irradiance", "orientation", "sensor_changes", "degradation", "no_verdict"}
        print(name, losses.model_dump(include=found))
    show(pd.DataFrame(rows).T)
    print(f"india2's outages: {case('india2').losses.totals.outage_kwh / 1000:.0f} MWh")
    ratio, loss = bauchi_soiling()
    found = case("bauchi").losses.daily["soiling_ratio"]
    print(f"bauchi's measured soiling: {loss:.2f}%; correlation {ratio.corr(found):.3f}\n")


def planted_events() -> None:
    """The energy that is named, over the energy that planting took, less 1; in percent."""
    rows = []
    for name in ("stategrid1", "pvod01", "pvod08", "bauchi", "ufms", "serf_east"):
        clean = case(name)
        for kind, seed in (
            (kind, seed) for kind in ("outage", "ceiling", "setpoint") for seed in SEEDS[:2]
        ):
            planted = clean.with_values("power", partial(interrupted, kind=kind, seed=seed))
            column = "outage_kwh" if kind == "outage" else "curtailment_kwh"
            change = planted.losses.daily.filter(like="kwh") - clean.losses.daily.filter(like="kwh")
            # What was curtailed already, and is now off, changes its name.
            moved = change["curtailment_kwh"].clip(upper=0).sum() * (kind == "outage")
            taken = -change["energy_kwh"][clean.log.valid_days].sum() - moved
            rows.append((name, kind, 100 * (change[column].sum() / taken - 1)))
    errors = pd.DataFrame(rows, columns=["plant", "kind", "error"])
    show(errors.pivot_table("error", "plant", "kind", ["min", "max"]))


def planted_sensor_steps() -> None:
    """A step of 10% in the irradiance, up and down, on a day in the middle 60% of the logs."""
    rows = []
    for name in ("stategrid1", "pvod01", "pvod08", "bauchi", "ufms"):
        clean = case(name)
        dates, variable = (
            clean.log.days.index,
            "ghi" if clean.log.tilted_ghi else clean.log.irradiance_name,
        )
        for size, seed in ((size, seed) for size in (-10, 10) for seed in SEEDS):
            at = int(
                np.random.default_rng([seed, size > 0, len(dates)]).uniform(0.2, 0.8) * len(dates)
            )
            losses = clean.scaled(pd.Series(1 + size / 100, dates[at:]), str(variable)).losses
            changes = losses.sensor_changes.to_numpy()
            found = [
                ((start - dates[at]).days, each) for start, each, _ in changes if each * size > 0
            ]
            days, percent = min(found, key=lambda each: abs(each[0]), default=(np.nan, np.nan))
            soiling = [
                100 * t.soiling_kwh / t.expected_kwh for t in (clean.losses.totals, losses.totals)
            ]
            rows.append((name, dates[at], size, days, percent, soiling[1] - soiling[0]))
    table = pd.DataFrame(
        rows, columns=["plant", "day", "planted", "days_off", "percent", "soiling"]
    )
    show(table)
    met = {"dated": table["days_off"].abs() <= 10, "soiling_kept": table["soiling"].abs() < 1}
    show(pd.DataFrame(met).groupby(table["plant"]).sum())


def planted_degradation() -> None:
    """The rate in percent a year, and its 90% interval, with so much added to the plant's own."""
    rows = []
    for name in ("stategrid1", "system_50"):
        clean = case(name)
        dates = clean.log.days.index
        for rate in (0, 1, 2, 3):
            aged = clean.scaled(pd.Series((1 - rate / 100) ** (np.arange(len(dates)) / 365), dates))
            assert aged.losses.degradation
            rows.append((name, rate, *aged.losses.degradation.rate, *_rdtools_degradation(aged)))
    names = ["rate", "low", "high"]
    show(
        pd.DataFrame(
            rows, columns=["plant", "planted", *names, *(f"RdTools {each}" for each in names)]
        )
    )


def _rdtools_degradation(plant: Case) -> tuple[float, ...]:
    if not find_spec("rdtools"):
        return (np.nan,) * 3
    from rdtools import degradation_year_on_year

    np.random.seed(0)  # noqa: NPY002 (RdTools draws from the global generator)
    rate, (low, high), _ = degradation_year_on_year(rdtools_index(plant)[0], confidence_level=90)
    return -rate, -high, -low


PARTS = (real_plants, planted_events, planted_sensor_steps, planted_degradation)

if __name__ == "__main__":
    run_parts(PARTS)
