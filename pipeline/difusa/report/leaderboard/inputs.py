"""The benchmark's section on what each kind of input gives."""

import pandas as pd

from difusa.report.page.blocks import Block, Heading, Table


def input_blocks(inputs: pd.DataFrame, satellite: pd.DataFrame) -> list[Block]:
    """The section, from `inputs_table` and the scores of `satellite_benchmark`."""
    caption = (
        "What each kind of input gives, at sites that no model saw. The ratio is of "
        "difusa's score over the other's. Coverage is of the 90% intervals, "
        "with that of the worst station in brackets."
    )
    blocks: list[Block] = [
        Heading("Kinds of input"),
        Table("inputs", caption, shown_inputs(inputs)),
    ]
    if len(satellite):
        caption = (
            "With a satellite series, at each station: Kd RMSE from GHI alone, with the series, "
            "and of Yang2; and in percent the coverage and the error of the DNI sum."
        )
        blocks.append(Table("satellite", caption, satellite.round(4), folded=True))
    return blocks


def shown_inputs(inputs: pd.DataFrame) -> pd.DataFrame:
    """The table as text, as the model card has it."""

    def text(values: pd.Series, form: str) -> pd.Series:
        return values.map(lambda value: "" if pd.isna(value) else form.format(value))

    def score(value: float) -> str:
        return "" if pd.isna(value) else f"{value:.{3 if abs(value) < 1 else 1}f}"

    lowest = text(inputs["lowest_coverage"].where(inputs["stations"] > 1), " ({:.0f})")
    return pd.DataFrame(
        {
            "Input": inputs["input"],
            "Score": inputs["score"],
            "Stations": inputs["stations"],
            "difusa": inputs["difusa"].map(score),
            "Compared with": inputs["peer"],
            "Its score": inputs["peer_score"].map(score),
            "Ratio": text((inputs["difusa"] / inputs["peer_score"]).abs(), "{:.2f}"),
            "Coverage (%)": text(inputs["coverage"], "{:.0f}") + lowest,
        }
    )
