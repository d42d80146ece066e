"""difusa as a stranger gets it: installed outside the checkout, and used as the manual says."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tools import ROOT, examples

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="the docs use sh")]

PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if examples.blocks(page)
]
FIRST_TUTORIAL = ROOT / "docs" / "tutorials" / "station.md"


def install(source, folder):
    """An environment with difusa from ``source``, and this one's libraries but not its difusa."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": folder}))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "bin" / "python", "-m", "pip", "install", "--quiet", "--ignore-installed"]
    subprocess.run([*pip, "--no-index", "--no-deps", "--no-build-isolation", source], check=True)
    path = [folder / "bin", Path(sys.executable).parent, os.environ["PATH"]]
    environment = os.environ | {"PATH": os.pathsep.join(map(str, path)), "PYTHONPATH": ""}
    where = run(["python", "-c", "import difusa; print(difusa.__file__)"], folder, environment)
    assert Path(where).is_relative_to(folder)
    return environment


def run(command, folder, environment):
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


def follow(page, folder, environment):
    """Run the page's examples, and check the numbers that it shows."""
    folder.mkdir(exist_ok=True)
    run(["python", "-P", examples.__file__, "--here", page], folder, environment)


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True)
    return install(next(folder.glob("*.whl")), folder / "env")


@pytest.fixture(scope="module")
def example_files(tmp_path_factory, from_wheel):
    folder = tmp_path_factory.mktemp("example")
    run(["difusa", "example", "."], folder, from_wheel)
    return folder


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_runs_as_written(page, tmp_path, from_wheel, example_files):
    if not examples.starts_empty(page):
        shutil.copytree(example_files, tmp_path / "desk")
    follow(page, tmp_path / "desk", from_wheel)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_the_first_tutorial_runs_from_a_git_url(tmp_path):
    follow(FIRST_TUTORIAL, tmp_path / "desk", install(f"git+{ROOT.as_uri()}", tmp_path / "env"))
