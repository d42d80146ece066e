"""Run one stage for one station, plant or data set."""

import inspect
import os
from collections.abc import Mapping, Sequence
from importlib import import_module

from difusa.core.console import guarded
from difusa.core.errors import DifusaError
from difusa.core.threads import ONE_THREAD
from difusa.core.wording import front_end
from difusa.options.params import Params
from difusa.stages.common.arguments import ARGUMENTS
from difusa.stages.common.code_hashes import STAGES
from difusa.stages.common.free_keys import check_free_keys
from difusa.stages.common.params_file import PARAMS_FILE, load_params

#: The mapping of ``params.yaml`` that a stage repeats over, by the stage's name or its folder's.
_REPEATS_OVER = {
    "stations": "stations",
    "plants": "plants",
    "download": "downloads",
    "benchmark_settings": "benchmark",
    "benchmark": "benchmark",
    "benchmark_estimators": "benchmark",
    "chapter_benchmark": "benchmark",
    "checks": "studies",
}
#: Whatever changes in ``params.yaml``, `dvc repro` begins with one of these.
_FIRST_STAGES = ("source", "download", "settings", "plant_settings")


def main(words: Sequence[str]) -> int:
    """Run ``STAGE [NAME]``, and give the exit status."""
    os.environ.update(ONE_THREAD)
    stage, name = [*words, "", ""][:2]

    def run() -> None:
        params = load_params()
        if stage in _FIRST_STAGES:
            check_free_keys(params)
        run_stage(params, stage, name)

    return guarded(run)


def repeats_over(stage: str) -> str | None:
    """The mapping of ``params.yaml`` that a stage repeats over, if any."""
    folder = STAGES[stage].split(".")[-2] if stage in STAGES else ""
    return _REPEATS_OVER.get(stage) or _REPEATS_OVER.get(folder)


def run_stage(
    params: Params, stage: str = "", name: str = "", failures: Mapping[str, str] | None = None
) -> None:
    """Call the stage's ``run`` with its `arguments`.

    It also gets ``name``, ``params``, ``compute`` and ``failures`` if its signature has them. The
    last says why an entry such as ``stations.roof`` has no results.
    """
    if stage not in STAGES:
        raise DifusaError("Usage: python pipeline STAGE [NAME], with a stage of dvc.yaml.")
    group = repeats_over(stage)
    if group and name not in getattr(params, group):
        raise DifusaError(f"{PARAMS_FILE} has no {name!r} under {group}.")
    run = import_module(STAGES[stage]).run
    arguments = ARGUMENTS[group](params, name).get(stage, {}) if group in ARGUMENTS else {}
    on_request = {
        "name": name,
        "params": params,
        "compute": params.compute,
        "failures": failures or {},
    }
    asked = {key: on_request[key] for key in on_request.keys() & inspect.signature(run).parameters}
    try:
        with front_end("stage"):
            run(**asked, **arguments)
    except DifusaError as error:
        message, place = str(error), f"{group}.{name}"
        raise DifusaError(
            message if not group or place in message else f"{place}: {message}"
        ) from None
