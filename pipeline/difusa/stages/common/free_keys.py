"""The keys of ``params.yaml`` that the options' classes cannot judge, checked before any stage.

Each check imports what it needs only if it has something to check, since most stages are short.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from difusa.core.errors import DifusaError, OptionError
from difusa.core.wording import front_end
from difusa.features.custom_files import missing_module, module_file
from difusa.options.params import Params
from difusa.options.source import Source
from difusa.stages.common.arguments import custom_names, station_arguments
from difusa.stages.common.params_file import PARAMS_FILE


def check_free_keys(params: Params, workspace: Path = Path()) -> None:
    """Refuse an unknown threshold, variable or regressor's argument, and an absent module."""
    _check_sections(params, "")
    for name, plant in params.plants.items():
        if plant.quality:
            _check_thresholds(params.overridden("plants", name), f"plants.{name}.")
        for key, source in plant.sources.items():
            _check_source(source, f"plants.{name}.sources.{key}")
    for name, station in params.stations.items():
        own, key = params.overridden("stations", name), f"stations.{name}"
        if station.quality or dict(station)["estimators"]:
            _check_sections(own, f"{key}.")
        _check_source(station, key)
        if station.second_source:
            _check_source(station.second_source, f"{key}.second_source")
        with _under(key):
            if both := station.columns.keys() & own.features.extra:
                raise DifusaError(
                    f"{min(both)} is both a column and in features.extra. Rename one."
                )
            for arguments in station_arguments(params, name).values():
                for dotted in custom_names(arguments):
                    if not module_file(dotted.rpartition(".")[0], workspace):
                        raise DifusaError(missing_module(dotted))


def _check_sections(params: Params, prefix: str) -> None:
    _check_thresholds(params, prefix)
    for name, options in dict(params)["estimators"].declared.items():
        if options.class_ and not options.custom_names:
            from difusa.separation.estimators.model import build_regressor

            with _under(f"{prefix}estimators.{name}"):
                build_regressor(options.model_dump())


def _check_thresholds(params: Params, prefix: str) -> None:
    if params.quality.thresholds:
        from difusa.analysis.station import require_known_thresholds

        with _under(f"{prefix}quality"):
            require_known_thresholds(params.quality)


def _check_source(source: Source, key: str) -> None:
    if source.columns or source.units or source.filled_from:
        from difusa.readers.columns.candidates import check_variables

        with _under(key), front_end("stage"):
            check_variables(source)


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except (DifusaError, TypeError) as error:  # a regressor's unknown argument is a TypeError
        between = "." if isinstance(error, OptionError) else ": "
        raise DifusaError(f"{PARAMS_FILE}: {key}{between}{error}") from None
