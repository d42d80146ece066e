"""DVC's part of a run. This is the only module that imports DVC, much of it private to DVC.

For difusa's own stages it does what ``dvc repro`` does before and after the command. Any other
stage is reproduced by DVC itself.
"""

import json
import logging
import re
import shutil
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from dvc.dependency import ParamsDependency
from dvc.dvcfile import Lockfile
from dvc.exceptions import DvcException
from dvc.repo import Repo, lock_repo
from dvc.repo.reproduce import get_active_graph, plan_repro
from dvc.stage import PipelineStage, Stage, serialize
from dvc.stage.cache import RunCacheNotFoundError
from dvc.utils.serialize import ParseError, dump_yaml, load_path, modify_yaml
from dvc.utils.strictyaml import YAMLSyntaxError, YAMLValidationError
from fsspec.implementations.memory import MemoryFileSystem

from difusa.core.console import say
from difusa.core.errors import DifusaError
from difusa.core.files import atomic_write
from difusa.workspace.tools import own_environment

_OWN_COMMAND = re.compile(r'python pipeline (\w+)(?: "([^"]*)")?')
_LOCK_FILE = Path("dvc.lock")
_DAMAGED_LOCK_FILE = Path(".difusa", "dvc.lock.damaged")


@dataclass(frozen=True)
class Node:
    """A stage of the graph."""

    #: As DVC addresses it, such as ``ingest@roof`` or ``data/raw/roof.dvc``.
    address: str
    #: The addresses of the stages whose outputs it needs.
    needs: list[str]
    #: STAGE and NAME of ``python pipeline STAGE NAME``; None if it is not difusa's to run.
    command: tuple[str, str] | None


class Pipeline:
    """The stages of ``dvc.yaml``. Any thread may call the methods; DVC serves one at a time."""

    def __init__(self, repo: Repo, *, force: bool) -> None:
        graph = get_active_graph(repo.index.graph)
        stages = plan_repro(graph, [stage for stage in graph if stage.relpath == "dvc.yaml"])
        self.nodes = [
            Node(stage.addressing, [each.addressing for each in graph[stage]], _own_command(stage))
            for stage in stages
        ]
        self._stages = {stage.addressing: stage for stage in stages}
        self._needs = {node.address: node.needs for node in self.nodes}
        self._current: dict[str, bool] = {}
        self._repo, self._force = repo, force
        self._lock = threading.Lock()
        self._unwritten: set[Stage] = set()

        # DVC would parse all of params.yaml several times for each station.
        load = cache(partial(load_path, fs=repo.fs))
        for dep in (dep for stage in filter(_own_command, stages) for dep in stage.deps):
            if isinstance(dep, ParamsDependency) and dep.params and dep.exists:
                dep.read_params = partial(_select_params, load(dep.fs_path), dep.params)

    def is_current(self, address: str) -> bool:
        """Whether the stage, and every stage before it, has run on its present inputs."""
        if address not in self._current:
            stage = self._stages.get(address)
            with self._exclusive_access():
                unchanged = stage is not None and not stage.changed()
            self._current[address] = unchanged and all(map(self.is_current, self._needs[address]))
        return self._current[address]

    def must_run(self, node: Node) -> bool:
        """Whether the stage is stale and not in the run cache. If so, its outputs are removed."""
        stage = self._stages[node.address]
        with self._exclusive_access():
            if not (self._force or stage.changed()):
                return False
            stage.remove_outs()
            if self._force or not self._restore_from_run_cache(stage):
                return True
        self.record(node)
        return False

    def reproduce(self, node: Node) -> bool:
        """Leave a stage to DVC, and give whether it had a command to run or data to import.

        DVC unlocks the repository while a command runs, so no other stage starts or is recorded.
        """
        stage = self._stages[node.address]
        with self._exclusive_access():
            if not (self._force or stage.changed()):
                return False
            if stage.cmd:
                self._write_records()  # the command may ask DVC about the stages before it
            stage.reproduce(force=self._force, run_env={"PATH": own_environment()["PATH"]})
            self._unwritten.add(stage)
        return bool(stage.cmd or stage.is_import) and not stage.frozen

    def remove_outputs(self, node: Node) -> None:
        """Remove the stage's outputs from the workspace. DVC's cache keeps them."""
        with self._exclusive_access():
            self._stages[node.address].remove_outs()

    def record(self, node: Node) -> None:
        """Hash the stage's outputs, and put them in the cache and the run cache."""
        stage = self._stages[node.address]
        with self._exclusive_access():
            cached = all(out.use_cache or out.is_metric or out.is_plot for out in stage.outs)
            stage.save(run_cache=cached)
            stage.commit()
            self._unwritten.add(stage)

    def close(self) -> None:
        """Write the stages that have finished to their lock files."""
        with self._exclusive_access():
            self._write_records()
            if self._repo.scm_context.autostage:
                self._repo.scm_context.track_changed_files()

    def _write_records(self) -> None:
        """Write each lock file and ``.dvc`` file once, and whole or not at all."""
        by_file = defaultdict(list)
        for stage in filter(self._unwritten.__contains__, self._stages.values()):
            suffix = ".lock" if isinstance(stage, PipelineStage) else ".dvc"
            by_file[Path(stage.relpath).with_suffix(suffix)].append(stage)
        for file, stages in by_file.items():
            with atomic_write(file) as scratch:
                if file.suffix == ".dvc":
                    dump_yaml(scratch, serialize.to_single_stage_file(*stages))
                else:
                    _write_lock_file(scratch, file, stages)
            self._repo.scm_context.track_file(str(file))
        self._unwritten.clear()

    @contextmanager
    def _exclusive_access(self) -> Iterator[None]:
        with self._lock, _dvc_errors():
            yield
            # DVC leaves a listing there for each folder that it hashes, and searches them all.
            MemoryFileSystem.store.clear()

    def _restore_from_run_cache(self, stage: Stage) -> bool:
        with suppress(RunCacheNotFoundError):
            self._repo.stage_cache.restore(stage)
            return True
        return False


@contextmanager
def open_pipeline(*, force: bool) -> Iterator[Pipeline]:
    """Lock the repository here. Finished stages reach ``dvc.lock`` however the block ends."""
    # Also turns off DVC's own progress bars.
    logging.getLogger("dvc").setLevel(logging.CRITICAL)
    with _dvc_errors(), Repo() as repo, lock_repo(repo):
        # DVC writes two files in place, and stops for good if a full disk cuts one short.
        _discard_cut_rwlock(repo)
        try:
            pipeline = Pipeline(repo, force=force)
        except DvcException:
            _discard_cut_lock_file(repo)  # only now, since a network's takes seconds to parse
            repo._reset()
            pipeline = Pipeline(repo, force=force)
        try:
            yield pipeline
        finally:
            pipeline.close()


def cache_folder(workspace: Path) -> Path:
    """Where DVC keeps the workspace's files by their hashes."""
    logging.getLogger("dvc").setLevel(logging.CRITICAL)
    with _dvc_errors(), Repo(str(workspace)) as repo:
        return Path(repo.cache.local.path)


@contextmanager
def _dvc_errors() -> Iterator[None]:
    try:
        yield
    except DvcException as error:
        cause = f" ({error.__cause__})" if isinstance(error.__cause__, OSError) else ""
        raise DifusaError(f"DVC: {error}{cause}") from None
    except FileNotFoundError as error:  # DVC lets this through for a stage's missing input
        raise DifusaError(f"DVC: there is no file {error.filename}.") from None


def _own_command(stage: Stage) -> tuple[str, str] | None:
    match = isinstance(stage.cmd, str) and _OWN_COMMAND.fullmatch(stage.cmd)
    if not match or stage.frozen or Path(stage.wdir) != Path(stage.repo.root_dir):
        return None
    return match[1], match[2] or ""


def _write_lock_file(scratch: Path, existing: Path, stages: list[Stage]) -> None:
    if existing.exists():
        shutil.copy(existing, scratch)
    with modify_yaml(scratch) as content:
        content.setdefault("schema", "2.0")
        for stage in stages:
            content.setdefault("stages", {}).update(serialize.to_lockfile(stage))


def _discard_cut_rwlock(repo: Repo) -> None:
    paths_in_use = Path(repo.tmp_dir, "rwlock")
    try:
        json.loads(paths_in_use.read_bytes())
    except (FileNotFoundError, ValueError):
        paths_in_use.unlink(missing_ok=True)


def _discard_cut_lock_file(repo: Repo) -> None:
    try:
        Lockfile(repo, str(_LOCK_FILE.absolute())).load()
    except (ParseError, YAMLSyntaxError, YAMLValidationError):
        _DAMAGED_LOCK_FILE.parent.mkdir(exist_ok=True)
        shutil.move(_LOCK_FILE, _DAMAGED_LOCK_FILE)
        say(
            f"{_LOCK_FILE} was damaged, and is now {_DAMAGED_LOCK_FILE}. It is written anew, and "
            "finished stages come back from DVC's run cache."
        )


def _select_params(content: Any, keys: list[str], **_: Any) -> dict[str, Any]:
    values = {}
    for key in keys:
        with suppress(LookupError, TypeError, ValueError):
            value = content
            for part in key.split("."):
                value = value[int(part) if isinstance(value, list) else part]
            values[key] = value
    return values
