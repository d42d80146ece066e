"""Give every built-in Kd model a folder, so that a plant depends on it as on a station's model."""

from difusa.core import storage
from difusa.separation.builtin import BUILTIN_NAMES, save_reference
from difusa.stages.common import paths


def run() -> None:
    """Write ``models/builtin/NAME/model.json`` for each."""
    with storage.atomic_folder(paths.model_folder("builtin", "")) as folder:
        for model in BUILTIN_NAMES:
            save_reference(model, folder / model)
