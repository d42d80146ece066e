"""The rules that keep the source in layers and DVC's picture of it true."""

import ast
import re
import subprocess
import sys

import pytest
from ruamel.yaml import YAML

from difusa.separation.families import FAMILIES
from difusa.stages.common.code_hashes import (
    PACKAGE,
    imported_names,
    module_file,
    needed_files,
    syntax,
)
from difusa.stages.common.code_hashes import STAGES as MODULES
from tools import ROOT

#: A folder may import from those below it, and from no other.
LAYERS = [
    {"cli", "__main__.py", "__init__.py"},
    {"examples"},
    {"api", "workspace"},
    {"stages"},
    {"studies"},
    {"report"},
    {"plot"},
    {"analysis"},
    {"plant", "solar_resource"},
    {"evaluation"},
    {"separation"},
    {"quality"},
    {"readers", "features"},
    {"core"},
    {"solar"},
    {"options"},
]
#: These import nothing of difusa's, so any folder may import them.
LEAVES = {"difusa", "difusa.separation.families"}
LEAVES |= {f"difusa.core.{name}" for name in ("arrays", "errors", "robust")}
DEPTH = {folder: depth for depth, folders in enumerate(LAYERS) for folder in folders}
STAGES = {
    name: stage.get("do", stage)
    for name, stage in YAML(typ="safe").load(ROOT / "dvc.yaml")["stages"].items()
}


def test_imports_point_one_way():
    upward = []
    for file in PACKAGE.rglob("*.py"):
        own = file.relative_to(PACKAGE).parts[0]
        for name in imported_names(file) - LEAVES:
            other = name.split(".")[1] if name.startswith("difusa.") else own
            if other != own and DEPTH[other] <= DEPTH[own] and DEPTH[own]:
                upward.append(f"{file.relative_to(PACKAGE)} imports {name}")
    assert upward == []


def front_ends():
    return [
        file for folder in ("cli", "api", "stages") for file in (PACKAGE / folder).rglob("*.py")
    ]


def test_commands_functions_and_stages_reach_the_science_only_through_analysis():
    science = ("difusa.quality", "difusa.solar_resource", "difusa.plant", "difusa.separation.chain")
    direct = [
        f"{file.relative_to(PACKAGE)} imports {name}"
        for file in front_ends()
        for name in imported_names(file)
        if name.startswith(science)
    ]
    assert direct == []


def test_no_command_function_or_stage_chains_two_steps():
    jobs = {file: analysis_names_called(syntax(file)) for file in front_ends()}
    steps = {
        node.name
        for file in (PACKAGE / "analysis").glob("*.py")
        for node in syntax(file).body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith(("_", "require_"))
    }
    assert {"check", "separate", "resource", "losses"} <= steps & set().union(*jobs.values())
    assert {file: called for file, called in jobs.items() if len(called & steps) > 1} == {}


def analysis_names_called(module):
    nodes = list(ast.walk(module))
    imported = {
        alias.asname or alias.name: alias.name
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith("difusa.analysis")
        for alias in node.names
    }
    callees = (ast.unparse(node.func).split(".") for node in nodes if isinstance(node, ast.Call))
    return {rest[-1] if rest else imported[first] for first, *rest in callees if first in imported}


def test_no_option_is_spelt_as_a_flag_below_the_commands():
    """A Python caller has no ``--unit``; `option` words it for each front end."""
    commands = "".join(file.read_text("utf-8") for file in PACKAGE.glob("cli/*.py"))
    flags = set(re.findall(r'"(--[a-z-]+)"', commands))
    spelt = [
        f"{file.relative_to(PACKAGE)}: {node.value}"
        for folder in ("analysis", "plant", "solar_resource", "quality", "readers")
        for file in (PACKAGE / folder).rglob("*.py")
        for node in ast.walk(syntax(file))
        if isinstance(node, ast.Constant)
        and isinstance(node.value, str)
        and "`difusa " not in node.value
        and flags & set(re.findall(r"--[a-z-]+", node.value))
    ]
    assert "--unit" in flags
    assert spelt == []


def test_each_stage_depends_on_the_list_of_its_source():
    lacking = [name for name in STAGES if f"data/source/{name}.txt" not in STAGES[name]["deps"]]
    assert lacking == ["source"]


@pytest.mark.parametrize("stage", ["ingest", "mlp_sweep", "losses", "report"])
def test_the_list_holds_all_that_python_really_imports(stage):
    module = MODULES[stage]
    names = imported_by(f"import {module}")
    real = {module_file(name) for name in names if name.startswith("difusa.")}
    assert {file for file in real if file.name != "__init__.py"} <= needed_files(module)


def test_an_edit_to_one_family_reruns_no_stage_before_it_and_no_other_family():
    rerun = {
        stage for stage in STAGES if PACKAGE / "options/mlp.py" in needed_files(MODULES[stage])
    }
    assert {"settings", "mlp_sweep"} <= rerun
    others = {family.stage for family in FAMILIES.values()} - {"mlp_sweep"}
    assert not rerun & {"download", "ingest", "quality", "features", "power", *others}


def test_every_data_file_of_a_model_is_some_stages_dependency():
    needed = needed_files(*(MODULES[stage] for stage in STAGES))
    files = {path for path in (PACKAGE / "separation").rglob("*.*") if path.suffix != ".pyc"}
    assert {path for path in files - needed if path.suffix != ".py"} == set()


@pytest.mark.slow
def test_no_stage_imports_tensorflow_before_it_trains_a_network():
    modules = ", ".join(MODULES[stage] for stage in STAGES)
    assert imported_by(f"import {modules}") & {"tensorflow", "keras", "pandas"} == {"pandas"}


def test_no_fitting_code_can_read_the_published_values():
    readers = {
        stage
        for stage in STAGES
        if PACKAGE / "studies" / "published.yaml" in needed_files(MODULES[stage])
    }
    assert readers == {"checks"}


def test_a_stage_starts_before_blas_is_loaded():
    """It must limit the threads first, or its results would depend on the machine's cores."""
    assert "numpy" not in imported_by("import difusa.stages.common.main")


def test_help_imports_no_heavy_library():
    code = "from difusa.cli import main\ntry: main(['--help'])\nexcept SystemExit: pass"
    assert imported_by(code) & {"difusa.cli.losses", "numpy", "pydantic"} == {"difusa.cli.losses"}


def imported_by(code):
    command = [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"]
    return set(subprocess.check_output(command, text=True).splitlines()[-1].split())
