"""Expected energy from prepared tables, which have two periods and no dates."""

import numpy as np
import pandas as pd

from difusa.core.errors import CannotFit
from difusa.core.results import IndexedTable
from difusa.plant.curves.prepared import STEP_MINUTES
from difusa.plant.curves.study import fit_curves
from difusa.plant.expected.baseline import LEAST_DAYS, hold_out
from difusa.plant.expected.energy import PHYSICAL, Output, expect
from difusa.plant.expected.physical import model_inputs
from difusa.plant.logs.flags import decimal_point_errors
from difusa.plant.losses.offset import steady_offset
from difusa.plant.losses.summary import Expected, Totals


class PreparedLosses(Expected):
    """The second period, judged by what was fitted on the first alone."""

    kind: str = "prepared"
    #: For each model: the mean, standard deviation and RMS of its daily errors, in percent.
    second_period: IndexedTable
    #: The number of rows in each period whose particulates were a thousand times too large.
    particulate_slips: dict[str, int]


def prepared_losses(series: pd.DataFrame, *, with_curves: bool = True) -> PreparedLosses:
    """Fit and calibrate on the ``fit`` days of `read_prepared`, and judge the rest.

    ``with_curves`` scores the growth curves of the ``fit`` days beside the physical model. They
    have no part in the expected energy.
    """
    hours = STEP_MINUTES / 60
    first = pd.Index(series.loc[series["part"] == "fit", "day"].unique())
    if len(first) < LEAST_DAYS:
        raise CannotFit(
            f"The table to fit is too short: it has {len(first)} days, and {LEAST_DAYS} are needed."
        )
    curves = pd.DataFrame()
    if with_curves and (study := fit_curves(series, STEP_MINUTES)[0]).fits:
        curves = study.daily_kwh()
    slipped = {}
    if "particulates" in series:
        wrong = series.groupby("part")["particulates"].transform(decimal_point_errors).astype(bool)
        slipped = wrong.groupby(series["part"]).sum().to_dict()
        series = series.assign(particulates=series["particulates"] / np.where(wrong, 1000, 1))

    parts = hold_out(first).reindex(series["day"].unique(), fill_value="later")
    by_day = series.groupby("day")["t"]
    noon = (by_day.transform("min") + by_day.transform("max")) / 2
    inputs = model_inputs(series.assign(solar_time=12 + (series["t"] - noon) * hours))
    output = Output(inputs, series["power"], hours)
    expectation = expect(output, parts)

    energy, expected = output.kwh(output.power), expectation.daily["expected_kwh"]
    daily = {
        "energy_kwh": energy,
        **expectation.daily,
        "loss_percent": 100 * (1 - energy / expected),
        "loss_kwh": expected - energy,
        "part": parts,
    }
    table, later = pd.DataFrame(daily).rename_axis("day"), parts.index[parts == "later"]
    predicted = curves.reindex(later)
    predicted.insert(0, PHYSICAL, output.expected_kwh(expectation.model))
    errors = 100 * (predicted.rdiv(energy[later], axis="index") - 1)
    scores = {"mean": errors.mean(), "sd": errors.std(), "rms": np.sqrt((errors**2).mean())}
    return PreparedLosses(
        daily=table,
        steps=series[["day", "power"]].assign(expected=output.expected_power(expectation.model)),
        step_minutes=STEP_MINUTES,
        model_scores=expectation.scores,
        physical=expectation.model,
        totals=Totals.of(table.loc[later]),
        offset=steady_offset(output, expectation, later),
        second_period=pd.DataFrame(scores).add_suffix("_percent"),
        particulate_slips=slipped,
    )
