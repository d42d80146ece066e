"""A complete record's irradiance on the array, row by row."""

import numpy as np

from difusa.core.record import Record
from difusa.solar_resource.albedo import Albedo
from difusa.solar_resource.complete import CompleteRecord
from difusa.solar_resource.plane import Plane, plane_irradiance


def with_poa(complete: CompleteRecord, plane: Plane, albedo: Albedo) -> Record:
    """The complete record, with the irradiance on the array's plane as ``poa``, in W/m²."""
    record = complete.record
    blocks = [plane_irradiance(each, plane, albedo.days) for _, each in complete.grid.blocks()]
    return record.with_data(record.data.assign(poa=np.concatenate(blocks)))
