"""Every key of params.yaml reruns the stages that read it: none stale, none needless.

A stage gets its parameters as arguments, which a settings file repeats for DVC. Each stage is run
in a folder that holds only what dvc.yaml declares for it.
"""

import copy
import json
import shutil
from contextlib import chdir
from pathlib import Path

import networkx as nx
import pytest
from dvc.repo import Repo
from pydantic_core import to_json

from difusa.core.errors import DifusaError
from difusa.options.params import Params
from difusa.stages.common.arguments import ARGUMENTS
from difusa.stages.common.main import run_stage
from difusa.workspace.params_text import params_text
from tools import ROOT

pytestmark = pytest.mark.slow

PARAMS = Params.parse(
    {
        "stations": {"s": {"folder": "raw/s", "latitude": 47.0472, "longitude": 15.4364}},
        "plants": {
            "p": {
                "folder": "raw/p",
                "kd_model": "builtin/erbs",
                "latitude": 39.742,
                "longitude": -105.1727,
                "sources": {"logger": {"label": "instant"}},
            }
        },
        "losses": {"price": 0.1},
        "peers": {"models": ["erbs"]},
        "mlp": {"hidden_units": 2, "restarts": 1, "max_epochs": 3, "combinations": ["C3"]},
        "classifier": {"epochs": 1, "layers": [4]},
        "compute": {"workers": 1},
    }
)
VALUES = PARAMS.model_dump(mode="json")
#: Keys that add, remove or rename stages, and so are in no stage's arguments.
SHAPE = {"version", "downloads", "benchmark", "studies", "plants.p.prepared"}
#: It reaches only the stages whose inputs name a predictor, as test_custom_code.py checks.
EXTRA = ("features", "extra")
#: The stages that may be given a key of each section. `report` alone lists every key.
READERS = {
    "quality": {"quality", "separate", "plant_quality"},
    "features": {"features"},
    "split": {"features"},
    "peers": {"peers"},
    "polynomial": {"polynomial"},
    "mlp": {"mlp_sweep"},
    "classifier": {"classifier"},
    "site_model": {"site_model"},
    "estimators": {"estimators", "chapter_models"},
    "resource": {"separate", "resource"},
    "power": {"power", "chapter_power"},
    "losses": {"losses"},
}
#: The first of these that a key accepts, and does not have, is its other value.
CANDIDATES = [
    *(True, False, 7, 2, 0.9, 0.2, 1.5, 80, -10, 15, "other", "UTC-03:00", "end", "dmy", "comma"),
    *("rows", "erbs", "all", "MG1", "sgd", "A", "2016-07-01/2016-07-20", "builtin/disc"),
    *("gelu", "ranked_probability"),
    *(["2016-07-09"], ["peers"], ["dirint"], ["kt"], ["temp_air"], [3]),
    *(["30/90"], {"inverter": 5}, "cp1250", 2020, "2017-06-20"),
    *(["sam"], {"files": "satellite/*"}),
    [{"start": "2017-06-05", "end": "2017-06-06"}],
    *({"ghi": "W/m2"}, {"width": 0.1, "radius": 0.4}, {"ML1": [1, 1, 1]}),
    {"tree": {"class": "sklearn.tree.DecisionTreeRegressor"}},
]


def leaves(values, path=()):
    """The path of each value that is not a mapping with keys."""
    if not isinstance(values, dict) or not values:
        return [path]
    values = {key: each for key, each in values.items() if (*path, key) != EXTRA}
    return [leaf for key, value in values.items() for leaf in leaves(value, (*path, key))]


def at(values, path):
    for key in path:
        values = values.get(key) if isinstance(values, dict) else None
    return values


def all_keys():
    """The keys of the file, with each section's keys once more as the entries override them."""
    for path in leaves(VALUES):
        overrides = (
            len(path) == 3 and path[0] in ARGUMENTS and isinstance(VALUES.get(path[2]), dict)
        )
        if overrides:
            yield from ((*path[:2], *leaf) for leaf in leaves(VALUES[path[2]], path[2:]))
        elif ".".join(path) not in SHAPE:
            yield path


def with_other_value(path):
    now = at(VALUES, path) or (at(VALUES, path[2:]) if len(path) > 3 else None) or at(VALUES, path)
    for candidate in (each for each in CANDIDATES if each != now):
        values = copy.deepcopy(VALUES)
        at(values, path[:-1])[path[-1]] = candidate
        if path[-2:] in (("resource", "gcr"), ("resource", "max_angle")):
            at(values, path[:-1])["tracker"] = True
        try:
            params = Params.parse(values)
            if resolved(params) != resolved(PARAMS):
                return params
        except DifusaError:
            continue
    pytest.fail(f"Add a value for {'.'.join(path)} to CANDIDATES.")


def resolved(params):
    views = params.overridden("stations", "s"), params.overridden("plants", "p")
    return [view.model_dump(exclude={"stations", "plants"}) for view in views], [
        entry.model_dump(exclude=set(Params.model_fields))
        for entry in (params.stations["s"], params.plants["p"])
    ]


def settings(params):
    """What the two settings stages write, by the file's path."""
    return {
        f"data/{group}/{name}/settings/{stage}.json": json.loads(to_json(arguments))
        for group, name in (("stations", "s"), ("plants", "p"))
        for stage, arguments in ARGUMENTS[group](params, name).items()
    }


@pytest.fixture(scope="module")
def workspace(tmp_path_factory, graz, serf_east):
    folder = tmp_path_factory.mktemp("graph")
    tables = {"s": graz["2017-06-01":"2017-06-30"], "p": serf_east[: 96 * 30]}
    for name, table in tables.items():
        (folder / "raw" / name).mkdir(parents=True)
        table.to_csv(folder / "raw" / name / "log.csv")
    for name in ("pipeline/difusa", "reports/benchmark", "logbooks", "custom"):
        (folder / name).mkdir(parents=True)
    shutil.copy(ROOT / "dvc.yaml", folder)
    (folder / "params.yaml").write_text(params_text(PARAMS), encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def graph(workspace):
    """DVC's stages, each after those that it needs."""
    with Repo.init(str(workspace), no_scm=True) as repo:
        return list(nx.dfs_postorder_nodes(repo.index.graph))


def test_each_stage_needs_only_the_files_that_it_declares(workspace, graph, tmp_path_factory):
    for stage in graph:
        kind, _, name = stage.name.partition("@")
        alone = tmp_path_factory.mktemp(kind)
        copy_paths([dep for dep in stage.deps if not hasattr(dep, "params")], workspace, alone)
        with chdir(alone):
            run_stage(PARAMS, kind, name)
        copy_paths(stage.outs, alone, workspace)
    assert (workspace / "reports/index.html").exists()


def copy_paths(entries, source, target):
    for path in (entry.def_path for entry in entries):
        (target / path).parent.mkdir(parents=True, exist_ok=True)
        if (source / path).is_dir():
            shutil.copytree(source / path, target / path, dirs_exist_ok=True)
        else:
            shutil.copy(source / path, target / path)


def names_key(stage, path):
    listed = [key.split(".") for dep in stage.deps for key in getattr(dep, "params", ())]
    return any(list(path[: len(key)]) == key for key in listed)


@pytest.mark.parametrize("path", list(all_keys()), ids=".".join)
def test_a_key_reruns_the_stages_that_read_it(path, graph):
    before, after = settings(PARAMS), settings(with_other_value(path))
    changed = {file for file in before if before[file] != after[file]}
    if readers := READERS.get(path[2] if path[0] in ARGUMENTS else path[0]):
        assert changed and {Path(file).stem for file in changed} <= readers
    faults = []
    for stage in graph:
        kind = stage.name.partition("@")[0]
        given = {file for file in changed if Path(file).stem == kind}
        if given != changed & {dep.def_path for dep in stage.deps}:
            faults.append(f"{kind} does not depend on its own settings alone")
        if kind.endswith("settings"):
            writes = any(file.startswith(stage.outs[0].def_path) for file in changed)
            if writes and not names_key(stage, path):
                faults.append(f"{kind} is left stale")
        elif names_key(stage, path) != (kind == "report" and path[0] != "compute"):
            faults.append(f"{kind} should {'not ' * names_key(stage, path)}list it in params")
    assert faults == []


@pytest.mark.parametrize(
    ("key", "stages"),
    [
        ("plants.p.title", set()),
        ("plants.p.credit", set()),
        ("plants.p.cleanings", {"losses"}),
        ("power.shown", {"chapter_power"}),
        ("stations.s.title", set()),
        ("stations.s.timezone", {"ingest"}),
        ("stations.s.mlp.seed", {"mlp_sweep"}),
        ("compute.workers", set()),
    ],
)
def test_what_some_keys_are_given_to(key, stages):
    before, after = settings(PARAMS), settings(with_other_value(tuple(key.split("."))))
    assert {Path(file).stem for file in before if before[file] != after[file]} == stages
