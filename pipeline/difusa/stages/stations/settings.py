"""Write the arguments of a station's stages, a file each, for those stages to depend on."""

from difusa.features.custom_files import hashes
from difusa.options.params import Params
from difusa.stages.common import paths
from difusa.stages.common.arguments import custom_names, station_arguments, write_arguments
from difusa.stages.common.logbook import with_logbook_tracked


def run(name: str, *, params: Params) -> None:
    """Write ``settings/STAGE.json``, with the hash of each file of ``custom/`` that it uses."""
    arguments = station_arguments(params, name)
    quality = arguments["quality"]
    quality["options"] = with_logbook_tracked(quality["options"])
    for values in arguments.values():
        if names := custom_names(values):
            values["custom_files"] = hashes(names)
    write_arguments(arguments, paths.station_data(name, "settings"))
