"""Write a station's complete record."""

from pathlib import Path

from difusa.analysis.resource import complete
from difusa.analysis.station import CheckedRecord
from difusa.core import results
from difusa.options.source import Source
from difusa.separation.base import MODEL_FILE, load_as
from difusa.separation.builtin import DEFAULT
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.pretrained.site import SiteModel
from difusa.stages.common import paths
from difusa.stages.common.complete import write_complete


def run(name: str, *, utc_offset: float | None, second_source: Source | None, folder: str) -> None:
    """Model with the site model, or with the pretrained one if that has too little to go by."""
    checked = results.load(paths.station_data(name, "quality"), CheckedRecord)
    second = None
    if second_source:
        from difusa.stages.common.ingest import read_source  # the readers take a while to import

        second, _ = read_source(Path(folder), second_source, f"stations.{name}.second_source")
    saved = paths.model_folder(name, "site_model")
    model = load_as(saved, SiteModel, Pretrained) if (saved / MODEL_FILE).exists() else None
    with results.result_folders(name, paths.station_data(name, "separate")) as (out,):
        whole, adapted, years = complete(checked, model, second, utc_offset)
        use = saved.as_posix() if adapted else DEFAULT
        write_complete(out, whole, checked.record.times, model=use, years=years)
