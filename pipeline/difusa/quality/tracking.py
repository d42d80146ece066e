"""A tracker that has stopped, or a ring that is out of place."""

import numpy as np

from difusa.core.timeseries import run_numbers
from difusa.quality.context import Flag, QCContext, flag
from difusa.quality.days import day_test
from difusa.quality.declaration import warning_with_dates

#: Kn below which there is no beam: (Bc − DNI) / (Bc + DNI) > 0.95, for a clear sky's beam
#: Bc = 0.835 × 0.8 S (Forstinger et al. 2021).
_FAINT_KN = 0.835 * 0.8 * 0.05 / 1.95
# The rest were chosen on the stopped trackers of Cachoeira Paulista and Graaff-Reinet.
#: Two pyranometers may differ by this share of GHI, and these W/m², without any beam.
_DISAGREEMENT, _DISAGREEMENT_FLOOR = 0.04, 3.0
#: A minute counts once at the first Kt, which thin cloud may give, and once more for each further
#: step of the second, up to the third.
_BRIGHT_KT, _KT_STEP, _MAX_WEIGHT = 0.6, 0.07, 3
#: With a lower cos Z, a bright sky without beam is ordinary.
_MIN_COS_ZENITH = 0.15
#: The fewest weighted rows that show a stop.
_MIN_ROWS = 2.5
#: Once a day the sun crosses the place where the tracker stands, for up to so many minutes.
_CROSSING_MINUTES = 120


@day_test(
    "DNI is near zero under a bright sky",
    advice="Restart and align the tracker, or set the shadow ring.",
    group="Tracker",
    is_cause=True,
    describe=warning_with_dates(
        "The tracker seems to have stopped, or the shading to be out of place,"
    ),
)
def tracker_off(rows: QCContext) -> Flag:
    """Flag periods without beam that have ``tracker_minutes`` of a sky as bright as a clear one.

    Such data pass closure, since the unshaded diffuse sensor reads GHI. Under cloud they look right
    as well, so the period fails as a whole.

    References
    ----------
    Forstinger et al. (2021). Expert quality control of solar radiation ground data sets. ISES Solar
    World Congress.
    """
    measured = ~np.isnan(rows["dni"]) & rows.measures("dni")
    judged = rows.daylight & ~np.isnan(rows["ghi"]) & (measured | ~np.isnan(rows["dhi"]))
    (index,) = np.nonzero(judged)
    ghi, cos_zenith = rows["ghi"][index], rows.sun.cos_zenith[index]

    faint = _FAINT_KN * rows.sun.dni_extra[index]
    no_beam = np.where(
        measured[index],
        rows["dni"][index] < faint,
        ghi - rows["dhi"][index]
        < np.maximum(faint * cos_zenith, _DISAGREEMENT * ghi + _DISAGREEMENT_FLOOR),
    )
    period = run_numbers(np.diff(no_beam, prepend=no_beam[:1]))
    weight = np.clip(1 + (rows.kt[index] - _BRIGHT_KT) / _KT_STEP, 0, _MAX_WEIGHT)
    weight *= no_beam & (cos_zenith > _MIN_COS_ZENITH)
    enough = max(rows.options.tracker_minutes / rows.minutes, _MIN_ROWS)
    stopped = np.bincount(period, weight) >= enough
    crossing = np.bincount(period)[1:-1] * rows.minutes <= _CROSSING_MINUTES
    stopped[1:-1] |= crossing & stopped[:-2] & stopped[2:]

    failed = np.zeros(len(judged), dtype=bool)
    failed[index] = stopped[period]
    return flag(failed, judged)
