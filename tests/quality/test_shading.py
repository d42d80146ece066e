"""Shadow rings that nobody declared, planted in real DHI."""

import dataclasses

import numpy as np
import pytest

from difusa.analysis.station import check
from difusa.options.quality import QualityOptions
from difusa.quality.corrections import drummond_factor
from difusa.quality.derived import with_third_component
from difusa.quality.summary import daylight_rows
from difusa.solar.geometry import sun_geometry
from tests import routes
from tests.quality.test_stations import station

pytestmark = [pytest.mark.usefixtures("mirror"), pytest.mark.slow]


def under_ring(record, width, circumsolar=0.0):
    """A ring of radius 0.4 m, which hides ``circumsolar`` more of a sunny sky than Drummond's."""
    sun, data = sun_geometry(record.times, record.span, record.site), record.data
    hidden = 1 - 1 / drummond_factor(record.site.latitude, sun["declination"], width, 0.4)
    sunshine = (1 - data["dhi"] / data["ghi"]).clip(0, 1).fillna(0)
    dhi = data["dhi"] * (1 - hidden * (1 + circumsolar * sunshine))
    return record.with_data(data.assign(dhi=dhi))


def kept(record, name, **options):
    found = check(record, QualityOptions.parse(options))
    return found.clean().data[name][daylight_rows(found.flags)].notna().mean()


@pytest.mark.parametrize(("width", "circumsolar"), [(0.07, 0), (0.1, 0.6), (0.14, 0)])
def test_a_shaded_dhi_is_left_out_and_the_measured_dni_is_kept(width, circumsolar):
    sound = station("bauchi")
    record = under_ring(sound, width, circumsolar)
    assert kept(record, "dhi") < 0.01
    assert kept(record, "dni") > kept(sound, "dni") - 0.03


@pytest.mark.parametrize("given_as_measured", [False, True])
def test_a_dni_that_was_computed_from_it_goes_too(given_as_measured):
    record = under_ring(station("bauchi"), 0.1)
    record = with_third_component(record.with_data(record.data[["ghi", "dhi"]]))
    if given_as_measured:
        record = dataclasses.replace(record, data=record.data.round(), origin={})
    assert kept(record, "dni") < 0.01
    assert kept(record, "ghi") > 0.99


def test_a_declared_ring_costs_no_dhi():
    ring = {"width": 0.1, "radius": 0.4}
    assert kept(under_ring(station("bauchi"), 0.1), "dhi", shadow_ring=ring) > 0.98


def test_a_ghi_that_is_too_high_is_not_taken_for_a_ring():
    data = (record := station("bauchi")).data
    found = check(record.with_data(data.assign(ghi=1.1 * data["ghi"])), QualityOptions())
    assert not found.flags["shading"].any()


@pytest.mark.parametrize("route", routes.ROUTES)
def test_each_routes_interval_holds_the_true_totals(route, tmp_path):
    sound, totals = station("golden"), []
    place = {key: getattr(sound.site, key) for key in ("latitude", "longitude", "altitude")}
    for name, record in {"sound": sound, "ring": under_ring(sound, 0.12, 0.4)}.items():
        (folder := tmp_path / name).mkdir()
        record.data[["ghi", "dhi"]].to_csv(folder / "in.csv")
        totals.append(routes.resource(route, folder / "in.csv", folder, place)[0].loc["2020"])
    truth, found = totals
    for name in ("dhi", "dni"):
        assert found[f"{name}_low"] < truth[name] < found[f"{name}_high"]
    assert np.isclose(found["dhi"], truth["dhi"], rtol=0.08)


def test_with_three_instruments_dhi_follows_by_closure(tmp_path):
    sound, totals = station("bauchi"), []
    place = {key: getattr(sound.site, key) for key in ("latitude", "longitude", "altitude")}
    for name, record in {"sound": sound, "ring": under_ring(sound, 0.1, 0.6)}.items():
        (folder := tmp_path / name).mkdir()
        record.data[["ghi", "dhi", "dni"]].to_csv(folder / "in.csv")
        totals.append(routes.resource("function", folder / "in.csv", folder, place)[0])
    truth, found = totals
    assert truth["dhi"].between(found["dhi_low"], found["dhi_high"]).all()
    assert np.allclose(found[["dhi", "dni"]].sum(), truth[["dhi", "dni"]].sum(), rtol=0.03)
