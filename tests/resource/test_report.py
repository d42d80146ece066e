"""The report of a network: an index, a page for each station, and stations that failed."""

import re
import shutil
from contextlib import chdir
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest

from difusa.core import storage
from difusa.options.params import Params
from difusa.report.page.blocks import Chapter
from difusa.report.page.store import write_chapter
from difusa.stages.common import paths
from difusa.stages.common.main import run_stage
from difusa.stages.project import report

pytestmark = pytest.mark.slow

STAGES = (
    "ingest", "quality", "features", "peers", "polynomial", "mlp_sweep", "classifier", "site_model",
    "estimators", "separate", "resource", "chapter_quality", "chapter_networks", "chapter_models",
)  # fmt: skip


def network(names):
    entry = {"folder": "raw", "latitude": 40, "longitude": -100, "models": []}
    return Params.parse({"stations": {name: entry | {"title": f"<{name}>"} for name in names}})


@pytest.fixture(scope="module")
def workspace(sky, tmp_path_factory):
    """One station's results, under six names."""
    folder = tmp_path_factory.mktemp("network")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        data = sky("2021-04-01", 20, columns=["ghi", "temp_air"]).data
        data.loc["2021-04-15":, "temp_air"] = float("nan")
        storage.write_csv(Path("raw", "log.csv"), data)
        for stage in STAGES:
            run_stage(network("a"), stage, "a")
        for name in ("b", "c", "d", "e", "f #1"):
            for top in ("data/stations", "reports/stations", "models"):
                shutil.copytree(Path(top, "a"), Path(top, name))
    return folder


def test_a_few_stations_are_one_page_with_the_answers_first(workspace, monkeypatch):
    monkeypatch.chdir(workspace)
    run_stage(network("ab"), "report")
    page = Path("reports/index.html").read_text(encoding="utf-8")
    assert set(re.findall(r'<img src="(\w+)', page)) == {"data"}
    order = ["The stations side by side", "The open faults", "Not yet a whole year", "Contents"]
    assert sorted(order, key=page.index) == order
    assert "<a>" not in page
    assert page.rindex('id="part-2"') < page.index('id="methods-1"')
    assert page.index("What to do next") < page.index('id="part-1"')


def test_many_stations_get_an_index_and_a_page_each(workspace, monkeypatch):
    monkeypatch.chdir(workspace)
    names = [*"abcde", "f #1", "gone"]
    run_stage(network(names), "report", failures={"stations.gone": "log.csv has no rows."})
    pages = [Path("reports/index.html"), *Path("reports/overview/stations").iterdir()]
    assert len(pages) == 1 + len(names)
    for page in pages:
        text = page.read_text(encoding="utf-8")
        assert len(text) < 100_000
        for target in re.findall(r'(?:href|src)="([^#"][^"]*)"', text):
            assert target.startswith("data:") or (page.parent / unquote(target)).is_file()
    assert "It failed. log.csv has no rows." in pages[0].read_text(encoding="utf-8")
    table = pd.read_csv("reports/overview/stations.csv")
    assert table["Verdict"].tolist() == ["not fit for design"] * 6 + ["failed"]
    assert table["Open faults"][:6].tolist() == [1] * 6
    totals = pd.read_csv("reports/overview/totals.csv")
    own = pd.read_csv(paths.station_data("a", "resource") / "totals.csv")
    assert totals["ghi"].tolist() == own["ghi"].tolist() * 6


def test_a_station_with_a_long_term_opens_with_it_and_has_a_page_for_lenders(workspace, tmp_path):
    shutil.copytree(workspace, tmp_path, dirs_exist_ok=True)
    with chdir(tmp_path):
        chapter = Chapter("Long term", key_figures={"P50": "1,234"}, verdict="fit for design")
        write_chapter(chapter, paths.station_chapter("a", "resource") / "long_term")
        report.run(params=network("ab"), failures={})
        index = Path("reports/index.html").read_text("utf-8")
        (page,) = Path("reports/overview/long_term").iterdir()
        assert re.search("<dd>(.*?)</dd>", index)[1] == "1,234"
        assert "Long term: &lt;a&gt;" in page.read_text("utf-8")
