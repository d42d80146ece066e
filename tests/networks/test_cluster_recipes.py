"""The manual's commands for a cluster, with loopback and a free port as the address."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

from difusa.core import cluster
from difusa.core.errors import DifusaError
from difusa.workspace.tools import own_environment
from tests.dask_cluster import listening_hosts
from tools import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="the manual uses sh")]

PAGE = (ROOT / "docs/how-to/clusters.md").read_text(encoding="utf-8")
KEY, VARIABLES, START, SLURM = re.findall(r"^```text\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
RECIPES = {
    "by hand": VARIABLES + START.replace("\n", " &\n").replace("--nworkers 16", "--nworkers 1"),
    "slurm": SLURM.partition("sleep")[0].replace("srun ", ""),
}
#: In place of `difusa run`: connect as it does, and have a worker add.
CLIENT = """
import sys
from difusa.core import cluster
from distributed import Client
Client(sys.argv[1], timeout=120).wait_for_workers(1, timeout=120)
print(cluster.connect(sys.argv[1]).submit(sum, [1, 2]).result(), flush=True)
"""


@contextmanager
def started(recipe, home):
    """The recipe's shell, and the scheduler's host and port."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    script = re.sub(r"10\.0\.0\.[56]|\$\(hostname\)", "127.0.0.1", recipe).replace(
        "8786", str(port)
    )
    (home / "client.py").write_text(CLIENT)
    script = f"{KEY}{script}{sys.executable} client.py tls://127.0.0.1:{port} || echo failed; wait"
    environment = own_environment() | {"HOME": str(home), "TMPDIR": str(home)}
    environment["PYTHONPATH"] = str(ROOT / "pipeline")
    with subprocess.Popen(
        ["bash", "-c", script],
        cwd=home,
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as shell:
        try:
            yield shell, f"127.0.0.1:{port}"
        finally:
            os.killpg(shell.pid, signal.SIGKILL)


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_recipe_serves_those_with_the_key_and_opens_no_other_interface(recipe, tmp_path):
    assert RECIPES[recipe].count("--host") == RECIPES[recipe].count("--dashboard-address") == 2
    with started(RECIPES[recipe], tmp_path) as (shell, address):
        assert shell.stdout.readline() == "3\n"
        assert listening_hosts(psutil.Process(shell.pid).children(recursive=True)) == {"127.0.0.1"}
        assert (tmp_path / ".difusa-cluster.pem").stat().st_mode & 0o077 == 0
        for protocol in ("tcp", "tls"):  # as a user who forgot the variables
            with pytest.raises(DifusaError, match=r"compute\.scheduler.*TLS"):
                cluster.connect(f"{protocol}://{address}")
