"""Twin sensors (IEC 61724-1): each is checked alone, then against the others, and combined."""

import dataclasses
from collections.abc import Iterator

import numpy as np
import pandas as pd

from difusa.core.notices import Notice, note, warning
from difusa.core.record import IRRADIANCES, Record, require_site
from difusa.core.wording import pluralize
from difusa.options.quality import QualityOptions
from difusa.quality.context import QCContext
from difusa.quality.derived import update_derived_component
from difusa.quality.drift import Drift, are_twins, find_drifts, is_their_mean
from difusa.quality.flagging import flag_record
from difusa.quality.flags import TESTS
from difusa.quality.maintenance import kept
from difusa.quality.twin_shade import in_shade


def combine_twins(record: Record, options: QualityOptions) -> Record:
    """The record with the mean of those of each variable's twins that pass.

    Where none passes, the mean of all stays, for the tests to reject. A value that is not the
    sensors' mean is the user's own, and stays too.
    """
    for name, sensors in record.sensors.items():
        rows = QCContext(record, options)
        if not are_twins(rows, name):
            continue
        passed = pd.DataFrame(dict(_passing(record, name, options)))
        counts = (sensors.count() - passed.count())[lambda count: count > 0]
        notices = [
            note(
                "twin-failed",
                f"{name}: {sensor} fails a test in {pluralize(count, 'row')}.",
                variables=[name],
            )
            for sensor, count in counts.items()
        ]
        if name in IRRADIANCES:
            for drift in find_drifts(rows, name):
                notices += _leave_out_drift(rows, passed, drift)
            notices += _leave_out_shade(rows, passed, name)
        mean = passed.mean(axis="columns")
        values = record.data[name].mask(mean.notna() & is_their_mean(record, name), mean)
        record = update_derived_component(record.with_data(record.data.assign(**{name: values})))
        record = record.with_notices(*notices)
    return record


def _leave_out_drift(rows: QCContext, passed: pd.DataFrame, drift: Drift) -> Iterator[Notice]:
    """Blank a sure drift in ``passed``, or correct it where no other twin has a value."""
    given, valid = (
        each.drop(columns=drift.sensor).notna().any(axis="columns")
        for each in (rows.record.sensors[drift.variable], passed)
    )
    period = drift.days[rows.day]
    if 2 * valid[period & rows.daylight].sum() < given[period & rows.daylight].sum():
        return  # the other twins fail their own tests, so theirs is the fault
    yield warning("twin-drift", str(drift), variables=[drift.variable])
    if drift.is_sure:
        lost = period & ~kept(rows.record, rows.options.logbook, drift.variable)
        corrected = passed[drift.sensor] / drift.factors[rows.day]
        passed[drift.sensor] = passed[drift.sensor].mask(lost, corrected.mask(valid))


def _leave_out_shade(rows: QCContext, passed: pd.DataFrame, name: str) -> Iterator[Notice]:
    """Blank in ``passed`` the hours in which one twin is in shade."""
    vouched = kept(rows.record, rows.options.logbook, name)
    for sensor, shaded in in_shade(rows, passed).items():
        if (lost := shaded.to_numpy() & ~vouched).any():
            passed.loc[lost, sensor] = np.nan
            text = f"{name}: {sensor} is left out in its daily hours of shade {rows.when(lost)}."
            yield warning("twin-shaded", text, variables=[name])


def _passing(record: Record, name: str, options: QualityOptions) -> Iterator[tuple[str, pd.Series]]:
    """Each sensor's values that pass the tests of that variable alone."""
    tests = [flag for flag, test in TESTS.items() if name in test.rejects]
    for sensor, values in record.sensors[name].items():
        alone = dataclasses.replace(
            record, data=values.to_frame(name), sensors={}, devices=None, annotations=None
        )
        checked = flag_record(alone, options, tests, with_fault_log=False)
        yield str(sensor), values.mask(checked.rejected(name))


def twin_spread(record: Record, name: str) -> pd.Series:
    """By local date, how far the combined sum lies from the nearest sensor's, as a share of it.

    For two twins that are both used, it is half their difference.
    """
    values, sensors = record.data[name], record.sensors[name].reindex(record.times)
    dates = require_site(record).local_time(record.times).normalize()
    differences = sensors.sub(values, axis="index").groupby(dates).sum(min_count=1).abs()
    return differences.min(axis="columns") / values.groupby(dates).sum().where(lambda x: x > 0)
