"""Find what is wrong with a station's files: bad values, bad days and a wrong clock.

Writes the table of `difusa convert` with two more columns: `ok`, and the failed tests as `reasons`.
No value is removed. A wrong clock, a night offset and swapped columns are corrected, with a note.
A row is ok if it has its main variable (usually GHI) and failed no test. Night and low sun are ok.
docs/methods/quality.md explains each reason.
"""

import argparse
from datetime import timedelta
from typing import Any

from difusa.cli.ending import conclude, section
from difusa.cli.inputs import add_file_arguments, read_record
from difusa.cli.outputs import add_output
from difusa.cli.quality_options import add_quality_arguments, add_sensor_arguments, quality_options
from difusa.core.console import tell
from difusa.core.wording import pluralize

EXAMPLE = "difusa check station.csv --latitude 47.05 --longitude 15.44 -o checked.csv"

_MOST_SHOWN = 6
#: A smaller share of absent rows is not mentioned.
_NOTABLE_SHARE = 0.001


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_file_arguments(parser)
    add_output(parser, help="the CSV file to write")
    add_output(parser, "--summary", help="also write the counts, faults and warnings, as JSON")
    add_output(parser, "--faults", help="also write the fault log, as CSV")
    add_sensor_arguments(parser)
    add_quality_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Read, check and write."""
    from difusa.analysis import station
    from difusa.core.storage import write_csv, write_json, write_rows
    from difusa.report.quality.faults import corrections, group_faults
    from difusa.report.quality.findings import usable_data

    options = quality_options(arguments)
    checked = station.check(read_record(arguments), options)
    record, found = checked.record, station.summary(checked)
    write_rows(arguments.output, record.columns().assign(**checked.marks()), record, digits=10)
    if arguments.summary:
        write_json(arguments.summary, found)
    if arguments.faults:
        write_csv(arguments.faults, station.fault_table(checked.faults))

    tell(record.notices)
    section("Daylight rows that failed each test", _failed_tests(found))
    groups = [
        f"{'OPEN' if each.first.open else '':<6}{each}" for each in group_faults(checked.faults)
    ]
    section("Fault log", _first_few(groups, "--faults"))

    result = [usable_data(checked)]
    if missing := found["tests"]["missing"]["failed"]:
        result.append(f"Without a value, by day or night: {pluralize(missing, 'row')}.")
    if any(fault.test == "outage" for fault in checked.faults):
        covered = sum((len(part.data) * part.step for part in record.by_step()), timedelta())
        if (absent := 1 - covered / (found["end"] - found["start"])) >= _NOTABLE_SHARE:
            result.append(f"The files have no rows at all for {absent:.1%} of the period.")
    rows = pluralize(found["rows"], "row")
    result.append(f"Wrote {rows} to {arguments.output}, {found['ok_rows']:,} of them ok.")
    steps = [f"{fault.instrument}: {fault.action}" for fault in checked.faults if fault.open]
    steps += corrections(checked.faults)
    if found["ok_rows"] < found["rows"]:
        steps.append("Use the rows in which `ok` is true. For the others, `reasons` says why not.")
    if "ghi" in record.data and found["daylight_rows"]:
        steps.append("For monthly irradiation with the gaps filled, run `difusa resource`.")
    conclude(result, steps)


def _failed_tests(found: dict[str, Any]) -> list[str]:
    failing = [(name, test) for name, test in found["tests"].items() if test["failed_in_daylight"]]
    failing.sort(key=lambda pair: -pair[1]["failed_in_daylight"])
    lines = [
        f"{each['failed_in_daylight']:>8,}  {name:<16}  {each['meaning']}" for name, each in failing
    ]
    return _first_few(lines, "--summary")


def _first_few(lines: list[str], flag: str) -> list[str]:
    """The first lines, and one that names the option which writes them all."""
    if len(lines) <= _MOST_SHOWN + 1:
        return lines
    return [*lines[:_MOST_SHOWN], f"and {len(lines) - _MOST_SHOWN} more; {flag} FILE lists all"]
