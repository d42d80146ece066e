"""A station's complete record, its totals and its weather files.

Each step's input is let go once the next has it, the record too if the caller keeps no name for it.
Otherwise ten years of minutes would be held three times over.
"""

from dataclasses import dataclass
from functools import partial

from difusa.analysis.daily import daily_method
from difusa.analysis.second_source import clean_second_source
from difusa.analysis.station import check, require_ghi, require_usable_ghi
from difusa.core.errors import CannotFit
from difusa.core.notices import Notice
from difusa.core.record import Record
from difusa.core.results import Result
from difusa.options.quality import QualityOptions
from difusa.options.resource import ResourceOptions, TotalsOptions, WeatherOptions
from difusa.quality.checked import CheckedRecord
from difusa.quality.fault_log import Fault
from difusa.quality.flags import any_failed
from difusa.quality.recalibration import logbook_marks
from difusa.separation.base import KdModel
from difusa.separation.builtin import DEFAULT, builtin_model
from difusa.solar_resource.assessment import Resource, assess_resource
from difusa.solar_resource.complete import CompleteRecord, StoredCompleteRecord
from difusa.solar_resource.completing import complete_record
from difusa.solar_resource.long_term_files import (
    LongTermFiles,
    adapted_series,
    typical_year_file,
    write_adapted,
    year_at,
)
from difusa.solar_resource.periods import chosen_year, in_zone, weather_years
from difusa.solar_resource.synthetic import in_synthetic_hours, marked_synthetic
from difusa.solar_resource.typical import TYPICAL_YEAR, at_times, is_typical, moved_times
from difusa.solar_resource.valid import (
    ValidRecord,
    WholeMonths,
    as_one_year,
    on_whole_months,
    valid_record,
)
from difusa.solar_resource.weather_files.formats import FORMATS, WeatherFile, format_name
from difusa.solar_resource.weather_files.year import refuse_gaps, weather_year

__all__ = [
    "Deliverables",
    "FaultLog",
    "LongTermFiles",
    "NamedModel",
    "Resource",
    "StoredCompleteRecord",
    "WeatherFile",
    "adapted_series",
    "complete",
    "format_name",
    "resource",
    "summarize",
    "typical_year_file",
    "weather_file",
    "write_adapted",
]


@dataclass(frozen=True, eq=False)
class NamedModel:
    """A Kd model, and the name or folder by which outputs call it."""

    model: KdModel
    name: str
    #: True if it was fitted to the station, and is only as good as the station's valid DHI.
    is_site_model: bool = False


class FaultLog(Result):
    """Of a stored `CheckedRecord`, only the faults."""

    faults: list[Fault]


@dataclass(frozen=True, eq=False)
class Deliverables:
    """All that the pipeline makes of a complete record."""

    resource: Resource
    #: By file name: the weather files, and for each that cannot be written the reason.
    weather_files: dict[str, WeatherFile]
    skipped: dict[str, str]
    #: The second source's whole period, if it could be adapted.
    adapted: Record | None


def resource(
    record: Record,
    quality: QualityOptions,
    options: TotalsOptions,
    model: NamedModel,
    second_source: Record | None = None,
    utc_offset: float | None = None,
) -> Resource:
    """Check a record, complete it, and sum it. Its own notices stay with the complete record."""
    require_ghi(record)
    second_source = clean_second_source(second_source, record, quality)
    valid = _valid(check(record, quality, need_ghi=True), model, utc_offset)
    del record
    months = on_whole_months(valid, years=[])
    del valid
    whole = _complete(months, model, second_source)
    del months
    whole = _with_logbook_marks(whole, quality)
    return assess_resource(whole, options)


def complete(
    checked: CheckedRecord,
    site_model: NamedModel | None,
    second_source: Record | None,
    utc_offset: float | None,
) -> CompleteRecord:
    """A checked record, completed over its months and over each nearly whole year."""
    second_source = clean_second_source(second_source, checked.record, checked.options)
    model = site_model or NamedModel(builtin_model(), DEFAULT)
    valid = _valid(checked, model, utc_offset)
    quality = checked.options
    del checked
    months = on_whole_months(valid, weather_years(valid.record))
    del valid
    return _with_logbook_marks(_complete(months, model, second_source), quality)


def summarize(whole: CompleteRecord, options: ResourceOptions) -> Deliverables:
    """Totals and the verdict, and each nearly whole year and typical year in each format."""
    found, constants = assess_resource(whole, options), options.constants
    years = {str(year): partial(weather_year, whole, year) for year in whole.weather_years}
    if found.long_term:
        years |= {f"P{level:g}": partial(year_at, found, level) for level in options.exceedance}
    files, skipped = {}, {}
    for name, make in years.items() if options.weather_files else ():
        hours = make(constants)
        for form in (FORMATS[key] for key in options.weather_files):
            try:
                files[f"{name}{form.suffix}"] = WeatherFile(hours.with_only(form.weather), form)
            except CannotFit as reason:
                skipped[f"{name}{form.suffix}"] = str(reason)
    was_adapted = whole.series_facts and whole.series_facts.adaptation
    return Deliverables(found, files, skipped, adapted_series(found) if was_adapted else None)


def weather_file(
    record: Record,
    quality: QualityOptions,
    options: WeatherOptions,
    model: NamedModel,
    second_source: Record | None = None,
    *,
    form: str,
    year: int | None,
    fill_gaps: bool,
) -> tuple[WeatherFile, list[Notice]]:
    """One year of a record, checked and completed; and all the notices on the way.

    What the record lacks is filled only with ``fill_gaps``. What quality control rejects always is.
    """
    require_ghi(record)
    checked = check(record, quality, need_ghi=True).at_one_step()
    valid = _valid(checked, model, options.utc_offset, year)
    number = chosen_year(valid.record, year)
    second_source = clean_second_source(second_source, record, quality)
    whole = _complete(on_whole_months(valid, [number]), model, second_source)
    hours = weather_year(whole, number, options.constants).with_only(FORMATS[form].weather)
    try:
        file = WeatherFile(hours, FORMATS[form])
    except CannotFit as reason:
        unused = (each.text for each in whole.notices if each.code == "second-source-unused")
        raise CannotFit(" ".join([str(reason), *unused])) from None
    if not fill_gaps:
        refuse_gaps(_as_logged(checked, options.utc_offset, number), hours)
    return file, [*whole.record.notices, *whole.notices, *file.notices]


def _valid(
    checked: CheckedRecord,
    model: NamedModel,
    utc_offset: float | None = None,
    year: int | None = None,
) -> ValidRecord:
    """The valid values at one step; of a typical year, on the dates of ``year``."""
    require_usable_ghi(checked.record)
    checked = checked.model_copy(update={"record": in_zone(checked.record, utc_offset)})
    valid = valid_record(checked.at_one_step())
    if valid.record.is_daily:
        valid = in_synthetic_hours(valid, daily_method(model.model))
    if is_typical(valid.record):
        return as_one_year(valid, TYPICAL_YEAR if year is None else year)
    return valid


def _complete(valid: WholeMonths, model: NamedModel, second: Record | None) -> CompleteRecord:
    whole = complete_record(
        valid, model.model, model.name, is_site_model=model.is_site_model, second_source=second
    )
    return marked_synthetic(whole, valid.record) if whole.is_synthetic else whole


def _with_logbook_marks(whole: CompleteRecord, quality: QualityOptions) -> CompleteRecord:
    """With the column ``logbook``, if that altered or kept any value."""
    record = whole.record
    if (marks := logbook_marks(record, quality.logbook)) is None:
        return whole
    return whole.model_copy(update={"record": record.with_data(record.data.assign(logbook=marks))})


def _as_logged(checked: CheckedRecord, utc_offset: float | None, year: int) -> Record:
    """The record with only its impossible GHI removed, on the dates of the weather file."""
    record = in_zone(checked.record, utc_offset)
    sensor = "poa_global" if record.sensor_plane else "ghi"
    possible = record.data[sensor].mask(any_failed(checked.flags, [f"{sensor}_impossible"]))
    record = record.with_data(record.data.assign(ghi=possible))
    return at_times(record, moved_times(record, year)) if is_typical(record) else record
