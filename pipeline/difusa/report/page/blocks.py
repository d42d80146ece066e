"""What a chapter of the report is made of. All text here is plain text, escaped by the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Heading:
    """Opens a section, and appears in the table of contents."""

    text: str


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    text: str


@dataclass(frozen=True)
class Bullets:
    """A list of sentences."""

    texts: Sequence[str]


@dataclass(frozen=True)
class Table:
    """Shown without its index, and saved as ``name``.csv and ``name``.tex."""

    name: str
    caption: str
    frame: pd.DataFrame
    #: A format such as ``.3f`` for a column; others get four significant digits.
    formats: Mapping[str, str] = field(default_factory=dict)
    #: Closed on the page until the reader opens it; for long tables.
    folded: bool = False
    #: Headings for the page and for LaTeX, of columns whose names in the CSV are for programs.
    headings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Plot:
    """Saved as ``name``.png and ``name``.svg. The caption says what to see in it."""

    name: str
    caption: str
    figure: "Figure"
    #: Closed on the page until the reader opens it.
    folded: bool = False


@dataclass(frozen=True)
class Timeline:
    """Time series that the reader can zoom: a column for each line, sorted by local time."""

    name: str
    caption: str
    frame: pd.DataFrame
    unit: str
    #: Of each column, and of each category of ``marks``.
    colours: Mapping[str, str]
    #: For each row, a label to show in a strip beneath the lines, or NaN. The first category wins.
    marks: pd.Categorical | None = None
    #: The local time that it opens on. By default, the middle.
    focus: pd.Timestamp | None = None


Block = Heading | Text | Bullets | Table | Plot | Timeline


@dataclass
class Chapter:
    """One subject at one station or plant."""

    title: str
    blocks: list[Block] = field(default_factory=list)
    #: Answers in plain words, a sentence or two each.
    findings: list[str] = field(default_factory=list)
    #: What the reader must know before trusting the answers. They stand beside the findings.
    warnings: list[str] = field(default_factory=list)
    #: What the reader should do, the most pressing first. They stand in the report's summary.
    next_steps: list[str] = field(default_factory=list)
    #: The one to three numbers that `dvc exp show` lists.
    headline: dict[str, float] = field(default_factory=dict)
    #: Its cells in the table that sets several stations or plants side by side, by heading.
    summary: dict[str, str | float] = field(default_factory=dict)
    #: The report opens with the first chapter's verdict, picture and warnings, and with all
    #: chapters' key figures, by label. If the first has none, it opens with all the findings.
    key_figures: dict[str, str] = field(default_factory=dict)
    verdict: str = ""
    #: The name of one of its plots.
    picture: str = ""
    #: Tables for `dvc plots`, saved as ``name``.csv and not shown on the page.
    curves: dict[str, pd.DataFrame] = field(default_factory=dict)
