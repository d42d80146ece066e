"""The derived component: computing it from the other two, and recognising one that was."""

import dataclasses

import numpy as np

from difusa.core.notices import note
from difusa.core.record import UNITS, Record
from difusa.solar.closure import COMPONENTS, by_closure, missing_component

#: W/m². Rows with this much GHI, and this much beam, show whether the components close.
_MIN_GHI, _MIN_DNI = 50.0, 10.0
#: Instruments never close this well, as a share of GHI, in so many rows without an exception.
_EXACT_CLOSURE, _MIN_ROWS = 1e-5, 3


def with_third_component(record: Record) -> Record:
    """A record of one step with a component that is absent, or closes exactly, marked as derived.

    Without a site it comes back as it is.
    """
    if record.site is None:
        return record
    if name := missing_component(record.data):
        values = by_closure(record.data, name, record.sun.cos_zenith)
        data = record.data.assign(**{name: values})
        record = record.with_data(data[[each for each in UNITS if each in data]])
        text = f"{name} is derived from the other two components by closure."
    elif not record.derived and (name := _closing_exactly(record)):
        text = f"The components close exactly, so {name} is taken as derived from the other two."
    else:
        return record
    record = dataclasses.replace(record, origin={**record.origin, name: "derived"})
    return record.with_notices(note("derived", text, variables=[name]))


def _closing_exactly(record: Record) -> str | None:
    """The component that was most likely computed from the others, if they close in every row."""
    data = record.data
    if not set(COMPONENTS) <= set(data):
        return None
    bright = ((data["ghi"] > _MIN_GHI) & (data["dni"] > _MIN_DNI) & data["dhi"].notna()).to_numpy()
    some = data.loc[bright, list(COMPONENTS)]
    errors = by_closure(some, "ghi", record.sun.cos_zenith[bright]) / some["ghi"] - 1
    if len(some) < _MIN_ROWS or np.abs(errors).max() > _EXACT_CLOSURE:
        return None
    # Of derived components, only DNI is missing at a low sun that the other two have.
    return (
        "dni" if (data["dni"].isna() & data["ghi"].notna() & data["dhi"].notna()).any() else "dhi"
    )


def update_derived_component(record: Record) -> Record:
    """The record with its one derived component in step with the other two, and with the sun."""
    names = [name for name in record.derived if name in COMPONENTS]
    closes = record.site and not record.is_daily and set(COMPONENTS) <= set(record.data)
    if not closes or len(names) != 1:
        return record
    values = by_closure(record.data, names[0], record.sun.cos_zenith)
    return record.with_data(record.data.assign(**{names[0]: values}))
