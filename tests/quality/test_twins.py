"""Twin sensors, a leaning one, and a plant's own sensors: faults planted in a real record."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import difusa
from tests.routes import GRAZ, ROUTES, graz, resource

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")

READ = GRAZ | {"label": "start"}


@pytest.fixture(scope="module")
def year():
    return graz()


def on_plane(table, tilt, azimuth):
    """What a sensor on this plane would read, under an even sky."""
    middles = table.index + pd.Timedelta("30min")
    sun = pvlib.solarposition.get_solarposition(middles, GRAZ["latitude"], GRAZ["longitude"])
    angles = sun["zenith"].to_numpy(), sun["azimuth"].to_numpy()
    level, tilted = (pvlib.irradiance.aoi_projection(each, azimuth, *angles) for each in (0, tilt))
    return table["ghi"] + table["dni"].fillna(0) * (tilted.clip(0) - level) * (level > 0.03)


def twins(ghi):
    return pd.DataFrame({"GHI_1": 1.005 * ghi, "GHI_2": 0.995 * ghi}).round(2)


def faults(checked, test):
    return [each for each in checked.attrs["faults"] if each["test"] == test]


@pytest.mark.parametrize("route", ROUTES)
def test_twins_fill_each_others_outages(year, tmp_path, route):
    ghi = year["ghi"]["2017-05":"2017-07"]
    table = twins(ghi)
    table.loc["2017-05", "GHI_1"], table.loc["2017-07", "GHI_2"] = np.nan, 0.0
    table.to_csv(tmp_path / "in.csv")
    totals, _ = resource(route, tmp_path / "in.csv", tmp_path, READ, {"horizon": False})
    truth = difusa.resource(ghi.to_frame(), **READ, horizon=False)
    assert totals["ghi"].sum() == pytest.approx(truth["ghi"].sum(), rel=0.005)


def test_the_twin_that_drifts_is_named_and_left_out(year):
    ghi = year["ghi"]["2017-05":"2017-07-14"]
    sensors = pd.DataFrame({"poa_global:east": ghi, "poa_global:west": 1.01 * ghi})

    def checked():
        plant = sensors.assign(poa_global=sensors.mean(axis="columns"), power=4 * ghi)
        return difusa.check(plant, **READ)

    assert not faults(checked(), "twin_drift")
    sensors.loc["2017-07":, "poa_global:west"] *= 1.05
    (fault,) = faults(found := checked(), "twin_drift")
    assert fault["fault"].startswith("west drifts") and fault["start"].startswith("2017-07-01")
    july = found["poa_global"]["2017-07-02":].sum()
    assert july == pytest.approx(ghi["2017-07-02":].sum(), rel=0.005)


def test_twins_that_disagree_widen_the_interval(year):
    ghi, widths = year.loc["2017-06", "ghi"], []
    for error in (0.0, 0.04):
        table = pd.DataFrame({"ghi:a": (1 + error) * ghi, "ghi:b": (1 - error) * ghi, "ghi": ghi})
        totals = difusa.resource(table, **READ, sensor_class="A")
        widths.append((totals["ghi_high"] / totals["ghi"]).iloc[0] - 1)
    assert widths[1] > np.hypot(widths[0], 0.04)


@pytest.mark.parametrize("planes", [((0, 180), (30, 180)), ((15, 90), (15, 270))])
def test_other_planes_are_not_twins(year, tmp_path, planes):
    columns = {f"GHI_{number}": on_plane(year, *each) for number, each in enumerate(planes, 1)}
    pd.DataFrame(columns).to_csv(tmp_path / "in.csv")
    try:
        ghi = difusa.read(tmp_path / "in.csv", **READ)["ghi"]
    except difusa.DifusaError as error:
        assert "may be in any" in str(error)
    else:
        assert ghi.sum() == pytest.approx(columns["GHI_1"].sum())


def test_a_pyranometer_goes_before_a_reference_cell(year, tmp_path):
    ghi = year.loc["2017-06", "ghi"]
    pd.DataFrame({"poa_refcell": 0.97 * ghi, "poa_pyranometer": ghi}).to_csv(tmp_path / "in.csv")
    assert difusa.read(tmp_path / "in.csv", **READ)["poa_global"].sum() == pytest.approx(ghi.sum())


def test_a_lean_is_named_and_its_interval_holds_the_truth(year):
    level, leaning = year[["ghi"]], on_plane(year, 5, 180).to_frame("ghi")
    assert not faults(difusa.check(level, **READ), "lean")
    assert faults(difusa.check(leaning, **READ), "lean")[0]["fault"].endswith("south")
    truth, found = (difusa.resource(x, **READ, sensor_class="A") for x in (level, leaning))
    assert found.loc["2017", "ghi_low"] < truth.loc["2017", "ghi"]


def test_a_plants_codes_and_loose_module_sensor(year):
    plant = year.loc["2017-05":"2017-06", ["ghi", "temp_air"]].dropna()
    heating = 0.03 * plant["ghi"]
    plant = plant.assign(power=5 * plant["ghi"], temp_module=plant["temp_air"] + heating)
    assert not difusa.check(plant, **READ)["reasons"].str.contains("power_a|detached").any()
    plant.loc["2017-06-10":, "temp_module"] -= 0.9 * heating
    plant.loc[pd.to_datetime(["2017-05-10 00:00Z", "2017-05-11 10:00Z"]), "power"] = 900, 65535
    reasons = difusa.check(plant, **READ)["reasons"]
    assert "power_at_night" in reasons["2017-05-10 00:00Z"]
    assert "power_above_range" in reasons["2017-05-11 10:00Z"]
    loose = reasons[reasons.str.contains("detached")].index
    assert (loose[0].day, loose[-1].day) == (10, 30)


@pytest.mark.parametrize("factor", [0.95, 1.05])
def test_the_clear_sky_names_the_likelier_of_two_twins(year, factor):
    ghi = year["ghi"]["2017-05":"2017-07-14"]
    sensors = pd.DataFrame({"ghi:east": ghi, "ghi:west": 1.01 * ghi})
    sensors.loc["2017-07":, "ghi:west"] *= factor
    checked = difusa.check(sensors.assign(ghi=sensors.mean(axis="columns")), **READ)
    (fault,) = faults(checked, "twin_drift")
    assert fault["fault"].startswith("west probably drifts")


def test_a_twin_is_left_out_in_its_hours_of_shade(year):
    summer = year["2017-05":"2017-08"]
    table = twins(summer["ghi"])
    morning = (table.index.hour < 8) & (table.index >= "2017-07")
    table.loc[morning, "GHI_2"] = np.minimum(table["GHI_2"], 60 + 0.1 * table["GHI_2"])
    table = table.set_axis(["ghi:mast", "ghi:roof"], axis="columns")
    with pytest.warns(difusa.DifusaWarning, match="roof is left out in its daily hours of shade"):
        checked = difusa.check(table.assign(ghi=table.mean(axis="columns")), **READ)
    assert checked["ghi"].sum() == pytest.approx(summer["ghi"].sum(), rel=0.005)


def test_a_stuck_twin_is_named_and_does_not_rescale_the_other(year):
    ghi = year["ghi"]["2017-08":"2017-11"]
    table = pd.DataFrame({"ghi:mast": ghi, "ghi:roof": 1.01 * ghi})
    table.loc["2017-10-20":, "ghi:roof"] = 612.0
    checked = difusa.check(table.assign(ghi=table.mean(axis="columns")), **READ)
    noons = checked["ghi"]["2017-11":].between_time("09:00", "13:00")
    assert noons.sum() == pytest.approx(ghi.reindex(noons.index).sum(), rel=0.005)
    assert {each["fault"].split()[0] for each in faults(checked, "twin_drift")} == {"roof"}


def test_a_twin_that_is_dead_throughout_leaves_the_other(year, tmp_path):
    ghi = year.loc["2017-06", "ghi"]
    twins(ghi).assign(GHI_1=0.0).to_csv(tmp_path / "in.csv")
    totals = difusa.resource(difusa.read(tmp_path / "in.csv", **READ), **READ)
    truth = difusa.resource(ghi.to_frame(), **READ)
    assert totals["ghi"].sum() == pytest.approx(truth["ghi"].sum(), rel=0.01)
