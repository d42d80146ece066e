"""Faults that last, the corrections, and what is left after cleaning."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from difusa.analysis.station import check
from difusa.core.errors import DifusaError
from difusa.options.quality import QualityOptions
from difusa.quality.context import failures
from difusa.quality.corrections import drummond_factor
from difusa.quality.derived import update_derived_component
from difusa.quality.flagging import flag_record
from difusa.quality.flags import TESTS
from difusa.quality.summary import summary
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site

FAULT = slice("2021-04-10 07:00", "2021-04-20 06:59")


def checked(record, **options):
    return check(record, QualityOptions.parse(options))


def shares(assessment, flag):
    """The share of daylight rows that fail, during the fault and at other times."""
    flags = assessment.flags
    failed = pd.Series(failures(flags[flag]), flags.index)[~failures(flags["low_sun"])]
    return failed[FAULT].mean(), failed.drop(failed[FAULT].index).mean()


def only(record, *names):
    return dataclasses.replace(record, data=record.data[list(names)])


@pytest.mark.parametrize("minutes", [1, 10, 60])
@pytest.mark.parametrize(
    ("latitude", "longitude", "start"),
    [
        (40, -100, "2021-04-01"),
        (-33, 151, "2021-06-01"),
        (0, 179.9, "2021-03-10"),
        (78, 15, "2021-06-10"),
        (78, 15, "2021-12-10"),
        (68, 20, "2021-11-10"),
        (-90, 0, "2021-12-10"),
    ],
)
def test_sound_data_pass_anywhere(simulated, latitude, longitude, start, minutes):
    assessment = checked(simulated(latitude, longitude, start, 20, minutes))
    assert assessment.record.warnings == ()
    assert assessment.marks()["ok"].mean() > 0.995


def test_a_stopped_tracker_is_caught_although_closure_holds(simulated):
    record = simulated()
    record.data.loc[FAULT, "dni"] = 0.0
    record.data.loc[FAULT, "dhi"] = record.data["ghi"]
    assessment = checked(record)
    assert shares(assessment, "closure") == (0, 0)
    during, outside = shares(assessment, "tracker_off")
    assert (during, outside < 0.03) == (1, True)
    assert shares(checked(only(record, "ghi", "dhi")), "tracker_off")[0] == 1
    record.data["dni"] = np.nan
    assert shares(checked(record), "tracker_off")[0] == 1


@pytest.mark.parametrize("factor", [1.8, 3.6, 0.001, 1 / 60])
def test_a_wrong_scale_is_found_from_ghi_alone(simulated, factor):
    record = only(simulated(), "ghi")
    record.data.loc[FAULT] *= factor
    assessment = checked(record)
    during, outside = shares(assessment, "ghi_scale")
    assert during >= 0.8
    assert outside == 0
    assert assessment.record.clock_shifts == ()
    (size,) = (text.split()[3] for text in assessment.record.warnings if "times what" in text)
    assert float(size) == pytest.approx(factor, rel=0.15)


def test_watt_hours_taken_for_kilojoules_are_found(simulated):
    record = only(simulated(minutes=60), "ghi")
    record.data[:] /= 3.6
    assert shares(checked(record), "ghi_scale")[0] == 1


def swapped(record, pair):
    record.data.loc[FAULT, pair] = record.data.loc[FAULT, pair[::-1]].to_numpy(copy=True)
    return record


@pytest.mark.parametrize("pair", [["dhi", "dni"], ["ghi", "dhi"], ["ghi", "dni"]])
def test_a_swap_that_closure_confirms_is_undone(simulated, pair):
    mended = checked(swapped(simulated(), pair)).record
    assert mended.notice("columns-exchanged").variables == tuple(pair)
    assert np.allclose(mended.data, simulated().data, atol=0.1)


@pytest.mark.parametrize("other", ["dhi", "dni"])
def test_a_swap_of_the_only_two_components_leaves_both_out(simulated, other):
    assessment = checked(swapped(only(simulated(), "ghi", other), ["ghi", other]))
    kept = assessment.clean().data["ghi"].notna()[~failures(assessment.flags["low_sun"])]
    assert kept[FAULT].mean() < 0.1
    assert kept.drop(kept[FAULT].index).mean() > 0.9
    assert any(f"--column {other}=NAME" in text for text in assessment.record.warnings)


@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize("code", [-9999, 9999, np.inf, -np.inf])
@pytest.mark.parametrize("columns", [("ghi",), ("ghi", "dni"), ("ghi", "dhi", "dni")])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_loggers_code_costs_its_own_row_and_no_other(simulated, columns, code, minutes):
    record = only(simulated(days=12, minutes=minutes), *columns)
    data, coded = record.data.copy(), pd.Series(False, record.times)
    coded["2021-04-03 18:00Z"] = coded["2021-04-05 14:00Z":"2021-04-05 20:00Z"] = True
    coded["2021-04-08 02:00Z":"2021-04-09 11:00Z"] = True
    data.loc[coded, "ghi"] = code
    assessment = checked(record.with_data(data))
    assert (assessment.marks()["ok"] == (checked(record).marks()["ok"] & ~coded)).all()


def test_values_far_beyond_the_limits_still_show_a_wrong_unit(simulated):
    record = only(simulated(), "ghi")
    record.data.loc[FAULT] = (600 * record.data.loc[FAULT]).round()
    assert shares(checked(record), "ghi_scale")[0] == 1


def test_drift_within_the_tolerance_of_single_rows_is_caught(simulated):
    record = simulated()
    record.data.loc[FAULT, "ghi"] *= 1.06
    assessment = checked(record)
    assert shares(assessment, "closure") == (0, 0)
    during, outside = shares(assessment, "closure_drift")
    assert (during, outside < 0.1) == (1, True)


@pytest.mark.parametrize("columns", [("ghi", "dhi", "dni"), ("ghi",)])
def test_a_hill_is_found_where_it_stands(simulated, columns):
    record = simulated(days=180, minutes=5)
    sun = sun_geometry(record.times, record.span, record.site)
    hill = sun["solar_azimuth"].between(264, 285) & sun["solar_zenith"].between(75, 90)
    record.data.loc[hill, "dni"] = 0.0
    record.data.loc[hill, "ghi"] = record.data["dhi"]
    failed = failures(checked(only(record, *columns)).flags["horizon"])
    daylight = sun["solar_zenith"] < 85
    assert failed[hill & daylight].mean() > 0.8
    assert failed[~hill & daylight].mean() < 0.001


@pytest.mark.parametrize(("latitude", "declination"), [(-23.56, -23.45), (-23.56, 23.45), (52, 0)])
def test_drummonds_factor_is_the_sky_that_the_ring_hides(latitude, declination):
    # The band is a cylinder about the polar axis. Add up the light of the directions that hit it.
    width, radius = 0.05, 0.4
    height, angle = np.meshgrid(np.linspace(-0.5, 0.5, 101), np.linspace(-np.pi, np.pi, 3601))
    edges = np.arctan(np.tan(np.radians(declination)) + height * width / radius)
    phi = np.radians(latitude)
    upward = np.maximum(
        np.sin(phi) * np.sin(edges) + np.cos(phi) * np.cos(edges) * np.cos(angle), 0
    )
    hidden = np.trapezoid(np.trapezoid(upward * np.cos(edges), edges), angle[:, 0]) / np.pi
    factor = drummond_factor(latitude, np.array(declination), width, radius)
    assert 1 - 1 / factor == pytest.approx(hidden, rel=0.01)


def test_a_ring_is_corrected_before_dni_is_derived(simulated):
    truth, record = simulated(), dataclasses.replace(simulated(), origin={"dni": "derived"})
    declination = sun_geometry(record.times, record.span, record.site)["declination"]
    record.data["dhi"] /= drummond_factor(40, declination.to_numpy(), 0.1, 0.4)
    record = update_derived_component(record)
    corrected = checked(record, shadow_ring={"width": 0.1, "radius": 0.4}).record
    assert np.allclose(corrected.data["dhi"], truth.data["dhi"], rtol=0.002)
    assert (corrected.data["dni"] - truth.data["dni"]).abs().median() < 3
    assert "Drummond" in corrected.notes[-1]
    alone = checked(only(truth, "ghi"), shadow_ring={"width": 0.1, "radius": 0.4})
    assert alone.record.notice("shadow-ring-unused")


def test_the_maintenance_log_is_in_local_standard_time(simulated):
    record = dataclasses.replace(simulated(minutes=60), site=Site(40, -100, 100, -6))
    log = [
        {"start": "2021-04-05", "end": "2021-04-06", "variables": ["dni"], "reason": "sent away"},
        {"start": "2021-04-12 10:30", "end": "2021-04-12 12:00"},
        {"start": "2021-04-14T18:10Z", "end": "2021-04-14T18:10Z"},
    ]
    assessment = checked(record, maintenance=log)
    gone = assessment.clean().data.isna()
    assert list(gone.index[gone["ghi"]].strftime("%d %H")) == ["12 16", "12 17", "14 18"]
    assert gone.loc["2021-04-05 06:00":"2021-04-07 05:00", ["dhi", "dni"]].all(axis=None)
    assert gone["dni"].sum() == 48 + 3
    assert "(sent away)" in assessment.record.notes[0]


@pytest.mark.parametrize(
    ("period", "message"),
    [
        ({"start": "05/04/2021", "end": "2021-04-06"}, "maintenance.0.start: .* not a date"),
        ({"start": "2021-04-06", "end": "2021-04-05"}, "ends before"),
        ({"start": "2021-04-05", "end": "2021-04-06", "variables": ["GHi"]}, "no variable"),
    ],
)
def test_a_bad_log_entry_is_refused(simulated, period, message):
    with pytest.raises(DifusaError, match=message):
        checked(simulated(), maintenance=[period])


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from([(), ("dhi",), ("dni",)]))
def test_clean_ghi_and_the_clock_owe_nothing_to_the_other_components(
    simulated, restamped, seed, derived
):
    record = restamped(simulated(days=20), 60, "2021-04-08 07:00Z", "2021-04-16 07:00Z")
    random = np.random.default_rng(seed)
    record.data.iloc[random.integers(2880, size=40), 0] *= 3
    spoilt = record.data.assign(
        dhi=random.permutation(record.data["dhi"]), dni=record.data["dni"] * random.integers(3)
    )
    alone = checked(only(record, "ghi"), repair_clock=True)
    together = checked(
        dataclasses.replace(record, data=spoilt, origin=dict.fromkeys(derived, "derived")),
        repair_clock=True,
    )
    assert len(alone.record.clock_shifts) == 1
    assert alone.clean().data["ghi"].isna().any()
    pd.testing.assert_series_equal(alone.clean().data["ghi"], together.clean().data["ghi"])


@pytest.mark.slow
@settings(max_examples=60)
@given(
    st.sets(
        st.sampled_from(
            ["ghi", "dhi", "dni", "power", "poa_global", "par", "lwd", "temp_air", "precipitation"]
        ),
        min_size=1,
    ),
    st.sampled_from([1, 2, 3, 30, 600]),
    st.sampled_from([1, 10, 60, 180, 1440]),
    st.sampled_from(["sun", "zero", "nan", "junk"]),
    st.sampled_from([None, Site(40, -100), Site(90, 0), Site(-70, 180)]),
    st.booleans(),
)
def test_any_record_can_be_assessed(simulated, names, length, minutes, kind, site, instant):
    sun = simulated().data["ghi"].to_numpy()[100 : 100 + length]
    junk = np.random.default_rng(length).normal(0, 3000, length)
    values = {"sun": sun, "zero": 0.0, "nan": np.nan, "junk": junk}[kind]
    step = pd.Timedelta(minutes=minutes)
    times = pd.date_range("2021-04-01 16:40Z", periods=length, freq=step, name="time", unit="s")
    data = pd.DataFrame(dict.fromkeys(sorted(names), values), times)
    record = dataclasses.replace(
        simulated(), data=data.copy(), step=step, site=site, instant=instant
    )
    options = QualityOptions(subtract_night_offset=instant, repair_clock=instant)
    assessment = (check if site else flag_record)(record, options)
    assert all(dtype == "boolean" for dtype in assessment.flags.dtypes)
    assert all(TESTS[name].meaning for name in assessment.flags)
    table = assessment.marks()
    assert (table["ok"] == (table["reasons"] == "")).all()
    assert summary(assessment)["ok_rows"] == table["ok"].sum()
    assert assessment.clean().data[table["ok"]].equals(assessment.record.data[table["ok"]])
    assert record.data.equals(data)
