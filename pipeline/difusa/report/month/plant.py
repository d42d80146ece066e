"""A plant's month, from its ``daily.csv`` and ``monthly.csv``."""

from collections.abc import Iterator, Sequence

import pandas as pd

from difusa.options.logbook import Entry
from difusa.plant.causes import CAUSES
from difusa.report.month.sheet import Incident, Sheet, anomaly_percent, same_months
from difusa.report.page.blocks import Table

_PLANT, _LOGGER, _SENSOR = "the plant", "the logger", "the sensor"
#: By flag of the daily table: what it concerns, what it means, and what to do.
_FLAGS = {
    "outage": (_PLANT, "Outage", "Look for the cause in the inverters' event logs."),
    "fault": (_PLANT, "A sudden, lasting drop", "Check the strings, fuses and inverters."),
    "curtailment": (_PLANT, "Curtailment", "Compare with the grid operator's orders."),
    "snow": (_PLANT, "Snow on the modules", "Check that its weight bent no frames."),
    "no_data": (_LOGGER, "No power was logged", "Look for the missing data."),
    "stuck": (_LOGGER, "Stale values", "Check the logger's link to the inverters and sensors."),
    "unit": (_LOGGER, "Power in another unit", "Export those days again in the usual unit."),
    "no_irradiance": (_SENSOR, "Irradiance is missing or invalid", "Check the sensor's wiring."),
    "sensor": (_SENSOR, "The sensor is shaded", "Clean the sensor, and look for what shades it."),
}
#: A flag that returns within so many days is the same incident.
_BRIDGED_DAYS = 3
#: The share of a month's days that must be logged in full for its energy to be compared.
_ENOUGH_LOGGED = 0.9
#: With power alone, the expected energy is the energy plus the losses found, and proves nothing.
_POWER_ALONE = (
    "Without irradiance, the energy cannot be checked against the weather. Outages and lasting "
    "drops are found, but soiling, snow and curtailment are not."
)


def plant_sheet(
    title: str,
    month: pd.Period,
    daily: pd.DataFrame,
    monthly: pd.DataFrame,
    logbook: Sequence[Entry],
    offset: pd.Timedelta,
) -> Sheet:
    """``daily`` is indexed by date, and ``monthly`` by text such as ``2024-06``."""
    flags = daily["flag"].fillna("").astype(str).str.get_dummies(";").astype(bool)
    flags = flags.reindex(columns=[*_FLAGS, "partial"], fill_value=False)
    logged = daily["energy_kwh"].notna() & ~flags["no_data"]
    days = pd.DataFrame({"recorded": logged, "usable": logged & daily["loss_kwh"].notna()})
    days = days.reindex(pd.date_range(month.start_time, month.end_time), fill_value=False)

    months = pd.DatetimeIndex(daily.index).strftime("%Y-%m")
    whole = logged & ~flags["partial"] & ~flags["unit"]
    years = same_months(monthly, month).assign(
        logged_kwh=daily["energy_kwh"].mask(flags["unit"]).groupby(months).sum(min_count=1),
        whole_days=whole.groupby(months).sum(),
    )
    a_day = daily["energy_kwh"].where(whole).groupby(months).mean()
    comparable = years.index[years["whole_days"] >= _ENOUGH_LOGGED * month.days_in_month]
    own = years.reindex([str(month)]).iloc[0]
    has_irradiance = monthly.reindex(columns=["irradiation_kwh_m2"]).notna().any(axis=None)
    return Sheet(
        title=title,
        kind="Plant",
        month=month,
        days=days.astype(float).assign(possible=1.0),
        period=(daily.index[0], daily.index[-1]),
        incidents=list(_incidents(daily, flags, month)),
        logbook=logbook,
        offset=offset,
        key_figures=_key_figures(own, month),
        anomaly=anomaly_percent(a_day[comparable], month),
        remarks=list(_remarks(own, month, len(years), has_irradiance)),
        tables=[_years_table(years)],
    )


def _key_figures(own: pd.Series, month: pd.Period) -> dict[str, str]:
    is_part = own["whole_days"] < _ENOUGH_LOGGED * month.days_in_month
    forms = {
        "logged_kwh": ("Energy logged", "{:,.0f} kWh" + " (part of the month)" * int(is_part)),
        "performance_ratio": ("Performance ratio", "{:.1%}"),
        "availability": ("Availability in logged daylight", "{:.1%}"),
    }
    known = own.dropna()
    return {label: form.format(known[key]) for key, (label, form) in forms.items() if key in known}


def _remarks(own: pd.Series, month: pd.Period, years: int, has_irradiance: bool) -> Iterator[str]:
    if own.get("expected_kwh", 0) > 0:
        lost = own.reindex([f"{cause}_kwh" for cause in CAUSES]).set_axis(list(CAUSES)).dropna()
        parts = [f"{cause} {kwh:,.0f} kWh" for cause, kwh in lost.items() if round(kwh)]
        made = (
            f"On the usable days, the plant made {own['energy_kwh']:,.0f} kWh, against "
            f"{own['expected_kwh']:,.0f} kWh expected."
        )
        losses = f" Losses: {'; '.join(parts)}." if parts else ""
        yield (made if has_irradiance else _POWER_ALONE) + losses
    if own["whole_days"] < _ENOUGH_LOGGED * month.days_in_month:
        yield (
            f"Only {own['whole_days']:.0f} of {month.days_in_month} days are logged in full, so "
            "the energy is not compared with other years."
        )
    if years == 1:
        yield "The record has this month in no other year."


def _years_table(years: pd.DataFrame) -> Table:
    known = years.reindex(columns=["irradiation_kwh_m2", "performance_ratio", "loss_kwh"])
    frame = pd.DataFrame(
        {
            "Month": years.index,
            "Energy (kWh)": years["logged_kwh"],
            "Days logged in full": years["whole_days"],
            "Irradiation (kWh/m²)": known["irradiation_kwh_m2"],
            "Performance ratio (%)": 100 * known["performance_ratio"],
            "Loss (kWh)": known["loss_kwh"],
        }
    ).dropna(axis="columns", how="all")
    formats = {name: ",.0f" if "(kWh)" in name or "Days" in name else ".1f" for name in frame}
    return Table("totals", "Totals of the logged data. Gaps are not filled.", frame, formats)


def _incidents(daily: pd.DataFrame, flags: pd.DataFrame, month: pd.Period) -> Iterator[Incident]:
    dates = pd.DatetimeIndex(daily.index)
    for flag, (subject, fault, action) in _FLAGS.items():
        flagged = flags[flag]
        if flag == "no_irradiance":  # a logger that is down has no irradiance either
            flagged = flagged & ~flags["no_data"]
        lost = daily.reindex(columns=[f"{flag}_kwh"])[month.start_time : month.end_time]
        # A fault of the plant is over only once a later day has been judged.
        seen = dates[daily["loss_kwh"].notna()] if subject == _PLANT else dates
        days = dates[flagged].to_series()
        for _, run in days.groupby((days.diff().dt.days > _BRIDGED_DAYS + 1).cumsum()):
            first, last = run.iloc[[0, -1]]
            kwh = lost[first:last].sum().sum()
            yield Incident(subject, fault, first, last, not (seen > last).any(), action, kwh)
