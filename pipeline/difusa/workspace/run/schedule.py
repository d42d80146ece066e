"""Run the stale stages in the order of DVC's graph, and say at the end how each station fared."""

import signal
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, chdir
from functools import partial
from pathlib import Path
from typing import TextIO

import dask.threaded
from dvc.exceptions import DvcException
from dvc.stage import Stage
from tqdm import tqdm

from difusa.core.console import say
from difusa.core.wording import pluralize
from difusa.workspace.run.dvc_repo import Pipeline, open_pipeline
from difusa.workspace.run.workers import Workers

LOG = Path(".difusa", "run.log")

#: The error that stopped a stage, its own or an earlier one's, by the stage's name.
Failures = dict[str, str]


def run_workspace(workspace: Path, *, force: bool) -> bool:
    """Bring the workspace up to date, as ``dvc repro`` would. Gives whether every stage ran."""
    with ExitStack() as stack:
        stack.enter_context(chdir(workspace))
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, before)
        pipeline = stack.enter_context(open_pipeline(force=force))
        LOG.parent.mkdir(exist_ok=True)
        log = stack.enter_context(LOG.open("w", encoding="utf-8", buffering=1))
        progress = _Progress(len(pipeline.needs), log)
        stack.callback(progress.close, workspace / LOG)

        workers = Workers()
        threads = stack.enter_context(ThreadPoolExecutor(workers.at_once))
        stack.enter_context(workers)  # closed first, which frees the threads that wait for it
        graph = {
            stage.addressing: (
                partial(_bring_up_to_date, stage, pipeline, workers, progress),
                [other.addressing for other in needs],
            )
            for stage, needs in pipeline.needs.items()
        }
        return not any(dask.threaded.get(graph, list(graph), pool=threads))


def _bring_up_to_date(
    stage: Stage,
    pipeline: Pipeline,
    workers: Workers,
    progress: "_Progress",
    earlier: list[Failures],
) -> Failures:
    name = stage.addressing
    failures = {key: error for each in earlier for key, error in each.items()}
    try:
        if failures:
            if name == "report":  # it says what failed, and stays stale
                pipeline.remove_outputs(stage)
                progress.finished(name, *workers.run(stage, failures))
            return failures | {name: next(iter(failures.values()))}
        if not pipeline.must_run(stage):
            return {}
        progress.started(name)
        status, output = workers.run(stage, {})
        if not status:
            pipeline.record(stage)
    except DvcException as error:
        status, output = 1, f"error: {error}"
    finally:
        progress.advance(name)
    progress.finished(name, status, output)
    return {name: output.rpartition("error: ")[2].strip()} if status else {}


class _Progress:
    """One bar while the stages run, then their warnings and errors by station."""

    def __init__(self, total: int, log: TextIO) -> None:
        self._bar = tqdm(total=total, unit="stage", leave=False, disable=None, smoothing=0)
        self._log, self._start = log, time.monotonic()
        self._lock = threading.Lock()
        self._running: list[str] = []
        self._messages: dict[str, dict[str, None]] = defaultdict(dict)
        self._ran = self._failed = 0

    def started(self, name: str) -> None:
        with self._lock:
            self._running.append(name)
            self._bar.set_postfix_str(", ".join(self._running[:3]))

    def advance(self, name: str) -> None:
        with self._lock:
            self._running = [other for other in self._running if other != name]
            self._bar.set_postfix_str(", ".join(self._running[:3]), refresh=False)
            self._bar.update()

    def finished(self, name: str, status: int, output: str) -> None:
        stage, _, owner = name.partition("@")
        with self._lock:
            self._ran += not status
            self._failed += bool(status)
            print(
                f"[{time.monotonic() - self._start:.1f} s] {name}", output, sep="\n", file=self._log
            )
            for line in output.splitlines():
                kind, _, text = line.partition(": ")
                if kind in ("warning", "error"):
                    text = text.removeprefix(f"{owner}: ")
                    where = f"{stage} failed. " * (kind == "error")
                    self._messages[owner or stage][f"{kind}: {where}{text}"] = None

    def close(self, log: Path) -> None:
        self._bar.close()
        for owner, messages in sorted(self._messages.items()):
            say("\n  ".join([owner, *messages]))
        if not self._ran + self._failed:
            say("No stage had to run.")
            return
        failed = f", and {self._failed} failed" if self._failed else ""
        seconds = time.monotonic() - self._start
        say(f"Ran {pluralize(self._ran, 'stage')} in {seconds:.0f} s{failed}. The log is {log}")
