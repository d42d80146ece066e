"""`difusa.losses` against RdTools' analysis of soiling and degradation, by CPU time."""

import time
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np

import difusa
from benchmarks.contest import Contest, PeerMissing, Timed
from benchmarks.plant_simulator import RATING, simulate
from difusa.core.results import Estimate

#: The first seed whose plant soils, with 15-minute logs of a sound sensor in its plane.
SEED, DAYS = 8, 3 * 365


def by_cpu(work: Callable[[], Any]) -> Callable[[], Timed]:
    """The work, timed by the CPU time that it takes, and with its warnings dropped."""

    def timed() -> Timed:
        start = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            answer = work()
        return Timed(answer, time.process_time() - start)

    return timed


def holds(name: str, planted: float, own: Estimate | None, other: float) -> tuple[bool, str]:
    """Whether our 90% interval, if we give one, holds the planted value. The peer's is reported."""
    if own is None:
        return True, f"{name}: planted {planted:.1f}, difusa gives none, the peer {other:.1f}."
    value, low, high = own
    found = f"difusa {value:.1f} ({low:.1f} to {high:.1f}), the peer {other:.1f}"
    return low <= planted <= high, f"{name}: planted {planted:.1f}, {found}."


def contest() -> Contest:
    """Three years of a simulated plant. difusa also checks the logs and finds every other cause."""
    if not find_spec("rdtools"):
        raise PeerMissing("RdTools is not installed: pip install rdtools")
    import rdtools

    plant = simulate("desertrock", SEED, days=DAYS)
    logs = plant.tables.sources["plant"][0]

    def ours() -> tuple[Estimate, Estimate | None]:
        summary = difusa.losses(logs, **plant.tables.settings).attrs
        percent = 100 / summary["totals"]["expected_kwh"]
        soiling, low, high = (percent * kwh for kwh in summary["cause_intervals"]["soiling"])
        return (soiling, low, high), summary["degradation"] and summary["degradation"]["rate"]

    def peer() -> tuple[float, float]:
        np.random.seed(0)  # noqa: NPY002 (RdTools draws from the global generator)
        analysis = rdtools.TrendAnalysis(
            logs["power"],
            logs["poa_global"],
            temperature_ambient=logs["temp_air"],
            gamma_pdc=-0.004,
            power_dc_rated=RATING,
        )
        analysis.sensor_analysis(analyses=["yoy_degradation", "srr_soiling"])
        found = analysis.results["sensor"]
        return 100 * (1 - found["srr_soiling"]["p50_sratio"]), -found["yoy_degradation"]["p50_rd"]

    def agree(
        own: tuple[Estimate, Estimate | None], other: tuple[float, float]
    ) -> tuple[bool, str]:
        planted = 100 * plant.truth["soiling"].sum() / plant.truth["expected"].sum()
        held, evidence = zip(
            holds("Soiling (%)", planted, own[0], other[0]),
            holds("Degradation (% a year)", plant.degradation, own[1], other[1]),
            strict=True,
        )
        return all(held), " ".join(evidence)

    work = f"Soiling and degradation of three years, {len(logs):,} rows; CPU time"
    peer_name = f"RdTools {rdtools.__version__}"
    return Contest(work, peer_name, by_cpu(ours), by_cpu(peer), agree, target=1, repeats=0)
