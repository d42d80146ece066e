"""A pvlib Location in place of three numbers, and the place that results carry on."""

import pandas as pd
import pytest
from pvlib.location import Location

import difusa
from tests.routes import GRAZ, graz

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")
PLACE = Location(**GRAZ)


@pytest.fixture(scope="module")
def july():
    return graz().loc["2017-07"]


@pytest.mark.parametrize("name", ["check", "separate", "resource", "complete"])
def test_a_location_gives_what_its_numbers_give(name, july):
    function = getattr(difusa, name)
    expected = function(july, **GRAZ)
    for found in (function(july, PLACE), function(july, location=PLACE)):
        pd.testing.assert_frame_equal(found, expected)
        assert found.attrs == expected.attrs


def test_a_plant_takes_a_location():
    logs = difusa.examples.plant().loc["2012-06-01":"2012-06-20"]
    place = Location(*(logs.attrs[key] for key in ("latitude", "longitude")), altitude=1795)
    expected, logs.attrs = difusa.losses(logs, tilt=45, azimuth=158), {}
    found = difusa.losses(logs, place, label="instant", modelled=True, tilt=45, azimuth=158)
    pd.testing.assert_frame_equal(found, expected)


def test_its_zone_is_the_local_standard_time_and_never_the_loggers(july, tmp_path):
    place = Location(**GRAZ, tz="Europe/Athens")
    assert difusa.complete(july.iloc[48:-48], place).index[0].isoformat() == (
        "2017-06-30T22:00:00+00:00"
    )
    assert july.attrs == {}

    july.to_csv(tmp_path / "utc.csv")
    read = difusa.read(tmp_path / "utc.csv", location=place)
    assert (read.attrs["altitude"], read.attrs["utc_offset_hours"]) == (344, 2)
    assert read.index[0] == july.index[0]
    with pytest.raises(difusa.DifusaError, match="no time zone"):
        difusa.check(july.tz_localize(None), place)


@pytest.mark.parametrize(
    ("arguments", "keywords", "named"),
    [
        ((PLACE, 15.4), {}, "longitude"),
        ((47.0,), {"location": PLACE}, "latitude"),
        ((), {"location": (47.0, 15.4)}, "pvlib"),
        ((PLACE,), {"thresholds": 0.05}, "dict"),
        ((PLACE,), {"thresholds": {"max_kts": 1.2}}, "max_kt"),
    ],
)
def test_a_wrong_argument_is_named(july, arguments, keywords, named):
    with pytest.raises(difusa.DifusaError, match=named):
        difusa.check(july, *arguments, **keywords)


@pytest.mark.parametrize("name", ["check", "separate"])
def test_a_result_brings_the_place_that_was_given(name, july):
    result = getattr(difusa, name)(july[["ghi"]], PLACE)
    assert GRAZ.items() <= result.attrs.items()
    assert difusa.resource(result["ghi"]).attrs["plane"]["tilt"] == 47


def test_a_threshold_means_the_same_as_a_keyword_and_in_the_dict(july):
    strict = difusa.check(july, PLACE, min_kd=0.2)["ok"]
    assert strict.equals(difusa.check(july, PLACE, thresholds={"min_kd": 0.2})["ok"])
    assert strict.sum() < difusa.check(july, PLACE)["ok"].sum()
