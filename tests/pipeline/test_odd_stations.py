"""A station that allows little or no modelling says so, and the report is still made."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from matplotlib.figure import Figure

from difusa.stages.common.main import main

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning"),
]

STAGES = (
    *("ingest", "quality", "features", "peers", "polynomial", "mlp_sweep", "classifier"),
    *("estimators", "site_model"),
    *("separate", "resource", "chapter_quality", "chapter_networks", "chapter_models"),
)
PARAMS = {
    "peers": {"models": ["erbs", "dirint"]},
    "mlp": {"hidden_units": 2, "restarts": 1, "max_epochs": 5, "combinations": ["C1", "C4"]},
    "classifier": {"epochs": 2, "layers": [4]},
    "compute": {"workers": 1},
}


def stations():
    """Each station's table and settings, cut from Greensboro's typical year."""
    file = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    year, place = pvlib.iotools.read_tmy3(file, coerce_year=2001)
    june = year.loc["2001-06-01 01:00":"2001-07-01 00:00", ["ghi", "dhi", "dni"]]
    site = {key: place[key] for key in ("latitude", "longitude")} | {"label": "end"}
    three_hours = june.resample("3h", closed="right", label="right").mean()
    return {
        "one_day": (june[:24], site),
        "night": (june[:3], site),
        "ghi_only": (june[["ghi"]][:72], site),
        "one_year": (june, site | {"split": {"method": "years"}}),
        "three_hours": (three_hours, site | {"models": ["peers", "polynomial"]}),
    }


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder, settings = tmp_path_factory.mktemp("odd"), {}
    for name, (table, station) in stations().items():
        (folder / name).mkdir()
        table.rename_axis("time").to_csv(folder / name / "log.csv")
        settings[name] = station | {"folder": name}
    (folder / "params.yaml").write_text(json.dumps(PARAMS | {"stations": settings}))

    save = Figure.savefig

    def save_unless_empty(figure, path, **options):
        for axes in figure.axes:
            points = sum(np.isfinite(line.get_ydata()).sum() for line in axes.lines)
            assert points or axes.collections or axes.images or axes.patches, path
        if path.suffix == ".png":  # small, and no SVG, for speed
            save(figure, path, dpi=30)

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(Figure, "savefig", save_unless_empty)
        for name in settings:
            for stage in STAGES:
                assert main([stage, name]) == 0, (stage, name)
        assert main(["report"]) == 0
    return folder


@pytest.mark.parametrize(
    ("station", "said", "not_said"),
    [
        ("one_day", "a few weeks are enough", "Use this model"),
        ("night", "There is no good GHI in daylight", "Use difusa's pretrained model"),
        ("ghi_only", "Use difusa's pretrained model", "could not run"),
        ("one_year", "years needs three years", "few weeks"),
        ("three_hours", "means over 3 hours", "To apply it"),
    ],
)
def test_the_findings_name_the_cause_and_give_advice_that_works(workspace, station, said, not_said):
    findings = pd.read_csv(workspace / "reports/overview/findings.csv")
    text = " ".join(findings.loc[findings["of"] == station, "text"])
    assert said in text
    assert not_said not in text


def test_no_text_holds_a_missing_number(workspace):
    chapters = list(workspace.glob("reports/stations/*/*/chapter.json"))
    assert len(chapters) == 5 * 5
    for file in chapters:
        assert not re.search(r"\b(nan|inf|NaT|None)\b", file.read_text(encoding="utf-8")), file
