"""Each inverter's power on the grid: without totals and copies, and with its unlogged outages."""

import dataclasses
import re
from collections.abc import Mapping
from itertools import combinations

import pandas as pd

from difusa.core.device_total import COUNTED_THROUGH, total_column
from difusa.core.record import Record
from difusa.core.wording import join_names
from difusa.plant.logs import devices, grid

#: The mean difference between two logs of one meter, as a share of the power: at one step, where
#: only rounding parts them, and at two. Twin inverters differ by more than the first.
_ROUNDING, _RESAMPLING = 0.002, 0.03
_NAMED_AS_INVERTER = re.compile(r"(?i)inv|wechselrichter|(?<![a-z])wr|string|mppt")


def inverter_power(
    clean: Mapping[str, Record],
    given: Mapping[str, Record],
    times: pd.DatetimeIndex,
    step: pd.Timedelta,
) -> tuple[pd.DataFrame, list[str]]:
    """A column of W for each inverter, and a sentence on each thing that was done.

    ``clean`` are the sources of power after quality control, and ``given`` the same before it.
    """
    power, own_steps = _on_grid(clean, times, step)
    notes = []
    if len(clean) > 1 and (pair := _copies(power, own_steps)):
        kept, copy = pair
        notes.append(f"{copy} repeats the power in {kept}, and only fills its gaps.")
        power = power.assign(**{kept: power[kept].fillna(power[copy])}).drop(columns=copy)
    if total := total_column(power):
        notes.append(f"{total} is the sum of the other inverters, and is left out.")
        power = power.drop(columns=total)
    if power.shape[1] == 1:
        return power, notes
    if len(clean) > 1:
        notes.append(
            f"The plant is taken as the sum of these inverters: {join_names(power.columns)}."
        )
    hours = step / pd.Timedelta(hours=1)
    counted = [
        name.partition(":")[2]
        for record in given.values()
        for notice in record.notices
        if notice.code == COUNTED_THROUGH
        for name in notice.variables
    ]
    absent = _on_grid(given, times, step)[0][power.columns].isna()
    down = devices.silently_down(power, absent & ~power.columns.isin(counted), hours)
    if len(silent := power.columns[down.any()]):
        notes.append(
            f"These inverters wrote no rows while others produced, which counts as an outage: "
            f"{join_names(silent, 8)}. An energy counter in the logs would show if they ran."
        )
    return devices.without_stale(power, hours).mask(down, 0), notes


def _on_grid(
    sources: Mapping[str, Record], times: pd.DatetimeIndex, step: pd.Timedelta
) -> tuple[pd.DataFrame, dict[str, pd.Timedelta]]:
    """Each inverter under its own name or else its source's, and the step that it was logged at."""
    columns, own_steps = {}, {}
    for source, record in sources.items():
        table = record.devices
        if table is None:
            table = record.data["power"].to_frame(re.sub(r"\.[a-zA-Z.]{3,8}$", "", source))
        each = dataclasses.replace(record, data=table)
        for name in table:
            key = f"{source} {name}" if name in columns else str(name)
            columns[key], own_steps[key] = grid.on_grid(each, name, times, step), record.step
    return pd.DataFrame(columns), own_steps


def _copies(power: pd.DataFrame, own_steps: Mapping[str, pd.Timedelta]) -> tuple[str, str] | None:
    """Two logs of the whole plant's power, such as a meter's and a portal's; the finer first."""
    for one, other in combinations(power.columns, 2):
        if _NAMED_AS_INVERTER.search(one) and _NAMED_AS_INVERTER.search(other):
            continue
        both = power[[one, other]].dropna().clip(lower=0)
        tolerance = _ROUNDING if own_steps[one] == own_steps[other] else _RESAMPLING
        alike = (both[one] - both[other]).abs().sum() < tolerance * both[one].sum()
        if alike and (power.shape[1] == 2 or total_column(power.drop(columns=other)) == one):
            return one, other
    return None
