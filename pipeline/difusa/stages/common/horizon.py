"""Where a workspace keeps the file of an array's horizon."""

from pathlib import Path
from typing import TypeVar

from difusa.core.errors import OptionError
from difusa.options.resource import TotalsOptions

T = TypeVar("T", bound=TotalsOptions)


def with_tracked_horizon(options: T, raw: Path) -> T:
    """The options with the horizon's path, which DVC follows only inside the station's folder."""
    if not options.horizon:
        return options
    horizon = Path(options.horizon)
    for path in (raw / horizon, horizon):
        if path.is_file() and path.parent.resolve().is_relative_to(raw.resolve()):
            return options.model_copy(update={"horizon": path.as_posix()})
    raise OptionError(
        "resource.horizon",
        f"{raw.as_posix()} has no file {horizon.as_posix()}. Copy it to a folder horizon there, "
        f"so that DVC tracks it, and write horizon/{horizon.name}.",
    )
