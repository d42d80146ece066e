"""Which months' totals a run changed. Their owner may have been sent the old ones."""

import csv
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from difusa.core.files import write_text
from difusa.core.wording import join_names

#: By station or plant, then by month, then by the total's name.
MonthlyTotals = dict[str, dict[str, dict[str, float]]]

#: The totals that the user was last told of. A run that fails or is interrupted may remove or
#: change the results without a word.
_REMEMBERED = Path(".difusa", "totals.json")
_IRRADIATION = {"ghi": "GHI", "dhi": "DHI", "dni": "DNI", "poa": "POA"}
_ENERGY = {"energy_kwh": "energy", "expected_kwh": "expected energy"}
#: Smaller relative changes would be printed as 0.0%, so only their months are named.
_LEAST_ITEMIZED = 0.0005


def read_totals(workspace: Path) -> MonthlyTotals:
    """The monthly totals of each station and plant that has results."""
    totals = {}
    for file in sorted(workspace.glob("data/stations/*/resource/totals.csv")):
        totals[f"Station {file.parts[-3]}"] = _by_month(file, "period", _IRRADIATION)
    for file in sorted(workspace.glob("data/plants/*/losses/daily.csv")):
        totals[f"Plant {file.parts[-3]}"] = _by_month(file, "date", _ENERGY)
    return totals


def remember_totals(workspace: Path) -> MonthlyTotals:
    """The totals at the end of the last whole run; for a new station or plant, its present ones."""
    known = read_totals(workspace)
    with suppress(FileNotFoundError, ValueError):
        known |= json.loads((workspace / _REMEMBERED).read_bytes())
    _store(workspace, known)
    return known


def changes_since(workspace: Path, before: MonthlyTotals) -> list[str]:
    """`describe` the present totals, which the next run will then be compared with."""
    after = read_totals(workspace)
    _store(workspace, before | after)
    return list(describe(before, after))


def _store(workspace: Path, totals: MonthlyTotals) -> None:
    if totals:
        write_text(workspace / _REMEMBERED, json.dumps(totals))


def describe(before: MonthlyTotals, after: MonthlyTotals) -> Iterator[str]:
    """A paragraph for each station or plant whose totals are not as they were."""
    for owner, months in after.items():
        if (earlier := before.get(owner, months)) == months:
            continue
        added = [month for month in months if month not in earlier]
        heading = f"{owner}: new totals for {join_names(added, 12)}." if added else f"{owner}:"
        if lines := list(_changed_months(earlier, months)):
            yield "\n  ".join([f"{heading} Earlier totals changed:", *lines])
        else:
            yield f"{heading} No earlier total changed."


def _changed_months(
    before: Mapping[str, Mapping[str, float]], after: Mapping[str, Mapping[str, float]]
) -> Iterator[str]:
    slight = []
    for month, old in before.items():
        new = after.get(month, {})
        changes = [
            _change(name, value, new.get(name))
            for name, value in old.items()
            if name not in new or abs(new[name] - value) > _LEAST_ITEMIZED * abs(value)
        ]
        if changes:
            yield f"{month}: {'; '.join(changes) if new else 'it no longer has totals'}"
        elif any(new[name] != value for name, value in old.items()):
            slight.append(month)
    if slight:
        yield f"by {_LEAST_ITEMIZED:.2%} at most: {join_names(slight, 12)}"


def _change(name: str, old: float, new: float | None) -> str:
    if new is None:
        return f"{name} no longer has a total"
    unit = "kWh" if name in _ENERGY.values() else "kWh/m²"
    percent = f" ({new / old - 1:+.1%})" if old else ""
    return f"{name} {old:.2f} to {new:.2f} {unit}{percent}"


def _by_month(file: Path, time: str, names: Mapping[str, str]) -> dict[str, dict[str, float]]:
    """The sums of a table of days or months. Rows of whole years and damaged cells are left out."""
    sums: dict[str, dict[str, float]] = defaultdict(dict)
    with file.open(encoding="utf-8", errors="replace", newline="") as text:
        for row in csv.DictReader(text):
            if len(month := (row.get(time) or "")[:7]) < len("2024-06"):
                continue
            for column, name in names.items():
                with suppress(ValueError):
                    value = float(row.get(column) or "")
                    sums[month][name] = sums[month].get(name, 0.0) + value
    return dict(sums)
