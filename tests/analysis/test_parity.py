"""The command, the function and the stages give the same answers."""

import json

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.analysis.station import CheckedRecord, summary
from difusa.cli import main
from difusa.core.results import load
from tests import routes
from tests.routes import GRAZ, ROUTES, graz

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
SUMMER = slice("2017-05-01", "2017-07-31")
JUNE = {"start": "2017-06-01", "end": "2017-06-30", "reason": "dirty dome"}


def saved(table, path):
    table.to_csv(path)
    return path


def agreed_totals(file, tmp_path, **options):
    (totals, said), *others = (routes.resource(each, file, tmp_path, **options) for each in ROUTES)
    for theirs, they_say in others:
        pd.testing.assert_frame_equal(totals, theirs, atol=0.002, check_dtype=False)
        assert (said["verdict"], said["faults"]) == (they_say["verdict"], they_say["faults"])
    return totals


def agreed_check(file, tmp_path, **quality):
    routes.run_command("check", [file], tmp_path, GRAZ, quality)
    command = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    function = difusa.check(difusa.read(file, **GRAZ), **quality)
    folder = routes.run_stages(["ingest", "quality"], [file], tmp_path, GRAZ, quality=quality)
    stage = summary(load(folder / "quality", CheckedRecord))
    for key in ("rows", "ok_rows", "usable_percent", "tests", "faults", "derived"):
        assert command[key] == function.attrs[key] == stage[key], key
    written = pd.read_csv(tmp_path / "out.csv")
    assert written["reasons"].fillna("").tolist() == function["reasons"].tolist()
    return function


def with_dirty_june():
    table = graz()[SUMMER][["ghi"]]
    table.loc["2017-06", "ghi"] *= 0.85
    return table


def test_rows_that_the_user_marked_are_left_out(tmp_path):
    table = with_dirty_june().assign(ok=True, reasons="")
    table.loc["2017-06", ["ok", "reasons"]] = False, "dirty dome"
    file = saved(table, tmp_path / "marked.csv")
    assert agreed_totals(file, tmp_path).loc["2017-06", "filled_share"] > 0.99
    assert set(agreed_check(file, tmp_path).loc["2017-06", "reasons"]) == {"dirty dome"}
    assert difusa.separate(difusa.read(file, **GRAZ)).loc["2017-06", "dni"].max() == 0


def test_a_maintenance_log(tmp_path):
    file, log = saved(with_dirty_june(), tmp_path / "in.csv"), {"maintenance": [JUNE]}
    assert agreed_totals(file, tmp_path, quality=log).loc["2017-06", "filled_share"] > 0.99
    assert not agreed_check(file, tmp_path, **log).loc["2017-06-02":"2017-06-29", "ok"].any()
    split = difusa.separate(difusa.read(file, **GRAZ), **log)
    assert split.loc["2017-06", "dni"].max() == 0


@pytest.fixture
def changing():
    parts = graz()["2017-05-01":"2017-06-14"], graz("10min")["2017-06-15":"2017-07-31"]
    return pd.concat(parts)[["ghi"]]


def test_a_step_that_changes(changing, tmp_path):
    file = saved(changing, tmp_path / "in.csv")
    assert agreed_check(file, tmp_path).index.equals(changing.index)
    steady = difusa.resource(graz()[SUMMER][["ghi"]], **GRAZ)
    assert np.allclose(agreed_totals(file, tmp_path)["ghi"], steady["ghi"], rtol=0.01)


def test_a_users_own_table_whose_step_changes(changing, tmp_path):
    words = [str(saved(changing, tmp_path / "in.csv")), *routes.flags(GRAZ)]
    assert main(["separate", *words, "-o", str(tmp_path / "out.csv")]) == 0
    command, function = pd.read_csv(tmp_path / "out.csv"), difusa.separate(changing, **GRAZ)
    assert np.allclose(command["dni"], function["dni"], rtol=1e-5, atol=1e-3, equal_nan=True)


def test_a_zone_and_a_wrong_clock(tmp_path):
    table = graz()["2017-02-01":"2017-05-31"]
    stamps = table.index.tz_convert("Europe/Vienna").tz_localize(None)
    file = saved(table.set_axis(stamps), tmp_path / "in.csv")
    read = GRAZ | {"timezone": "UTC+01:00", "label": "start"}
    right = difusa.resource(table.tz_convert("Etc/GMT-1"), **GRAZ)
    assert np.allclose(agreed_totals(file, tmp_path, read=read)["dni"], right["dni"], rtol=0.02)


@pytest.mark.parametrize("absent", ["dhi", "dni"])
def test_a_derived_component_is_known_without_attrs(absent, tmp_path):
    whole = difusa.read(saved(graz("10min")[SUMMER], tmp_path / "in.csv"), **GRAZ)
    pair = whole[["ghi", "dhi", "dni"]].round(1).drop(columns=absent)
    data = difusa.read(saved(pair, tmp_path / "pair.csv"), **GRAZ)
    joined = data.join(pd.Series(1.0, data.index, name="battery"))
    joined.attrs.clear()
    found = difusa.check(joined, **GRAZ).attrs
    assert (found["derived"], found["tests"]["closure"]["tested"]) == ([absent], 0)
    pd.testing.assert_frame_equal(difusa.resource(joined, **GRAZ), difusa.resource(data))


def test_the_keyword_derived_names_what_rounding_hides(tmp_path):
    data = difusa.read(saved(graz()[SUMMER], tmp_path / "in.csv"), **GRAZ).round()
    data.attrs.clear()
    assert difusa.check(data, **GRAZ, derived=["dhi"]).attrs["tests"]["closure"]["tested"] == 0
    with pytest.raises(difusa.DifusaError, match="derived"):
        difusa.check(data, **GRAZ, derived=["temp_air"])


def test_a_plants_log_is_checked_for_its_power(tmp_path):
    sensor = graz()[SUMMER]["ghi"]
    table = pd.DataFrame({"poa_global": sensor, "power": 5 * sensor})
    table.loc["2017-07-10 10:00Z", "power"] = np.nan
    routes.run_command("check", [saved(table, tmp_path / "in.csv")], tmp_path, GRAZ, {})
    written = pd.read_csv(tmp_path / "out.csv", index_col="time", parse_dates=True)
    assert list(written) == ["poa_global", "power", "ok", "reasons"]
    assert written.loc["2017-07-10 10:00Z", "reasons"] == "missing"
