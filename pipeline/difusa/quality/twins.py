"""Twin sensors (IEC 61724-1): each is checked alone, then against the others, and combined."""

import dataclasses
from collections.abc import Iterator

import pandas as pd

from difusa.core.notices import note, warning
from difusa.core.record import Record, require_site
from difusa.core.wording import pluralize
from difusa.options.quality import QualityOptions
from difusa.quality.context import QCContext
from difusa.quality.derived import update_derived_component
from difusa.quality.drift import are_twins, find_drifts, is_their_mean
from difusa.quality.flagging import flag_record
from difusa.quality.flags import TESTS
from difusa.quality.maintenance import kept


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
        for drift in find_drifts(rows, name):
            notices.append(warning("twin-drift", str(drift), variables=[name]))
            if drift.is_sure:
                lost = drift.days[rows.day] & ~kept(record, options.logbook, name)
                others = passed.drop(columns=drift.sensor).notna().any(axis="columns")
                mended = passed[drift.sensor] / drift.factors[rows.day]
                passed[drift.sensor] = passed[drift.sensor].mask(lost, mended.mask(others))
        mean = passed.mean(axis="columns")
        values = record.data[name].mask(mean.notna() & is_their_mean(record, name), mean)
        record = update_derived_component(record.with_data(record.data.assign(**{name: values})))
        record = record.with_notices(*notices)
    return record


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
