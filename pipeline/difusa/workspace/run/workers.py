"""The Dask workers that run a workspace's stages."""

import os
import pickle
import threading
import uuid
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from difusa.core import cluster
from difusa.core.checkpoints import packed_source
from difusa.core.console import say
from difusa.core.parallel import available_cores
from difusa.core.threads import ONE_THREAD
from difusa.options.compute import ComputeOptions
from difusa.stages.common.params_file import PARAMS_FILE, read_yaml
from difusa.workspace.run.fork_server import start_method

#: The function, in the workspace's own copy of the source, that a worker calls for each stage.
_ENTRY_POINT = "difusa.stages.common.worker:run"
#: Stages that are handed to a cluster at a time, which queues what it has no worker for.
_AT_ONCE_ON_A_CLUSTER = 1000


@dataclass(frozen=True)
class Outcome:
    """How a stage ended."""

    #: All that it said, for the log.
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: Why it failed; empty if it did not.
    error: str = ""

    @classmethod
    def failure(cls, error: object) -> "Outcome":
        """That of a stage which was stopped from outside."""
        return cls([f"error: {error}"], error=str(error))


class Workers(ExitStack):
    """Workers for the workspace in the current folder. They start with the first stale stage."""

    def __init__(self) -> None:
        super().__init__()
        self._params = read_yaml(Path(PARAMS_FILE))
        self._compute = ComputeOptions.parse(self._params.get("compute", {}), "compute")
        self._count = self._compute.workers or available_cores()
        self._lock = threading.Lock()
        self._client: Any = None
        self.at_once = _AT_ONCE_ON_A_CLUSTER if self._compute.scheduler else self._count

    def run(self, stage: str, name: str, failures: Mapping[str, str]) -> Outcome:
        """Run the stage for the station or plant ``name``, given the earlier stages' errors."""
        from distributed import KilledWorker

        with self._lock:
            if self._client is None:
                self._start()
        job = pickle.dumps((stage, name, dict(failures)))
        future = cluster.submit(self._client, stage, self._source, _ENTRY_POINT, self._shared, job)
        with cluster.scheduler_errors(self._client.scheduler.address):
            try:
                return Outcome(**future.result())
            except KilledWorker:
                return Outcome.failure("The stage's worker died, most likely for lack of memory.")

    def _start(self) -> None:
        client = self._remote() if self._compute.scheduler else None
        client = client or self._local()
        fits = self._compute.scheduler or client.scheduler.address
        self._source = cluster.send(client, packed_source(Path("pipeline", "difusa")))
        values = self._params | {"compute": {"scheduler": fits}}
        self._shared = cluster.send(client, pickle.dumps((Path.cwd(), values)))
        self._client = client

    def _remote(self) -> Any:
        """The cluster's client, if its workers see this very folder."""
        assert self._compute.scheduler
        client = self.enter_context(cluster.connect(self._compute.scheduler))
        marker = Path(".dvc", "tmp", uuid.uuid4().hex).resolve()
        marker.touch()
        try:
            with cluster.scheduler_errors(self._compute.scheduler):
                client.wait_for_workers(1)
                if all(client.run(os.path.exists, str(marker)).values()):
                    return client
        finally:
            marker.unlink()
        say(f"The cluster does not see {Path.cwd()}, so only the fits run there.")
        return None

    def _local(self) -> Any:
        import dask
        from distributed import Client, LocalCluster

        method = {"distributed.worker.multiprocessing-method": start_method()}
        self.enter_context(dask.config.set(_LOCAL_SETTINGS | method))
        cluster.quieten()
        workers = LocalCluster(
            n_workers=self._count,
            threads_per_worker=1,
            host="127.0.0.1",
            security=True,  # or the machine's other users could run code as this one
            dashboard_address=None,
            # Even with no dashboard Dask serves HTTP, by default on all interfaces.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=None,
            env=os.environ | ONE_THREAD,  # the fork server's may be that of an earlier run
            silence_logs=50,
        )
        self.enter_context(workers)
        return self.enter_context(Client(workers, set_as_default=False))


#: Without Dask's watch on itself, which takes a twentieth of a core in each process.
_LOCAL_SETTINGS = {
    "distributed.worker.daemon": False,
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.tick.interval": "2s",
    "distributed.admin.tick.cycle": "10s",
    # Set for Dask's own arrays, this slows NumPy's by a call to the system for each.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}
