"""The steps for a record of daily totals."""

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit
from difusa.core.notices import note, texts
from difusa.core.wording import option
from difusa.quality.checked import CheckedRecord
from difusa.separation.base import KdModel
from difusa.separation.chain import Separation
from difusa.separation.daily.converter import Method, split_days
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.published.model import Published


def daily_method(model: KdModel) -> Method:
    """The daily counterpart of an hourly model."""
    if isinstance(model, Pretrained):
        return "difusa"
    if isinstance(model, Published) and model.full_name == "erbs":
        return "erbs"
    raise CannotFit(
        "The values are daily totals, and this model is made for steps of an hour or less. For "
        f"days, give {option('model', ('difusa', 'erbs'))}."
    )


def separate_days(checked: CheckedRecord, model: KdModel) -> Separation:
    """Each day's Kd, and its DHI and DNI as means in W/m². A day has no one position of the sun."""
    record, rejected = checked.record, checked.rejected("ghi")
    given = record.data["ghi"]
    if rejected.any() and not (given.mask(rejected) > 0).any():
        causes = texts((each for each in record.notices if "ghi" in each.variables), "warning")
        raise CannotFit(" ".join(["No day has a valid GHI.", *causes[:2]]))
    table = split_days(record.with_data(given.mask(rejected).to_frame()), daily_method(model))
    flags = {"missing": given.isna(), "rejected": rejected, "night": record.sun.cos_zenith == 0}
    table = table.assign(
        ghi=table["ghi"].fillna(given),
        flag=pd.array(np.select(list(flags.values()), list(flags), ""), dtype="str"),
        solar_zenith=np.nan,
        solar_azimuth=np.nan,
    )
    text = (
        "The values are daily. GHI, DHI and DNI are means over 24 hours in W/m², which give kWh/m² "
        "when multiplied by 0.024."
    )
    return Separation(table, [note("daily-totals", text)])
