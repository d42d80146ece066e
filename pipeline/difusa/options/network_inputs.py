"""The columns of the modelling table that a network or a regressor may take."""

import difflib
import re
from collections.abc import Collection
from typing import Any

#: In the order in which Bassetto et al.'s C1 to C9 add them.
STUDY_INPUTS = (
    "kt",
    "ghi_extra",
    "ghi",
    "dni",
    "lwd",
    "par",
    "declination",
    "poa_global",
    "temp_air",
)
_WEATHER = ("relative_humidity", "wind_speed", "pressure", "albedo")
_SUN_AND_TIME = ("cos_zenith", "solar_zenith", "solar_azimuth", "solar_time", "day_of_year", "hour")
_OTHER_VARIABLES = (
    "precipitation",
    "precipitable_water",
    "aod550",
    "particulates",
    "pm2_5",
    "pm10",
    "temp_module",
    "power",
)
_OTHER_GEOMETRY = ("mid_zenith", "dni_extra", "solar_day", "latitude", "longitude", "altitude")
#: The diffuse fraction of the station's second source.
SATELLITE_KD = "satellite_kd"

#: difusa's own inputs. A station's further columns and the extra predictors add to them.
INPUTS = (
    *STUDY_INPUTS,
    *_WEATHER,
    *_SUN_AND_TIME,
    *_OTHER_VARIABLES,
    *_OTHER_GEOMETRY,
    SATELLITE_KD,
)
#: The inputs that need an instrument besides the pyranometer for GHI.
MEASURED_INPUTS = ("dni", "lwd", "par", "poa_global", "temp_air", *_WEATHER, *_OTHER_VARIABLES)
#: The inputs that follow from GHI, the time and the place.
COMPUTED_INPUTS = tuple(name for name in INPUTS if name not in (*MEASURED_INPUTS, SATELLITE_KD))
#: The columns of a modelling table that are no input.
NOT_INPUTS = (
    "dhi",
    "kd",
    "daylight",
    "split",
    "wanted",
    "step_minutes",
    "instant",
    "altitude_looked_up",
)


def checked_inputs(names: list[Any]) -> list[str]:
    """``names``, if they are one or more different names, and none is the target."""
    if not names:
        raise ValueError("a model needs at least one input, such as kt.")
    for name in names:
        if not isinstance(name, str):
            raise ValueError(f"{name!r} is not an input. Give a name, such as kt.")
        if name in ("dhi", "kd"):
            raise ValueError(f"{name} is what the model estimates, so it cannot be an input.")
        if names.count(name) > 1:
            raise ValueError(f"{name} is listed twice. Remove one.")
    return names


def unknown_input(name: str, own: Collection[str]) -> str:
    """Why ``name`` is not an input, given the user's ``own`` names; empty if it is one."""
    if name in INPUTS or name in own:
        return ""
    known = [*own, *INPUTS]
    close = [each for each in known if name.lower() in each.split("_")]
    if not close or name.lower() in known:
        close = difflib.get_close_matches(name.lower(), known, n=1)
    guess = f"Did you mean {' or '.join(close)}?" if close else f"Use {', '.join(known)}."
    return (
        f"{name!r} is not an input. {guess} To add one, name a column of the files under "
        "stations.NAME.columns, or a function under features.extra."
    )


def is_free_name(name: str) -> bool:
    """Whether a further column or an extra predictor may have this name."""
    taken = name.lower() in (*INPUTS, *NOT_INPUTS, "time", "device", "bhi")
    return bool(re.fullmatch(r"[A-Za-z]\w*", name)) and not taken


def checked_custom_name(name: str) -> str:
    """``name``, if it is the dotted path of something in a module of the folder ``custom``."""
    if not re.fullmatch(r"custom(\.[^\W\d]\w*){2,}", name) or ".py." in name:
        raise ValueError(
            f"{name!r} is not a function of the workspace's custom folder. For `def f` in "
            "custom/mine.py, write custom.mine.f."
        )
    return name
