"""The section on the model of a plant's expected energy, and on its errors."""

from collections.abc import Iterator

import pandas as pd

from difusa.plant.losses.prepared import PreparedLosses
from difusa.plant.losses.summary import Expected, Losses
from difusa.report.losses.plant_model import plant_model
from difusa.report.page.blocks import Block, Heading, Table, Text


def model_section(result: Expected) -> Iterator[Block]:
    """What the plant was found to be, and the error of each model that was tried."""
    yield Heading("How the expected energy is modelled")
    yield Text(" ".join(plant_model(result)))
    scores = result.model_scores[["days", "rms_kwh", "rms_percent", "bias_percent"]].reset_index()
    scores["chosen"] = scores.iloc[:, 0] == result.chosen
    names = ["Model", "Days", "RMS (kWh)", "RMS (%)", "Bias (%)", "Chosen"]
    yield Table(
        "expected_models",
        "Error in daily energy, on the third of the baseline days that was not used for fitting. "
        "Percentages are of the mean day.",
        scores.set_axis(names, axis="columns"),
        dict.fromkeys(names[2:5], "z.2f"),
    )
    if isinstance(result, Losses) and (errors := result.irradiance.rms_percent):
        yield _transposition_errors(errors)


def _transposition_errors(errors: dict[str, float]) -> Table:
    names = {
        "ghi": "GHI, not transposed",
        "erbs": "Split by Erbs",
        "kd_model": "Split by the plant's model",
    }
    return Table(
        "kd_model_worth",
        "How the treatment of GHI affects the error in daily energy, in percent of the mean day. "
        f"It is scored on {errors['days']:.0f} unflagged days that were not used for fitting.",
        pd.DataFrame({"Irradiance": names.values(), "RMS (%)": [errors[key] for key in names]}),
        {"RMS (%)": ".2f"},
    )


def second_period(result: PreparedLosses) -> Table:
    """Each model's error in the period that it was not fitted to."""
    scores = result.second_period.reset_index()
    names = ["Model", "Mean (%)", "Standard deviation (%)", "RMS (%)"]
    caption = "Error of daily energy in the second period, with each model fitted to the first."
    frame = scores.set_axis(names, axis="columns")
    return Table("second_period", caption, frame, dict.fromkeys(names[1:], "z.2f"))
