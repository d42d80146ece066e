"""Restoring the beam that a station's own obstacles hid."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d

from difusa.core.arrays import Bools, Floats, ratio
from difusa.core.notices import Notice, note
from difusa.separation.base import KdModel
from difusa.solar.horizon import Horizon, clear_beam, clear_path
from difusa.solar_resource.complete import SYNTHETIC_HOURS, comes_from
from difusa.solar_resource.components import Components, split_ghi
from difusa.solar_resource.grid import HOUR, Grid
from difusa.solar_resource.skyline import as_horizon, find_skyline
from difusa.solar_resource.valid import WholeMonths

BEAM_RESTORED = "beam-restored"
#: A year of minutes: enough to learn from, in little memory.
_BLOCK_ROWS = 530_000
#: Shares of a row's beam: with less hidden it is left as it is, and with more it is wholly hidden.
_UNTOUCHED, _WHOLLY = 0.02, 0.98
#: Obstacles that hide less than this share of all DNI are part of any open site.
_NOTABLE_SHARE = 0.01
#: With this share of the rows modelled, the Kd model splits them again once GHI is restored.
_MUCH_MODELLED = 0.25
#: With this share, the measured rows are also searched for obstacles by themselves.
_SOME_MODELLED = 0.05
#: The sun is surely clear of the skyline so many degrees above it, and so many sectors beside it.
_MARGIN, _SECTORS_BESIDE = 4.0, 2
#: Degrees of elevation below which a row says little of the sky's clearness.
_LOWEST_OPEN = 4.0
#: No restored row is clearer than this quantile of the open rows at its elevation.
_CLEAREST = 0.99
#: Degrees in a band of elevation; and the sunny hours from which a band's own ratio counts half.
_BAND, _HALF_WEIGHT_HOURS = 4, 3.0
#: Relative standard error of the beam in restored rows, as planted obstacles show it.
_BEAM_ERROR = 0.15
#: The same for the diffuse light that obstacles hide. It is not restored: they reflect some.
_SKY_ERROR = 0.5


@dataclass(frozen=True, eq=False)
class Restored:
    """What `restore_beam` did."""

    rows: Bools
    #: As `find_skyline` gives it.
    skyline: list[float] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def mark(self, sources: dict[str, pd.Categorical]) -> None:
        """Give its rows the source ``restored``, but for a DHI that is the record's own."""
        for name, source in sources.items():
            kept = source.isin(["measured", "given"]) & (name == "dhi_source")
            source[self.rows & ~kept] = "restored"


def restore_beam(found: Components, valid: WholeMonths, model: KdModel) -> Restored:
    """Give the rows behind obstacles the GHI and DNI of an open horizon.

    A hidden row takes the beam's clearness from the nearest open hour of its day. Where the same
    hours on the other side of noon are open, their trend is applied too. DHI is not changed.

    Parameters
    ----------
    found : Components
        GHI, DHI and DNI in W/m². They are changed in place.
    valid : WholeMonths
        The checked record that they are of.
    model : KdModel
        Splits GHI again where DHI and DNI are modelled.

    Returns
    -------
    Restored
        The rows that changed, the skyline, and a note for the user.
    """
    grid, values = valid.grid, found.values
    nothing = Restored(np.zeros_like(grid.lit))
    synthetic = any(each.code == SYNTHETIC_HOURS for each in valid.notices)
    # Behind a tilted sensor the beam is unseen, not hidden.
    if not valid.seek_obstacles or synthetic or grid.record.step > HOUR or grid.record.sensor_plane:
        return nothing
    shifted = valid.doubts["clock_hours"].reindex(grid.dates).gt(0).to_numpy()[grid.day]
    usable = grid.lit & ~shifted & ~np.isnan(values["ghi"] + values["dni"])
    measured = found.own["dni"] | found.own["dhi"]
    skyline = find_skyline(grid, values["dni"], usable)
    if not skyline and (usable & ~measured).sum() > _SOME_MODELLED * usable.sum():
        # The Kd model may take a bright sky behind an obstacle for sun, and outvote the sensor.
        skyline = find_skyline(grid, values["dni"], usable & measured)
    if not (horizon := as_horizon(skyline)):
        return nothing

    restored, new = _in_blocks(grid, horizon, values, usable, measured)
    gain = float(np.sum(new["dni"] - values["dni"][restored]))
    share = gain / (gain + values["dni"][usable].sum())
    if not share >= _NOTABLE_SHARE:
        return nothing
    if (modelled := usable & ~measured & ~restored).sum() > _MUCH_MODELLED * usable.sum():
        # The Kd model took the shade for clouds, and so gave the rest of the day less beam.
        ghi = values["ghi"].copy()
        ghi[restored] = new["ghi"]
        again = split_ghi(
            valid.record.with_data(valid.record.data.assign(ghi=ghi)), model, modelled
        )
        for name in values.keys() - {"ghi"}:
            np.copyto(values[name], again.values[name], where=modelled)
        restored, new = _in_blocks(grid, horizon, values, usable, measured)
    for name, each in new.items():
        values[name][restored] = each
    values["kd_low"][restored] = values["kd_high"][restored] = np.nan
    _forget_hidden_dni(found, grid, horizon)
    text = (
        f"Obstacles up to {max(skyline):.0f}° high hide the sun at the station. The beam that they "
        f"hid, about {share:.0%} of DNI, is restored, so the figures are for an open horizon."
    )
    return Restored(restored, skyline, [note(BEAM_RESTORED, text, variables=["ghi", "dni"])])


def restored_sums(grid: Grid) -> dict[str, Floats]:
    """Daily sums of a complete record's restored rows, in kWh/m², for `restoring_errors`."""
    dni, rows = (
        grid.record.data["dni"].to_numpy(),
        comes_from(grid.record.data["source"], "restored"),
    )
    return {
        "restored_dni": grid.daily(dni, rows),
        "restored_beam": grid.daily(dni * grid.cos_zenith, rows),
    }


def restoring_errors(sums: pd.DataFrame, skyline: list[float]) -> pd.DataFrame:
    """Standard errors in kWh/m², from each period's ``sums``. POA gets DNI's, an upper bound."""
    horizon = as_horizon(skyline)
    sky = _SKY_ERROR * sums["dhi"] * (horizon.hidden_sky(0, 0)[0] if horizon else 0)
    dni, beam = (_BEAM_ERROR * sums[name] for name in ("restored_dni", "restored_beam"))
    return pd.DataFrame(
        {"ghi": np.hypot(beam, sky), "dhi": sky, "dni": dni, "poa": np.hypot(dni, sky)}
    )


def _in_blocks(
    grid: Grid, horizon: Horizon, values: dict[str, Floats], usable: Bools, measured: Bools
) -> tuple[Bools, dict[str, Floats]]:
    """`_open_horizon_values`, a block of rows at a time."""
    changed, parts = np.zeros_like(usable), []
    for rows, block in grid.blocks(_BLOCK_ROWS):
        own = {name: each[rows] for name, each in values.items()}
        changed[rows], new = _open_horizon_values(block, horizon, own, usable[rows], measured[rows])
        parts.append(new)
    return changed, {name: np.concatenate([new[name] for new in parts]) for name in parts[0]}


def _open_horizon_values(
    grid: Grid, horizon: Horizon, values: dict[str, Floats], usable: Bools, measured: Bools
) -> tuple[Bools, dict[str, Floats]]:
    """The rows that the horizon touches, and their values without it.

    ``normal`` and ``level`` are the hidden shares of DNI and of the horizontal beam; ``near`` is
    that under the skyline with its margin, and ``mirrored`` the same with east and west exchanged.
    """
    elevation = 90 - grid.sun["solar_zenith"].to_numpy()
    low = usable & (elevation < max(horizon.elevations) + 15 * (grid.record.span / HOUR) + _MARGIN)
    place = grid.record.times[low], grid.record.span, grid.site
    normal, level, near, near_level, mirrored = np.zeros((5, len(low)))
    normal[low], level[low] = horizon.hidden_beam(*place)
    wider = maximum_filter1d(horizon.elevations, 2 * _SECTORS_BESIDE + 1, mode="wrap")
    raised = tuple(wider + _MARGIN * (wider > 0))
    near[low], near_level[low] = Horizon(horizon.azimuths, raised).hidden_beam(*place)
    mirrored[low], _ = Horizon(horizon.azimuths, raised[::-1]).hidden_beam(*place)
    is_open = usable & (near <= _UNTOUCHED) & (elevation > _LOWEST_OPEN)
    rows = usable & (near > _UNTOUCHED) & is_open.any()
    expected, ceiling = _open_dni(grid, values["dni"], rows, is_open, mirrored > _UNTOUCHED)

    ghi, dhi, seen = (values[name][rows] for name in ("ghi", "dhi", "dni"))
    normal, level, near, near_level = (each[rows] for each in (normal, level, near, near_level))
    cos_zenith, own = grid.cos_zenith[rows], measured[rows]
    # A Kd model takes the diffuse light of a hidden row for a hazy sun's.
    seen = np.where(own | (normal <= _WHOLLY), seen, 0)
    # The true skyline lies between the fitted and the raised one: where it explains what is missed.
    missed, fitted, most = np.sum(expected - seen), normal @ expected, near @ expected
    beyond = np.clip((missed - fitted) / max(most - fitted, 1e-9), 0, 1)
    normal, level = normal + beyond * (near - normal), level + beyond * (near_level - level)
    wanted = normal * expected * np.clip(missed / max(fitted, 1e-9), 0, 1)
    added = _within(wanted, np.maximum(ceiling - seen, 0))
    ghi = ghi + added * cos_zenith * level / np.maximum(normal, 1e-9)
    dni = seen + added
    dni = np.where(own, dni, np.minimum(dni, np.maximum(ghi - 0.5 * dhi, 0) / cos_zenith))
    dhi = np.where(own, dhi, ghi - dni * cos_zenith)
    new = {"ghi": ghi, "kd": np.minimum(ratio(dhi, ghi), 1), "dhi": dhi, "dni": dni}
    rows[rows] = changed = added > 0
    return rows, {name: each[changed] for name, each in new.items()}


def _open_dni(
    grid: Grid, dni: Floats, rows: Bools, is_open: Bools, mirrored: Bools
) -> tuple[Floats, Floats]:
    """The DNI that is expected in ``rows`` under an open horizon, and the most that it may be."""
    if not rows.any():
        return np.zeros(0), np.zeros(0)
    used, clear, bands = rows | is_open, np.zeros(len(rows)), np.zeros(len(rows), dtype=int)
    path = clear_path(grid.record.times[used], grid.record.span, grid.site)
    clear[used], bands[used] = path["dni"], path["elevation"] // _BAND
    clearness = ratio(dni, clear)
    expected = clear[rows] * _nearest_clearness(grid, clearness, is_open, rows)
    if (trial := is_open & mirrored).any() and (is_open & ~mirrored).any():
        guess = clear[trial] * _nearest_clearness(grid, clearness, is_open & ~mirrored, trial)
        true, guessed = (
            np.bincount(bands[trial], each * grid.hours[trial], bands.max() + 1)
            + _HALF_WEIGHT_HOURS * clear_beam(_BAND * (np.arange(bands.max() + 1) + 0.5))
            for each in (dni[trial], guess)
        )
        expected *= (true / guessed)[bands[rows]]
    clearest = pd.Series(clearness[is_open]).groupby(bands[is_open]).quantile(_CLEAREST)
    ceiling = clear[rows] * np.interp(bands[rows], clearest.index, clearest)
    ceiling = np.minimum(ceiling, grid.dni_ceiling(rows))
    return _within(expected, ceiling), ceiling


def _nearest_clearness(grid: Grid, clearness: Floats, known: Bools, rows: Bools) -> Floats:
    """For ``rows``, the mean over the nearest ``known`` hour of that day, or else of all days."""
    middles, moments = grid.middles(known), grid.middles(rows)
    after = np.minimum(np.searchsorted(middles, moments), len(middles) - 1)
    before = np.maximum(after - 1, 0)
    nearest = np.where(moments - middles[before] <= middles[after] - moments, before, after)
    first, last = (
        np.searchsorted(middles, middles[nearest] + way * HOUR.value // 2) for way in (-1, 1)
    )
    sums = np.append(0, clearness[known].cumsum())
    same_day = grid.day[known][nearest] == grid.day[rows]
    return np.where(same_day, (sums[last] - sums[first]) / (last - first), sums[-1] / len(middles))


def _within(wanted: Floats, room: Floats) -> Floats:
    """``wanted``, with what exceeds the ``room`` of some rows moved to the others."""
    given = np.minimum(wanted, room)
    for _ in range(3):
        if given.any():
            given = np.minimum(given * wanted.sum() / given.sum(), room)
    return given


def _forget_hidden_dni(found: Components, grid: Grid, horizon: Horizon) -> None:
    """Leave rows that have no GHI, and a DNI from behind the obstacles, to be filled whole."""
    (rows,) = np.nonzero(found.own["dni"] & np.isnan(found.values["ghi"]))
    hidden, _ = horizon.hidden_beam(grid.record.times[rows], grid.record.span, grid.site)
    rows = rows[hidden > _UNTOUCHED]
    found.own["dni"][rows], found.values["dni"][rows] = False, np.nan
