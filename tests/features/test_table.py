import numpy as np
import pandas as pd
import pytest

from difusa.core.averaging import average
from difusa.core.record import Record
from difusa.features.table import modelling_table
from difusa.options.features import FeatureOptions
from difusa.solar.site import Site

MINUTE, HOUR = pd.Timedelta(minutes=1), pd.Timedelta(hours=1)


def minutes(site, start="2024-03-20 12:00", **columns):
    data = pd.DataFrame(columns, dtype=float)
    data.index = pd.date_range(start, periods=len(data), freq="min", tz="UTC", name="time")
    return Record(data, MINUTE, site=site)


def test_a_mean_needs_its_coverage_and_rain_is_summed():
    ghi = [100] * 48 + [np.nan] * 12 + [200] * 47 + [np.nan] * 13
    hours = average(minutes(Site(0, 0), ghi=ghi, precipitation=[0.1] * 120), HOUR, 0.8).data
    np.testing.assert_allclose(hours, [[100, 6], [np.nan, 6]])


def test_hours_follow_the_local_clock():
    record = minutes(Site(28.6, 77.2, utc_offset_hours=5.5), "2024-03-20 06:30", ghi=[500] * 60)
    assert average(record, HOUR, 1).data["ghi"].to_dict() == {
        pd.Timestamp("2024-03-20 12:00+05:30"): 500
    }


def test_kd_is_taken_over_the_moments_that_have_both():
    ghi, dhi = [400] * 50 + [1000] * 10, [100] * 50 + [np.nan] * 10
    row = modelling_table(minutes(Site(0, 0), ghi=ghi, dhi=dhi), FeatureOptions()).iloc[0]
    assert (row["kd"], row["ghi"], row["hour"], row["day_of_year"]) == (0.25, 500, 13, 80)
    assert row["kt"] == pytest.approx(500 / (1377 * np.cos(np.radians(7.1))), rel=0.003)


def test_the_target_reaches_no_predictor():
    ghi = np.linspace(300, 900, 180)
    tables = [
        modelling_table(minutes(Site(0, 0), ghi=ghi, dhi=dhi), FeatureOptions()).drop(columns="kd")
        for dhi in (ghi / 2, np.where(ghi > 500, np.nan, 10))
    ]
    pd.testing.assert_frame_equal(*tables)


def test_night_has_no_ratios():
    record = minutes(Site(0, 0), "2024-03-20 00:00", ghi=[2] * 60, dhi=[1] * 60)
    row = modelling_table(record, FeatureOptions()).iloc[0]
    assert np.isnan(row["kt"]) and np.isnan(row["kd"]) and not row["daylight"]
