"""A station's complete record, its totals and its weather files."""

from difusa.analysis.station import check, require_fitting_place, require_ghi
from difusa.core.averaging import at_one_step
from difusa.core.notices import note, warning
from difusa.core.record import Record, require_site
from difusa.core.wording import option
from difusa.options.quality import QualityOptions
from difusa.options.resource import TotalsOptions
from difusa.quality.checked import CheckedRecord
from difusa.quality.context import failures
from difusa.quality.derived import with_third_component
from difusa.quality.fault_log import Fault
from difusa.separation.base import KdModel
from difusa.separation.builtin import builtin_model
from difusa.solar_resource.assessment import Resource, assess_resource
from difusa.solar_resource.complete import Checked, CompleteRecord, complete_record
from difusa.solar_resource.periods import chosen_year, in_zone, weather_years
from difusa.solar_resource.typical import as_one_year
from difusa.solar_resource.weather_files.formats import FORMATS, caveats
from difusa.solar_resource.weather_files.year import WeatherYear, refuse_gaps, weather_year


def resource(
    record: Record,
    quality: QualityOptions,
    options: TotalsOptions,
    model: KdModel,
    second_source: Record | None = None,
) -> tuple[CheckedRecord, CompleteRecord, Resource]:
    """Check a record, complete it, and sum it."""
    require_ghi(record)
    checked = check(record, quality)
    whole = _complete(_valid(checked), model, second_source, [])
    return checked, whole, summarize(whole, options, checked.faults)


def complete(
    checked: CheckedRecord,
    site_model: KdModel | None,
    second_source: Record | None,
    utc_offset: float | None,
) -> tuple[CompleteRecord, bool, list[int]]:
    """The complete record of a station, whether its site model served, and its whole years."""
    checked = checked.model_copy(update={"record": in_zone(checked.record, utc_offset)})
    valid = _valid(checked)
    model = site_model if site_model and not valid.doubt else None
    years = weather_years(valid.known)
    return _complete(valid, model or builtin_model(), second_source, years), bool(model), years


def summarize(complete: CompleteRecord, options: TotalsOptions, faults: list[Fault]) -> Resource:
    """Totals, the long term and the verdict."""
    return assess_resource(complete, options, faults)


def weather_file(
    record: Record,
    quality: QualityOptions,
    model: KdModel,
    form: str,
    *,
    year: int | None,
    utc_offset: float | None,
    fill_gaps: bool,
) -> tuple[WeatherYear, Record]:
    """One year of a record, checked and completed, and the record with all the notices."""
    require_ghi(record)
    record = in_zone(record, utc_offset)
    if typical := as_one_year(at_one_step(record), year):
        told = note("typical-year", "This is a typical year: its months are from several.")
        record = typical.with_notices(told)
    checked = check(record, quality).at_one_step()
    valid = _valid(checked)
    number = chosen_year(valid.known, year)
    hours = weather_year(_complete(valid, model, None, [number]), number)
    hours, record = hours.with_only(FORMATS[form].weather), checked.record
    if not fill_gaps:
        possible = record.data["ghi"].mask(failures(checked.flags["ghi_impossible"]))
        refuse_gaps(record.with_data(record.data.assign(ghi=possible)), hours)
    concerns = [hours.warning(), *(f"For lack of data, {c}" for c in caveats(hours, FORMATS[form]))]
    if require_site(record).utc_offset_hours is None:
        concerns.append(
            "The files do not name the local standard time, so the weather file is in "
            f"UTC{hours.utc_offset_hours:+g}, from the longitude. If the legal zone is another, "
            f"give it with {option('utc_offset')}."
        )
    return hours, record.with_notices(*(warning("weather-file", each) for each in concerns if each))


def _valid(checked: CheckedRecord) -> Checked:
    require_fitting_place(checked.record)
    return Checked.of(checked.at_one_step())


def _complete(
    valid: Checked, model: KdModel, second_source: Record | None, years: list[int]
) -> CompleteRecord:
    second = second_source and with_third_component(at_one_step(second_source))
    return complete_record(
        valid, model, second_source=second, years=years, modelled=valid.clean.modelled
    )
