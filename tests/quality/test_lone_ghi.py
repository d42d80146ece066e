"""Faults of the logger that a lone pyranometer must show: a ceiling, and copied days."""

import pandas as pd
import pvlib
import pytest

import difusa
from tests.routes import GRAZ, graz

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")

BEYOND_RANGE = {
    "holds its limit": lambda ghi: ghi.clip(upper=655.35),
    "wraps round": lambda ghi: ghi % 655.35,
    "writes nothing": lambda ghi: ghi.mask(ghi > 655.35),
}


def summer(step="1h"):
    return graz(step).loc["2017-06":"2017-08", "ghi"].clip(lower=0)


def july(ghi):
    return difusa.resource(ghi.to_frame(), **GRAZ, label="start").loc["2017-07"]


def failing(ghi, test):
    reasons = difusa.check(ghi.to_frame(), **GRAZ, label="start")["reasons"]
    return reasons.astype(str).str.contains(test)


@pytest.mark.parametrize("step", ["10min", "1h"])
@pytest.mark.parametrize("logger", BEYOND_RANGE)
def test_a_logger_with_too_small_a_range_gives_the_true_total_within_the_interval(logger, step):
    truth, found = july(summer(step))["ghi"], july(BEYOND_RANGE[logger](summer(step)))
    assert found["ghi_low"] < truth < found["ghi_high"]
    assert found["ghi"] == pytest.approx(truth, rel=0.1)


def test_the_hours_below_a_ceiling_are_separated():
    ghi = summer().clip(upper=655.35)
    with pytest.warns(difusa.DifusaWarning, match="never passes about 655 W/m²"):
        split = difusa.separate(ghi.to_frame(), **GRAZ, label="start")
    known = split["dhi"].notna()[ghi.notna()]
    assert known.at_time("05:00").mean() > 0.95 and not known.at_time("11:00").any()


def test_a_healthy_year_has_no_ceiling_and_no_copy():
    assert not failing(graz()["ghi"].round(), "saturated|copied").any()


@pytest.mark.parametrize("step", ["10min", "1h"])
def test_copies_of_a_day_are_rejected_and_the_day_itself_is_kept(step):
    ghi = summer(step).round()
    for day in ("2017-07-09", "2017-07-10", "2017-07-25"):
        ghi[day] = ghi["2017-07-08"].to_numpy()
    copied = failing(ghi, "ghi_copied")
    assert set(copied.index[copied].strftime("%m-%d")) == {"07-09", "07-10", "07-25"}


def test_noons_that_are_missing_on_all_days_but_one_are_not_filled_from_that_day():
    ghi = summer()
    daily = ghi.resample("D").agg(["sum", "count"]).query("count == 24")
    dullest = ghi.index.normalize() == daily["sum"].idxmin()
    noon = pd.Index(ghi.index.hour).isin(range(8, 14))
    truth, found = july(ghi)["ghi"], july(ghi.mask(noon & ~dullest))
    assert found["ghi_low"] < truth < found["ghi_high"]
    assert found["ghi"] == pytest.approx(truth, rel=0.06)


def test_dhi_and_dni_stand_in_for_a_saturated_ghi():
    data = graz().loc["2017-06":"2017-08", ["ghi"]].clip(lower=0)
    zenith = pvlib.solarposition.get_solarposition(
        data.index + pd.Timedelta("30min"), GRAZ["latitude"], GRAZ["longitude"]
    )["zenith"].to_numpy()
    data[["dhi", "dni"]] = pvlib.irradiance.erbs(data["ghi"], zenith, data.index)[["dhi", "dni"]]
    clipped = data.assign(ghi=data["ghi"].clip(upper=655.35), dhi=data["dhi"] * 1.01)
    found = difusa.resource(clipped, **GRAZ, label="start").loc["2017-07"]
    assert found["ghi"] == pytest.approx(july(data["ghi"])["ghi"], rel=0.015)
