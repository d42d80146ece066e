"""A process that imports the libraries once for all local workers, while DVC reads the graph."""

import multiprocessing
import signal
import sys
from functools import cache

#: What most stages import. TensorFlow is not among them, since it cannot be forked.
_LIBRARIES = [
    "distributed",
    "jinja2",
    "matplotlib.backends.backend_agg",
    "matplotlib.figure",
    "pvlib",
    "pyarrow.parquet",
    "pydantic.main",
]


@cache
def start_method() -> str:
    """How `multiprocessing` is to start the workers. The first call starts the fork server."""
    if sys.platform != "linux":  # Windows cannot fork, and macOS's own libraries do not survive it
        return "spawn"
    from multiprocessing import forkserver, resource_tracker

    multiprocessing.set_forkserver_preload(_LIBRARIES)
    resource_tracker.ensure_running()  # first, since it resets the signal mask
    # The server inherits the mask, so that Ctrl+C during its imports prints no traceback.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        forkserver.ensure_running()
    except OSError:  # its socket needs a temporary folder with a short path
        return "spawn"
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return "forkserver"
