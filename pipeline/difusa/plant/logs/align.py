"""From a plant's sources to its `PlantLog`: settle the clocks, test, align, and judge each day."""

import dataclasses
import re
from collections.abc import Mapping

import pandas as pd

from difusa.core.device_total import total_column
from difusa.core.errors import DifusaError
from difusa.core.notices import texts
from difusa.core.record import Record, require_site
from difusa.core.wording import join_names, option
from difusa.options.quality import QualityOptions
from difusa.plant.logs import devices, flags, grid
from difusa.plant.logs.clocks import settle_clocks
from difusa.plant.logs.inverter_logs import inverter_power
from difusa.plant.logs.plant_log import PlantLog
from difusa.plant.logs.screen import (
    IRRADIANCES,
    check_irradiance,
    screen,
    without_impossible_rain,
)
from difusa.plant.logs.sensors import foreign_irradiance, module_temperature
from difusa.plant.sensor.clear_sky import ClearSky
from difusa.quality.marks import without_user_exclusions
from difusa.solar.geometry import sun_geometry
from difusa.solar.orientation import Orientation
from difusa.solar.site import Site

_WEATHER = ("temp_air", "temp_module", "wind_speed", "precipitation")
_COMPANIONS = (*_WEATHER, "particulates", "pm2_5", "pm10")


def check_plant(
    sources: Mapping[str, Record],
    options: QualityOptions,
    *,
    capacity_kw: float | None = None,
) -> PlantLog:
    """Align the sources.

    Each source of power is an inverter, or several. Where two have another variable, the first is
    used; but irradiance that is logged with the power goes before any other, since it shares its
    clock.
    """
    sources = {name: _summed(record) for name, record in sources.items()}
    inverters, sensor, variable = _roles(sources)
    first = inverters[0]
    site = require_site(max([sources[first], *sources.values()], key=lambda each: bool(each.site)))
    sources = {name: dataclasses.replace(each, site=site) for name, each in sources.items()}
    for name in inverters:
        flags.check_power(sources[name].data["power"], None if inverters[1:] else capacity_kw)
    warnings = _check_overlap(sources, inverters, sensor, variable, site)
    step = grid.common_step({name: sources[name] for name in (*inverters, sensor)})

    timed, shifts = settle_clocks(sources, first, sensor, variable, options)
    times = grid.daily_grid([timed[name] for name in inverters], timed[sensor], step, site)
    tilted: Orientation | None = None
    if variable == "ghi" and not timed[sensor].modelled:
        ghi = grid.on_grid(timed[sensor], "ghi", times, step)
        if tilted := ClearSky.over(times, step, site).tilt_of(ghi):
            timed[sensor], variable = _as_plane_of_array(timed[sensor]), "poa_global"
    clean, failed, corrections = {}, {}, []
    for name, record in timed.items():
        clean[name], failed[name] = screen(record, options)
        clean[name], about_rain = without_impossible_rain(clean[name])
        mended, left = _new_notices(sources[name], clean[name])
        corrections += [_in_source(name, each) for each in mended]
        warnings += [_in_source(name, each) for each in (*about_rain, *left)]
    if variable:
        raw = without_user_exclusions(timed[sensor], options).data[variable]
        check_irradiance(raw, clean[sensor].data[variable])

    steps, notes = _merged(clean, inverters, sensor, times, step)
    checked, given = ({name: each[name] for name in inverters} for each in (clean, timed))
    power, about_power = inverter_power(checked, given, times, step)
    steps = devices.plant_power(power).join(steps)
    if variable == "poa_global" and 3 * clean[sensor].step <= step:
        steps["poa_spread"] = grid.spread_on_grid(clean[sensor], variable, times, step)
    steps.insert(0, "day", site.local_time(times).normalize())
    sun = sun_geometry(times, step, site)[["solar_zenith", "ghi_extra"]]
    flags.check_night(steps.join(sun))
    if foreign := variable and foreign_irradiance(steps, variable):
        steps, variable = steps.drop(columns=steps.filter(regex="^(ghi|dhi|poa_)").columns), None
    if variable and {"temp_air", "temp_module"} <= set(steps):
        steps["temp_module"], loose = module_temperature(steps, variable)
        warnings += [loose] if loose else []
    steps["stuck"] = False
    for name, each in [*((name, "power") for name in inverters), (sensor, variable)]:
        if each:
            steps["stuck"] |= _stuck(timed[name], failed[name], each, steps, step)
    irradiance = steps[variable] if variable else sun["ghi_extra"]
    limit = flags.clipping_limit(steps["power"] / steps["online"], irradiance)
    hours = step / pd.Timedelta(hours=1)
    steps = steps.join(flags.step_flags(steps.join(sun), variable, limit, hours))
    steps["weight"] = flags.day_weights(irradiance, steps.join(sun))
    return PlantLog(
        steps=steps,
        devices=power,
        days=flags.day_flags(steps, variable or "power").rename_axis("date"),
        step_seconds=step.total_seconds(),
        site=site,
        irradiance_name=variable,
        tilted_ghi=tilted,
        modelled=timed[sensor].modelled,
        foreign_sensor=foreign or None,
        limit=limit,
        clock_shifts=shifts,
        removed=pd.DataFrame(
            {"source": name, "test": test, "rows": int(count)}
            for name in failed
            for test, count in failed[name].sum().items()
            if count
        ),
        notes=(*notes, *about_power, *corrections),
        warnings=tuple(warnings),
    )


def _in_source(name: str, message: str) -> str:
    """The message, naming its source once."""
    return f"In {name}: {message.removeprefix(f'{name}: ')}"


def _new_notices(given: Record, clean: Record) -> tuple[list[str], list[str]]:
    """The notes on what was mended in a source, and its warnings. Clock repairs have a table."""
    new = [each for each in clean.notices if each not in given.notices]
    new = [each for each in new if each.code != "clock-shift"]
    unrepaired = [str(shift) for shift in clean.clock_shifts if shift.outcome != "repaired"]
    return list(texts(new, "note")), [*given.warnings, *texts(new, "warning"), *unrepaired]


def _summed(record: Record) -> Record:
    """The record, with the sum of the inverters that logged as its power."""
    if record.devices is None:
        return record
    inverters = record.devices.drop(columns=total_column(record.devices) or [])
    power = inverters.sum(axis="columns", min_count=1)
    return dataclasses.replace(record, data=record.data.assign(power=power))


def _as_plane_of_array(record: Record) -> Record:
    table = record.columns().drop(columns=["dhi", "dni"], errors="ignore")
    table = table.rename(columns=lambda name: re.sub("^ghi", "poa_global", name))
    return record.with_columns(table, origin={})


def _having(sources: Mapping[str, Record], variable: str) -> list[str]:
    return [
        name
        for name, record in sources.items()
        if variable in record.data and record.data[variable].notna().any()
    ]


def _roles(sources: Mapping[str, Record]) -> tuple[list[str], str, str | None]:
    """The sources of power, the source of irradiance, and which irradiance that is, if any."""
    found = ", ".join(sorted({str(name) for record in sources.values() for name in record.data}))
    inverters = _having(sources, "power")
    inverters = [name for name in inverters if not sources[name].modelled] or inverters
    if not inverters:
        raise DifusaError(
            f"No file has `power`, only {found}. Add the inverter's file, or name its column "
            f"with {option('columns.power', 'NAME')}."
        )
    for variable in IRRADIANCES:
        if sensors := _having(sources, variable):
            return inverters, inverters[0] if inverters[0] in sensors else sensors[0], variable
    return inverters, inverters[0], None


def _check_overlap(
    sources: Mapping[str, Record],
    inverters: list[str],
    sensor: str,
    irradiance_name: str | None,
    site: Site,
) -> list[str]:
    """Refuse irradiance from other days than the power; of a lesser source, only warn."""

    def dates(name: str, variable: str | None) -> pd.DatetimeIndex:
        known = sources[name].data[[variable] if variable else slice(None)].notna()
        return site.local_time(sources[name].times[known.any(axis="columns")]).normalize().unique()

    def span(days: pd.DatetimeIndex) -> str:
        return f"{days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}" if len(days) else "no values"

    producing = pd.DatetimeIndex(
        sorted({day for name in inverters for day in dates(name, "power")})
    )
    warnings = []
    for name in sources:
        days = dates(name, irradiance_name if name == sensor else None)
        if not days.isin(producing).any():
            message = (
                f"The {irradiance_name if name == sensor else 'data'} in {name} ({span(days)}) "
                f"and the power in {join_names(inverters)} ({span(producing)}) "
                "do not overlap in time."
            )
            if name == sensor:
                raise DifusaError(f"{message} Give power and irradiance of the same days.")
            warnings.append(f"{message} Nothing of {name} is used.")
    return warnings


def _stuck(
    record: Record, failed: pd.DataFrame, variable: str, steps: pd.DataFrame, step: pd.Timedelta
) -> pd.Series:
    """The steps that lack ``variable`` because its sensor was stale."""
    tests = failed.columns.intersection([variable + test for test in flags.STALE_TESTS])
    marks = failed[tests].any(axis="columns").astype(float).to_frame("stuck")
    times = pd.DatetimeIndex(steps.index)
    share = grid.on_grid(dataclasses.replace(record, data=marks), "stuck", times, step)
    return (share > 0) & steps[variable].isna()


def _merged(
    clean: Mapping[str, Record],
    inverters: list[str],
    sensor: str,
    times: pd.DatetimeIndex,
    step: pd.Timedelta,
) -> tuple[pd.DataFrame, list[str]]:
    """Every variable but power on the grid, and a sentence for each source on what it gave."""
    origins = {name: [sensor] for name in (*IRRADIANCES, "dhi") if name in clean[sensor].data}
    origins |= {name: _having(clean, name) for name in _COMPANIONS}
    columns: dict[str, pd.Series] = {}
    gave: dict[str, list[str]] = {name: ["power"] * (name in inverters) for name in clean}
    for variable, names in origins.items():
        for name in names:
            values = grid.on_grid(clean[name], variable, times, step)
            if variable in _COMPANIONS and values.isna().all():
                continue
            if variable not in columns:
                columns[variable] = values
                gave[name].append(variable)
            elif variable.startswith("temp"):
                columns[variable] = grid.filled_from(columns[variable], values)
                gave[name].append(f"the gaps in {variable}")
    for name, record in clean.items():  # further sensors, to hold the first against
        table = dataclasses.replace(record, data=record.columns())
        for column in table.data.columns.difference(record.derived):
            variable, _, label = column.partition(":")
            if variable in IRRADIANCES and not record.modelled and (label or name != sensor):
                columns[f"{variable}:{label or name}"] = grid.on_grid(table, column, times, step)
    notes = [
        f"From {name}, logged every {clean[name].step / pd.Timedelta(minutes=1):g} min: "
        f"{', '.join(variables) or 'nothing'}."
        for name, variables in gave.items()
    ]
    return pd.DataFrame(columns, times), notes
