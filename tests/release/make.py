"""Store what a release makes of invented data, as ``VERSION.tar.xz``. For 0.2.0:

    git worktree add ../release 395485a
    PYTHONPATH=../release/pipeline python -m tests.release.make

The archive holds ``files/``, the user's files; ``workspace/``, after a whole run, without its
caches, figures and largest files; and ``answers/``, what its saved models predicted. That of 0.1.0
(commit f35ed86) has the same layout, and was made by this script as commit 395485a has it.
"""

import contextlib
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from ruamel.yaml import YAML

import difusa
from difusa.cli import main

PLACE = {"latitude": -25.0, "longitude": -51.0}
ALTITUDE = 500
#: The saved Kd models are asked for this many of the station's first rows.
PREDICTED_ROWS = 480
#: Small models, for a short run.
SMALL = {
    "peers": {"models": ["erbs", "dirint", "engerer2", "starke"]},
    "mlp": {"hidden_units": 3, "restarts": 1, "max_epochs": 20, "combinations": ["C1", "C5"]},
    "classifier": {"epochs": 3, "layers": [8], "classes": 21},
    "estimators": {
        "trees": {
            "class": "sklearn.ensemble.ExtraTreesRegressor",
            "params": {"n_estimators": 2, "max_depth": 4},
        }
    },
    "compute": {"workers": 1},
}


def weather(start, days, step):
    """A station and a 6 kW array under random clouds, by pvlib's models."""
    rng = np.random.default_rng(0)
    step = pd.Timedelta(step)
    per_day = pd.Timedelta("1D") // step
    times = pd.date_range(start, periods=days * per_day, freq=step, tz="Etc/GMT+3", name="time")
    sun = pvlib.solarposition.get_solarposition(times + step / 2, -25, -51).set_axis(times)
    cloudiness = np.repeat(rng.choice([0, 0, 0.4, 0.9], days), per_day)
    clouds = pd.Series(rng.random(len(times)), times).rolling(2, min_periods=1).mean()
    ghi = pvlib.clearsky.haurwitz(sun["apparent_zenith"])["ghi"] * (1 - cloudiness * clouds)
    ghi *= rng.normal(0.97, 0.005, len(times))
    kd = pvlib.irradiance.erbs(ghi, sun["zenith"], times)["dhi"] / ghi
    dhi = (ghi * (kd + rng.normal(0.03, 0.03, len(times))).clip(0.05, 1)).fillna(0)
    dni = ((ghi - dhi) / pvlib.tools.cosd(sun["zenith"])).where(sun["zenith"] < 87, 0)
    poa = pvlib.irradiance.get_total_irradiance(
        30, 20, sun["zenith"], sun["azimuth"], dni, ghi, dhi
    )["poa_global"].fillna(0)
    air = 18 + ghi / 100 + np.repeat(rng.normal(0, 3, days), per_day)
    air += rng.normal(0, 0.2, len(times))
    cell = pvlib.temperature.sapm_cell(poa, air, 1, -3.56, -0.075, 3)
    soiling_ratio = np.repeat(1 - 0.003 * ((np.arange(days) - 28).clip(0) % 22), per_day)
    table = {
        "ghi": ghi,
        "dhi": dhi,
        "dni": dni,
        "temp_air": air,
        "relative_humidity": (55 + 30 * cloudiness * clouds + rng.normal(0, 2, len(times))),
        "power": pvlib.pvsystem.pvwatts_dc(poa, cell, 6000, -0.0037) * soiling_ratio,
    }
    return pd.DataFrame(table).round(1)


def write_files():
    """The user's files, in the current folder."""
    logs = weather("2021-03-01", 90, "30min")
    logs.drop(columns="power").to_csv("station.csv")
    logs[["power"]].to_csv("inverter.csv")
    logs[["ghi", "temp_air"]].to_csv("weather.csv")
    lit = logs[:PREDICTED_ROWS].query("ghi > 20")
    steps = {"day": lit.index.date, "power": lit["power"], "irradiance": lit["ghi"]}
    pd.DataFrame(steps).to_csv("steps.csv", index=False)


def command(words):
    assert main(words.split()) == 0, words


def make_workspace(folder):
    """A station of no stated altitude with every kind of Kd model, and a plant that uses one."""
    place = " ".join(f"--{key} {value}" for key, value in PLACE.items())
    command(f"init {folder} station.csv {place} --name roof")
    command(f"add inverter.csv weather.csv {place} --name array --workspace {folder}")
    yaml = YAML()
    yaml.width = 4096
    yaml.preserve_quotes = True
    params = yaml.load(folder / "params.yaml")
    params["stations"]["roof"]["altitude"] = None
    params["plants"]["array"].update(
        kd_model="roof/polynomial", baseline="2021-03-01/2021-03-28", cleanings=["2021-04-20"]
    )
    for section, values in SMALL.items():
        params[section].update(values)
    yaml.dump(params, folder / "params.yaml")
    command(f"run {folder}")


def saved_kd(station, workspace, models, altitude):
    """The Kd that each saved model gives for the station's first rows, while the sun is high."""
    data = difusa.read(station, **PLACE, altitude=altitude, label="start")[:PREDICTED_ROWS]
    splits = {name: difusa.separate(data, model=workspace / name) for name in models}
    return pd.DataFrame(
        {name: split["kd"][split["solar_zenith"] < 80] for name, split in splits.items()}
    )


def record_predictions(workspace, answers):
    """What each saved Kd model and power curve predicts."""
    from difusa.core.storage import read_json
    from difusa.plant.curves.fitted import from_json

    folders = (
        file.parent.relative_to(workspace) for file in workspace.glob("models/**/model.json")
    )
    models = sorted(folder.as_posix() for folder in folders if folder.parts[1] != "expected")
    for name, asked, altitude in (
        ("saved_kd.csv", models, ALTITUDE),
        ("saved_kd_no_altitude.csv", ["models/roof/site_model"], None),
    ):
        kd = saved_kd("station.csv", workspace, asked, altitude)
        kd.to_csv(answers / name, float_format="%.7g")
    steps = pd.read_csv("steps.csv")
    curves = {
        file.relative_to(workspace).as_posix(): from_json(read_json(file)).predict(steps)
        for file in sorted(workspace.glob("models/plants/*/M*.json"))
    }
    pd.DataFrame(curves).to_csv(answers / "saved_curves.csv", index=False)


def make(root):
    files, workspace, answers = root / "files", root / "workspace", root / "answers"
    files.mkdir()
    answers.mkdir()
    with contextlib.chdir(files):
        write_files()
        make_workspace(workspace)
        record_predictions(workspace, answers)


def pack(root):
    def kept(member):
        caches = ("/.git/", "/.dvc/cache/", "/.dvc/tmp/", "/.difusa/", "/__pycache__/")
        cached = any(cache in f"{member.name}/" for cache in caches)
        figure = member.name.endswith((".png", ".svg", "reports/index.html"))
        # Of the large files, an upgrade brings those of the source, and a run the stages' tables.
        made_again = member.name.startswith(
            (
                "workspace/pipeline",
                "workspace/data/stations",
                "workspace/data/plants",
                "workspace/reports",
            )
        )
        tested = "roof/ingest/" in member.name or "array/losses/" in member.name
        large = made_again and member.size > 50_000 and not tested
        return None if cached or figure or large else member

    archive = Path(__file__).with_name(f"{difusa.__version__}.tar.xz")
    with tarfile.open(archive, "x:xz", preset=9) as packed:
        for name in ("files", "workspace", "answers"):
            packed.add(root / name, name, filter=kept)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(Path(scratch))
        pack(Path(scratch))
