"""The sky on a plane."""

import numpy as np
import pandas as pd
import pytest

from difusa.solar.transposition import transpose


@pytest.mark.parametrize("dhi", [0, -2.2e-16, -0.5])
def test_a_sky_without_diffuse_light_gives_its_beam(dhi):
    """A missing value here would take its whole day out of a month's sum."""
    sun = {"solar_zenith": 60.0, "solar_azimuth": 180.0, "dni_extra": 1366.0}
    sky = pd.DataFrame([sun | {"ghi": 50.0, "dhi": dhi, "dni": 100.0}])
    assert transpose(sky, 30, 180) == pytest.approx([100 * np.cos(np.radians(30))])
