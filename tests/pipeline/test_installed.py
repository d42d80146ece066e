"""difusa as a stranger gets it: installed outside the checkout, and used as the docs say."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from difusa.studies.datasets import pinned
from tools import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="the docs use sh")]

BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
#: The page on experiments goes on in the workspace that the README makes.
FIRST_RUN = [ROOT / "README.md", ROOT / "docs/how-to/experiments.md"]
OTHER_PAGES = [
    page
    for page in sorted((ROOT / "docs").rglob("*.md"))
    if page not in FIRST_RUN and BLOCK.search(page.read_text(encoding="utf-8"))
]


def install(source, folder):
    """An environment with difusa from ``source``, and this one's libraries but not its difusa."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": folder}))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "bin" / "python", "-m", "pip", "install", "--quiet", "--ignore-installed"]
    subprocess.run([*pip, "--no-index", "--no-deps", "--no-build-isolation", source], check=True)
    path = [folder / "bin", Path(sys.executable).parent, os.environ["PATH"]]
    return os.environ | {"PATH": os.pathsep.join(map(str, path)), "PYTHONPATH": ""}


def shell(script, folder, environment):
    done = subprocess.run(
        ["sh", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    assert "Traceback" not in done.stderr
    return done.stdout


def follow(pages, folder, environment):
    """Run the pages' sh blocks in one shell, and then their Python blocks in one interpreter.

    Gives what the Python blocks printed.
    """
    blocks = [block for page in pages for block in BLOCK.findall(page.read_text(encoding="utf-8"))]
    script, program = (
        "\n".join(code for kind, code in blocks if kind == k) for k in ("sh", "python")
    )
    (folder / "page.py").write_text(program, encoding="utf-8")
    shell(script, folder, environment)
    return shell("python page.py", folder, environment)


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True)
    environment = install(next(folder.glob("*.whl")), folder / "env")
    where = shell("python -c 'import difusa; print(difusa.__file__)'", folder, environment)
    assert Path(where).is_relative_to(folder)
    return environment


@pytest.fixture
def desk(tmp_path, from_wheel):
    """The files that the docs' commands name."""
    shell("difusa example .", tmp_path, from_wheel)
    return tmp_path


def test_the_readme_and_then_the_experiments(desk, from_wheel, mirror):
    (other,) = pinned()["graaffreinet"].values()
    shutil.copyfile(mirror / other.path, desk / "other.dat")
    printed = follow(FIRST_RUN, desk, from_wheel)
    workspace = desk / "my-station"
    assert "Use this model" in (workspace / "reports" / "index.html").read_text(encoding="utf-8")
    assert (workspace / "dvc_plots" / "index.html").exists()
    shown = json.loads(shell("dvc exp show --json --num 2", workspace, from_wheel))
    runs = [each["revs"][0] for commit in shown for each in commit.get("experiments") or []]
    metrics = {json.dumps(run["data"]["metrics"]) for run in runs if not run["error"]}
    assert len(metrics) >= 6  # of seven, two have 10 hidden units

    manual = FIRST_RUN[1].read_text(encoding="utf-8")
    stated = re.search(r"RMSE of ([\d.]+) .* Erbs has ([\d.]+) and DIRINT ([\d.]+\d)", manual, re.S)
    network, *published = (float(line.split()[1]) for line in printed.splitlines()[-3:])
    assert published == pytest.approx([float(stated[2]), float(stated[3])], abs=0.003)
    assert network == pytest.approx(float(stated[1]), abs=0.05)  # it moves with the processor
    assert network > max(published)
    stated = re.search(r"\| The defaults.* \| ([\d.]+) \| ([\d.]+) \|", manual)
    scores = json.loads((workspace / "reports/metrics.json").read_text())["my_station"]
    found = [scores["mlp_rmse"], scores["classifier_daylight_mae"]]
    assert found == pytest.approx([float(stated[1]), float(stated[2])], abs=0.015)


@pytest.mark.parametrize("page", OTHER_PAGES, ids=lambda page: page.name)
def test_a_page_of_the_manual(page, desk, from_wheel):
    follow([page], desk, from_wheel)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_from_a_git_url(tmp_path):
    environment = install(f"git+{ROOT.as_uri()}", tmp_path / "env")
    shell("difusa init w", tmp_path, environment)
    assert (tmp_path / "w/dvc.yaml").exists()
    assert (tmp_path / "w/pipeline/difusa/separation/pretrained/model.json").exists()
