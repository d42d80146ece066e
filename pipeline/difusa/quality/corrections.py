"""Corrections of the values themselves. Each is noted in the record."""

import numpy as np
import pandas as pd

from difusa.core.notices import note, warning
from difusa.core.record import IRRADIANCES, Record
from difusa.options.quality import QualityOptions, ShadowRing
from difusa.quality.context import QCContext
from difusa.quality.derived import rederived
from difusa.quality.night import night_offsets
from difusa.solar.geometry import Floats, sun_geometry
from difusa.solar.site import Site


def drummond_factor(latitude: float, declination: Floats, width: float, radius: float) -> Floats:
    """True over measured DHI under a shadow ring, for an even sky (Drummond 1956).

    The ring is a flat band that slides along the polar axis. Angles are in degrees, and ``width``
    and ``radius`` in any one unit.
    """
    phi, delta = np.radians(latitude), np.radians(declination)
    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(delta), -1, 1))
    path = sunset * np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.sin(sunset)
    return 1 / (1 - 2 * width / (np.pi * radius) * np.cos(delta) ** 3 * path)


def correct(record: Record, options: QualityOptions) -> Record:
    """A located record of one step, without its night offsets and its shadow ring's shade."""
    given = QCContext(record, options)
    if options.subtract_night_offset:
        record = subtract_night_offsets(given)
    if options.shadow_ring and given.measures("dhi"):
        record = correct_shadow_ring(record, given.site, options.shadow_ring)
    elif options.shadow_ring and given.has("ghi"):
        text = "A shadow ring is set, but there is no measured DHI to correct."
        record = record.with_notices(warning("shadow-ring-unused", text, option="shadow_ring"))
    return record


def _corrected(record: Record, code: str, text: str, **columns: Floats) -> Record:
    record = record.with_data(record.data.assign(**columns))
    return rederived(record).with_notices(note(code, text, variables=columns))


def correct_shadow_ring(record: Record, site: Site, ring: ShadowRing) -> Record:
    """The record with the sky that the ring hides put back into its measured DHI."""
    day, dates = pd.factorize(record.times.floor("D"))
    declination = sun_geometry(dates, pd.Timedelta(days=1), site)["declination"].to_numpy()
    factors = drummond_factor(site.latitude, declination, ring.width, ring.radius)
    text = (
        f"DHI was multiplied by {factors.min():.3f} to {factors.max():.3f}, Drummond's correction "
        f"for a shadow ring {ring.width:g} m wide and {ring.radius:g} m in radius."
    )
    return _corrected(record, "shadow-ring", text, dhi=record.data["dhi"].to_numpy() * factors[day])


def subtract_night_offsets(rows: QCContext) -> Record:
    """The record with each day's reading at night taken from its measured irradiances."""
    columns, sizes = {}, []
    for name in filter(rows.measures, IRRADIANCES):
        offsets = pd.Series(night_offsets(rows, name))
        offsets = offsets.where(offsets.abs() <= 30)  # more is a fault, not an offset
        if offsets.count():
            columns[name] = rows[name] - offsets.ffill(limit=3).fillna(0).to_numpy()[rows.day]
            sizes.append(f"{name} {offsets.median():.1f}")
    if not columns:
        return rows.record
    text = f"Each day's night offset was subtracted (medians in W/m²: {', '.join(sizes)})."
    return _corrected(rows.record, "night-offset", text, **columns)
