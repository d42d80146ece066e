"""Events, sensor faults and mountings that are planted in a plant which pvlib simulates."""

import numpy as np
import pandas as pd
import pytest

from difusa.options.plant import Array
from difusa.plant.causes import CAUSES
from difusa.plant.expected.plane_of_array import plane_of_array
from difusa.report.losses.cautions import cautions
from difusa.separation.registry import load_model
from tests.plants.synthetic import (
    AZIMUTH,
    BASELINE,
    DATES,
    TILT,
    analysed,
    checked,
    sawtooth,
    table,
)

slow = pytest.mark.slow
END = "2021-05-10"


def kwh(watts):
    return watts.sum() / 6000


@pytest.fixture(scope="module")
def troubled():
    """The losses, and each day's planted kWh."""
    healthy = table()[:END].drop(columns="ghi")
    logs = healthy.copy()
    power, hour = logs["power"].copy(), logs.index.hour
    power["2021-03-10 09:00":"2021-03-10 13:00"] = 0
    power["2021-04-02"] = power["2021-04-02"].clip(upper=2500)
    moving = (logs.index.normalize() == "2021-04-06") & (hour >= 9) & (hour < 15)
    power[moving] = power[moving].clip(upper=1300 + 300 * np.sin(np.arange(36) / 4))
    power["2021-04-10 07:00":"2021-04-10 10:30"] *= 0.5
    logs.loc[
        (logs.index >= "2021-04-19") & (logs.index < "2021-04-22") & (hour < 5), "temp_air"
    ] -= 25
    logs.loc["2021-04-19", "poa_global"] *= 0.3
    dull = 5.9 * logs.loc["2021-04-19", "poa_global"]
    power["2021-04-19"] = healthy.loc["2021-04-19", "power"] = dull
    power["2021-04-20"] *= 0.15
    power["2021-04-21"] *= np.clip(np.linspace(0, 1.8, 144) ** 4, 0.15, 1)
    power["2021-04-28"] *= 0.6
    planted = (healthy["power"] - power).groupby(logs.index.tz_localize(None).normalize()).sum()
    return analysed(checked(logs.assign(power=power))), planted / 6000


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        ("03-10", "outage"),
        ("04-02", "curtailment"),
        ("04-06", "curtailment"),
        ("04-10", "outage"),
        ("04-20", "snow"),
        ("04-21", "snow"),
        ("04-28", "unexplained"),
    ],
)
def test_each_loss_is_given_to_its_cause(troubled, day, cause):
    losses, planted = troubled
    found = losses.daily.loc[f"2021-{day}"]
    assert found[f"{cause}_kwh"] == pytest.approx(planted[f"2021-{day}"], rel=0.2)
    assert found["flag"] == cause.replace("unexplained", "")


def test_the_causes_add_up_to_the_loss_and_healthy_days_have_none(troubled):
    losses, planted = troubled
    causes = losses.daily[[f"{cause}_kwh" for cause in CAUSES]]
    assert causes.sum(axis="columns").to_numpy() == pytest.approx(
        losses.daily["loss_kwh"].to_numpy()
    )
    assert causes[planted < 0.01].drop(columns="unexplained_kwh").sum().sum() < 0.2
    assert losses.monthly["loss_kwh"].sum() == pytest.approx(losses.totals.loss_kwh)
    assert losses.daily.loc["2021-03-10", "part"] in ("fit", "held_out")


def test_clipping_is_what_an_inverter_without_a_limit_would_add(troubled, monkeypatch):
    clipped = table()[:"2021-03-31"]["power"]
    monkeypatch.setattr("tests.plants.synthetic.LIMIT", np.inf)
    free = table()[:"2021-03-31"]["power"]
    found = troubled[0].daily.loc[:"2021-03-31", "clipping_kwh"].sum()
    assert found == pytest.approx(kwh(free - clipped), rel=0.3)


@slow
def test_curtailment_in_frost_is_not_snow():
    logs = table()[:END]
    logs["temp_air"] -= 25
    logs.loc["2021-04-10", ["poa_global", "ghi", "power"]] *= 0.3
    logs.loc["2021-04-11":"2021-04-13", "power"] = logs["power"].clip(upper=900)
    totals = analysed(checked(logs)).totals
    assert (totals.snow_kwh, totals.fault_kwh) == (0, 0)
    assert totals.curtailment_kwh > 50


@slow
@pytest.mark.parametrize(("variable", "percent"), [("poa_global", 10), ("ghi", -10)])
def test_a_step_of_the_sensor_is_the_sensors_and_no_loss(variable, percent):
    share = sawtooth(0.2, ["2021-04-20", "2021-05-30"])
    logs = table(share, glass=variable == "ghi")[["power", variable, "temp_air"]]
    logs.loc["2021-05-05":, variable] *= 1 + percent / 100
    losses = analysed(checked(logs))
    ((start, size, kind),) = losses.sensor_changes.to_numpy()
    assert abs(start - pd.Timestamp("2021-05-05")).days <= 2
    assert (size, kind) == (pytest.approx(percent, abs=2.5), "step")
    assert (losses.daily["soiling_ratio"] - share).abs().mean() < 0.01
    assert losses.faults.empty


@slow
def test_a_drift_is_found_by_the_second_sensor():
    logs = table()
    logs["poa_global"] *= np.linspace(1, 0.88, len(logs))
    ((_, size, kind),) = analysed(checked(logs)).sensor_changes.to_numpy()
    assert (size, kind) == (pytest.approx(-12, abs=3), "drift")


@slow
def test_a_tilted_sensor_given_as_ghi_is_named_and_taken_for_what_it_is():
    logs = table().drop(columns="ghi").rename(columns={"poa_global": "ghi"})
    losses = analysed(checked(logs))
    assert losses.irradiance.variable == "poa_global"
    assert losses.irradiance.tilted_ghi.tilt == pytest.approx(TILT, abs=10)
    assert "given as GHI is tilted" in cautions(losses)[0]


@slow
def test_a_sensor_that_reads_too_high_is_named_and_its_days_are_judged():
    logs = table()[:END].drop(columns="ghi")
    losses = analysed(checked(logs.assign(poa_global=1.35 * logs["poa_global"])))
    assert losses.irradiance.too_high_percent == pytest.approx(30, abs=12)
    assert losses.totals.days == losses.days


def by_ghi(mounting=(TILT, AZIMUTH)):
    return table(glass=True, mounting=mounting)[:END].drop(columns="poa_global")


@slow
@pytest.mark.parametrize("stated", [{}, {"tracker": True}])
def test_a_healthy_tracker_is_recognised_and_healthy(stated):
    losses = analysed(checked(by_ghi(("tracker", None))), **stated)
    found = losses.irradiance.orientation
    assert (found.mounting, found.gcr) == ("tracker", pytest.approx(0.4, abs=0.05))
    assert (losses.daily["flag"] == "").all()
    assert abs(losses.totals.loss_percent) < 1
    assert any("tracker" in each for each in cautions(losses)) == ("tracker" not in stated)


@slow
def test_an_azimuth_in_the_wrong_convention_is_refuted_and_gives_no_verdict():
    losses = analysed(checked(by_ghi()), tilt=TILT, azimuth=AZIMUTH + 180)
    assert "does not fit" in cautions(losses)[0]
    assert "PVsyst" in cautions(losses)[0]
    assert losses.irradiance.orientation.azimuth == pytest.approx(AZIMUTH, abs=4)
    assert (losses.daily["flag"] == "").all()


@slow
@pytest.mark.parametrize("logged", ["sum", "stated", "each"])
def test_an_east_and_a_west_roof_are_two_orientations(logged):
    east, west = by_ghi((30, 90)), by_ghi((30, 270))
    logs = east.assign(power=0.6 * east["power"] + 0.4 * west["power"])
    if logged == "each":
        logs = logs.assign(**{"power:a": 0.6 * east["power"], "power:b": 0.4 * west["power"]})
    array = Array(baseline=BASELINE, orientations=["30/90/6", "30/270/4"] * (logged == "stated"))
    found = plane_of_array(checked(logs), array, load_model("erbs")).orientation
    error = np.abs(
        np.array(sorted(found.planes, key=lambda each: each[1])) - [(30, 90, 0.6), (30, 270, 0.4)]
    )
    assert (error < (6, 8, 0.05)).all()


@slow
@pytest.mark.parametrize("wrong", ["capacity", "shape"])
def test_a_model_that_does_not_fit_names_nothing_but_outages(wrong):
    logs = table(pd.Series(0.85, DATES[45:]))[:END].drop(columns="ghi")
    if wrong == "shape":
        logs.loc[logs.index.hour.isin([9, 11, 13]), "power"] *= 0.3
    logs.loc["2021-04-05", "power"] = 0.0
    losses = analysed(checked(logs), capacity_kw=12 if wrong == "capacity" else None)
    assert ("stated capacity" if wrong == "capacity" else "wrong time of day") in losses.no_verdict
    assert dict(losses.flags) == {"outage": 1}
    assert losses.monthly["performance_ratio"].notna().all() == (wrong == "capacity")
