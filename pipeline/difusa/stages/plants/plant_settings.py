"""Write the arguments of a plant's stages, a file each, for those stages to depend on."""

from difusa.options.params import Params
from difusa.stages.common import paths
from difusa.stages.common.arguments import plant_arguments, write_arguments
from difusa.stages.common.logbook import with_logbook_tracked


def run(name: str, *, params: Params) -> None:
    """Write ``settings/STAGE.json``."""
    arguments = plant_arguments(params, name)
    quality = arguments["plant_quality"]
    quality["options"] = with_logbook_tracked(quality["options"])
    write_arguments(arguments, paths.plant_data(name, "settings"))
