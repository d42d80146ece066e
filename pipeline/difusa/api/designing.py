"""What `difusa.resource` shares with the functions that give its series."""

from datetime import timezone
from pathlib import Path

import pandas as pd
from pvlib.location import Location

from difusa.analysis.resource import NamedModel, Resource, WeatherFile, resource
from difusa.api.calling import Arguments
from difusa.core.notices import Notice, texts
from difusa.options.resource import TotalsOptions, WeatherOptions
from difusa.separation.registry import load_model
from difusa.solar.closure import COMPONENTS


def assessed(arguments: Arguments) -> Resource:
    """The record of the argument ``data``: checked, completed and summed."""
    horizon = arguments.values.get("horizon")  # the array's file, or quality control's switch
    file, switch = (None, horizon) if isinstance(horizon, bool) else (horizon, None)
    options = arguments.options(TotalsOptions, horizon=file)
    utc_offset = arguments.options(WeatherOptions).utc_offset
    quality, model = arguments.quality(horizon=switch), named_model(arguments)
    data, second, needs = arguments.values["data"], arguments.second_source(), model.model.needs
    return resource(
        arguments.frame(data, needs).record, quality, options, model, second, utc_offset
    )


def named_model(arguments: Arguments) -> NamedModel:
    """The Kd model of the argument ``model``."""
    return NamedModel(load_model(model := arguments.values["model"]), str(model))


def notices_of(found: Resource) -> list[Notice]:
    """Those of the record, and those of its totals."""
    return [*found.complete.record.notices, *found.notices]


def delivered(file: WeatherFile, path: Path | None, place: Location | None) -> pd.DataFrame:
    """The hours of a weather file, which is written if there is a ``path``."""
    if path:
        file.write(path, str(place.name) if place and place.name else None)
    year, site = file.year, file.year.site
    hours = year.data[[*COMPONENTS, *year.data.columns.drop(list(COMPONENTS))]]
    hours = hours.join(year.filled.add_suffix("_filled"))
    hours = hours.tz_localize(timezone(site.standard_offset)).rename_axis("time")
    hours.attrs = {
        "latitude": site.latitude,
        "longitude": site.longitude,
        "altitude": site.altitude,
        "label": "start",
        "step_minutes": 60.0,
        "modelled": "ghi" in year.modelled or bool(year.sensor_plane),
        "derived": ["dhi", "dni"] if year.modelled_share > 0.5 else [],
        "modelled_share": year.modelled_share,
        "notes": [*year.about, year.summary(), *texts(file.notices, "note")],
    }
    return hours
