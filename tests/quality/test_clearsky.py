import numpy as np
import pvlib
import pytest

from difusa.solar.clearsky import clearsky_ghi


@pytest.mark.parametrize("altitude", [0, 500, 1000])
def test_the_clear_sky_is_near_ineichens(altitude):
    zenith = np.linspace(0, 60, 13)
    air_mass = pvlib.atmosphere.get_absolute_airmass(
        pvlib.atmosphere.get_relative_airmass(zenith), pvlib.atmosphere.alt2pres(altitude)
    )
    theirs = pvlib.clearsky.ineichen(zenith, air_mass, 3, altitude, 1366.1)["ghi"]
    ours = clearsky_ghi(np.cos(np.radians(zenith)), 1366.1, altitude)
    assert ours == pytest.approx(theirs, rel=0.1)
