"""A complete record with the array's irradiance, where its totals are not needed."""

import pandas as pd

from difusa.analysis.resource import NamedModel, complete
from difusa.core.record import Record
from difusa.options.resource import TotalsOptions
from difusa.quality.checked import CheckedRecord
from difusa.solar_resource.albedo import daily_albedo
from difusa.solar_resource.complete import StoredCompleteRecord
from difusa.solar_resource.plane import Plane
from difusa.solar_resource.poa import with_poa


def complete_on_array(
    checked: CheckedRecord,
    model: NamedModel | None,
    second: Record | None,
    utc_offset: float | None,
    array: TotalsOptions,
) -> tuple[StoredCompleteRecord, pd.DataFrame]:
    """What `complete` gives, ready to store, and the rows of its own period with ``poa``."""
    whole = complete(checked, model, second, utc_offset)
    plane = Plane.of(array, whole.grid.site.latitude)
    rows = with_poa(whole, plane, daily_albedo(whole.grid, array.albedo)).data
    stored = whole.split()
    return stored, rows.loc[stored.filled.times]
