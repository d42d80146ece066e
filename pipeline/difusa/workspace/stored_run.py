"""The results that ``dvc.lock`` records at a git revision, read from DVC's cache."""

import json
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ruamel.yaml import YAML, YAMLError

from difusa.core.errors import DifusaError
from difusa.core.wording import join_names, quote
from difusa.stages.common.params_file import PARAMS_FILE
from difusa.workspace import tools
from difusa.workspace.run.dvc_repo import cache_folder

#: DVC's name for the files as they are now.
WORKING_TREE = "workspace"


class StoredRun:
    """One experiment, git revision or the working tree. Nothing is checked out."""

    def __init__(self, workspace: Path, name: str) -> None:
        self.workspace, self.name = workspace, name
        self._commit = None if name == WORKING_TREE else resolve(workspace, name)
        self.stages: dict[str, Any] = self._yaml("dvc.lock").get("stages") or {}
        if not self.stages:
            fix = "Run `difusa run`" + (", and commit." if self._commit else ".")
            raise DifusaError(f"{name} has no results: it has no dvc.lock. {fix}")
        self._params = self._yaml(PARAMS_FILE)
        self._outputs = {
            out["path"]: (address, out["md5"])
            for address, stage in self.stages.items()
            for out in stage.get("outs", ())
            if "md5" in out
        }
        self.is_current: Callable[[str], bool] = cache(self._is_current)

    @property
    def stations(self) -> list[str]:
        """Those of its ``params.yaml``. ``dvc.lock`` may also hold stations that were removed."""
        return list(self._params.get("stations") or ())

    def upstream(self, address: str) -> set[str]:
        """The stage, and all whose outputs lead to it."""
        makers = {self._maker(dep["path"]) for dep in self.stages[address].get("deps", ())}
        return {address}.union(*map(self.upstream, filter(None, makers)))

    def parameters(self, address: str) -> dict[str, Any]:
        """The values of ``params.yaml`` that the stage ran with, by their dotted keys."""
        return dict(self.stages[address].get("params", {}).get(PARAMS_FILE, {}))

    def text(self, path: str) -> str:
        """A file inside one of the stages' output folders."""
        return self._object(self._hash(path)).read_text(encoding="utf-8")

    @contextmanager
    def folder(self, path: Path) -> Iterator[Path]:
        """A temporary copy of one of the stages' output folders."""
        with TemporaryDirectory() as copy:
            for name, md5 in self._listing(path.as_posix()).items():
                if "/" not in name and "\\" not in name:
                    shutil.copyfile(self._object(md5), Path(copy, name))
            yield Path(copy)

    def _is_current(self, address: str) -> bool:
        """Whether the stage ran with this revision's parameters, on its upstream results."""
        values = self.parameters(address).items()
        if any(_value_at(self._params, key) != value for key, value in values):
            return False
        return all(
            self._hash(dep["path"]) == dep.get("md5") and self.is_current(maker)
            for dep in self.stages[address].get("deps", ())
            if (maker := self._maker(dep["path"]))
        )

    def _output_of(self, path: str) -> str:
        """The output that is or holds ``path``; empty if there is none."""
        places = (each.as_posix() for each in (Path(path), *Path(path).parents))
        return next((place for place in places if place in self._outputs), "")

    def _maker(self, path: str) -> str:
        return self._outputs[output][0] if (output := self._output_of(path)) else ""

    def _hash(self, path: str) -> str:
        output = self._output_of(path)
        if inner := path.removeprefix(output).lstrip("/"):
            return self._listing(output).get(inner, "")
        return str(self._outputs[output][1])

    def _listing(self, output: str) -> dict[str, str]:
        files = json.loads(self._object(self._outputs[output][1]).read_bytes())
        return {file["relpath"]: file["md5"] for file in files}

    def _object(self, md5: str) -> Path:
        if not (path := self._cache / md5[:2] / md5[2:]).is_file():
            raise DifusaError(
                f"The results of {self.name} are not in DVC's cache. Get them with `dvc fetch "
                "--all-commits` or `dvc exp pull`, or run that experiment again."
            )
        return path

    @cached_property
    def _cache(self) -> Path:
        return cache_folder(self.workspace)

    def _yaml(self, file: str) -> dict[str, Any]:
        """The file's content; empty if the revision lacks it."""
        path = self.workspace / file
        if self._commit is None:
            text = path.read_text("utf-8-sig", "replace") if path.exists() else ""
        elif tools.git(self.workspace, "ls-tree", self._commit, "--", file):
            text = tools.git(self.workspace, "show", f"{self._commit}:./{file}")
        else:
            text = ""
        try:
            content = YAML(typ="safe").load(text) or {}
        except YAMLError:
            content = None
        if not isinstance(content, dict):
            raise DifusaError(f"The {file} of {self.name} is damaged. Run that experiment again.")
        return content


def resolve(workspace: Path, name: str) -> str:
    """The commit of a git revision or, failing that, of the DVC experiment of this name.

    DVC keeps an experiment as ``refs/exps/BASELINE/NAME``. If several baselines have one of this
    name, that of the present commit is meant.
    """
    if commit := _commit(workspace, name):
        return commit
    refs = tools.git(workspace, "for-each-ref", "--format=%(objectname) %(refname)", "refs/exps")
    experiments: dict[str, dict[str, str]] = {}
    for commit, ref in map(str.split, refs.splitlines()):
        if len(parts := ref.split("/", 4)) == 5 and len(parts[2]) == 2:
            experiments.setdefault(parts[4], {})[parts[2] + parts[3]] = commit
    if name not in experiments:
        known = f"They are {join_names(experiments)}" if experiments else "There are none"
        raise DifusaError(
            f"{quote(name)} is no git revision, and none of the finished experiments. {known}. "
            f"`dvc exp run --run-all` runs those in the queue, and `{WORKING_TREE}` names the "
            "files as they are now."
        )
    by_baseline = experiments[name]
    if len(by_baseline) == 1:
        return next(iter(by_baseline.values()))
    if commit := by_baseline.get(_commit(workspace, "HEAD"), ""):
        return commit
    raise DifusaError(
        f"Several commits have an experiment {quote(name)}. Name one by its hash: "
        f"{join_names(commit[:7] for commit in by_baseline.values())}."
    )


def _commit(workspace: Path, name: str) -> str:
    try:
        words = ("rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}")
        return tools.git(workspace, *words).strip()
    except DifusaError:
        return ""


def _value_at(values: Any, key: str) -> Any:
    for part in key.split("."):
        values = values.get(part) if isinstance(values, Mapping) else None
    return values
