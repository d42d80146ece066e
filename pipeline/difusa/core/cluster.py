"""Jobs on a Dask cluster."""

import hashlib
import logging
import pickle
import threading
import uuid
import warnings
from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from difusa.core import cluster_worker
from difusa.core.checkpoints import own_source
from difusa.core.console import say
from difusa.core.errors import DifusaError

CONNECT_SECONDS = 3

#: Held by the stage that a worker is running, since Keras and Matplotlib keep global state.
STAGE_LOCK = threading.Lock()


def run_on_cluster(
    task: bytes, jobs: Mapping[int, str], address: str
) -> Generator[tuple[int, str], None, None]:
    """Call the pickled ``task`` on each job, and yield positions and results as they finish.

    The task and this copy of difusa's source are nodes of Dask's graph. So each worker fetches
    them once, also one that joins late, and the scheduler can make good the loss of any worker.
    """
    from distributed import KilledWorker, as_completed

    with _client(address) as client, scheduler_errors(address):
        shared = send(client, own_source()), f"{__name__}:_work", send(client, task)
        futures = [submit(client, "fit", *shared, *job) for job in jobs.items()]
        try:
            for future in as_completed(futures, loop=client.loop):
                yield future.result()
        except KilledWorker:
            raise DifusaError(
                "One job killed several Dask workers in turn, most likely for lack of memory. "
                "Raise their --memory-limit and run again."
            ) from None


def submit(client: Any, kind: str, source: Any, function: str, *arguments: Any) -> Any:
    """A future for `cluster_worker.call`. ``kind`` groups the tasks on Dask's dashboard."""
    import cloudpickle

    # Dask only turns to cloudpickle for what pickle cannot name, such as a lambda.
    cloudpickle.register_pickle_by_value(cluster_worker)
    call, key = cluster_worker.call, f"{kind}-{uuid.uuid4().hex}"
    return client.submit(lambda *given: call(*given), source, function, *arguments, key=key)


def send(client: Any, content: bytes) -> Any:
    """A future for ``content``, which the scheduler keeps and can so give to any worker."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # once, and on purpose
        return client.submit(bytes, content, key=f"data-{hashlib.sha256(content).hexdigest()}")


def connect(address: str) -> Any:
    """A client of the scheduler at ``address``."""
    from distributed import Client

    class ClosingClient(Client):
        """Closes at once if it cannot connect.

        Dask leaves that to the garbage collector, which can block the next client's start.
        """

        def start(self, **options: Any) -> None:
            try:
                super().start(**options)
            except Exception:
                self.close()
                raise

    quieten()
    try:
        client = ClosingClient(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise DifusaError(
            f"compute.scheduler: no Dask scheduler answered at {address} within "
            f"{CONNECT_SECONDS} s. Start one, correct the address or the TLS key, "
            "or set compute.scheduler to null to use this machine."
        ) from None
    except (TypeError, RuntimeError) as error:  # Dask's TLS settings do not suit the address
        raise DifusaError(
            f"compute.scheduler: cannot connect to {address} ({error}). A tls:// address needs "
            "the DASK_DISTRIBUTED__COMM__TLS variables, and with those set no other will do."
        ) from None
    except ValueError:
        raise DifusaError(
            f"compute.scheduler: {address!r} is not an address. Write it as tls://HOST:PORT."
        ) from None
    if not client.nthreads():
        say(f"The scheduler at {address} has no workers yet. Waiting for the first.")
    return client


def quieten() -> None:
    """Turn off Dask's log. Its failures arrive as errors."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)


@contextmanager
def scheduler_errors(address: str) -> Iterator[None]:
    """Turn the loss of the scheduler into a message."""
    from distributed.client import ClosedClientError, FutureCancelledError

    try:
        yield
    except (ClosedClientError, FutureCancelledError):
        raise DifusaError(
            f"compute.scheduler: lost the scheduler at {address}. Start it and run again."
        ) from None


@contextmanager
def _client(address: str) -> Iterator[Any]:
    """A stage that runs on that cluster gives up its worker while it waits for its jobs."""
    from distributed import get_worker, worker_client

    if not STAGE_LOCK.locked() or get_worker().scheduler.address != address:
        with connect(address) as client:
            yield client
        return
    STAGE_LOCK.release()
    try:
        with worker_client() as client:
            yield client
    finally:
        STAGE_LOCK.acquire()


def _work(task: bytes, index: int, job: str) -> tuple[int, str]:
    return index, _unpickled(task)(job)


@lru_cache(maxsize=2)
def _unpickled(task: bytes) -> Any:
    return pickle.loads(task)
