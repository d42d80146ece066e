"""Daily totals on their way through completion, as synthetic hours."""

import dataclasses

from difusa.core.notices import warning
from difusa.core.record import Record
from difusa.separation.daily.converter import Method, synthetic_record
from difusa.solar.closure import COMPONENTS
from difusa.solar.days import DAY, HOUR
from difusa.solar_resource.complete import SYNTHETIC_HOURS, CompleteRecord, comes_from
from difusa.solar_resource.valid import ValidRecord


def in_synthetic_hours(valid: ValidRecord, method: Method) -> ValidRecord:
    """The valid values of daily totals, as hours that have all three components."""
    days = valid.record
    hours = synthetic_record(days, method)
    rejected = valid.rejected.reindex(hours.times + HOUR / 2, method="ffill", tolerance=DAY)
    rejected = rejected.set_axis(hours.times)[hours.data["ghi"].isna()].dropna()
    given = days.data.drop(columns=list(days.derived)).dropna(axis="columns", how="all")
    kept = [name.upper() for name in COMPONENTS if name in given or name == "ghi"]
    others = [name.upper() for name in COMPONENTS if name.upper() not in kept]
    text = f"All hours are synthetic. They keep the daily totals of {' and '.join(kept)}."
    if others:
        text += f" {' and '.join(others)} {'are' if others[1:] else 'is'} modelled."
    told = warning(SYNTHETIC_HOURS, text, variables=COMPONENTS)
    return dataclasses.replace(
        valid, record=hours, rejected=rejected, notices=(*valid.notices, told)
    )


def marked_synthetic(whole: CompleteRecord, hours: Record) -> CompleteRecord:
    """The record that was completed from ``hours``, with their source and their Kd's interval."""
    data = whole.record.data
    own = comes_from(data["ghi_source"], "measured", "given")
    sources = {
        name: data[name].mask(own, "synthetic")
        for name in ("source", *(f"{each}_source" for each in COMPONENTS))
    }
    ends = hours.data.reindex(data.index)
    interval = {name: ends[name].fillna(1).where(own) for name in ("kd_low", "kd_high")}
    record = whole.record.with_data(data.assign(**sources, **interval))
    return whole.model_copy(update={"record": record})
