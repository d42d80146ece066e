"""A tilted sensor that is given as GHI, and level ones that must not be taken for it."""

import numpy as np
import pytest

import difusa
from difusa.core.record import Record
from difusa.readers.frames import from_frame
from difusa.separation.tilted.lean import may_be_tilted
from difusa.separation.tilted.settle import evident_tilt
from difusa.studies.datasets import dataset_files
from tests.tilted.test_alone import ESTIMATED_ERROR, PLACE, codes_and_split, sum_error, transposed

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")


@pytest.mark.parametrize("plane", ["own", (15, 180), (30, 110), ()], ids=str)
def test_it_is_named_and_ghi_is_derived_from_it(graz, plane):
    tilted = graz["poa_global"] if plane == "own" else transposed(graz, *plane)
    codes, split = codes_and_split(tilted.rename("ghi"))
    assert "tilted-ghi" in codes
    assert abs(sum_error(split)) < ESTIMATED_ERROR


def test_check_gives_its_values_as_poa_global(graz):
    checked = difusa.check(graz["poa_global"].rename("ghi"), **PLACE)
    np.testing.assert_allclose(checked["poa_global"], graz["poa_global"], atol=5)
    assert checked.attrs["derived"] == ["ghi"]
    assert abs(sum_error(checked)) < ESTIMATED_ERROR
    assert difusa.resource(checked, **PLACE)["measured_share"].max() == 0


def test_read_names_it_and_derives_nothing_from_it(graz, tmp_path):
    graz[["poa_global", "dni"]].rename(columns={"poa_global": "ghi"}).to_csv(tmp_path / "a.csv")
    with pytest.warns(difusa.DifusaWarning) as told:
        data = difusa.read(tmp_path / "a.csv", **PLACE)
    codes = {getattr(each.message, "code", None) for each in told}
    assert codes & {"tilted-ghi", "wrong-place"} == {"tilted-ghi"}
    assert sorted(data) == ["dni", "ghi"]


def test_check_refuses_one_from_which_nothing_can_be_derived(graz):
    with pytest.raises(difusa.DifusaError, match="not level"):
        difusa.check(transposed(graz, 80, 180).rename("ghi"), **PLACE)


def test_a_measured_dni_beside_it_stays(graz):
    data = graz[["poa_global", "dni"]].rename(columns={"poa_global": "ghi"})
    as_shaded = PLACE | {"horizon": False}  # no hidden beam is restored behind a tilted sensor
    found, true = (difusa.resource(each, **as_shaded).loc["2017"] for each in (data, graz))
    assert found[["ghi", "dni"]].tolist() == pytest.approx(true[["ghi", "dni"]].tolist(), rel=0.03)
    assert found["measured_share"] == 0


def test_a_real_plants_tilted_column_is_named():
    (file,) = dataset_files("pvod04").values()
    columns = {"ghi": "lmd_totalirrad", "dhi": "none", "dni": "none", "power": "none"}
    place = {"latitude": 39.5155, "longitude": 114.86767, "label": "centre"}
    data = difusa.read(file, **place, timezone="UTC", columns=columns)
    plane = evident_tilt(from_frame(data["ghi"]).record)
    assert (plane.tilt, plane.azimuth) == pytest.approx((37, 180), abs=5)  # the array's


@pytest.mark.parametrize(("latitude", "months"), [(35, "2017-12"), (62, "2017-08")])
def test_a_level_sensor_at_a_wrong_latitude_is_not_mended_as_tilted(graz, latitude, months):
    with pytest.raises(difusa.DifusaError, match="latitude is wrong"):
        difusa.separate(graz["ghi"]["2017-05":months], **PLACE | {"latitude": latitude})


@pytest.mark.parametrize("month", ["2017-03", "2017-07", "2017-10"])
def test_one_month_is_enough_to_name_it(graz, month):
    try:
        assert "tilted-ghi" in codes_and_split(graz["poa_global"][month].rename("ghi"))[0]
    except difusa.DifusaError as refusal:
        assert "not level" in str(refusal)


def level_record(values) -> Record:
    return from_frame(values.rename("ghi"), **PLACE).record


def test_no_month_or_season_of_a_level_sensor_is_taken_for_tilted(graz):
    assert not may_be_tilted(level_record(graz["ghi"]))  # which is all that most records cost
    for months in (1, 3):
        for _, values in graz["ghi"].groupby((graz.index.month - 1) // months):
            assert evident_tilt(level_record(values)) is None


def test_a_hill_or_a_bright_winter_is_no_tilt(graz):
    morning, winter = graz.index.hour < 7, graz.index.month.isin([1, 2, 12])
    for values in (
        graz["ghi"] * np.where(morning, 0.3, 1),
        graz["ghi"] * np.where(winter, 1.12, 1),
    ):
        assert evident_tilt(level_record(values)) is None
