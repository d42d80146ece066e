"""A station's month, from its checked record and its totals."""

import pandas as pd

from difusa.core.record import Record, require_site
from difusa.quality.checked import CheckedRecord
from difusa.quality.context import QCContext
from difusa.quality.fault_log import Fault
from difusa.quality.summary import days_of_month
from difusa.report.month.sheet import Incident, Sheet, anomaly_percent, same_months
from difusa.report.page.blocks import Table
from difusa.solar_resource.verdict import TOO_MUCH_FILLED

_NAMES = {"ghi": "GHI", "dhi": "DHI", "dni": "DNI", "poa": "POA"}


def station_sheet(
    title: str, month: pd.Period, checked: CheckedRecord, totals: pd.DataFrame | str
) -> Sheet:
    """``totals`` is ``totals.csv`` by period, or the reason why the station has none."""
    record, at_one_step = checked.record, checked.at_one_step()
    site, ends = require_site(record), record.times[[0, -1]] + record.span / 2
    first, last = site.local_time(ends).tz_localize(None).normalize()
    figures, anomaly, remarks, tables = {}, None, [], []
    if isinstance(totals, str):
        remarks.append(f"There are no totals. {totals}")
    elif str(month) not in totals.index:
        remarks.append("The month has too few valid values for a total.")
    else:
        years, own = same_months(totals, month), totals.loc[str(month)]
        figures = {_NAMES[name]: _key_figure(own, name) for name in _NAMES}
        sound = years["filled_share"] <= TOO_MUCH_FILLED
        anomaly = anomaly_percent(years.loc[sound, "ghi"], month)
        remarks += _remarks(checked, own, len(years))
        tables.append(_totals_table(years))
    return Sheet(
        title=title,
        kind="Station",
        month=month,
        days=days_of_month(at_one_step, QCContext(at_one_step.record, checked.options), month),
        period=(first, last),
        incidents=[_incident(each) for each in checked.faults if not _is_logged(each, record)],
        logbook=checked.options.logbook,
        offset=site.standard_offset,
        key_figures=figures,
        anomaly=anomaly,
        remarks=remarks,
        tables=tables,
    )


def _key_figure(own: pd.Series, name: str) -> str:
    """A total. It is marked if much of it was not recorded, since it is also read on its own."""
    estimated = own["filled_share"] + own["modelled_share"] * (name in ("dhi", "dni"))
    return f"{own[name]:,.1f} kWh/m²" + (" (estimate)" if estimated > TOO_MUCH_FILLED else "")


def _is_logged(fault: Fault, record: Record) -> bool:
    """Whether it only repeats an entry of the logbook."""
    shifts = [each.start.round("min") for each in record.clock_shifts if each.cause == "logbook"]
    is_shift = not fault.variables and fault.start in shifts
    return is_shift or fault.test == "logbook" or fault.test.endswith("_maintenance")


def _incident(fault: Fault) -> Incident:
    first, last = (time.tz_localize(None).normalize() for time in (fault.start, fault.last))
    return Incident(fault.instrument, fault.fault, first, last, fault.open, fault.action)


def _remarks(checked: CheckedRecord, own: pd.Series, years: int) -> list[str]:
    record, remarks = checked.record, []
    if record.origin.get("ghi") == "modelled":
        remarks.append("The data are modelled, not measured.")
    elif record.sensor_plane:
        remarks.append(f"GHI is not measured, but derived from a sensor {record.sensor_plane}.")
    if own["filled_share"] > TOO_MUCH_FILLED:
        remarks.append(
            f"{own['filled_share']:.0%} of the GHI is filled in, so the totals are estimates "
            "and are not compared with other years."
        )
    if years == 1:
        remarks.append("The record has this month in no other year.")
    return remarks


def _totals_table(years: pd.DataFrame) -> Table:
    half_widths = {name: (years[f"{name}_high"] - years[name]) for name in _NAMES}
    columns = {
        label: years[name].map("{:,.1f}".format) + half_widths[name].map(" ± {:,.1f}".format)
        for name, label in _NAMES.items()
    }
    shares = {
        "GHI filled (%)": 100 * years["filled_share"],
        "DHI and DNI estimated (%)": 100 * (years["modelled_share"] + years["filled_share"]),
    }
    frame = pd.DataFrame({"Month": years.index} | columns | shares, years.index)
    caption = (
        "Totals in kWh/m², with their 90% intervals. POA is the irradiation on the array that "
        "params.yaml describes; by default it faces the equator at latitude tilt. Estimated "
        "means modelled from GHI or filled in, but not computed from the other two by closure."
    )
    return Table("totals", caption, frame, dict.fromkeys(shares, ".0f"))
