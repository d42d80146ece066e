"""What `difusa run` checks before any stage starts."""

from pathlib import Path

from difusa.core.console import tell, warn
from difusa.core.errors import DifusaError
from difusa.features.custom_files import CUSTOM
from difusa.options.params import Params
from difusa.options.plant import Plant
from difusa.options.station import Station
from difusa.readers.files.finding import find_files
from difusa.stages.common import paths
from difusa.stages.common.free_keys import check_free_keys
from difusa.stages.common.leftovers import leftover_outputs
from difusa.stages.common.params_file import PARAMS_FILE, load_params
from difusa.studies.datasets import require_known
from difusa.workspace import code
from difusa.workspace.quotes import require_quotes


def check_workspace(workspace: Path) -> None:
    """Raise one `DifusaError` for the first thing that would stop the whole run.

    Missing files stop only their own station or plant, and get a warning if others can run.
    """
    require_quotes(workspace / PARAMS_FILE)
    if (workspace / PARAMS_FILE).exists():
        (workspace / CUSTOM).mkdir(exist_ok=True)  # DVC needs it, even empty
    try:
        params = load_params(workspace)
        check_free_keys(params, workspace)
    except DifusaError:
        if code.is_edited(workspace):
            return  # the workspace's own code may know more keys, and its stages will judge
        raise
    present = params.model_fields_set | {"compute"}  # no stage depends on compute
    try:
        if missing := [key for key in Params.model_fields if key not in present]:
            raise DifusaError(
                f"{', '.join(missing)}: missing, and DVC needs every section. "
                "`difusa upgrade` adds them."
            )
        for dataset in params.downloads:
            require_known(dataset)
            _refuse_overwriting_raw_files(workspace, dataset)
        for name in params.plants:
            _check_kd_model(params, name)
        entries: dict[str, Station | Plant] = {}
        entries |= {f"stations.{name}": station for name, station in params.stations.items()}
        entries |= {f"plants.{name}": plant for name, plant in params.plants.items()}
        faults = [_missing_files(workspace, params, *each) for each in entries.items()]
        if faults and all(faults):
            raise DifusaError(faults[0])
        for fault in filter(None, faults):
            warn(f"{PARAMS_FILE}: {fault}")
    except DifusaError as error:
        raise DifusaError(f"{PARAMS_FILE}: {error}") from None
    tell(leftover_outputs(params, workspace))


def _patterns(entry: Station | Plant) -> dict[str, str]:
    if not isinstance(entry, Plant):
        return {"files": entry.files}
    if entry.prepared:
        return {"prepared.fit": entry.prepared.fit, "prepared.held_out": entry.prepared.held_out}
    return {f"sources.{key}.files": source.files for key, source in entry.sources.items()}


def _refuse_overwriting_raw_files(workspace: Path, dataset: str) -> None:
    folder = paths.raw_folder(dataset)
    if (workspace / f"{folder}.dvc").exists():
        raise DifusaError(
            f"downloads: {dataset} would replace your own files in {folder}. Move them first."
        )


def _missing_files(workspace: Path, params: Params, key: str, entry: Station | Plant) -> str:
    folder = entry.folder
    if any(Path(folder).is_relative_to(paths.raw_folder(name)) for name in params.downloads):
        return ""  # the download stage makes it
    if not (workspace / folder).is_dir():
        tracked = (workspace / f"{folder}.dvc").exists()
        fix = "Fetch it with `dvc pull`." if tracked else "Name the folder that holds the files."
        return f"{key}.folder: there is no folder {folder}. {fix}"
    for pattern_key, pattern in _patterns(entry).items():
        try:
            find_files(workspace / folder, pattern)
        except DifusaError as error:
            return f"{key}.{pattern_key}: {error}"
    return ""


def _check_kd_model(params: Params, plant: str) -> None:
    from difusa.separation.registry import BUILTIN_NAMES  # pvlib takes a while to import

    chosen = params.plants[plant].kd_model
    known = [f"builtin/{name}" for name in BUILTIN_NAMES]
    for name, station in params.stations.items():
        known += [f"{name}/{model}" for model in (*station.models, "estimators")]
    # A family with several models keeps each in a folder of its own.
    if "/".join(chosen.split("/")[:2]) not in known or chosen.endswith(("/peers", "/estimators")):
        raise DifusaError(
            f"plants.{plant}.kd_model: there is no model {chosen!r}. There are {', '.join(known)}; "
            "after peers and estimators, add /NAME."
        )
