"""GHI from good DHI and DNI, where its own sensor failed."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Bools, ratio
from difusa.core.timeseries import run_numbers
from difusa.quality.checked import CheckedRecord
from difusa.quality.components import LOW_SUN, MIN_IRRADIANCE, component_sum
from difusa.quality.context import QCContext
from difusa.quality.days import closure_errors
from difusa.quality.flagging import flag_record
from difusa.solar.closure import COMPONENTS, by_closure
from difusa.solar.geometry import Floats

#: DHI and DNI are trusted if this share of them passed while GHI worked, in the weeks around.
_LEAST_VALID, _WEEKS_AROUND = 0.3, "31D"
#: A day's closure error that no drift or soiling explains.
_FAR_OFF = 0.15


def _outvoted(rows: QCContext, rejected: Bools) -> Bools:
    """The rows of periods in which closure is far off, and GHI must be what is wrong.

    So it is if most of one of those days is ``rejected`` by GHI's own tests, or if the factor is
    the same with beam as without: DHI and DNI would both have to be wrong by that factor.
    """
    errors = pd.Series(closure_errors(rows))
    side = (np.sign(errors) * (errors.abs() > _FAR_OFF)).ffill(limit=2).fillna(0).to_numpy()
    period = run_numbers(np.diff(side, prepend=side[:1]) != 0)
    total = component_sum(rows)
    factor, diffuse = ratio(rows["ghi"], total), ratio(rows["dhi"], total)
    used = (side != 0)[rows.day] & (rows.sun.zenith < LOW_SUN) & (total > MIN_IRRADIANCE)

    def usual_factor(where: Bools) -> Floats:
        by_period = pd.Series(factor[used & where]).groupby(period[rows.day[used & where]])
        medians = by_period.median()[by_period.count() * rows.minutes >= 180]
        return medians.reindex(range(period[-1] + 1)).to_numpy(dtype=float)

    steady = np.abs(ratio(usual_factor(diffuse > 0.7), usual_factor(diffuse < 0.4)) - 1) < 0.06
    shown = rows.daily_sum(used & rejected) > 0.5 * rows.daily_sum(used)
    return ((side != 0) & (steady | (np.bincount(period, shown) > 0))[period])[rows.day]


def rebuilt_by_closure(checked: CheckedRecord) -> pd.DataFrame:
    """The three components in the rows that lack a valid GHI, but have good DHI and DNI.

    A wrong GHI fails every comparison, which rejects the other two with it. So their sum takes its
    place, and all tests are made again.
    """
    record, options = checked.record, checked.options
    data, nothing = record.data, record.data.reindex(columns=COMPONENTS).iloc[:0]
    if record.derived or not set(COMPONENTS) <= set(data):
        return nothing
    lacking = data["ghi"].isna() | checked.rejected("ghi")
    if any(fault.is_disagreement or fault.instrument == "ghi" for fault in checked.faults):
        lacking |= _outvoted(QCContext(record, options), checked.rejected("ghi"))
    paired, daylight = data["dhi"].notna() & data["dni"].notna(), ~checked.flags["low_sun"]
    if not (lacking & paired & daylight).any():
        return nothing

    # A dead pyrheliometer alone would pass for an overcast sky.
    valid = pd.Series(~checked.rejected("dni"), data.index).where(~lacking & paired & daylight)
    around = valid.astype(float).rolling(_WEEKS_AROUND, center=True).mean()
    lacking &= paired & ~(around < _LEAST_VALID)
    ghi = data["ghi"].mask(
        lacking, by_closure(data[lacking], "ghi", record.sun.cos_zenith[lacking])
    )
    log = [
        period.model_copy(
            update={"variables": [name for name in period.variables if name != "ghi"]}
        )
        for period in options.maintenance
        if set(period.variables) != {"ghi"}
    ]
    again = flag_record(
        record.with_data(data[["dhi", "dni"]].assign(ghi=ghi)),
        options.model_copy(update={"maintenance": log}),
        with_fault_log=False,
    )
    return again.record.data.loc[lacking & np.invert(again.rejected("dhi")), list(COMPONENTS)]
