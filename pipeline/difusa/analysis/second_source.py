"""A satellite series or a nearby station, made ready to stand beside a station's record."""

import dataclasses

import pandas as pd

from difusa.analysis.station import screen
from difusa.core.record import Record, require_site
from difusa.options.quality import QualityOptions
from difusa.quality.context import rows_of_shifts
from difusa.quality.declaration import DHI_AND_DNI
from difusa.quality.flags import TESTS

#: Enough to set a clock by the sun, however short the station's record is.
_MARGIN = pd.Timedelta(days=30)


def near_in_time(second: Record | None, station: Record) -> Record | None:
    """A second source without the years far from the station's, if it has any others."""
    if second is None:
        return None
    rows = second.columns()[station.times[0] - _MARGIN : station.times[-1] + _MARGIN]
    return second.with_columns(rows) if len(rows) else second


def clean_second_source(
    second: Record | None, station: Record, quality: QualityOptions
) -> Record | None:
    """A second source's valid values at their true times. Without a site it has the station's.

    Of the station's options only the clock's repair applies. Rows whose clock stays wrong go.
    """
    if second is None:
        return None
    # A record keeps the sun that it is given only if its times and place are the same.
    site = second.site or require_site(station)
    second = dataclasses.replace(second, site=site, notices=(), _sun=station.sun)
    tests = [name for name, test in TESTS.items() if test.rejects and test.rejects != DHI_AND_DNI]
    checked = screen(second, QualityOptions(repair_clock=quality.repair_clock), tests)
    clean = checked.at_one_step().clean()
    if (shifted := rows_of_shifts(clean, "kept")).any():
        clean = clean.with_data(clean.data.mask(shifted[:, None].repeat(clean.data.shape[1], 1)))
    return clean
