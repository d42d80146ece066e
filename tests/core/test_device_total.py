import numpy as np
import pandas as pd
import pytest

from difusa.core.device_total import total_column


@pytest.fixture
def inverters():
    random = np.random.default_rng(0)
    sun = random.uniform(0, 5000, (2000, 1))
    return pd.DataFrame(sun * random.normal(1, 0.005, (2000, 6)), columns=list("ABCDEF")).round()


def test_an_exact_sum_needs_no_name(inverters):
    assert total_column(inverters[["A", "B"]].eval("X = A + B")) == "X"


def test_a_meter_behind_cables_is_known_by_its_name_or_its_many_parts(inverters):
    assert total_column(inverters[["A", "B"]].eval("Meter = 0.98 * (A + B)")) == "Meter"
    assert total_column(inverters.assign(X=0.98 * inverters.sum(axis=1))) == "X"


def test_an_inverter_as_large_as_two_others_is_no_total(inverters):
    assert total_column(inverters[["A", "B", "C"]] * [1, 1, 2]) is None
    assert total_column(inverters) is None
