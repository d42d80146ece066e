"""Whether a second source can help a Kd model at a station, and what the user is told of it."""

import pandas as pd

from difusa.core.notices import Notice, note
from difusa.core.record import Record
from difusa.options.network_inputs import SATELLITE_KD
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.separation.base import LONGEST_STEP_MINUTES, KdModel
from difusa.separation.pretrained.model import Pretrained
from difusa.separation.pretrained.site import SiteModel
from difusa.separation.satellite.model import SecondStage, WithSatellite
from difusa.separation.satellite.series import SatelliteSeries, satellite_series

#: A site model's weather tells part of what the satellite would, so it gets this share of the
#: correction. Without weather that costs 0.01 of the RMSE ratio, in the SURFRAD stations' 2023.
_SITE_MODEL_SHARE = 0.75
_FEW_DAYS = 3
_MARGIN = pd.Timedelta(days=1)
_LONGEST_STEP = pd.Timedelta(minutes=LONGEST_STEP_MINUTES)


def with_satellite(
    model: KdModel, station: Record, second: Record | None, stage: SecondStage | None = None
) -> tuple[KdModel, list[Notice]]:
    """The model with a second stage, or as it is if the second source cannot help; and a note.

    Both records are clean, and have one step. ``stage`` is by default the one that ships.
    """
    if second is None or station.data.empty:
        return model, []
    if SATELLITE_KD in model.needs:
        return model.with_second_source(second), []
    near = second.with_data(second.data[station.times[0] - _MARGIN : station.times[-1] + _MARGIN])
    if obstacle := _obstacle(model, station, second, near):
        return model, [_unused(obstacle)]
    series = satellite_series(station, near)
    if not (used := int(series.agrees.sum())):
        return model, [_unused(_disagreement(series))]

    text = f"Modelled Kd is corrected with the second source's direct light on {used:,} days."
    if unlike := len(series.agrees) - used:
        text += f" On {unlike:,} more it does not fit the station's sky, and is not used."
    share = _SITE_MODEL_SHARE if isinstance(model, SiteModel) else 1.0
    helped = WithSatellite(model, series, stage or SecondStage.shipped(), share)
    return helped, [note("satellite-kd", text, variables=["dhi", "dni"])]


def _obstacle(model: KdModel, station: Record, second: Record, near: Record) -> str:
    if mistake := second.notice(WRONG_PLACE):
        return mistake.text
    counts = second.data.reindex(columns=["ghi", "dhi", "dni"]).count()
    if not (counts["ghi"] and counts["dhi"] + counts["dni"]):
        return "That needs its GHI, and its DNI or DHI."
    if max(station.step, second.step) > _LONGEST_STEP:
        return "That needs steps of an hour or less."
    if station.modelled or station.sensor_plane:
        return "That needs a station whose GHI is measured."
    if not isinstance(model, Pretrained | SiteModel):
        return "Only the pretrained model and site models can use it."
    return "It shares no day with the station." if near.data.empty else ""


def _disagreement(series: SatelliteSeries) -> str:
    if series.unsound_days:
        return "Its DNI or DHI does not fit its own GHI. Check which columns were read."
    if len(series.agrees) <= _FEW_DAYS:
        return "Too few hours have a valid GHI in both. Check its dates and its units."
    return "It does not see the station's clouds. Check its place, its dates and its time zone."


def _unused(reason: str) -> Notice:
    return note("satellite-kd-unused", f"Kd is modelled without the second source. {reason}")
