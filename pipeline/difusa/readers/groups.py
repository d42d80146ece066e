"""Files with one header, read together: their rows in canonical names, units and times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.notices import USUAL_LABEL
from difusa.options.source import Label
from difusa.readers.columns.candidates import MAIN, SOLAR, Candidate
from difusa.readers.columns.choose import Choice, Chosen
from difusa.readers.columns.physics import Sample
from difusa.readers.columns.units import Unit
from difusa.readers.counted_outages import with_counted_outages
from difusa.readers.parsed import ParsedTable
from difusa.readers.timestamps.steps import HALF_STEPS_TO_START
from difusa.solar.site import Site


@dataclass(frozen=True)
class Group:
    """Tables with the same candidates, and the choices under which they were read."""

    tables: Sequence[ParsedTable]
    #: None if neither the files nor the user state it, and the start was assumed.
    label: Label | None
    #: Each variable's column, and its unit there.
    sources: dict[str, tuple[Candidate, Unit]]
    #: The variables, and each row's ``time`` (its interval's start), ``step``, ``device``,
    #: ``file``, ``rank`` and ``line``.
    rows: pd.DataFrame


def grouped(tables: Sequence[ParsedTable], site: Site | None) -> list[Group]:
    """The tables by their header, so that one dull day cannot decide a column or its unit."""
    alike: dict[object, list[ParsedTable]] = {}
    for table in sorted(tables, key=lambda table: (table.rows["time"].min(), table.name)):
        key = tuple(table.candidates), table.format.name, table.format.label
        alike.setdefault(key, []).append(table)
    alone = not any(c.variable in MAIN and c.is_known for t in tables for c in t.candidates)
    return [_group(own, site, alone or len(alike) == 1) for own in alike.values()]


def _group(tables: Sequence[ParsedTable], site: Site | None, alone: bool) -> Group:
    first, lengths = tables[0], [len(table.rows) for table in tables]
    rows = pd.concat([table.rows for table in tables], ignore_index=True)
    rows["device"] = pd.Categorical([table.device for table in tables]).repeat(lengths)
    rows["file"] = pd.Categorical([table.shown_as for table in tables]).repeat(lengths)
    rows["rank"] = np.repeat(np.array([table.rank for table in tables], np.int16), lengths)
    sample = Sample(rows["time"].to_numpy(), rows["step"].to_numpy(), site)
    chosen = Choice(first.raw).among(first.candidates, rows, sample, alone=alone)
    label, remarks = _stated_label(first, chosen), first.raw.remarks
    result = {str(name): rows[name] for name in rows if isinstance(name, str)}
    result["time"] = rows["time"] - rows["step"] * HALF_STEPS_TO_START[label or "start"] // 2
    seconds = rows["step"].to_numpy() / 1e9
    for variable, each in chosen.items():
        names = [f"{variable}:{member}" for member in each.candidate.members] or [variable]
        for name, values in zip(names, each.columns, strict=True):
            result[name] = each.unit.convert(values, seconds)
        if each.counter:
            finding = each.problem("is a counter, so its gain in each step is read")
            remarks.note("counter", str(finding), variable)
    if "bhi" in result:
        beam = result.pop("bhi")
        if "dhi" in result and "ghi" not in result:
            result["ghi"] = result["dhi"] + beam
        elif "ghi" in result and not {"dhi", "dni"} & set(result):
            result["dhi"] = result["ghi"] - beam
    sources = {variable: (each.candidate, each.unit) for variable, each in chosen.items()}
    taken = [each.candidate for each in chosen.values()]
    counters = [rows[c.positions[0]] for c in first.candidates if c.energy and c not in taken]
    read = with_counted_outages(pd.DataFrame(result), counters, remarks)
    return Group(tables, label, sources, read)


def _stated_label(table: ParsedTable, chosen: Chosen) -> Label | None:
    stated, remarks = table.format.label, table.raw.remarks
    solar = [table.raw.headings[chosen[v].candidate.positions[0]] for v in SOLAR if v in chosen]
    if solar and all("Smp" in heading.under for heading in solar):  # Campbell's word for a sample
        stated = "instant"
    if any(chosen[variable].counter for variable in MAIN if variable in chosen):
        stated = stated or "end"  # a counter is read after the interval
    label = table.raw.options.label or stated
    if label and stated and label != stated:
        remarks.overruled("label", label, f"The files' own label is {stated}")
    own_names = all(each.candidate.name.lower() == name for name, each in chosen.items())
    if not label and own_names and table.timezone is None:
        remarks.notices.append(USUAL_LABEL)
    return label
