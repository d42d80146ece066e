"""Outputs that no stage makes any longer, since their entry has left ``params.yaml``."""

from pathlib import Path

from difusa.core.notices import Notice, warning
from difusa.options.params import Params

#: For each mapping of ``params.yaml``, the folders that hold its entries' models.
_MODEL_FOLDERS = {
    "stations": ["models"],
    "plants": ["models/plants", "models/expected"],
    "benchmark": ["models/benchmark"],
}


def leftover_outputs(params: Params, workspace: Path = Path()) -> list[Notice]:
    """A warning for each removed station, plant or benchmark, with the folders that it left.

    They are not deleted: an entry may be out for one run, and its models may be in use elsewhere.
    """
    notices = []
    for group, models in _MODEL_FOLDERS.items():
        parents = [f"data/{group}", f"reports/{group}"]
        # A benchmark also has the folders NAME.settings and NAME.estimators.
        found = {path.stem for parent in parents for path in workspace.glob(f"{parent}/[!.]*/")}
        for name in sorted(found - getattr(params, group).keys()):
            folders = (f"{parent}/{name}" for parent in parents + models)
            left = ", ".join(folder for folder in folders if (workspace / folder).is_dir())
            text = (
                f"{group}.{name} is no longer in params.yaml. Its old results are not kept up to "
                f"date, and are not in the report. Delete them if you do not need them: {left}"
            )
            notices.append(warning("leftover-outputs", text))
    return notices
