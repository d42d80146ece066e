"""The instruments' errors, and how much of each reaches a sum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from difusa.core.arrays import Floats, ratio
from difusa.core.notices import Notice, note
from difusa.options.resource import TotalsOptions
from difusa.quality.components import MIN_IRRADIANCE
from difusa.solar.closure import COMPONENTS, MAX_ZENITH_FOR_DNI
from difusa.solar_resource.complete import STAND_INS, CompleteRecord, comes_from
from difusa.solar_resource.grid import Grid

#: Relative standard error for each ISO 9060 class: half of what the WMO's guide gives as the
#: achievable uncertainty of daily totals at 95%. A calibration error does not average out.
SENSOR_ERRORS = {"A": 0.01, "B": 0.025, "C": 0.05}
#: The same for modelled data: class C's for GHI, and twice that for its parts.
_MODELLED_ERRORS = {"ghi": 0.05, "dhi": 0.1, "dni": 0.1}
#: Standard errors for each unit by which the instruments disagree. With a stated class, the
#: interval just reaches the others' value. Without one it reaches twice as far, since their errors
#: may partly cancel.
_STATED_FACTOR, _UNSTATED_FACTOR = 0.65, 1.25
#: A day confirms the instruments if this share of its own GHI passed beside a DHI and a DNI.
_CONFIRMING_SHARE = 0.8
#: Independent instruments miss closure by more than this share of GHI, in the median of the
#: brighter half of the rows and in that of the overcast ones. The 13 public stations with three
#: instruments miss it by at least 0.7% and 0.3%.
_MIN_BRIGHT_RESIDUAL, _MIN_OVERCAST_RESIDUAL = 0.002, 0.001
#: The clearness index under which a sky is overcast, and the kWh/m² of such skies that test DHI.
_OVERCAST_KT, _MIN_OVERCAST = 0.25, 0.5
#: Without that test, a shadow ring may hide 6% of DHI unseen.
_UNTESTED_DHI_ERROR = 0.036
#: What is added on the days of `CompleteRecord.doubts`, relative to GHI, DHI, DNI and POA.
_DOUBT_ERRORS = {
    # Half of what closure allows; a modelled DNI moves twice as far as its GHI.
    "fails_closure": (0.04, 0.04, 0.08, 0.04),
    # A gain that is wrong by 16% is the least that makes skies unfamiliar.
    "unfamiliar": (0.1, 0.2, 0.3, 0.1),
    # A lean of 5° to the equator adds 2% to 7% to a year, and twice that to a winter month.
    "lean": (0.06, 0.06, 0.12, 0.07),
    # For each unit of the spread, since either twin may be the right one.
    "twin_spread": (1.0, 1.0, 2.0, 1.0),
    # For each hour. The intervals then hold the worst of 12 months at two stations, shifted either
    # way: the truth was 17% higher, 36% lower, 67% higher and 23% higher.
    "clock_hours": (0.11, 0.25, 0.42, 0.15),
}


@dataclass(frozen=True, eq=False)
class SensorErrors:
    """The budget's term for the sensors."""

    #: Standard errors in kWh/m², by period: of GHI, DHI, DNI and POA.
    errors: pd.DataFrame
    #: What they rest on.
    basis: Notice


def sensor_sums(grid: Grid) -> dict[str, Floats]:
    """Daily sums of a complete record's rows, in kWh/m², for `sensor_errors`."""
    data, cos_zenith = grid.record.data, grid.cos_zenith
    ghi, dhi, dni = (data[name].to_numpy() for name in COMPONENTS)
    beam, three = dni * cos_zenith, comes_from(data["source"], "measured")
    sums = {
        "closed_ghi": grid.daily(ghi, three),
        "closed_beam": grid.daily(beam, three),
        "closure_residual": np.abs(grid.daily(ghi - dhi - beam, three)),
    }
    # DHI should equal GHI under overcast, but for any beam that a pyrheliometer saw.
    overcast = comes_from(data["ghi_source"], "measured") & (ghi > MIN_IRRADIANCE)
    overcast &= comes_from(data["dhi_source"], "measured")
    overcast &= ghi < _OVERCAST_KT * grid.sun["dni_extra"].to_numpy() * cos_zenith
    sums["overcast_ghi"] = grid.daily(ghi, overcast)
    sums["overcast_residual"] = grid.daily(ghi - dhi - beam * three, overcast)

    # Closure's derivatives: what each value gains for a unit of relative error in an instrument.
    slant = 1 / np.maximum(cos_zenith, np.cos(np.radians(MAX_ZENITH_FOR_DNI)))
    gains = {
        "ghi": {"dhi": dhi, "dni": beam},
        "dhi": {"ghi": ghi, "dni": -beam},
        "dni": {"ghi": ghi * slant, "dhi": -dhi * slant},
    }
    for name, others in gains.items():
        value, source = data[name].to_numpy(), data[f"{name}_source"]
        for kind, sources in {
            name: ("measured", "given", "derived"),
            "modelled": ("modelled", "synthetic"),
            "filled": (*STAND_INS, "restored"),
        }.items():
            sums[f"{name}_from_{kind}"] = grid.daily(value, comes_from(source, *sources))
        by_closure = comes_from(source, "closure")
        for other, gain in others.items():
            sums[f"{name}_from_{other}"] = grid.daily(gain, by_closure)
            sums[f"{name}_if_derived_from_{other}"] = grid.daily(gain, three)
    return sums


def sensor_errors(
    days: pd.DataFrame, complete: CompleteRecord, options: TotalsOptions
) -> SensorErrors:
    """Propagate the errors of three independent instruments to each period's sums.

    For relative standard errors e, a DHI by closure has, for example::

        σ_DHI = √((e_GHI GHI)² + (e_DNI DNI cos Z)²)

    Filled values get the relative error of the record's other values. Days with a suspected fault
    add the errors in `_DOUBT_ERRORS`.

    Parameters
    ----------
    days : DataFrame
        The daily sums that `totals` makes, in kWh/m².
    complete : CompleteRecord
        The record that they are of.
    options : TotalsOptions
        The sensors' class or stated uncertainty.

    Returns
    -------
    SensorErrors
        Standard errors in kWh/m², and a note on what they rest on.
    """
    sums, dependent = complete.by_period(days), _closes_too_well(complete)
    each = _instrument_errors(days, complete, _stated_error(options), dependent=dependent)
    errors = {}
    for name in COMPONENTS:
        # The Kd model's own error was found with class A sensors, and so includes theirs.
        moves = each["ghi"] + (each["ghi"] - SENSOR_ERRORS["A"]).clip(lower=0) * (name == "dni")
        terms = {other: each[other] * sums[f"{name}_from_{other}"] for other in COMPONENTS}
        terms["ghi"] += moves * sums[f"{name}_from_modelled"]
        error = np.sqrt(sum(np.square(term) for term in terms.values()))
        if dependent and name != "ghi":  # nothing says which of the two was derived
            others = (other for other in COMPONENTS if other != name)
            gains = (each[other] * sums[f"{name}_if_derived_from_{other}"] for other in others)
            error = np.maximum(error, np.hypot(*gains))
        filled = sums[f"{name}_from_filled"]
        usual = error.sum() / max((sums[name] - filled).sum(), 1e-9)
        errors[name] = error + usual * filled
    table = pd.DataFrame(errors)
    table["poa"] = sums["poa"] * np.fmax(each["ghi"], table["ghi"] / sums["ghi"])

    values, unconfirmed = days[list(table)], (days["modelled_share"] / days["ghi"]).fillna(0)
    for doubt, sizes in _DOUBT_ERRORS.items():
        weight = complete.doubts[doubt].to_numpy() * (1 if doubt == "clock_hours" else unconfirmed)
        table = np.hypot(table, complete.by_period(values.mul(weight, axis="index")) * [*sizes])
    return SensorErrors(table, _basis(complete, options, each["ghi"], dependent=dependent))


def _stated_error(options: TotalsOptions) -> float | None:
    """A certificate's uncertainty is at 95%, which is two standard errors."""
    if options.sensor_uncertainty is not None:
        return options.sensor_uncertainty / 200
    return SENSOR_ERRORS[options.sensor_class] if options.sensor_class else None


def _instrument_errors(
    days: pd.DataFrame, complete: CompleteRecord, stated: float | None, *, dependent: bool
) -> pd.DataFrame:
    """Each instrument's relative standard error in each period.

    It is the ``stated`` one, or more where closure shows more. An unstated class is C, but for the
    days on which three independent instruments show less.
    """
    own = days["ghi"] - days["filled_share"]
    confirmed = own * (days["closed_ghi"] > _CONFIRMING_SHARE * own) * (not dependent)
    sums = complete.by_period(days.assign(own=own, confirmed=confirmed))
    residual = (sums["closure_residual"] / sums["closed_ghi"]).fillna(0)
    beam_share = (sums["closed_beam"] / sums["closed_ghi"]).fillna(1).clip(lower=0.5)
    shown = pd.DataFrame({"ghi": residual, "dhi": residual, "dni": residual / beam_share})
    overcast = days["overcast_ghi"].sum()
    tested = overcast >= _MIN_OVERCAST
    shortfall = abs(days["overcast_residual"].sum()) / overcast if tested else 0
    shown["dhi"] = shown["dhi"].clip(lower=shortfall)

    errors = pd.DataFrame(stated or SENSOR_ERRORS["C"], shown.index, shown.columns)
    if not stated:
        better = (_UNSTATED_FACTOR * shown).clip(SENSOR_ERRORS["A"], SENSOR_ERRORS["C"])
        errors += (better - errors).mul((sums["confirmed"] / sums["own"]).fillna(0), axis="index")
    shown.loc[sums["closed_ghi"] < 0.1 * sums["ghi"], :] = [0, shortfall, 0]
    errors = np.maximum(errors, _STATED_FACTOR * shown)
    errors["dhi"] = errors["dhi"].clip(lower=0 if tested else _UNTESTED_DHI_ERROR)
    origin = complete.record.origin
    return errors.assign(
        **{name: _MODELLED_ERRORS[name] for name in COMPONENTS if origin.get(name) == "modelled"}
    )


def _closes_too_well(complete: CompleteRecord) -> bool:
    """Whether one of three components that are called measured was computed from the others."""
    data, grid = complete.record.data, complete.grid
    bright = data["ghi"].to_numpy() > MIN_IRRADIANCE
    (rows,) = np.nonzero(bright & comes_from(data["source"], "measured"))
    rows = rows[:: len(rows) // 100_000 + 1]
    if not len(rows):
        return False
    ghi, dhi, dni = (data[name].to_numpy()[rows] for name in COMPONENTS)
    beam = dni * grid.cos_zenith[rows]
    residual, overcast = np.abs(ratio(dhi + beam, ghi) - 1), beam < 0.02 * ghi
    return bool(
        np.median(residual[ghi >= np.median(ghi)]) < _MIN_BRIGHT_RESIDUAL
        or (overcast.sum() >= 20 and np.median(residual[overcast]) < _MIN_OVERCAST_RESIDUAL)
    )


def _basis(
    complete: CompleteRecord, options: TotalsOptions, errors: pd.Series, *, dependent: bool
) -> Notice:
    if complete.record.origin.get("ghi") == "modelled":
        return note(
            "sensor-modelled",
            "Modelled data get a standard error of 5% for GHI, and 10% for DHI and DNI.",
        )
    stated = options.sensor_class
    code, text = "sensor-stated", f"The sensors are of class {stated}."
    if percent := options.sensor_uncertainty:
        text = f"The sensors' uncertainty is stated as {percent:g}% at 95%, or two standard errors."
    elif not stated and errors.min() < SENSOR_ERRORS["C"] - 1e-4:
        code, text = (
            "sensor-confirmed",
            "The sensors' class is not stated. From their closure, GHI has a standard error "
            f"of {errors.min():.1%} to {errors.max():.1%}; class C would have 5%.",
        )
    elif not stated:
        code = "sensor-assumed"
        text = "The sensors' class is not stated, so they get the uncertainty of class C."
    if dependent:
        text += " GHI equals DHI + DNI cos Z almost exactly, so one of them is taken as derived."
    return note(code, text, option="sensor_class")
