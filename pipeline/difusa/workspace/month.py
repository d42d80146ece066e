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
from difusa.workspace.run.schedule import last_failures


class _PlantSite(results.Result):
    """A plant's log, without its tables."""

    site: Site


def workspace_month(workspace: Path, month: pd.Period, name: str | None = None) -> str:
    """The page of the station or plant ``name``, or of all. Refuses results that are stale.

    One whose last run failed is shown as that, so that it does not hold up the others' page.
    """
    params = load_params(workspace)
    code.require_current(workspace)
    stations, plants = _select_entries(params, name)
    with chdir(workspace):
        failed = _require_current(
            [*(f"resource@{n}" for n in stations), *(f"losses@{n}" for n in plants)]
        )
        sheets = [_station_sheet(params, n, month, failed.get(f"resource@{n}")) for n in stations]
        sheets += [_plant_sheet(params, n, month, failed.get(f"losses@{n}")) for n in plants]
    if all(sheet.failure for sheet in sheets):
        raise DifusaError("\n".join(f"{each.title}: {each.failure}" for each in sheets))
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


def _require_current(stages: Sequence[str]) -> dict[str, str]:
    """Refuse stages that are out of date, except those that failed. Gives why each of these did."""
    with open_pipeline(force=False) as pipeline:
        behind = [stage for stage in stages if not pipeline.is_current(stage)]
    failed = {stage: error for stage, error in last_failures().items() if stage in behind}
    stale = [stage.partition("@")[2] for stage in behind if stage not in failed]
    if stale:
        others = " To report on one of the others, give --name." if len(stale) < len(stages) else ""
        raise DifusaError(
            f"The results of {join_names(stale)} are missing or out of date. "
            f"Run `difusa run` first.{others}"
        )
    return {stage: f"The last run failed. {error}" for stage, error in failed.items()}


def _station_sheet(
    params: Params, name: str, month: pd.Period, failure: str | None = None
) -> Sheet:
    title = params.stations[name].title or name
    if failure:
        return Sheet.failed(title, "Station", month, failure)
    checked = results.load(paths.station_data(name, "quality"), CheckedRecord)
    folder = paths.station_data(name, "resource")
    totals = results.skip_reason(folder) or _read_with_text_index(folder / "totals.csv", "period")
    return station_sheet(title, month, checked, totals)


def _plant_sheet(params: Params, name: str, month: pd.Period, failure: str | None = None) -> Sheet:
    title, folder = params.plants[name].title or name, paths.plant_data(name, "losses")
    if reason := failure or results.skip_reason(folder):
        return Sheet.failed(title, "Plant", month, reason)
    daily = pd.read_csv(folder / "daily.csv", index_col="date", parse_dates=True)
    logbook = with_logbook(params.overridden("plants", name).quality).logbook
    site = results.load(paths.plant_data(name, "quality"), _PlantSite).site
    monthly = _read_with_text_index(folder / "monthly.csv", "month")
    return plant_sheet(title, month, daily, monthly, logbook, site.standard_offset)


def _read_with_text_index(file: Path, index: str) -> pd.DataFrame:
    return pd.read_csv(file, dtype={index: str}).set_index(index)
