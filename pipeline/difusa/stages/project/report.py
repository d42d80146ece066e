"""Gather the chapters into the page, and their numbers into DVC's metrics and plots."""

import io
import shutil
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from ruamel.yaml import YAML

from difusa import __version__
from difusa.core import storage
from difusa.core.console import say
from difusa.options.params import Params
from difusa.report.page.blocks import Table
from difusa.report.page.html import (
    Network,
    Part,
    StoredBlock,
    StoredChapter,
    load_chapter,
    render,
    render_chapter,
    side_by_side,
)
from difusa.report.page.provenance import credits_block, files_block, provenance_blocks
from difusa.report.page.store import CURVES_FOLDER, shown_table, store_table
from difusa.stages.common import paths
from difusa.stages.common.keras_curves import write_keras_curves
from difusa.stages.common.leftovers import leftover_outputs

_REPORTS = Path("reports")
_OVERVIEW = _REPORTS / "overview"
#: For each mapping of ``params.yaml``: its kind of part, the chapters with answers, and those that
#: score models or repeat a study.
_CHAPTERS = {
    "benchmark": ("Benchmark", [""], []),
    "stations": ("Station", ["resource", "quality"], ["models", "mlp", "classifier"]),
    "plants": ("Plant", ["losses"], ["curves"]),
}
#: Each folder of ``reports/plots``: the chapter and the curve that it takes from every station.
_PLOTS = {
    "kd_against_kt": ("models", "kd_kt"),
    "mlp_learning": ("mlp", "learning"),
    "classifier_learning": ("classifier", "learning"),
}
#: With more parts or bytes than these, the report is an index and a page for each part.
_MOST_PARTS, _MOST_BYTES = 5, 9_000_000


@dataclass(frozen=True)
class _Entry:
    """A station, plant or benchmark of ``params.yaml``."""

    group: str
    name: str
    part: Part
    credit: str

    @property
    def label(self) -> str:
        return f"{self.part.kind} {self.name}"

    def files(self) -> dict[str, Any]:
        """Its input files, under its label."""
        if self.part.failure or self.group == "benchmark":
            return {}
        listed = Path("data", self.group, self.name, "ingest", "files.json")
        return {self.label: storage.read_json(listed)["files"]}


def run(*, params: Params, failures: Mapping[str, str]) -> None:
    """Write ``index.html``, ``overview``, ``metrics.json`` and ``plots``.

    ``failures`` has a message for each entry, such as ``stations.roof``, whose stages failed.
    """
    entries = [
        _entry(params, group, name, failures.get(f"{group}.{name}", ""))
        for group in _CHAPTERS
        for name in getattr(params, group)
    ]
    stations = [each for each in entries if each.group == "stations" and not each.part.failure]
    metrics: dict[str, dict[str, float]] = {}
    for entry in entries:
        for metric, value in entry.part.all_fields("headline").items():
            if value is not None:
                metrics.setdefault(entry.name, {})[metric] = float(f"{value:.5g}")

    with storage.atomic_folder(_REPORTS / "plots") as folder:
        for plot, (chapter_name, curve) in _PLOTS.items():
            (folder / plot).mkdir()
            for station in stations:
                curves = paths.station_chapter(station.name, chapter_name) / CURVES_FOLDER
                shutil.copyfile(curves / f"{curve}.csv", folder / plot / f"{station.name}.csv")
        write_keras_curves([station.name for station in stations], folder / "keras_learning")
    with storage.atomic_folder(_OVERVIEW) as folder:
        overview = _write_tables([entry.part for entry in entries], stations, folder)
        _write_long_terms(stations, folder)
        network = Network(overview, _transfer(params, stations, folder))
        page = _one_page(params, entries, network) or _index(params, entries, network, folder)
    storage.write_json(_REPORTS / "metrics.json", metrics, versioned=False)
    storage.write_text(_REPORTS / "index.html", page)
    for notice in leftover_outputs(params):
        say(notice.text)  # for `dvc repro`; `difusa run` warns of them before it starts


def _entry(params: Params, group: str, name: str, failure: str) -> _Entry:
    kind, *names = _CHAPTERS[group]
    given = getattr(params, group)[name]
    chapters, methods = (
        [] if failure else [load_chapter(_REPORTS / group / name / chapter) for chapter in each]
        for each in names
    )
    if chapters and group == "stations" and _long_term(name).exists():
        chapters.insert(0, load_chapter(_long_term(name)))  # so the part opens with P50
    sources = [
        given,
        getattr(given, "second_source", None),
        *getattr(given, "sources", {}).values(),
    ]
    credit = " ".join(
        dict.fromkeys(filter(None, (getattr(each, "credit", "") for each in sources)))
    )
    title = getattr(given, "title", "") or name
    return _Entry(group, name, Part(title, kind, chapters, methods, failure), credit)


def _long_term(station: str) -> Path:
    """The folder of its chapter on the long term, which only a station with a P50 has."""
    return paths.station_chapter(station, "resource") / "long_term"


def _write_long_terms(stations: list[_Entry], out: Path) -> None:
    """Write each such chapter as a page of its own, to pass on to a lender."""
    for station in (each for each in stations if _long_term(each.name).exists()):
        credit = f" Data: {station.credit}" if station.credit else ""
        footer = f"Made by difusa {__version__}.{credit}"
        page = render_chapter(station.part.title, station.part.chapters[0], footer)
        storage.write_text(out / "long_term" / f"{station.name}.html", page)


def _write_tables(parts: list[Part], stations: list[_Entry], folder: Path) -> list[StoredBlock]:
    """Write the tables that span the parts, and give the one of a network's open faults."""
    findings = [
        (part.title, kind.removesuffix("s"), text)
        for part in parts
        for kind in ("findings", "warnings", "next_steps")
        for text in part.all_texts(kind)
    ]
    storage.write_csv(
        folder / "findings.csv", pd.DataFrame(findings, columns=["of", "kind", "text"])
    )
    for table in side_by_side(parts):
        store_table(table, folder)
    joined = {}
    for stage, file in (("resource", "totals.csv"), ("quality", "faults.csv")):
        files = {each.name: paths.station_data(each.name, stage) / file for each in stations}
        tables = {
            name: pd.read_csv(path, dtype=str) for name, path in files.items() if path.exists()
        }
        if tables:
            joined[file] = pd.concat(tables, names=["station", None]).droplevel(1)
            if "open" in joined[file]:
                joined[file] = joined[file].sort_values("open", ascending=False, kind="stable")
            storage.write_csv(folder / file, joined[file])
    if len(stations) < 2 or (faults := joined["faults.csv"].query("open == 'true'")).empty:
        return []
    frame = pd.DataFrame(
        {
            "Station": faults.index.map({each.name: each.part.title for each in stations}),
            "Instrument": faults["instrument"],
            "Fault": faults["fault"],
            "Since": faults["start"].str[:10],
            "What to do": faults["action"],
        }
    )
    return [shown_table(Table("open_faults", "The open faults.", frame, folded=len(frame) > 12))]


def _transfer(params: Params, stations: list[_Entry], out: Path) -> list[StoredChapter]:
    """Write the chapter on each station's Kd models at the others, if there is one."""
    if len(stations) < 2:
        return []
    from difusa.stages.common.transfer import write_transfer  # it imports pvlib and matplotlib

    if not write_transfer(
        {each.name: params.stations[each.name] for each in stations}, out / "transfer"
    ):
        return []
    return [load_chapter(out / "transfer")]


def _one_page(params: Params, entries: list[_Entry], network: Network) -> str | None:
    """The whole report with its figures inside, unless that is too large."""
    if len(entries) > _MOST_PARTS:
        return None
    files = {label: listed for entry in entries for label, listed in entry.files().items()}
    parts, provenance = [entry.part for entry in entries], _provenance(params, entries, files)
    page = render(params.report.title, parts, provenance, network=network)
    return page if len(page.encode()) <= _MOST_BYTES else None


def _index(params: Params, entries: list[_Entry], network: Network, out: Path) -> str:
    """Write a page for each part, and give their index. All link to the chapters' figures."""
    for entry in entries:
        provenance = []
        if params.report.provenance and (files := entry.files()):
            provenance = [credits_block({entry.label: entry.credit}), files_block(files)]
        page = render(
            params.report.title,
            [entry.part],
            provenance,
            folder=_OVERVIEW / entry.group,
            index="../../index.html",
        )
        storage.write_text(out / entry.group / f"{entry.name}.html", page)
    return render(
        params.report.title,
        [entry.part for entry in entries],
        _provenance(params, entries, {}),
        network=network,
        folder=_REPORTS,
        pages=[quote(f"{_OVERVIEW.name}/{entry.group}/{entry.name}.html") for entry in entries],
    )


def _provenance(params: Params, entries: list[_Entry], files: dict[str, Any]) -> list[StoredBlock]:
    if not params.report.provenance:
        return []
    yaml, text = YAML(typ="safe"), io.StringIO()
    yaml.default_flow_style = yaml.representer.sort_base_mapping_type_on_output = False
    # Where the fits ran changes no result, so the report does not depend on it.
    yaml.dump(params.model_dump(mode="json", exclude={"compute"}), text)
    credits = {entry.label: entry.credit for entry in entries if entry.group != "benchmark"}
    return provenance_blocks(
        credits=credits, files=files, parameters=text.getvalue(), commit=_commit()
    )


def _commit() -> str:
    def git(*arguments: str) -> str:
        return subprocess.run(["git", *arguments], capture_output=True, text=True).stdout.strip()

    commit = shutil.which("git") and git("rev-parse", "--verify", "--quiet", "HEAD")
    if not commit:
        return "a workspace with no commit"
    changed = git("status", "--porcelain", "--", "params.yaml", "dvc.yaml", "pipeline", "custom")
    return f"commit {commit}" + (" and uncommitted changes" if changed else "")
