"""Write a station's complete record."""

from pathlib import Path

from difusa.analysis.array_rows import complete_on_array
from difusa.analysis.resource import NamedModel
from difusa.analysis.station import CheckedRecord
from difusa.core import results, storage
from difusa.core.console import tell
from difusa.options.resource import TotalsOptions
from difusa.options.source import Source
from difusa.separation.base import MODEL_FILE, load_as
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.pretrained.site import SiteModel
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
        checked = results.load(quality, CheckedRecord)
        stored, rows = complete_on_array(checked, model, second, utc_offset, array)
        tell(stored.notices, name)
        results.save(out, stored)
        storage.write_rows(out / "filled.csv", rows, stored.filled, digits=6)


def _site_model(name: str) -> NamedModel | None:
    saved = paths.model_folder(name, "site_model")
    if not (saved / MODEL_FILE).exists():
        return None
    model = load_as(saved, SiteModel, Pretrained)
    return NamedModel(model, saved.as_posix(), is_site_model=isinstance(model, SiteModel))
