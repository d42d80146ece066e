"""A stage inside a Dask worker, which keeps its imports from one stage to the next."""

import gc
import os
import pickle
import traceback
from functools import lru_cache
from pathlib import Path
from typing import Any

from difusa.core import cluster
from difusa.core.console import guarded, kept_messages, say, say_error
from difusa.options.params import Params
from difusa.stages.common.main import repeats_over, run_stage


def run(shared: bytes, job: bytes) -> dict[str, Any]:
    """Run ``STAGE [NAME]`` in the workspace, and give its ``lines``, ``warnings`` and ``error``."""
    stage, name, failed_stages = pickle.loads(job)
    failures: dict[str, str] = {}
    for address, error in failed_stages.items():
        kind, _, owner = address.partition("@")
        if group := repeats_over(kind):
            failures.setdefault(f"{group}.{owner}", error)

    with cluster.STAGE_LOCK, kept_messages() as kept:
        gc.set_threshold(50_000)  # searching the libraries for garbage takes a tenth of a stage
        try:
            status = guarded(lambda: run_stage(_enter_workspace(shared), stage, name, failures))
        except Exception as error:
            say(traceback.format_exc())
            say_error(f"{error!r}. This is a fault in difusa.")
            status = 1
    return vars(kept) | {
        "error": (kept.error or f"It ended with status {status}.") if status else ""
    }


def _enter_workspace(shared: bytes) -> Params:
    workspace, params = _unpack_shared(shared)
    os.chdir(workspace)
    return params


@lru_cache(maxsize=1)
def _unpack_shared(shared: bytes) -> tuple[Path, Params]:
    workspace, values = pickle.loads(shared)
    return workspace, Params.parse(values)
