"""A real Dask scheduler with two workers, on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def listening_hosts(processes):
    """The addresses on which these processes, of psutil, accept connections."""
    connections = (each for process in processes for each in process.net_connections())
    return {each.laddr.ip for each in connections if each.status == "LISTEN"}


@contextmanager
def dask_cluster(folder, python_path=""):
    """Gives the ``address`` and the ``processes``: the scheduler, then the workers."""
    from distributed import Client

    file, processes = folder / "scheduler.json", []
    environment = os.environ | {"PYTHONPATH": python_path, "DASK_TEMPORARY_DIRECTORY": str(folder)}
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *loopback]
        processes.append(
            subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
        )

    try:
        dask("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            dask("worker", address, "--nthreads", "1", "--no-nanny")
        with Client(address, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == 2)
        yield SimpleNamespace(address=address, processes=processes)
    finally:
        for process in processes:
            process.kill()
            process.wait()
