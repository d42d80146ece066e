"""pvlib's typical years, summed to days: a humid climate and a dull northern one."""

from functools import cache
from pathlib import Path

import pvlib
import pytest

FILES = {"greensboro": "723170TYA.CSV", "sand_point": "703165TY.csv"}


@cache
def typical_hours(name):
    """A year of means from each timestamp on, and the place."""
    path = Path(pvlib.__file__).parent / "data" / FILES[name]
    year, about = pvlib.iotools.read_tmy3(path, coerce_year=2001)
    place = {key: about[key] for key in ("latitude", "longitude", "altitude")}
    columns = ["ghi", "dhi", "dni", "temp_air", "wind_speed", "relative_humidity"]
    return year[columns].shift(freq="-1h").loc["2001"].astype(float), place


@pytest.fixture
def year(request):
    """A year of daily means, and the place. Greensboro's, unless the test names another."""
    hours, place = typical_hours(getattr(request, "param", "greensboro"))
    return hours.resample("D").mean(), place
