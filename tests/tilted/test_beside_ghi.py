"""A tilted sensor beside GHI improves the split, or leaves it alone."""

from functools import cache

import numpy as np
import pytest

import difusa
from tests.tilted.conftest import graz_hours
from tests.tilted.test_alone import PLACE

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")


def dni_error(graz, poa_global=None, **options):
    data = graz[["ghi"]] if poa_global is None else graz[["ghi"]].assign(poa_global=poa_global)
    split = difusa.separate(data, **PLACE, **options)
    return np.sqrt(((split["dni"] - graz["dni"])[split["solar_zenith"] < 80] ** 2).mean())


@cache
def from_ghi_alone():
    return dni_error(graz_hours())


def test_it_lowers_the_error_whatever_its_gain(graz):
    errors = [dni_error(graz, gain * graz["poa_global"]) for gain in (1, 0.85)]
    assert errors[0] < 0.98 * from_ghi_alone()
    assert errors[1] == pytest.approx(errors[0], rel=0.01)


FAULTS = {
    "another day's": lambda poa: poa.shift(24),
    "dead": lambda poa: 0 * poa,
    "an hour late": lambda poa: poa.shift(1),
    "snowed on": lambda poa: poa * np.where(poa.index.day_of_year % 9 < 2, 0.4, 1),
    "noisy": lambda poa: poa * np.random.default_rng(0).normal(1, 0.12, len(poa)),
    "shaded each morning": lambda poa: poa * np.where(poa.index.hour < 8, 0.5, 1),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_one_does_no_harm(graz, fault):
    assert dni_error(graz, FAULTS[fault](graz["poa_global"])) < 1.01 * from_ghi_alone()


def test_a_published_model_is_left_as_published(graz):
    assert dni_error(graz, graz["poa_global"], model="erbs") == dni_error(graz, model="erbs")


def test_totals_use_it_too(graz):
    totals = difusa.resource(graz[["ghi", "poa_global"]], **PLACE)
    assert any("also uses poa_global" in text for text in totals.attrs["notes"])
