"""Corrections of the values themselves. Each is noted in the record."""

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats
from difusa.core.notices import note
from difusa.core.record import IRRADIANCES, Record
from difusa.core.wording import pluralize
from difusa.options.quality import QualityOptions, ShadowRing
from difusa.quality.clock.settle import WRONG_PLACE
from difusa.quality.context import QCContext
from difusa.quality.derived import update_derived_component
from difusa.quality.marks import without_user_exclusions
from difusa.quality.night import night_offsets
from difusa.quality.swaps import Swap, find_swap
from difusa.quality.twins import combine_twins
from difusa.solar.closure import COMPONENTS
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site


def drummond_factor(latitude: float, declination: Floats, width: float, radius: float) -> Floats:
    """The factor that corrects DHI under a shadow ring, for an isotropic sky.

    The ring is a flat band of width b and radius r that slides along the polar axis. At latitude φ
    and declination δ, with the hour angle of sunset ωs in radians::

        X = 2b / (π r) cos³δ (ωs sin φ sin δ + cos φ cos δ sin ωs)
        factor = 1 / (1 − X)

    Parameters
    ----------
    latitude, declination : float or array
        In degrees, north positive.
    width, radius : float
        In any one unit.

    Returns
    -------
    array
        True DHI over measured DHI.

    References
    ----------
    Drummond (1956). On the measurement of sky radiation.
    """
    phi, delta = np.radians(latitude), np.radians(declination)
    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(delta), -1, 1))
    path = sunset * np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.sin(sunset)
    return 1 / (1 - 2 * width / (np.pi * radius) * np.cos(delta) ** 3 * path)


def correct(record: Record, options: QualityOptions) -> Record:
    """A located record of one step, with its twins, columns, night offsets and ring put right.

    Values that the user excludes are no evidence of any of these. A record at a place that does not
    fit the sun comes back as it is.
    """
    if record.notice(WRONG_PLACE) or record.data.empty:
        return record
    record = combine_twins(record, options)
    evidence = QCContext(without_user_exclusions(record, options), options)
    if not record.is_daily and evidence.measures(*COMPONENTS) and (swap := find_swap(evidence)):
        record = exchange_columns(record, swap, evidence)
        evidence = QCContext(without_user_exclusions(record, options), options)
    if options.subtract_night_offset and not record.is_daily:
        record = subtract_night_offsets(record, evidence)
    if options.shadow_ring and evidence.measures("dhi") and not record.modelled:
        record = correct_shadow_ring(record, evidence.site, options.shadow_ring)
    elif options.shadow_ring and evidence.has("ghi"):
        text = "A shadow ring is set, but there is no measured DHI to correct."
        record = record.with_notices(note("shadow-ring-unused", text, option="shadow_ring"))
    return record


def _corrected(record: Record, code: str, text: str, **columns: Floats) -> Record:
    record = record.with_data(record.data.assign(**columns))
    return update_derived_component(record).with_notices(note(code, text, variables=columns))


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


def exchange_columns(record: Record, swap: Swap, evidence: QCContext) -> Record:
    """The record with a swap of two of its three measured components undone."""
    (first, second), rows = swap.pair, swap.days[evidence.day]
    text = (
        f"{first.upper()} and {second.upper()} were exchanged {evidence.when(rows)}, since the "
        "three components add up only in that way."
    )
    one, other = (record.data[name].to_numpy() for name in swap.pair)
    columns = {first: np.where(rows, other, one), second: np.where(rows, one, other)}
    return _corrected(record, "columns-exchanged", text, **columns)


def subtract_night_offsets(record: Record, evidence: QCContext) -> Record:
    """The record without the `night_offsets` of its measured irradiances."""
    columns, sizes = {}, []
    for name in filter(evidence.has, IRRADIANCES):
        if record.origin.get(name, "measured") != "measured":
            continue
        offsets = night_offsets(evidence, name)
        if offsets.any():
            days = (offsets != 0) & (np.bincount(evidence.day) > 0)
            columns[name] = record.data[name].to_numpy() - offsets[evidence.day]
            level, count = np.median(offsets[days]), pluralize(int(days.sum()), "day")
            sizes.append(f"{name} {level:+.1f} W/m² on {count}")
    if not columns:
        return record
    text = f"A night offset was subtracted: {', '.join(sizes)}."
    return _corrected(record, "night-offset", text, **columns)
