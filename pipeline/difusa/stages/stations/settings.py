"""Write the arguments of a station's stages, a file each, for those stages to depend on."""

from difusa.options.params import Params
from difusa.stages.common import paths
from difusa.stages.common.arguments import station_arguments, write_arguments
from difusa.stages.common.logbook import with_logbook_tracked


def run(name: str, *, params: Params) -> None:
    """Write ``settings/STAGE.json``."""
    arguments = station_arguments(params, name)
    quality = arguments["quality"]
    quality["options"] = with_logbook_tracked(quality["options"])
    write_arguments(arguments, paths.station_data(name, "settings"))
