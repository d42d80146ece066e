"""Write a station's complete record."""

from pathlib import Path

from difusa.analysis.resource import NamedModel, complete
from difusa.analysis.station import CheckedRecord
from difusa.core import results, storage
from difusa.core.console import tell
from difusa.options.resource import TotalsOptions
from difusa.options.source import Source
from difusa.separation.base import MODEL_FILE, load_as
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.pretrained.site import SiteModel
from difusa.solar_resource.albedo import daily_albedo
from difusa.solar_resource.plane import Plane
from difusa.solar_resource.poa import with_poa
from difusa.stages.common import paths
from difusa.stages.common.horizon import with_tracked_horizon


def run(
    name: str,
    *,
    utc_offset: float | None,
    array: TotalsOptions,
    second_source: Source | None,
    folder: str,
) -> None:
    """Model with the site model, or with the pretrained one if that has too little to go by."""
    array, second = with_tracked_horizon(array, Path(folder)), None
    if second_source:
        from difusa.stages.common.ingest import read_source  # the readers take a while to import

        second, _ = read_source(Path(folder), second_source, f"stations.{name}.second_source")
    quality, model = paths.station_data(name, "quality"), _site_model(name)
    with results.result_folders(name, paths.station_data(name, "separate")) as (out,):
        whole = complete(results.load(quality, CheckedRecord), model, second, utc_offset)
        stored = whole.split()
        tell(stored.notices, name)
        results.save(out, stored)
        plane = Plane.of(array, whole.grid.site.latitude)
        albedo = daily_albedo(whole.grid, array.albedo)
        rows = with_poa(whole, plane, albedo).data.loc[stored.filled.times]
        storage.write_rows(out / "filled.csv", rows, stored.filled, digits=6)


def _site_model(name: str) -> NamedModel | None:
    saved = paths.model_folder(name, "site_model")
    if not (saved / MODEL_FILE).exists():
        return None
    model = load_as(saved, SiteModel, Pretrained)
    return NamedModel(model, saved.as_posix(), is_site_model=isinstance(model, SiteModel))
