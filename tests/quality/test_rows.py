"""Tests of single rows and of runs, against pvanalytics and hand-worked values."""

import dataclasses

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pvanalytics.quality import gaps, irradiance

import difusa
from difusa.analysis.station import check
from difusa.options.quality import QualityOptions
from difusa.quality import runs
from difusa.quality.context import failures
from difusa.solar.geometry import sun_geometry

NOON = "2021-04-10 18:30"


def flags_of(record, **options):
    return check(record, QualityOptions(**options)).flags


@pytest.fixture(scope="module")
def scrambled(simulated):
    record = simulated()
    record.data[:] *= np.random.default_rng(0).lognormal(0, 0.4, record.data.shape)
    record.data.iloc[::50] -= 200
    return record, sun_geometry(record.times, record.span, record.site), flags_of(record)


@pytest.mark.parametrize(("level", "theirs"), [("impossible", "physical"), ("rare", "extreme")])
def test_limits_agree_with_pvanalytics(scrambled, level, theirs):
    record, sun, flags = scrambled
    data = record.data
    passed = irradiance.check_irradiance_limits_qcrad(
        sun["solar_zenith"], sun["dni_extra"], data.ghi, data.dhi, data.dni, limits=theirs
    )
    for name, good in zip(("ghi", "dhi", "dni"), passed, strict=True):
        rows = sun["solar_zenith"] < 85 if level == "impossible" else data[name] > 0
        assert 0 < good[rows].mean() < 1
        assert (failures(flags[f"{name}_{level}"]) == ~good)[rows].all()


def test_comparisons_agree_with_pvanalytics(scrambled):
    record, sun, flags = scrambled
    data = record.data
    closes, diffuse = irradiance.check_irradiance_consistency_qcrad(
        sun["solar_zenith"], data.ghi, data.dhi, data.dni
    )
    rows = (data.ghi > 50) & (data.dhi > 50) & (data.dni > 0) & (sun["solar_zenith"] < 90)
    for name, good in (("closure", closes), ("diffuse_ratio", diffuse)):
        assert 0 < good[rows].mean() < 1
        assert (flags[name] == ~good)[rows].all(skipna=False)


steps = st.lists(
    st.tuples(st.sampled_from([0.0, 1.5, -2.25, 7.0, np.nan]), st.integers(1, 8)), min_size=1
)


@given(steps, st.integers(3, 7))
def test_runs_agree_with_pvanalytics(pieces, length):
    slopes = np.repeat(*zip(*pieces, strict=True))
    values = pd.Series(np.nancumsum(slopes)).mask(np.isnan(slopes))
    everywhere = np.ones(len(values), dtype=bool)
    stale = runs.stale(values.to_numpy(), length, everywhere)
    assert (stale == gaps.stale_values_round(values, length, mark="all")).all()
    # pvanalytics counts a level line as interpolated too.
    straight = runs.interpolated(values.to_numpy(), length, everywhere)
    assert (straight | stale == gaps.interpolation_diff(values, length, mark="all")).all()


@pytest.mark.parametrize(
    ("values", "flag"),
    [
        ({"ghi": 1600}, "kt_high"),
        ({"ghi": 0}, "kt_low"),
        ({"ghi": 300, "dni": 900}, "kn_above_kt"),
        ({"dni": 1110}, "kn_high"),
        ({"ghi": 900, "dhi": 890, "dni": 10}, "kd_high"),
        ({"ghi": 900, "dhi": 5}, "kd_low"),
        ({"ghi": 500, "dhi": 0, "dni": 0}, "closure"),
        ({"lwd": 30}, "lwd_impossible"),
        ({"lwd": 520}, "lwd_rare"),
        ({"lwd": 450}, "lwd_against_air"),  # σ·293.15⁴ + 25 = 443.7
        ({"lwd": 160}, "lwd_against_air"),  # 0.4·σ·293.15⁴ = 167.5
        ({"par": 5000}, "par_impossible"),
        ({"ghi": 800, "par": 350}, "par_against_ghi"),
        ({"temp_air": 293}, "temp_air_impossible"),
        ({"pressure": 1013}, "pressure_impossible"),
        ({"poa_global": 2500}, "poa_global_impossible"),
    ],
)
def test_one_bad_row_fails_its_test_and_no_other_row_does(simulated, values, flag):
    record = simulated(days=12)
    ghi = record.data["ghi"]
    data = record.data.assign(lwd=320.0, temp_air=20.0, pressure=1e5, par=2 * ghi, poa_global=ghi)
    data.loc[NOON, list(values)] = list(values.values())
    failed = failures(flags_of(dataclasses.replace(record, data=data))[flag])
    assert list(data.index[failed]) == [pd.Timestamp(NOON, tz="UTC")]


def test_a_missing_value_is_untested_and_not_failed(simulated):
    record = simulated(days=12)
    record.data.loc[NOON, "dni"] = np.nan
    row = flags_of(record).loc[NOON]
    assert row[["closure", "dni_impossible", "kn_high", "dni_stale"]].isna().all()
    assert not row.any()


def test_closure_is_untested_with_a_derived_component(simulated):
    record = dataclasses.replace(simulated(days=12), origin={"dhi": "derived"})
    record.data.loc[NOON, "dhi"] = -40
    assessment = check(record, QualityOptions())
    assert assessment.flags[["closure", "diffuse_ratio"]].isna().all(axis=None)
    assert assessment.clean().data.loc[NOON].isna().to_dict()["dhi"]


def test_a_derived_dni_a_little_below_zero_costs_no_overcast_dhi(simulated):
    record = dataclasses.replace(simulated(days=12), origin={"dni": "derived"})
    record.data.loc[NOON] = [300, 309, -10.6]
    assert check(record, QualityOptions()).clean().data.loc[NOON, "dhi"] == 309


@pytest.mark.parametrize(("minutes", "decimals"), [(1, 0), (1, 1), (1, 9), (10, 1), (60, 9)])
def test_a_gap_filled_by_a_line_is_found_even_when_rounded(simulated, minutes, decimals):
    record = simulated(days=12, minutes=minutes)
    gap = slice("2021-04-05 14:00", "2021-04-05 20:00")
    record.data.loc[gap, "ghi"] = np.nan
    record.data[:] = record.data.interpolate().round(decimals)
    flag = flags_of(record)["ghi_interpolated"]
    assert flag[gap].all(skipna=False)
    assert flag.sum() <= len(flag[gap]) + 8


def test_an_inverter_at_its_limit_or_switched_off_is_not_stale(simulated):
    record = simulated(days=12)
    power = (5 * record.data["ghi"]).clip(upper=3500)
    power["2021-04-03":"2021-04-04"] = 0
    frozen = slice("2021-04-08 15:00", "2021-04-08 19:00")
    power[frozen] = 1234.5
    flag = flags_of(dataclasses.replace(record, data=power.to_frame("power")))["power_stale"]
    assert flag.sum() == flag[frozen].sum() == 25


@pytest.mark.parametrize("step", ["3h", "24h"])
def test_long_means_of_sound_data_do_not_fail_closure(step):
    times = pd.date_range("2024-06-01", periods=10 * 144, freq="10min", tz="UTC")
    sky = pvlib.location.Location(40, 0).get_clearsky(times + pd.Timedelta("5min")).set_axis(times)
    checked = difusa.check(sky.resample(step).mean(), 40, 0)
    assert not checked["reasons"].str.contains("closure").any()
