"""Wrong labels, clocks and places, planted in the measured year of Graz."""

import numpy as np
import pandas as pd
import pytest

import difusa
from difusa.analysis.station import convert
from difusa.quality.clock.settle import WRONG_PLACE, settle_clock
from difusa.readers.frames import from_frame
from tests.routes import GRAZ, ROUTES, graz, resource

HOUR = pd.Timedelta(hours=1)


def record_of(table, **given):
    return from_frame(table[["ghi"]], **GRAZ | given).record


def ahead(table, minutes):
    """The table as a clock writes it that is so many minutes ahead."""
    stamps = table.index + pd.to_timedelta(np.zeros(len(table)) + minutes, "min")
    return table.set_axis(stamps.rename("time"))[~stamps.duplicated()].sort_index()


def wall_clock(table):
    local = table.index.tz_convert("Europe/Vienna").tz_localize(None)
    return ahead(table, (local - table.index.tz_localize(None)) / HOUR * 60 - 60)


def minutes_out(settled, truth):
    """How far each bright row that is not rejected lies from where the truth has its value."""
    ghi = settled.data["ghi"]
    if (ok := settled.annotation("ok")) is not None:
        ghi = ghi[ok]
    true_times = truth["ghi"].drop_duplicates(keep=False).reset_index().set_index("ghi")["time"]
    ghi = ghi[(ghi > 50) & ghi.isin(true_times.index)]
    return np.abs(ghi.index - pd.DatetimeIndex(true_times[ghi])) / HOUR * 60


@pytest.mark.parametrize(
    ("step", "label", "minutes"),
    [
        *((step, "start", 0) for step in ("10min", "30min", "1h")),
        ("10min", "end", 10),
        ("15min", "end", 15),
        ("30min", "end", 30),
        ("30min", "centre", 15),
        ("1h", "end", 60),
        ("1h", "centre", 30),
    ],
)
def test_the_sun_chooses_the_label_of_two_weeks(step, label, minutes):
    truth = graz(step)["2017-02-10":"2017-02-23"]
    settled = settle_clock(record_of(ahead(truth, minutes)))
    assert settled.times.equals(truth.index.as_unit("ns"))
    assert f"the {label} of" in settled.notice("label-chosen").text
    assert not (settled.label_assumed or settled.clock_shifts or settled.warnings)


def test_a_stated_label_stays_and_its_error_is_the_clocks():
    settled = settle_clock(record_of(ahead(graz(), 60), label="start"))
    assert [(each.minutes, each.outcome) for each in settled.clock_shifts] == [(60, "repaired")]
    assert not settled.notice("label-chosen")


@pytest.mark.parametrize(("step", "minutes"), [("15min", 15), ("1h", 60)])
def test_an_end_label_and_daylight_saving_are_told_apart(step, minutes):
    record = record_of(ahead(wall_clock(graz(step)), minutes))
    settled = settle_clock(record)
    (shift,) = settled.clock_shifts
    assert (shift.cause, shift.period) == ("daylight saving", "from 2017-03-26 to 2017-10-28")
    assert minutes_out(settled, graz(step)).max() == 0
    kept = settle_clock(record, repair=False)
    assert kept.times.equals(record.times)
    assert kept.notice("label-assumed").option == "label"


@pytest.mark.parametrize("step", ["10min", "1h"])
def test_a_drifting_clock_is_repaired(step):
    truth = graz(step)
    settled = convert(record_of(ahead(truth, truth.index.day_of_year // 4), label="start"))
    assert [shift.cause for shift in settled.clock_shifts] == ["drift"]
    assert np.quantile(minutes_out(settled, truth), 0.95) <= 10


def test_an_erratic_clocks_days_are_marked_or_right():
    truth = graz("10min")
    hours = np.random.default_rng(0).integers(-2, 3, 367)[truth.index.day_of_year]
    settled = convert(record_of(ahead(truth, 60 * hours * (truth.index.month == 8)), label="start"))
    marked = settled.times[settled.annotation("reasons") == "clock_unknown"]
    assert set(marked.month) <= {7, 8, 9}
    assert (minutes_out(settled, truth) > 0).mean() < 0.005


@pytest.mark.parametrize("altitude", [344, None])
def test_a_longitudes_sign_is_told_from_two_hours(altitude):
    mirrored = settle_clock(record_of(graz(), longitude=-15.4364, altitude=altitude))
    assert "--longitude 15.4364" in mirrored.notice(WRONG_PLACE).text
    assert (
        minutes_out(settle_clock(record_of(ahead(graz(), 120), altitude=altitude)), graz()).max()
        == 0
    )


@pytest.fixture(scope="module")
def spring(tmp_path_factory):
    """Three months of GHI round the change of the clocks, and the DNI that they give."""
    truth, folder = graz()["2017-02-01":"2017-04-30"][["ghi"]], tmp_path_factory.mktemp("truth")
    truth.to_csv(folder / "a.csv")
    return truth, resource("function", folder / "a.csv", folder, GRAZ | {"label": "start"})[0]


@pytest.mark.parametrize("route", ROUTES)
def test_by_default_the_totals_are_those_of_the_right_times(route, spring, tmp_path):
    truth, expected = spring
    ahead(wall_clock(truth), 60).to_csv(tmp_path / "a.csv")
    totals, _ = resource(route, tmp_path / "a.csv", tmp_path)
    dni = next(name for name in totals if name.startswith("dni"))
    assert totals[dni].to_numpy() == pytest.approx(expected[dni].to_numpy(), rel=0.002, nan_ok=True)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("key", ["latitude", "longitude"])
def test_a_wrong_sign_is_refused(route, key, spring, tmp_path, capsys):
    spring[0].to_csv(tmp_path / "a.csv")
    with pytest.raises(difusa.DifusaError) as refusal:
        resource(route, tmp_path / "a.csv", tmp_path, GRAZ | {key: -GRAZ[key]})
    assert f"the {key}'s sign is wrong" in str(refusal.value) + capsys.readouterr().err


@pytest.mark.parametrize("step", ["10min", "1h"])
@pytest.mark.parametrize(("first", "last"), [(10, 24), (0, 13), (6, 17)])
def test_hours_that_are_missing_or_zero_are_no_evidence(step, first, last):
    table = graz(step)["2017-01-06":]  # the days before hold junk
    kept = (table.index.hour >= first) & (table.index.hour < last)
    some_weeks = kept | (table.index.day_of_year % 60 > 20)
    for given in (
        table[kept],
        table[some_weeks],
        table.mul(kept, axis=0),
        table.mul(some_weeks, axis=0),
    ):
        settled = settle_clock(record_of(given, label="start"))
        assert not (settled.clock_shifts or settled.warnings)
