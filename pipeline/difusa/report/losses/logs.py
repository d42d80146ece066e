"""The section on a plant's logs: their steps, flags, clocks and removed values."""

from collections.abc import Iterator

import pandas as pd

from difusa.plant.logs.flags import BAD_DATA, LEAST_KNOWN, MEANINGS
from difusa.plant.losses.summary import Logged
from difusa.report.page.blocks import Block, Bullets, Heading, Table


def logs_section(result: Logged) -> Iterator[Block]:
    """What was used of the logs, and what was mended or left out."""
    yield Heading("The logs")
    yield Bullets([f"The analysis uses steps of {result.step_minutes:g} minutes.", *result.notes])
    if result.flags:
        rows = [
            (flag, result.flags[flag], meaning, flag not in BAD_DATA)
            for flag, meaning in MEANINGS.items()
            if flag in result.flags
        ]
        frame = pd.DataFrame(rows, columns=["Flag", "Days", "Meaning", "Counted as a loss"])
        caption = (
            f"Flagged days. One is still assessed if {LEAST_KNOWN:.0%} of its irradiation has "
            "good data."
        )
        yield Table("day_flags", caption, frame)
    if len(shifts := result.clock_shifts):
        times = {name: shifts[name].dt.strftime("%Y-%m-%d %H:%M") for name in ("start", "end")}
        frame = shifts.drop(columns="advice").assign(**times)
        names = ["Source", "From (UTC)", "To (UTC)", "Minutes ahead", "Against"]
        yield Table("clock_repairs", "Repaired clocks.", frame.set_axis(names, axis="columns"))
    if len(result.removed):
        frame = result.removed.rename(columns=str.capitalize)
        yield Table("removed", "Values that quality control removed.", frame, folded=True)
