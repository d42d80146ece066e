"""Run the stale stages in the order of DVC's graph, and say at the end how each station fared."""

import json
import signal
import threading
import time
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, chdir, suppress
from functools import partial
from pathlib import Path
from typing import Any, TextIO

import dask.threaded
from tqdm import tqdm

from difusa.core.console import say
from difusa.core.errors import DifusaError
from difusa.core.files import write_text
from difusa.core.wording import pluralize
from difusa.separation.families import FAMILIES
from difusa.workspace.run.dvc_repo import Node, Pipeline, open_pipeline
from difusa.workspace.run.workers import Outcome, Workers

LOG = Path(".difusa", "run.log")
#: The last run's `Failures`, so that the month's page can tell a failed station from a stale one.
FAILURES = Path(".difusa", "failures.json")
#: Each stage's warnings when it last ran. A month's new files would otherwise repeat them all.
_WARNINGS = Path(".difusa", "warnings.json")
#: These may run the user's code, whose errors are shown until they are mended.
_MODEL_STAGES = {family.stage for family in FAMILIES.values()}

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
        progress = _Progress(len(pipeline.nodes), log, {} if force else _from_last_run(_WARNINGS))
        stack.callback(progress.close, workspace / LOG)

        workers = Workers()
        threads = stack.enter_context(ThreadPoolExecutor(workers.at_once))
        stack.enter_context(workers)  # closed first, which frees the threads that wait for it
        graph = {
            node.address: (
                partial(_bring_up_to_date, node, pipeline, workers, progress),
                node.needs,
            )
            for node in pipeline.nodes
        }
        failures = _merged(dask.threaded.get(graph, list(graph), pool=threads))
        write_text(FAILURES, json.dumps(failures))
        return not failures


def last_failures() -> Failures:
    """Those of the last ``difusa run`` in the current folder."""
    return _from_last_run(FAILURES)


def _from_last_run(path: Path) -> dict[str, Any]:
    with suppress(FileNotFoundError, ValueError):
        return dict(json.loads(path.read_bytes()))
    return {}


def _merged(several: Iterable[Failures]) -> Failures:
    return {address: error for each in several for address, error in each.items()}


def _bring_up_to_date(
    node: Node,
    pipeline: Pipeline,
    workers: Workers,
    progress: "_Progress",
    earlier: list[Failures],
) -> Failures:
    failures = _merged(earlier)
    progress.started(node.address)
    if failures:
        outcome = _remove_stale_results(node, pipeline, workers, failures)
    else:
        outcome = _reproduce(node, pipeline, workers)
    progress.finished(node.address, outcome)
    error = next(iter(failures.values()), outcome.error if outcome else "")
    return failures | {node.address: error} if error else {}


def _reproduce(node: Node, pipeline: Pipeline, workers: Workers) -> Outcome | None:
    """Run the stage if it is stale; None if it is not.

    An error in DVC's bookkeeping fails this stage alone. One in the cluster ends the run.
    """
    try:
        if node.command is None:
            return Outcome() if pipeline.reproduce(node) else None
        if not pipeline.must_run(node):
            return None
    except DifusaError as error:
        return Outcome.failure(error)
    outcome = workers.run(*node.command, {})
    try:
        if not outcome.error:
            pipeline.record(node)
    except DifusaError as error:
        return Outcome.failure(error)
    return outcome


def _remove_stale_results(
    node: Node, pipeline: Pipeline, workers: Workers, failures: Failures
) -> Outcome | None:
    """Remove the results of a stage whose input failed, or they would pass for current.

    Raw files and the outputs of the user's stages stay. The report is written again to say what
    failed, and is left stale.
    """
    if node.command is None or node.command[0] == "download":
        return None
    pipeline.remove_outputs(node)
    return workers.run(*node.command, failures) if node.command[0] == "report" else None


class _Progress:
    """One bar while the stages run, then their new warnings and their errors by station."""

    def __init__(self, total: int, log: TextIO, warnings: dict[str, list[str]]) -> None:
        self._warnings = warnings
        self._repeated: dict[str, set[str]] = defaultdict(set)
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

    def finished(self, name: str, outcome: Outcome | None) -> None:
        stage, _, owner = name.partition("@")
        with self._lock:
            self._running.remove(name)
            self._bar.set_postfix_str(", ".join(self._running[:3]), refresh=False)
            self._bar.update()
            if outcome is None:
                return
            self._ran += not outcome.error
            self._failed += bool(outcome.error)
            heading = f"[{time.monotonic() - self._start:.1f} s] {name}"
            print(heading, *outcome.lines, "", sep="\n", file=self._log)
            texts = [text.removeprefix(f"{owner}: ") for text in outcome.warnings]
            known = () if stage in _MODEL_STAGES else self._warnings.get(name, ())
            self._warnings[name] = texts
            self._repeated[owner or stage].update(text for text in texts if text in known)
            messages = [f"warning: {text}" for text in texts if text not in known]
            if outcome.error:
                messages.append(f"error: {stage} failed. {outcome.error}")
            for message in messages:
                self._messages[owner or stage][message] = None

    def close(self, log: Path) -> None:
        self._bar.close()
        for owner, texts in self._repeated.items():
            if texts:
                count = pluralize(len(texts), "warning")
                self._messages[owner][f"Unchanged, and so only in the log: {count}."] = None
        for owner, messages in sorted(self._messages.items()):
            say("\n  ".join([owner, *messages]))
        if not self._ran + self._failed:
            say("No stage had to run.")
            return
        write_text(_WARNINGS, json.dumps(self._warnings))
        failed = f", and {self._failed} failed" if self._failed else ""
        seconds = time.monotonic() - self._start
        say(f"Ran {pluralize(self._ran, 'stage')} in {seconds:.0f} s{failed}. The log is {log}")
        if self._failed:
            say("Results that depend on a failed stage are removed until it succeeds.")
