import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from difusa.core.cluster import connect
from difusa.core.errors import CannotFit, DifusaError
from difusa.core.parallel import run_jobs
from difusa.core.storage import plain
from difusa.options.compute import ComputeOptions
from difusa.options.mlp import MlpOptions
from difusa.separation.mlp.sweep import sweep
from tests.dask_cluster import dask_cluster, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("cluster"), str(Path(__file__).parent)) as started:
        yield started


def run(function, shared, count, address, checkpoints=None):
    compute = ComputeOptions(scheduler=address)
    return run_jobs(
        function, shared, range(count), compute=compute, checkpoints=checkpoints, label="test"
    )


def test_a_sweep_is_the_same_on_the_cluster_and_needs_no_tensorflow(cluster, task, jobs):
    options = MlpOptions(hidden_units=4, restarts=2, max_epochs=20)
    there = sweep(*task, options, compute=ComputeOptions(scheduler=cluster.address))
    here = sweep(*task, options, compute=ComputeOptions(workers=1))

    assert there.restarts.equals(here.restarts)
    for name, model in here.models.items():
        assert plain(there.models[name].state()) == plain(model.state())
    seen = run(jobs.surroundings, None, 8, cluster.address)
    assert {(each["threads"], each["tensorflow"]) for each in seen} == {(1, False)}


def test_a_jobs_error_reaches_the_caller(cluster, jobs, tmp_path):
    (tmp_path / "fail-2").touch()
    with pytest.raises(CannotFit, match="Job 2 failed"):
        run(jobs.multiply, jobs.Shared(tmp_path), 4, cluster.address)


def test_workers_run_the_clients_copy_of_the_source(cluster, run_in_copy):
    process = run_in_copy(
        f"compute = ComputeOptions(scheduler={cluster.address!r})\n"
        "seen = run_jobs(surroundings, None, [0, 1], compute=compute, checkpoints=None, label='')\n"
        "print(*{each['version'] for each in seen})"
    )
    assert process.communicate()[0].split() == ["copy"]


def test_a_worker_killed_midway_loses_nothing(cluster, jobs, tmp_path):
    shared, victim = jobs.Shared(tmp_path, seconds=0.1), cluster.processes[-1]
    with ThreadPoolExecutor() as background:
        results = background.submit(run, jobs.multiply, shared, 40, cluster.address)
        wait_until(lambda: shared.logged("processes").count(victim.pid) >= 3)
        victim.kill()
        assert len(set(shared.logged("started"))) < 40
        assert results.result(timeout=120) == list(range(0, 80, 2))
    assert len(shared.logged("arrivals")) == 2


def test_a_lost_scheduler_is_an_error_and_the_run_resumes_here(cluster, jobs, tmp_path):
    shared, kept = jobs.Shared(tmp_path, seconds=0.05), tmp_path / "kept"
    with ThreadPoolExecutor() as background:
        results = background.submit(run, jobs.multiply, shared, 40, cluster.address, kept)
        wait_until(lambda: any(path.stat().st_size for path in kept.glob("*")))
        for process in cluster.processes:
            process.kill()
            process.wait()
        with pytest.raises(DifusaError, match="lost the scheduler"):
            results.result(timeout=120)
    (tmp_path / "started").unlink()

    assert run(jobs.multiply, shared, 40, None, kept) == list(range(0, 80, 2))
    assert len(shared.logged("started")) < 40


def test_an_unreachable_scheduler_is_a_clear_error(jobs):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(DifusaError, match=f"no Dask scheduler answered at {address}"):
            run(jobs.multiply, None, 2, address)


@pytest.mark.parametrize("address", ["tls://127.0.0.1:1", "pigeon://127.0.0.1:1"])
def test_an_unusable_address_leaves_no_client_running(address):
    before = set(threading.enumerate())
    with pytest.raises(DifusaError, match=r"compute\.scheduler") as refusal:
        connect(address)
    # `refusal` still holds the client, so the garbage collector cannot have closed it.
    assert set(threading.enumerate()) <= before, refusal.value
