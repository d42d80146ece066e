"""What fitting a family of Kd models leaves for the evaluation."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from pydantic import Field

from difusa.core.results import Result, Table, Tables
from difusa.solar.site import Site


@dataclass(frozen=True)
class Entry:
    """One model in the comparison."""

    #: Its column of predictions. The word before the first underscore gives its colour.
    name: str
    #: How the report calls it.
    label: str
    #: The measured variables that it needs.
    needs: list[str] = field(default_factory=lambda: ["ghi"])
    #: Its inputs contain the target, so it is shown apart and never chosen.
    leaking: bool = False
    #: What to give ``difusa separate --model``: a name, or a folder of the workspace.
    use: str = ""

    @property
    def is_saved(self) -> bool:
        """Whether it was fitted at the station, and so ``use`` is a folder."""
        return "/" in self.use


class Fitted(Result):
    """The outcome of one model stage at one station."""

    entries: list[Entry] = Field(default_factory=list)
    #: Kd for every row of the modelling table, a column for each entry.
    predictions: Table = Field(default_factory=pd.DataFrame)
    #: Whatever else its chapter shows, such as learning curves.
    tables: Tables = Field(default_factory=dict)
    details: dict[str, Any] = Field(default_factory=dict)
    #: Sentences for the report.
    notes: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    #: Why there is no result; empty if there is one.
    skipped: str = ""


@dataclass(frozen=True)
class StationResults:
    """A station's modelling table, and the outcome of each of its model stages."""

    table: pd.DataFrame
    #: By family, for the families that were asked for.
    fitted: Mapping[str, Fitted]
    site: Site
    #: See `dhi_origin`.
    truth: str
    split_method: str

    @property
    def entries(self) -> list[Entry]:
        """Every model."""
        return [entry for each in self.fitted.values() for entry in each.entries]

    @property
    def training_station(self) -> str | None:
        """The pretrained model's name for this place, if it was trained on it."""
        return self.fitted.get("site_model", Fitted()).details.get("training_station")

    @property
    def predictions(self) -> pd.DataFrame:
        """Every model's Kd on every row."""
        parts = [each.predictions for each in self.fitted.values() if each.entries]
        return pd.concat([self.table[[]], *parts], axis="columns", sort=False)


def dhi_origin(derived: Collection[str], *, modelled: bool) -> str:
    """Whether the DHI that models are scored against is measured, derived or modelled."""
    if modelled:
        return "modelled"
    return "derived" if "dhi" in derived else "measured"
