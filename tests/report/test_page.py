"""The fault log's groups, the packed time series, and a page in a browser."""

import base64
import dataclasses
import shutil
import subprocess
import zlib

import numpy as np
import pandas as pd
import pytest

from difusa.quality.fault_log import Fault
from difusa.report.page.blocks import Chapter, Heading, Plot, Table, Timeline
from difusa.report.page.html import Part, load_chapter, render
from difusa.report.page.store import write_chapter
from difusa.report.page.style import new_figure
from difusa.report.page.timeline import pack_timeline
from difusa.report.quality.faults import corrections, group_faults
from tests.pipeline.browser import opened


def fault(start, days, text="Outage", *, still=False):
    start = pd.Timestamp(start, tz="UTC")
    return Fault(("ghi",), text, start, start + pd.Timedelta(days=days), still, "Look.", "outage")


def test_repeats_are_one_group_and_an_open_fault_stands_apart_and_first():
    log = [fault(f"2021-0{month}-01", 2) for month in (5, 1, 3)]
    log += [fault("2021-02-01", 1, "Stale"), fault("2021-09-01", 1, still=True)]
    assert [(str(group), group.days) for group in group_faults(log)] == [
        ("ghi, since 2021-09-01. Outage.", 1),
        ("ghi, 3 times from 2021-01-01 to 2021-05-02. Outage.", 6),
        ("ghi, on 2021-02-01. Stale.", 1),
    ]


def test_grouping_hides_no_row_that_is_offered_for_the_logbook():
    rows = {"2021-01-01": "ghi,scale,0.5", "2021-03-01": "ghi,scale,2"}
    log = [dataclasses.replace(fault(day, 9), action=row, row=row) for day, row in rows.items()]
    assert [text.split()[-1] for text in corrections(log)] == list(rows.values())


def unpacked(series):
    changes = np.frombuffer(zlib.decompress(base64.b64decode(series["lines"][0]["values"])), "<i2")
    whole = changes.cumsum(dtype=np.int16)
    return np.where(whole == -32768, np.nan, whole * series["resolution"])


@pytest.mark.parametrize(("days", "step", "shown"), [(9, 1, 1), (365, 1, 10), (3650, 60, 60)])
def test_a_long_record_is_shown_whole_as_means_with_its_gaps(days, step, shown):
    times = pd.date_range("2001", periods=days * 1440 // step, freq=f"{step}min")
    values = pd.Series(np.random.default_rng(0).uniform(0, 1200, len(times)), times)
    values = values.drop(values["2001-01-03"].index)
    series = pack_timeline(Timeline("t", "", values.to_frame("a"), "", {"a": "red"}))["series"]
    assert series["step"] == shown
    assert unpacked(series) == pytest.approx(
        values.resample(f"{shown}min").mean().to_numpy(), abs=0.5, nan_ok=True
    )


@pytest.mark.slow
def test_a_reader_zooms_reads_a_value_and_uses_the_contents_on_a_phone(tmp_path):
    times = pd.date_range("2021-06-01", periods=30 * 24, freq="h")
    frame = pd.DataFrame({"<b>GHI": 10.0 * times.day}, times).mask(lambda table: table == 50)
    marks = pd.Categorical(np.where(times.day == 20, "Limits", None))
    timeline = Timeline("t", "", frame, "W/m²", {"<b>GHI": "red", "Limits": "blue"}, marks)
    chapter = Chapter("Data", [Heading("Series"), timeline], ["<i> since 2021-06-05"])
    write_chapter(chapter, tmp_path / "chapter")
    file = tmp_path / "page.html"
    file.write_text(
        render("Report", [Part("A", "Station", [load_chapter(tmp_path / "chapter")])]), "utf-8"
    )
    with opened(file, 360) as (page, faults):
        assert "<i> since 2021-06-05" in page.inner_text("main")
        page.click("#menu")
        page.click("nav >> text=Series")
        assert page.is_hidden("nav")
        page.wait_for_selector("output:not(:empty)")
        page.fill("input", "2021-06-20")
        assert page.inner_text("output") == "2021-06-20 00:00 to 2021-06-21 00:00"
        page.hover("canvas")
        assert page.inner_text("output").endswith("<b>GHI 200 W/m² (Limits)")
        page.mouse.down()
        page.hover("canvas", position={"x": 300, "y": 100})
        page.mouse.up()
        first, last = pd.to_datetime(page.inner_text("output").split(" to "))
        assert pd.Timestamp("2021-06-20 06:00") < first < last < pd.Timestamp("2021-06-21")
        assert faults == []


ODD = "=R&D <b>100%</b> $x_$ #2 \\input{x} [a]"


@pytest.fixture
def odd_chapter(tmp_path):
    """A stored chapter with a user's text in a figure, and in a table that is wider than a page."""
    row = {"Station": ODD, "Advice": "Clean the dome, and check its heater. " * 4}
    row |= {"Ratio": "0.8 (0.7 to 0.9)", "mean_error": 1.5}
    figure, (axes,) = new_figure()
    axes.set_title(ODD)
    table = Table("odd", ODD, pd.DataFrame([row] * 2), headings={"mean_error": "Mean daily error"})
    write_chapter(Chapter(ODD, [table, Plot("odd", ODD, figure)], [ODD]), tmp_path / "odd")
    return tmp_path / "odd"


def test_a_users_text_stays_text_in_the_page_the_figure_and_the_csv(odd_chapter):
    page = render(ODD, [Part(ODD, "Station", [load_chapter(odd_chapter)])])
    assert "<b>100%" not in page and "&lt;b&gt;100%" in page
    assert "Mean daily error" in page and "0.8 <small>(0.7 to 0.9)</small>" in page
    assert "$x_$" in (odd_chapter / "odd.svg").read_text(encoding="utf-8")
    table = pd.read_csv(odd_chapter / "odd.csv")
    assert table["Station"][0] == f"'{ODD}" and table["mean_error"][0] == 1.5


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_a_wide_table_with_a_users_text_compiles_and_fits_the_page(odd_chapter):
    paper = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{odd}\end{document}"
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", paper]
    said = subprocess.run(command, cwd=odd_chapter, capture_output=True, input=b"", check=True)
    assert b"Overfull" not in said.stdout
    assert "makebox" not in (odd_chapter / "odd.tex").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("words", [1, 30])
def test_a_long_table_is_continued_and_no_part_overruns_the_page(tmp_path, words):
    frame = pd.DataFrame({"Run": [f"run-{n}." for n in range(90)], "Model": "Network " * words})
    table = Table("long", "What differs in each of the runs. " * 30, frame)
    write_chapter(Chapter("C", [table], []), tmp_path / "c")
    paper = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{long}"
    paper += r"\clearpage\typeout{Tables: \thetable.}\end{document}"
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", paper]
    said = subprocess.run(command, cwd=tmp_path / "c", capture_output=True, input=b"", check=True)
    assert b"too large" not in said.stdout and b"Tables: 1." in said.stdout
    text = (tmp_path / "c/long.tex").read_text(encoding="utf-8")
    assert [text.count(name) for name in frame["Run"]] == [1] * 90


def test_the_summary_counts_the_warnings_that_it_leaves_to_the_chapter(tmp_path):
    warnings = [f"Warning {number}." for number in range(8)]
    write_chapter(Chapter("C", [Heading("H")], [], warnings, verdict="fit"), tmp_path / "c")
    page = render("T", [Part("P", "Plant", [load_chapter(tmp_path / "c")])])
    assert [page.count(each) for each in warnings] == [1] * 8
    assert page.index("Warning 4.") < page.index("with 3 more warnings") < page.index("Warning 5.")
