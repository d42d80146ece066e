"""``difusa report``: the month's page, from a workspace's stored results."""

from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path

import pandas as pd

from difusa.analysis.station import CheckedRecord
from difusa.core import results
from difusa.core.errors import DifusaError
from difusa.core.wording import join_names
from difusa.options.params import Params
from difusa.report.month.page import month_page
from difusa.report.month.plant import plant_sheet
from difusa.report.month.sheet import Sheet
from difusa.report.month.station import station_sheet
from difusa.solar.site import Site
from difusa.stages.common import paths
from difusa.stages.common.logbook import with_logbook
from difusa.stages.common.params_file import load_params
from difusa.workspace import code
from difusa.workspace.run.dvc_repo import open_pipeline


class _PlantSite(results.Result):
    """A plant's log, without its tables."""

    site: Site


def workspace_month(workspace: Path, month: pd.Period, name: str | None = None) -> str:
    """The page of the station or plant ``name``, or of all. Refuses results that are stale."""
    params = load_params(workspace)
    code.require_current(workspace)
    stations, plants = _select_entries(params, name)
    with chdir(workspace):
        _require_current([*(f"resource@{n}" for n in stations), *(f"losses@{n}" for n in plants)])
        sheets = [_station_sheet(params, each, month) for each in stations]
        sheets += [_plant_sheet(params, each, month) for each in plants]
    if not any(sheet.has_data for sheet in sheets):
        days = [day for sheet in sheets for day in sheet.period]
        raise DifusaError(
            f"There are no data in daylight for {month}. The files run from "
            f"{min(days):%Y-%m-%d} to {max(days):%Y-%m-%d}; name a month that they cover."
        )
    return month_page(workspace.resolve().name if sheets[1:] else sheets[0].title, sheets)


def _select_entries(params: Params, name: str | None) -> tuple[list[str], list[str]]:
    """The stations and plants to report on. A plant with prepared tables has no dates."""
    logged = [key for key, plant in params.plants.items() if not plant.prepared]
    if not (known := [*params.stations, *logged]):
        raise DifusaError("The workspace has no station, and no plant with logs. See `difusa add`.")
    if name is None:
        return list(params.stations), logged
    if name not in known:
        raise DifusaError(
            f"There is no station, or plant with logs, named {name!r}. Use {join_names(known)}."
        )
    return [name] * (name in params.stations), [name] * (name in logged)


def _require_current(stages: Sequence[str]) -> None:
    with open_pipeline(force=False) as pipeline:
        stale = [stage.partition("@")[2] for stage in stages if not pipeline.is_current(stage)]
    if stale:
        others = " To report on one of the others, give --name." if len(stale) < len(stages) else ""
        raise DifusaError(
            f"The results of {join_names(stale)} are missing or out of date. "
            f"Run `difusa run` first.{others}"
        )


def _station_sheet(params: Params, name: str, month: pd.Period) -> Sheet:
    checked = results.load(paths.station_data(name, "quality"), CheckedRecord)
    folder = paths.station_data(name, "resource")
    totals = results.skip_reason(folder) or _read_with_text_index(folder / "totals.csv", "period")
    return station_sheet(params.stations[name].title or name, month, checked, totals)


def _plant_sheet(params: Params, name: str, month: pd.Period) -> Sheet:
    folder = paths.plant_data(name, "losses")
    if reason := results.skip_reason(folder):
        raise DifusaError(f"The plant {name} has no results. {reason}")
    daily = pd.read_csv(folder / "daily.csv", index_col="date", parse_dates=True)
    logbook = with_logbook(params.overridden("plants", name).quality).logbook
    site = results.load(paths.plant_data(name, "quality"), _PlantSite).site
    monthly = _read_with_text_index(folder / "monthly.csv", "month")
    title = params.plants[name].title or name
    return plant_sheet(title, month, daily, monthly, logbook, site.standard_offset)


def _read_with_text_index(file: Path, index: str) -> pd.DataFrame:
    return pd.read_csv(file, dtype={index: str}).set_index(index)
