"""Plants whose every loss is known, drawn at random and run by pvlib on measured weather.

No model here is difusa's: the sky is Hay and Davies', the glass Martin and Ruiz's, the cell
temperature PVsyst's, the efficiency Driesse's ADR, and the effect of shade Martínez-Moreno's.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import iam, inverter, irradiance, pvarray, shading, temperature, tracking

from benchmarks import plant_troubles as troubles
from benchmarks.plant_tables import Tables
from benchmarks.plant_weather import PER_DAY, red_noise, station, weather

RATING = 100_000.0  # W


@dataclass(frozen=True)
class Mounting:
    """Degrees. A ground coverage ratio of 0 is a single row."""

    tracker: bool
    tilt: float
    azimuth: float
    gcr: float
    backtracks: bool
    #: The azimuth, half-width and height of an obstacle, and the share of the array behind it.
    obstacle: tuple[float, float, float, float]

    @classmethod
    def drawn(cls, rng: np.random.Generator, latitude: float) -> "Mounting":
        """A tracker at a quarter of the plants, rows at half, and an obstacle at a quarter."""
        tracker, equator = rng.random() < 0.25, 180 * (latitude > 0)
        rows = tracker or rng.random() < 0.5
        azimuth = (equator + rng.normal(0, 6 if rows else 25)) % 360
        side = equator + rng.choice([-1, 1]) * rng.uniform(20, 80)
        share = rng.uniform(0.4, 1) * (rng.random() < 0.25)
        obstacle = side, rng.uniform(10, 25), rng.uniform(15, 40), share
        gcr = rng.uniform(0.28, 0.45 if tracker else 0.6) * rows
        return cls(tracker, rng.uniform(10, 40), azimuth, gcr, rng.random() < 0.8, obstacle)

    def rotation(self, sky: pd.DataFrame) -> np.ndarray:
        """About the rows' axis."""
        if not self.tracker:
            return np.full(len(sky), self.tilt)
        sun = sky["apparent_zenith"].to_numpy(), sky["azimuth"].to_numpy()
        angles = tracking.singleaxis(*sun, 0, 180, 55, self.backtracks, self.gcr)
        return np.nan_to_num(angles["tracker_theta"])

    def light(self, sky: pd.DataFrame, rotation: np.ndarray) -> dict[str, np.ndarray]:
        """W/m²: ``incident``, and what passes the glass in the ``open`` and when ``shaded``."""
        axis = 180 if self.tracker else self.azimuth - 90
        plane = np.abs(rotation), (axis + np.where(rotation < 0, -90, 90)) % 360
        names = ["apparent_zenith", "azimuth", "dni", "ghi", "dhi"]
        zenith, azimuth, *components = sky[names].to_numpy().T
        poa = irradiance.get_total_irradiance(
            *plane, zenith, azimuth, *components, 1361, albedo=0.18, model="haydavies"
        )
        beam = poa["poa_direct"] * iam.martin_ruiz(irradiance.aoi(*plane, zenith, azimuth))
        hidden = np.zeros(len(sky))
        if self.gcr:
            rows = {"collector_width": self.gcr, "pitch": 1}
            covered = shading.shaded_fraction1d(zenith, azimuth, axis, rotation, **rows)
            covered = np.where(covered > 0.01, covered, 0)
            hidden = 1 - (1 - covered) * (1 - np.ceil(2 * covered) / 3)
        side, width, height, share = self.obstacle
        behind = (np.abs((azimuth - side + 180) % 360 - 180) < width) & (90 - zenith < height)
        passed = beam + 0.96 * poa["poa_diffuse"]
        shaded = passed - beam * (1 - (1 - hidden) * (1 - share * behind))
        return {"incident": poa["poa_global"], "open": passed, "shaded": shaded}


@dataclass(frozen=True, eq=False)
class Simulated:
    """A plant's logs, and what is true of it."""

    tables: Tables
    mounting: Mounting
    #: For each local date: ``expected`` kWh, and the kWh of each cause, of shade and of clipping.
    truth: pd.DataFrame
    #: Percent a year.
    degradation: float
    #: The kind of sensor and its fault.
    sensor: str


def simulate(name: str, seed: int, *, days: int = 364, sensor: bool = True) -> Simulated:
    """A plant at this station. Without a ``sensor``, its logs have power alone."""
    rng, place = np.random.default_rng(seed), station(name)[1]
    sky, mounting = weather(name, days, rng), Mounting.drawn(rng, place.latitude)
    rotation, count = mounting.rotation(sky), len(sky)
    light = mounting.light(sky, rotation)
    cooling = {"u_c": rng.uniform(18, 29), "u_v": rng.uniform(0, 3)}
    air, wind = sky["temp_air"].to_numpy(), sky["wind_speed"].to_numpy()
    cell = temperature.pvsyst_cell(light["incident"], air, wind, **cooling)
    adr = 1.0, rng.uniform(-6.5, -5), rng.uniform(0.01, 0.025), rng.uniform(0.03, 0.08), 0.1
    size, degradation = RATING / rng.uniform(0.95, 1.45), rng.uniform(0, 1.5)
    # The spectrum changes by day and season, and clouds do not cover sensor and array alike.
    years = np.arange(count) / PER_DAY / 365.25
    flicker = np.abs(np.gradient(np.gradient(light["incident"]))) / (light["incident"] + 50)
    noise = 1 + np.repeat(0.006 * red_noise(rng, days, 2), PER_DAY)
    noise += rng.uniform(0, 0.01) * np.sin(2 * np.pi * (years + rng.random()))
    noise += rng.normal(size=count) * (0.004 + rng.uniform(0.05, 0.3) * np.minimum(flicker, 0.7))

    def ac(suns: np.ndarray, *, clips: bool = True) -> np.ndarray:
        dc = RATING * suns / 1000 * pvarray.pvefficiency_adr(suns, cell, *adr) * noise
        within = np.minimum(dc, size)
        return inverter.pvwatts(within, size) + 0.96 * (dc - within) * (not clips)

    # Each cause takes its share of what the ones before it left.
    aged = 1 - degradation / 100 * years
    stalled = troubles.stalled(rng, rotation) if mounting.tracker else rotation
    faulty = mounting.light(sky, stalled)["shaded"] * aged * troubles.faults(rng, days)
    soiled = faulty * troubles.soiling(rng, sky)
    power = {"expected": ac(light["shaded"]), "ageing": ac(light["shaded"] * aged)}
    power |= {"fault": ac(faulty), "soiling": ac(soiled)}
    power["snow"] = ac(soiled * troubles.snow(rng, sky, light["incident"]))
    power["curtailment"] = np.minimum(power["snow"], 0.96 * size * troubles.setpoint(rng, days))
    power["outage"] = power["curtailment"] * troubles.running(rng, days)
    watts = pd.DataFrame(power, sky.index)
    undisturbed = watts["outage"] > 0.999 * watts["soiling"]
    lost = (-watts.diff(axis="columns")).assign(
        expected=watts["expected"],
        shade=ac(light["open"]) - watts["expected"],
        clipping=(ac(soiled, clips=False) - watts["soiling"]) * undisturbed,
    )
    truth = lost.resample("D").sum().tz_localize(None) * 24 / PER_DAY / 1000

    logs, kind = pd.DataFrame({"power": watts["outage"]}), "none"
    step = rng.choice(["15min", "30min", "60min"])
    if sensor:
        readings, kind = _sensors(rng, sky, mounting, rotation, cell)
        logs = logs.join(readings)
    logs = logs.resample(step).mean().round(2)
    if "precipitation" in logs:
        logs["precipitation"] = sky["precipitation"].resample(step).sum()
    settings = {key: getattr(place, key) for key in ("latitude", "longitude", "altitude")}
    tables = Tables({"plant": (logs, "start")}, settings)
    return Simulated(tables, mounting, truth, degradation, kind)


def _sensors(
    rng: np.random.Generator,
    sky: pd.DataFrame,
    mounting: Mounting,
    rotation: np.ndarray,
    cell: np.ndarray,
) -> tuple[pd.DataFrame, str]:
    """What a plant's weather station logs, and the kind and fault of its irradiance sensor."""
    count = len(sky)
    kind = rng.choice(["pyranometer", "cell", "ghi"], p=[0.45, 0.2, 0.35])
    askew = mounting.light(sky, rotation + rng.normal(0, 1.5))
    reading = {"pyranometer": askew["incident"], "cell": askew["open"], "ghi": sky["ghi"]}[kind]
    fault = rng.choice(["sound", "step", "drift", "gap"], p=[0.7, 0.1, 0.1, 0.1])
    elapsed, start = np.linspace(0, 1, count), rng.uniform(0.2, 0.8)
    gain = {
        "sound": 1,
        "step": 1 + rng.choice([-1, 1]) * rng.uniform(0.08, 0.2) * (elapsed > start),
        "drift": 1 - rng.uniform(0.01, 0.05) * elapsed,
        "gap": np.where((elapsed > start) & (elapsed < start + 0.05), np.nan, 1),
    }[fault]
    reading = reading * gain * rng.normal(1, 0.02) * rng.normal(1, 0.003, count)
    logs = pd.DataFrame({"ghi" if kind == "ghi" else "poa_global": reading}, sky.index)
    logs["temp_air"] = sky["temp_air"] + rng.normal(0, 0.2, count)
    for name in ("wind_speed", "precipitation"):
        if rng.random() < 0.5:
            logs[name] = sky[name]
    if rng.random() < 0.4:
        detached = (rng.random() < 0.2) & (elapsed > rng.random())
        rise = (cell - sky["temp_air"]) * np.where(detached, 0.1, 0.92)
        logs["temp_module"] = logs["temp_air"] + rise
    return logs, f"{kind}, {fault}"
