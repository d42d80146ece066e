"""What `difusa.plot` draws, read back from the Axes."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pvlib
import pytest
from matplotlib.colors import to_hex
from matplotlib.dates import num2date
from matplotlib.figure import Figure

import difusa
from difusa import plot
from difusa.plant.causes import CAUSES
from difusa.plot.quality import PALETTE

PLACE = pvlib.location.Location(40, -100, altitude=100)


@pytest.fixture
def ax():
    return Figure().subplots()


def cell(ax, date, hour):
    image = ax.images[0]
    pixels, first = image.get_array(), num2date(image.get_extent()[0]).date()
    return pixels[int(hour / 24 * len(pixels)), (pd.Timestamp(date).date() - first).days]


@pytest.fixture(scope="module")
def clear_days():
    times = pd.date_range("2021-04-01 07:00Z", periods=6 * 144, freq="10min")
    return PLACE.get_clearsky(times + pd.Timedelta(minutes=5)).set_axis(times)


def test_a_heatmap_has_each_value_at_its_standard_time_and_leaves_gaps_blank(ax):
    times = pd.date_range("2021-03-10", "2021-03-20", freq="h", tz="America/Denver")
    series = pd.Series(times.tz_convert("Etc/GMT+7").hour, times, float, "ghi")
    series = series.drop(series["2021-03-12"].index).sample(frac=1, random_state=0)
    assert plot.heatmap(series, ax=ax) is ax
    assert cell(ax, "2021-03-11", 9.5) == cell(ax, "2021-03-18", 9.5) == 9
    assert cell(ax, "2021-03-12", 9.5) is np.ma.masked
    assert ax.get_ylabel() == "Hour (UTC-7)"
    assert ax.figure.axes[1].get_ylabel() == "GHI (W/m²)"


def test_a_heatmap_has_no_holes_where_the_step_changes(ax):
    times = pd.date_range("2021-01-01", periods=48, freq="h")
    times = times.append(pd.date_range("2021-01-03", periods=576, freq="5min"))
    assert plot.heatmap(pd.Series(1.0, times), ax=ax).images[0].get_array().count() == 4 * 288


def test_a_typical_year_is_drawn_from_january_on(ax):
    months = (pd.date_range(start, periods=240, freq="h") for start in ("2001-02", "2015-01"))
    times = next(months).append(next(months))
    pixels = plot.heatmap(pd.Series(times.month, times), ax=ax).images[0].get_array()
    assert pixels[0].tolist() == [1] * 10 + [2] * 10


def test_a_heatmap_marks_pvlibs_sunrise_and_sunset(clear_days, ax):
    ghi = clear_days["ghi"]
    ghi.attrs = {"latitude": 40, "longitude": -100}
    sunrise, sunset = (line.get_ydata()[0] for line in plot.heatmap(ghi, ax=ax).lines)
    day = pd.DatetimeIndex(["2021-04-01"], tz="Etc/GMT+7")
    truth = PLACE.get_sun_rise_set_transit(day, method="spa").iloc[0] - day[0]
    hours = [truth[name].total_seconds() / 3600 for name in ("sunrise", "sunset")]
    assert [sunrise, sunset] == pytest.approx(hours, abs=0.12)  # pvlib's have refraction


def test_a_planted_spike_is_drawn_as_a_failed_limit(clear_days):
    data = clear_days.copy()
    data.loc["2021-04-03 19:00Z", "ghi"] = 3000
    checked = difusa.check(data, 40, -100, 100, "start", derived=[]).tz_convert("Etc/GMT+7")
    by_time, by_index = Figure().subplots(2)
    plot.flags(checked, ax=by_time)
    for hour, state in ((12.05, "Limits"), (11.5, "Passed")):
        assert to_hex(cell(by_time, "2021-04-03", hour).data / 255) == PALETTE[state]
    (cross,) = plot.kd_kt(checked, 40, -100, ax=by_index).lines
    assert (cross.get_marker(), len(cross.get_xdata())) == ("x", 1)


@pytest.mark.parametrize("by_zenith", [False, True])
def test_kd_and_kt_are_pvlibs(clear_days, ax, by_zenith):
    middles = clear_days.index + pd.Timedelta(minutes=5)
    zenith = PLACE.get_solarposition(middles)["zenith"].to_numpy()
    extra = pvlib.irradiance.get_extra_radiation(middles).to_numpy()
    ghi = 0.55 * extra * np.cos(np.radians(zenith)).clip(0) * (zenith < 70)
    data = pd.DataFrame({"ghi": ghi, "dhi": 0.4 * ghi}, clear_days.index)
    given = (data.assign(solar_zenith=zenith),) if by_zenith else (data, PLACE)
    mesh = plot.kd_kt(*given, ax=ax).collections[0]
    corners = mesh.get_coordinates()[:-1, :-1][~mesh.get_array().mask]
    assert np.abs(corners - [0.55, 0.4]).max() < 0.02
    assert mesh.get_array().sum() == np.count_nonzero(ghi)


def test_totals_stack_each_months_ghi_and_leave_out_the_year(ax):
    row = {"ghi": 100, "poa": 120, "poa_low": 110, "poa_high": 130}
    row |= {"measured_share": 0.7, "modelled_share": 0, "filled_share": 0.3}
    plot.totals(pd.DataFrame([row] * 3, ["2023-11", "2023-12", "2023"]), ax=ax)
    assert [list(each.get_data().values[::2]) for each in ax.patches] == [[70, 70], [100, 100]]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["Nov\n2023", "Dec"]


def test_the_records_months_stand_on_their_calendar_months_p50(ax):
    months = ["2023-12", "2024-01", "2024-12", "2024"]
    result = pd.DataFrame({"dni": [30, 50, 40, 999], "filled_share": [0, 0.9, 0.1, 0]}, months)
    with pytest.raises(difusa.DifusaError, match="no P50"):
        plot.long_term(result, "dni", ax=ax)
    result.attrs["p50_by_month"] = {"dni": list(range(101, 113))}
    plot.long_term(result, "dni", ax=ax)
    assert [(bar.get_center()[0], bar.get_height()) for bar in ax.patches[::11]] == [
        pytest.approx((1, 101)),
        pytest.approx((12, 112)),
    ]
    assert [each.get_xydata().tolist() for each in ax.lines] == [[[12, 30], [12, 40]], [[1, 50]]]


def plant_days(loss):
    """Ten days of 100 kWh that lose ``loss`` in all, and one day with no estimate."""
    row = {f"{cause}_kwh": 0.0 for cause in CAUSES} | {"expected_kwh": 100, "expected_high": 104}
    row |= {"energy_kwh": 100 - loss / 10, "loss_kwh": loss / 10, "outage_kwh": loss / 10}
    days = pd.DataFrame([row] * 11, pd.date_range("2021-03-27", periods=11))
    days.loc["2021-04-06", "loss_kwh"] = np.nan
    days.attrs = {
        "totals": {"days": 10},
        "cause_intervals": {"outage": [loss, loss - 10, loss + 10]},
    }
    return days


@pytest.mark.parametrize(("loss", "cut"), [(3.0, False), (60.0, True)])
def test_the_waterfall_magnifies_only_a_loss_beyond_its_uncertainty(ax, loss, cut):
    heights = [bar.get_height() for bar in plot.losses(plant_days(loss), ax=ax).patches]
    assert heights[:2] + heights[-1:] == pytest.approx([1000, loss, 1000 - loss])
    assert (ax.get_ylim()[0] > 0) == cut


def test_some_days_are_drawn_with_their_own_sums_and_without_the_whole_periods_interval(ax):
    plot.losses(plant_days(60).loc["2021-03"], ax=ax)
    assert [bar.get_height() for bar in ax.patches[:2]] == [500, 30]
    assert all(np.ptp(line[:, 1]) == 0 for line in ax.collections[0].get_segments())


def test_losses_by_month_and_by_day():
    by_month, by_day = Figure().subplots(2)
    plot.monthly_losses(plant_days(60), ax=by_month)
    assert [bar.get_height() for bar in by_month.patches] == [470, 470, 30, 30]
    legend = plot.daily_losses(plant_days(60), ax=by_day, percent=True).get_legend()
    assert [each.get_text() for each in legend.texts] == ["90% interval", "Outage", "No estimate"]
    assert by_day.collections[1].get_segments()[0][1, 1] == 6


@pytest.mark.parametrize("name", plot.__all__)
def test_other_input_is_refused_before_a_figure_is_made(name, clear_days):
    for wrong in ([1, 2], clear_days, clear_days.iloc[:0], clear_days["ghi"].iloc[:0]):
        with pytest.raises(difusa.DifusaError):
            getattr(plot, name)(wrong)


def test_drawing_changes_no_setting_of_matplotlib():
    code = """
import matplotlib, pandas
matplotlib.use("svg")
before = dict(matplotlib.rcParams)
import difusa.plot
difusa.plot.heatmap(pandas.Series(1, pandas.date_range("2021", periods=48, freq="h")))
assert dict(matplotlib.rcParams) == before
"""
    subprocess.run([sys.executable, "-c", code], check=True)
