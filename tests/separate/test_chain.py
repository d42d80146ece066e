"""Separating a dirty or a long record."""

import warnings

import numpy as np
import pandas as pd
import pytest
from pvlib import irradiance

import difusa
from difusa.core.record import Record
from difusa.separation.chain import separate_record
from difusa.separation.registry import load_model
from difusa.solar.site import Site
from difusa.studies.datasets import dataset_files
from difusa.workspace.presets import catalogued
from tests.routes import graz

PLACE = (47.0472, 15.4364, 344)


def separated(ghi, *place, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        table = difusa.separate(ghi, *place, **options)
    return table, " ".join(str(each.message) for each in caught)


def station(name):
    source = catalogued("stations", name)
    keys = ("latitude", "longitude", "altitude", "timezone", "label", "columns")
    with warnings.catch_warnings(action="ignore"):
        return difusa.read(
            dataset_files(name)[source["files"]],
            **{key: source[key] for key in keys if key in source},
        )


@pytest.mark.parametrize("model", ["difusa", "dirint", "yang4"])
def test_the_blocks_do_not_show(cloudy, model):
    ghi = cloudy(days=380, step="1h")
    ghi.iloc[2100:2300] *= 1.9  # across the end of the first block
    ghi = ghi.drop(ghi.index[4400:4700])
    record = Record(ghi.to_frame(), pd.Timedelta("1h"), site=Site(*PLACE))
    whole, blocks = (separate_record(record, load_model(model), block_rows=n) for n in (10**6, 500))
    pd.testing.assert_frame_equal(blocks.table, whole.table, atol=1e-3, rtol=1e-4)
    assert blocks.notices == whole.notices != []


def test_wanted_rows_are_as_in_the_whole_record(cloudy):
    record = Record(cloudy(days=8, step="1min").to_frame(), pd.Timedelta("1min"), site=Site(*PLACE))
    wanted = record.times.day == 4
    whole, some = (separate_record(record, load_model(), wanted=each) for each in (None, wanted))
    pd.testing.assert_frame_equal(some.table[wanted], whole.table[wanted])
    assert some.notices == []
    assert some.table["dni"].isna().any()


def test_rejected_rows_are_empty_and_reach_no_neighbour(cloudy):
    ghi = cloudy(days=60)
    faulty = (ghi.index >= "2017-05-25") & (ghi.index < "2017-06-04")
    out, said = separated(ghi.mask(faulty, 1.3 * cloudy(days=60, clouds=False)), *PLACE)
    rejected = out["flag"] == "rejected"
    assert rejected[faulty & (out["solar_zenith"] < 85)].all()
    assert not rejected[~faulty].any()
    assert "from 2017-05-25 to 2017-06-03" in said
    assert out.loc[rejected, "kd":"kd_high"].isna().all(axis=None)
    assert out.loc[rejected, "ghi"].notna().all()
    expected, _ = separated(ghi.mask(faulty), *PLACE)
    pd.testing.assert_frame_equal(out[~faulty], expected[~faulty])


def test_the_error_against_the_datas_own_dni_is_told():
    data = graz()["2017-05-01":"2017-06-30"]
    out, _ = separated(data, *PLACE)
    assert out["dni"].equals(separated(data.drop(columns="dni"), *PLACE)[0]["dni"])
    with warnings.catch_warnings(action="ignore"):
        valid = difusa.check(data, *PLACE)["ok"] & (out["solar_zenith"] < 85)
    error, told = (out["dni"] - data["dni"])[valid], out.attrs["errors"]
    assert list(told) == ["dni"]
    assert told["dni"]["rmse"] == pytest.approx(np.sqrt(np.mean(error**2)), rel=0.02)
    assert f"{told['dni']['rmse']:.0f} W/m² (RMSE)" in " ".join(out.attrs["notes"])


@pytest.mark.parametrize("minutes", [10, 15, 30])
def test_watt_hours_read_as_watts_are_named(cloudy, minutes):
    out, said = separated(cloudy(days=30, step=f"{minutes}min") * minutes / 60, *PLACE)
    assert "% of the daylight rows, mostly from 2017-05-01 to 2017-05-30" in said
    assert "Wh/m²" in said
    assert not (out["dhi"] > 0).any()


@pytest.mark.parametrize("azimuth", [180, 90])
def test_a_tilted_sensor_is_named(cloudy, azimuth):
    sky, _ = separated(cloudy("2017-02-01", days=60, step="15min"), *PLACE)
    names = ["solar_zenith", "solar_azimuth", "dni", "ghi", "dhi"]
    tilted = irradiance.get_total_irradiance(30, azimuth, **sky[names].to_dict("series"))
    out, said = separated(tilted["poa_global"].rename("ghi"), *PLACE)
    if azimuth == 180:
        assert "is not level" in said
        assert "ghi" in out.attrs["derived"]
    else:  # these days do not show the plane well enough to derive GHI from it
        assert "tilted towards the east" in said
        assert out["dni"][out["solar_zenith"] < 85].isna().mean() > 0.3


@pytest.mark.usefixtures("mirror")
def test_stellenboschs_ten_bright_days_do_not_spoil_its_autumn():
    data = station("stellenbosch")
    out, said = separated(data["ghi"])
    times = data.index
    good = (times >= "2023-04-19") & (times < "2023-06-08") & (out["solar_zenith"] < 85)
    good &= (times < "2023-05-09") | (times >= "2023-05-19")
    assert out["dni"][good].sum() == pytest.approx(data["dni"][good].sum(), rel=0.08)
    assert "2023-05-09 to 2023-05-18" in said
    assert not (out["dhi"]["2023-05-10":"2023-05-17"] > 0).any()


@pytest.mark.slow
@pytest.mark.usefixtures("mirror")
@pytest.mark.parametrize("name", ["graaffreinet", "bauchi", "potsdam"])
def test_ten_scaled_days_hardly_move_the_dni_around_them(name):
    ghi = station(name)["ghi"]
    sound, day = separated(ghi)[0]["dni"], (ghi.index - ghi.index[0].floor("D")).days
    moves = []
    for first in range(50, 330, 70):
        planted = (day >= first) & (day < first + 10)
        around = (day >= first - 20) & (day < first + 30) & ~planted
        for gain in (0.5, 1.3, 1.9):
            found = separated(ghi.mask(planted, gain * ghi))[0]["dni"]
            moves.append(abs(found[around].sum() / sound[around].sum() - 1))
    assert np.median(moves) < 0.005
    assert max(moves) < 0.02
