import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.core.record import Record
from difusa.evaluation.splits import assign_split
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions, SplitOptions
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site

SITE = Site(-24.046, -52.383, 596)


@pytest.fixture(scope="session")
def table():
    """Sixty days of hours in which Kd depends on Kt and on longwave, and not on temperature."""
    generator = np.random.default_rng(0)
    hour = pd.Timedelta(hours=1)
    times = pd.date_range("2021-03-01 03:00", periods=60 * 24, freq=hour, tz="UTC", name="time")
    sun = sun_geometry(times, hour, SITE)
    kt, haze = generator.uniform(0.1, 0.8, len(times)), generator.uniform(-1, 1, len(times))
    kd = 0.2 + 0.65 / (1 + np.exp(10 * (kt - 0.5))) + 0.1 * haze
    ghi = kt * sun["ghi_extra"]
    data = pd.DataFrame(
        {
            "ghi": ghi,
            "dhi": kd * ghi,
            "dni": kt * (1 - kd) * sun["dni_extra"] * (ghi > 0),
            "lwd": 350 + 50 * haze,
            "temp_air": generator.normal(20, 5, len(times)),
        }
    )
    table = modelling_table(Record(data, hour, site=SITE), FeatureOptions())
    return table.assign(split=assign_split(SITE.local_time(times), SplitOptions()))


@pytest.fixture(scope="session")
def task(table):
    """X, and the training and validation targets."""
    kd = table["kd"].where(table["daylight"])
    X = table.drop(columns=["kd", "daylight", "split"])
    return X, kd.where(table["split"] == "train"), kd.where(table["split"] == "validation")


@pytest.fixture
def jobs(monkeypatch):
    """The module of test jobs, importable here and in workers."""
    monkeypatch.syspath_prepend(Path(__file__).parent)
    import parallel_jobs

    return parallel_jobs


@pytest.fixture
def run_in_copy(tmp_path):
    """Start a script beside a copy of difusa whose version is "copy", as `python pipeline` does."""
    source = tmp_path / "pipeline"
    shutil.copytree(Path(difusa.__file__).parent, source / "difusa")
    shutil.copy(Path(__file__).with_name("parallel_jobs.py"), source)
    with (source / "difusa/__init__.py").open("a") as file:
        file.write('__version__ = "copy"\n')
    head = (
        "from pathlib import Path\n"
        "from parallel_jobs import *\n"
        "from difusa.core.parallel import run_jobs\n"
        "from difusa.options.compute import ComputeOptions\n"
    )

    def start(script):
        (source / "__main__.py").write_text(head + script)
        return subprocess.Popen(
            [sys.executable, "pipeline"], cwd=tmp_path, stdout=subprocess.PIPE, text=True
        )

    return start
