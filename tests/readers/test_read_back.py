"""What difusa writes reads back the same."""

import pandas as pd
import pytest

import difusa
from difusa.cli import main
from difusa.studies.datasets import dataset_files

SITE = {"latitude": 39.742, "longitude": -105.1727}
PLACE = ["--latitude", "39.742", "--longitude", "-105.1727"]

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")


@pytest.fixture(scope="module")
def weather():
    _, path = dataset_files("serf_east").values()
    ghi = pd.read_csv(path, index_col=0)["ghi"][: 96 * 4]
    return pd.DataFrame({"GHI": ghi, "DHI": (0.3 * ghi).round(), "DNI": (0.8 * ghi).round()})


@pytest.mark.parametrize("label", ["end", "instant"])
@pytest.mark.parametrize("absent", ["GHI", "DHI", "DNI", None])
def test_converts_table(absent, label, weather, save, tmp_path):
    source = save(weather.drop(columns=absent or []).to_csv())
    main(["convert", str(source), *PLACE, "--label", label, "-o", str(tmp_path / "out.csv")])
    first = difusa.read(source, label=label, **SITE)
    again = difusa.read(tmp_path / "out.csv", **SITE)
    pd.testing.assert_frame_equal(first, again)
    assert [first.attrs[key] == again.attrs[key] for key in ("derived", "label")] == [True] * 2


def test_devices_and_sensors(save, weather, tmp_path):
    table = weather.set_axis(["P 1", "P 2", "POA a"], axis=1).assign(**{"POA b": weather["GHI"]})
    words = ["--column", "power=P *", "--column", "poa_global=POA*", "--label", "end"]
    main(["convert", str(save(table.to_csv())), *words, "-o", str(tmp_path / "out.csv")])
    main(["convert", str(tmp_path / "out.csv"), "-o", str(tmp_path / "again.csv")])
    text = (tmp_path / "out.csv").read_text()
    assert text.startswith("time,poa_global,power,power:P 1,power:P 2,poa_global:POA a")
    assert (tmp_path / "again.csv").read_text() == text


def test_checks_verdicts_stay_and_keep_bad_values_from_separate(weather, save, tmp_path):
    ghi = weather["GHI"].copy()
    ghi.iloc[48] = 1900
    checked, again, split = (str(tmp_path / name) for name in ("a.csv", "b.csv", "c.csv"))
    main(["check", str(save(ghi.to_csv())), *PLACE, "--label", "instant", "-o", checked])
    main(["convert", checked, *PLACE, "-o", again])
    pd.testing.assert_frame_equal(pd.read_csv(checked), pd.read_csv(again))
    assert not difusa.read(checked)["ok"].iloc[48]
    main(["separate", checked, *PLACE, "--model", "erbs", "-o", split])
    assert pd.read_csv(split)["flag"][48] == "rejected"
    assert difusa.read(split, **SITE).attrs["derived"] == ["dhi", "dni"]
