"""The three ways to run a job on files: the command, the public function and the stages."""

import json
import os
import shutil
import warnings
from contextlib import chdir
from functools import cache

import pandas as pd

import difusa
from difusa.cli import main
from difusa.core.errors import CannotFit
from difusa.core.results import skip_reason
from difusa.options.params import Params
from difusa.stages.common.main import run_stage
from difusa.studies.datasets import dataset_files

ROUTES = ("command", "function", "stage")
GRAZ = {"latitude": 47.0472, "longitude": 15.4364, "altitude": 344}


@cache
def _graz_minutes():
    path = next(path for name, path in dataset_files("graz").items() if "__1m__" in name)
    names = {"rd_ghi": "ghi", "rd_dni": "dni", "te_amb": "temp_air"}
    table = pd.read_csv(path, sep=";", usecols=["timestamps_UTC", *names], index_col=0)
    table.index = pd.to_datetime(table.index, utc=True).rename("time")
    return table.rename(columns=names).assign(temp_air=lambda table: table["temp_air"] - 273.15)


def graz(step="1h"):
    """Measured GHI, DNI and air temperature of 2017, as means from each timestamp on."""
    return _graz_minutes().resample(step).mean().round(2)


def flags(options):
    """The command's words for these keywords."""
    words = []
    for key, value in options.items():
        flag = key.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{'no-' * (not value)}{flag}")
        else:
            words.append(f"--{flag}={value}")
    return words


def run_command(job, files, folder, options, quality):
    """Run a command that writes ``out.csv`` and ``summary.json`` in the folder."""
    words = [job, *map(str, files), *flags(options), "-o", str(folder / "out.csv"), "--force"]
    words += ["--summary", str(folder / "summary.json")]
    quality = dict(quality)
    if log := quality.pop("maintenance", None):
        table = pd.DataFrame(log)
        if "variables" in table:
            table["variables"] = table["variables"].str.join(" ")
        table.to_csv(folder / "log.csv", index=False)
        words += ["--maintenance", str(folder / "log.csv")]
    if ring := quality.pop("shadow_ring", None):
        words += ["--shadow-ring", str(ring["width"]), str(ring["radius"])]
    if main([*words, *(f"--set={key}={value}" for key, value in quality.items())]):
        raise difusa.DifusaError("The command refused; its message is on standard error.")


def run_stages(stages, files, folder, station, **sections):
    """Run these stages for the station ``here``, without DVC, and give its folder of data."""
    (folder / "raw").mkdir(exist_ok=True)
    for file in files:
        shutil.copy(file, folder / "raw")
    params = Params.parse({"stations": {"here": {"folder": "raw", **station}}, **sections})
    with chdir(folder):
        for stage in stages:
            run_stage(params, stage, "here")
    return folder / "data" / "stations" / "here"


def resource(route, files, tmp_path, read=GRAZ, quality=None, **options):
    """The totals and the summary of these files by one route. A refusal is a `DifusaError`."""
    files, quality = [files] if isinstance(files, os.PathLike) else files, quality or {}
    (folder := tmp_path / route).mkdir(exist_ok=True)
    if route == "function":
        with warnings.catch_warnings(action="ignore", category=difusa.DifusaWarning):
            data = difusa.read(files, **read, repair_clock=quality.get("repair_clock", True))
            totals = difusa.resource(data, **options, **quality)
        return totals.round(3), totals.attrs
    if route == "command":
        run_command("resource", files, folder, read | options, quality)
        table = folder / "out.csv"
    else:
        stages = ["ingest", "quality", "separate", "resource"]
        sections = {"quality": quality, "resource": options | {"weather_files": []}}
        folder = run_stages(stages, files, folder, read, **sections) / "resource"
        if reason := skip_reason(folder):
            raise CannotFit(reason)
        table = folder / "totals.csv"
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    return pd.read_csv(table, index_col="period", dtype={"period": str}), summary
