"""What a reader must know before trusting a plant's losses."""

from collections.abc import Iterator

import pandas as pd

from difusa.core.wording import option, pluralize
from difusa.plant.logs.flags import BAD_DATA
from difusa.plant.losses.prepared import PreparedLosses
from difusa.plant.losses.summary import Irradiance, Logged, Losses, WithoutModel
from difusa.report.losses.wording import mounting

#: Days this long after the baseline are of another season.
_OTHER_SEASON = pd.Timedelta(days=60)
#: By flag, what a day has that keeps it from being assessed.
_BAD_DAYS = {
    "no_data": "no power logged",
    "partial": "gaps in the power",
    "no_irradiance": "gaps in the irradiance",
    "stuck": "stale values",
    "unit": "power in another unit",
    "sensor": "a shaded sensor",
    "misfit": "more power than the irradiance allows",
}


def cautions(result: Logged | PreparedLosses) -> list[str]:
    """The warnings about a plant's result, the most serious first."""
    if isinstance(result, PreparedLosses):
        slips = sum(result.particulate_slips.values())
        text = (
            f"{pluralize(slips, 'row')} of particulates are 1000 times too large. The study's "
            "tables keep them; they are corrected here."
        )
        return [text] if slips else []
    if isinstance(result, Losses):
        said = [*_model(result), *_sensor(result), *_baseline(result), *_inputs(result)]
    else:
        said = [_without_model(result)]
    said += _clock_repairs(result.clock_shifts)
    if unassessed := result.days - result.totals.days:
        texts = result.daily.loc[result.daily["loss_kwh"].isna(), "flag"]
        counts = {flag: texts.str.contains(flag).sum() for flag in BAD_DATA}
        reasons = ", ".join(
            f"{days} with {_BAD_DAYS.get(flag, flag)}" for flag, days in counts.items() if days
        )
        said.append(
            f"{unassessed} of {result.days} days could not be assessed, and are left out of the "
            f"losses{f': {reasons}' if reasons else ''}."
        )
    return said + list(result.warnings)


def _clock_repairs(shifts: pd.DataFrame) -> Iterator[str]:
    """One warning for all the periods in which a logger's clock was wrong by the same amount."""
    for (source, _), alike in shifts.groupby(["source", "minutes"]) if len(shifts) else ():
        later = pluralize(len(alike) - 1, "later period")
        again = f" The same was done in {later}." if len(alike) > 1 else ""
        yield f"In {source}: {alike['advice'].iloc[0]}{again}"


def _without_model(result: Logged) -> str:
    reason = result.no_verdict if isinstance(result, WithoutModel) else None
    if pd.isna(result.totals.fault_kwh):
        return f"{reason or 'There is no irradiance.'} Outages are the only loss that can be seen."
    return (
        f"{reason or 'There is no irradiance.'} Power alone shows outages and drops of capacity. "
        "Outage losses assume the season's usual weather, and deep snow can look like an outage. "
        f"For the other causes, add a satellite's GHI with {option('modelled', True)}."
    )


def _model(result: Losses) -> Iterator[str]:
    if result.no_verdict:
        yield f"{result.no_verdict} The model is not trusted, so only outages are reported."
    stated, found = result.irradiance.rejected_orientation, result.irradiance.orientation
    if stated and found:
        opposite = abs((stated.azimuth - found.azimuth) % 360 - 180) < 45
        hint = " Azimuth is east of north here; in PVsyst 0 faces the equator." if opposite else ""
        yield (
            f"The stated orientation ({mounting(stated)}) does not fit the clear days, and is not "
            f"used. They show {mounting(found)}.{hint}"
        )
    elif found and found.mounting == "tracker" and "mounting" in found.estimated:
        yield (
            "The clear days show a single-axis tracker. If it is one, declare it with "
            f"{option('tracker', True)}."
        )


def _sensor(result: Losses) -> Iterator[str]:
    yield from _sensor_plane_and_gain(result.irradiance)
    for start, percent, kind in result.sensor_changes.to_numpy():
        way = f"{'rose' if percent > 0 else 'dropped'} by {abs(percent):.0f}%"
        when = "slowly over the logs" if kind == "drift" else f"around {start:%Y-%m-%d}"
        yield (
            f"The irradiance sensor's readings {way} {when}, and the power did not. They are "
            "corrected for that, so the plant's losses are not affected. Check the sensor."
        )


def _sensor_plane_and_gain(irradiance: Irradiance) -> Iterator[str]:
    if plane := irradiance.tilted_ghi:
        yield (
            f"The sensor that is given as GHI is tilted: its clear days show {mounting(plane)}. "
            "It is taken to be in the array's plane; name its column poa_global."
        )
    if excess := irradiance.too_high_percent:
        yield (
            f"The irradiance sensor reads too high: {excess:.0f}% above the clearest sky. Its "
            "readings are scaled down by that, so the rating and the performance ratio are rough. "
            "Check its calibration."
        )


def _baseline(result: Losses) -> Iterator[str]:
    baseline = result.baseline
    if not baseline.stated:
        yield (
            f"No baseline is stated, so the plant's best {baseline.days} days are taken as "
            "healthy. A loss that lasts through all the logs cannot be seen."
        )
    if baseline.stated and (share := baseline.soiling_percent) > 0.5:
        effect = (
            "It was taken out before fitting."
            if baseline.soiling_corrected
            else "The expected energy is lower than a clean plant's by as much."
        )
        yield f"The baseline was not clean: soiling took {share:.1f}% of it. {effect}"
    if faulty := baseline.faulty_days:
        yield f"The baseline leaves out {pluralize(faulty, 'day')} with a fault or few good hours."
    if not result.physical.seasonal_swing and result.last - baseline.last > _OTHER_SEASON:
        yield (
            "The baseline is shorter than a year, so in other seasons the expected energy may be "
            "a few percent off, which its interval does not allow for."
        )


def _inputs(result: Losses) -> Iterator[str]:
    if result.irradiance.modelled:
        yield (
            "The irradiance is modelled, not measured. It misses single clouds, so one low day "
            "may be an error in the irradiance, not a real loss."
        )
    if not result.has_temperature:
        yield "The logs have no temperature, so hot days look like losses and snow is not detected."
    if result.capacity_kw is None and result.physical.rating < 1000:
        yield (
            f"The array gives {result.physical.rating:.0f} W in full sun. If that should be "
            "kW, state the unit of power; if not, state the capacity."
        )
    if stray := ", ".join(map(str, result.stray_cleanings)):
        yield f"These cleanings lie outside the logs, and are ignored: {stray}."
