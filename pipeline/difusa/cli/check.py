"""Find what is wrong with a station's files: bad values, bad days and a wrong clock.

Writes the canonical table with `ok` and `reasons`. A wrong clock, a night offset and swapped
columns are mended, with a note, and no value is removed. A row is ok if it has its main variable
and failed no test; night and low sun are ok. docs/methods/quality.md explains each reason.
"""

import argparse
from pathlib import Path
from typing import Any

from difusa.cli.inputs import add_file_arguments, read_record
from difusa.cli.outputs import add_output
from difusa.cli.quality_options import add_quality_arguments, add_sensor_arguments, quality_options
from difusa.core.console import say, tell

EXAMPLE = "difusa check station.csv --latitude 47.05 --longitude 15.44 -o checked.csv"

_MOST_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_file_arguments(parser)
    add_output(parser, help="the CSV file to write")
    add_output(parser, "--summary", help="also write, as JSON, the counts, faults and warnings")
    add_output(parser, "--faults", help="also write the fault log, as CSV")
    add_sensor_arguments(parser)
    add_quality_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Read, check and write."""
    from difusa.analysis import station
    from difusa.core.storage import write_csv, write_json, write_rows

    options = quality_options(arguments)
    checked = station.check(read_record(arguments), options)
    record, found = checked.record, station.summary(checked)
    write_rows(arguments.output, record.columns().assign(**checked.marks()), record, digits=10)
    if arguments.summary:
        write_json(arguments.summary, found)
    if arguments.faults:
        write_csv(arguments.faults, station.fault_table(checked.faults))

    tell(record.notices)
    if checked.faults:
        say("Faults, the open ones first:")
    for fault in checked.faults[:_MOST_SHOWN]:
        say(f"  OPEN  {fault} {fault.action}" if fault.open else f"{'':8}{fault}")
    if len(checked.faults) > _MOST_SHOWN:
        say(f"  {'':<6}and {len(checked.faults) - _MOST_SHOWN} more, which --faults lists")
    _tell(found, arguments.output)


def _tell(found: dict[str, Any], output: Path) -> None:
    from difusa.core.wording import pluralize

    failing = [(name, test) for name, test in found["tests"].items() if test["failed_in_daylight"]]
    failing.sort(key=lambda pair: -pair[1]["failed_in_daylight"])
    if failing:
        say("Daylight rows that failed:")
    for name, test in failing[:_MOST_SHOWN]:
        say(f"{test['failed_in_daylight']:>10,}  {name:<18}  {test['meaning']}")
    if len(failing) > _MOST_SHOWN:
        say(f"{'':>10}  and {len(failing) - _MOST_SHOWN} more tests, which --summary lists")
    if missing := found["tests"]["missing"]["failed"]:
        say(f"Not ok for lack of a value, by day or night: {pluralize(missing, 'row')}.")
    usable = f"{found['usable_percent']:.1f}% of the daylight values are usable"
    say(
        f"Wrote {pluralize(found['rows'], 'row')} to {output}, {found['ok_rows']:,} of them ok; "
        f"{usable if found['daylight_rows'] else 'none has a value in daylight'}."
    )
