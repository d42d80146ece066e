"""A wrong second instrument beside GHI, planted in a real record."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import difusa
from tests.routes import GRAZ, graz

pytestmark = pytest.mark.filterwarnings("ignore::difusa.DifusaWarning")

READ = GRAZ | {"label": "start"}


def summer(step):
    """GHI and DNI, and the cosine of the zenith."""
    data = graz(step).loc["2017-05":"2017-08", ["ghi", "dni"]].clip(lower=0)
    middles = data.index + pd.Timedelta(step) / 2
    sun = pvlib.solarposition.get_solarposition(middles, GRAZ["latitude"], GRAZ["longitude"])
    return data, np.cos(np.radians(sun["zenith"].to_numpy())).clip(0)


def weak_days(data):
    reasons = difusa.check(data, **READ)["reasons"].astype(str)
    return reasons.str.contains("beam_weak").resample("D").max()


@pytest.mark.parametrize("step", ["10min", "1h"])
def test_a_dirty_pyrheliometer_is_rejected_and_its_earlier_months_are_kept(step):
    data, _ = summer(step)
    assert not weak_days(data).any()
    data.loc["2017-07":, "dni"] *= 0.65
    weak = weak_days(data)
    assert weak["2017-08"].mean() > 0.9 and not weak[:"2017-06-20"].any()


def test_a_horizontal_beam_that_is_called_dni_does_not_reach_the_totals():
    data, cos_zenith = summer("1h")
    truth = difusa.resource(data, **READ).loc["2017-08"]
    with pytest.warns(difusa.DifusaWarning, match="beam on the horizontal"):
        found = difusa.resource(data.assign(dni=data["dni"] * cos_zenith), **READ).loc["2017-08"]
    assert found["dni_low"] < truth["dni"] < found["dni_high"]
    assert found["dni"] == pytest.approx(truth["dni"], rel=0.1)


def test_a_half_shaded_diffuse_sensor_is_rejected():
    data, cos_zenith = summer("1h")
    data["dhi"] = (data["ghi"] - 0.5 * data.pop("dni") * cos_zenith).clip(lower=0)
    assert weak_days(data)["2017-08"].mean() > 0.9


def test_dark_days_are_no_evidence_that_a_dead_dhi_changed_places_with_ghi():
    data, _ = summer("1h")
    data.loc["2017-05-01":"2017-05-04"] *= [0.002, 0]
    checked = difusa.check(data.assign(dhi=0.0), **READ)
    assert checked["ghi"].sum() == pytest.approx(data["ghi"].sum(), rel=0.01)


def test_a_dead_ghi_beside_a_sound_dni_is_no_swap():
    data, _ = summer("1h")
    data.loc["2017-08":, "ghi"] = 0.0
    assert not difusa.check(data, **READ)["reasons"].astype(str).str.contains("swapped").any()
