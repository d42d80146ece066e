"""DHI and DNI from a station's GHI."""

import dataclasses

import pandas as pd

from difusa.analysis.daily import separate_days
from difusa.analysis.second_source import clean_second_source, near_in_time
from difusa.analysis.station import require_ghi, require_usable_ghi, screen
from difusa.analysis.tilted import with_tilted_sensor
from difusa.core.notices import warning
from difusa.core.record import Record, require_site
from difusa.evaluation.separation_errors import separation_errors
from difusa.options.quality import QualityOptions
from difusa.quality.checked import CheckedRecord
from difusa.quality.declaration import DHI_AND_DNI
from difusa.quality.flags import TESTS
from difusa.quality.maintenance import kept
from difusa.separation.base import LONGEST_STEP_MINUTES, KdModel
from difusa.separation.chain import Separation, separate_record
from difusa.separation.doubtful_days import doubtful_days
from difusa.separation.satellite.choice import with_satellite
from difusa.separation.tilted.model import model_for
from difusa.solar.closure import COMPONENTS

#: Fewer rejected rows than this are left to their flags, and get no warning.
_MIN_REJECTED_ROWS = 5


@dataclasses.dataclass(frozen=True, eq=False)
class SeparatedRecord:
    """A model's split of a record's GHI."""

    #: The record at its true times, with all the notices.
    record: Record
    #: On its index: the columns of `split_ghi`, ``solar_zenith`` and ``solar_azimuth``.
    table: pd.DataFrame
    #: For DHI and DNI, where the record has its own, the `separation_errors`.
    errors: dict[str, dict[str, float]]


def separate(
    record: Record, options: QualityOptions, model: KdModel, second_source: Record | None = None
) -> SeparatedRecord:
    """Check a record, split each valid GHI, and score that against any DHI or DNI of its own.

    The DNI or DHI of a ``second_source`` corrects Kd on the days when it saw the station's sky.
    """
    require_site(record)
    require_ghi(record)
    if record.data.empty:
        return SeparatedRecord(record, separate_record(record, model).table, {})
    scored = [name for name in DHI_AND_DNI if name in record.data and name not in record.derived]
    tests = [
        name
        for name, test in TESTS.items()
        if test.rejects and (scored or test.rejects != DHI_AND_DNI)
    ]
    checked = screen(record, options, tests)
    require_usable_ghi(checked.record)

    second = clean_second_source(near_in_time(second_source, record), checked.record, options)
    parts = [_split_with(second, part, model) for part in checked.by_step()]
    table = pd.concat(part.table for part in parts).sort_index() if parts[1:] else parts[0].table
    errors, scores = separation_errors(table, checked.clean()) if scored else ({}, [])
    record = _with_notices_of_ghi(checked)
    advice = (notice for part in parts for notice in part.notices)
    return SeparatedRecord(record.with_notices(*advice, *scores), table, errors)


def _split_with(second: Record | None, checked: CheckedRecord, model: KdModel) -> Separation:
    """`_split`, by a model that a second source corrects if it can."""
    model, told = with_satellite(model, checked.clean(), second) if second else (model, [])
    table, notices = _split(checked, model)
    return Separation(table, [*told, *notices])


def _split(checked: CheckedRecord, model: KdModel) -> Separation:
    """Separate one step's rows. Doubtful days lose their results, or get the widest interval."""
    if checked.record.is_daily:
        return separate_days(checked, model)
    record = _model_inputs(checked)
    found = separate_record(record, model_for(record, model), rejected=checked.rejected("ghi"))
    found = with_tilted_sensor(found, checked, model)
    table, vouched = found.table, kept(record, checked.options.logbook, "ghi")
    if record.step > pd.Timedelta(minutes=LONGEST_STEP_MINUTES):  # every row is unfamiliar then
        return found
    evidence = table.assign(ghi=table["ghi"].mask(vouched | checked.saturated()))
    if not (doubtful := doubtful_days(evidence, record)):
        return found
    rows = doubtful.rows(record) & table["kd"].notna() & ~vouched
    if doubtful.not_ghi:
        lost = table.loc[:, "kd":"flag"].columns[:-1]
        table.loc[rows, lost], table.loc[rows, "flag"] = float("nan"), "rejected"
        outcome = "Those days have no DHI or DNI."
    else:
        table.loc[rows & table["kd_low"].notna(), ["kd_low", "kd_high"]] = 0.0, 1.0
        outcome = "On those days the interval of Kd runs from 0 to 1."
    told = warning("doubtful-days", f"{doubtful.text} {outcome}", variables=["ghi"])
    return Separation(table, [*found.notices, told])


def _model_inputs(checked: CheckedRecord) -> Record:
    """The record without its rejected weather. The model is told of rejected GHI apart."""
    data = checked.record.data
    weather = {
        name: data[name].mask(checked.rejected(name)) for name in data if name not in COMPONENTS
    }
    return checked.record.with_data(data.assign(**weather))


def _with_notices_of_ghi(checked: CheckedRecord) -> Record:
    """The record without the tests' findings that have no bearing on the split."""
    sensors = {"ghi", "poa_global"} if checked.record.sensor_plane else {"ghi"}
    notable = sum(checked.rejected(name).sum() for name in sensors) >= _MIN_REJECTED_ROWS
    kept = [
        notice
        for notice in checked.record.notices
        if notice.code != "test-failed" or (notable and sensors & set(notice.variables))
    ]
    return dataclasses.replace(checked.record, notices=tuple(kept))
