"""The findings and warnings of the chapter on the small networks."""

from collections.abc import Sequence

import pandas as pd

from difusa.evaluation.results import Entry
from difusa.separation.mlp.summary import SweepSummary

#: How a sentence calls the usual inputs. Any other goes by its name.
INPUT_WORDS = {
    "kt": "the clearness index",
    "ghi_extra": "extraterrestrial irradiance",
    "ghi": "GHI",
    "dni": "DNI",
    "lwd": "longwave radiation",
    "par": "PAR",
    "declination": "the sun's declination",
    "poa_global": "tilted irradiance",
    "temp_air": "air temperature",
    "relative_humidity": "humidity",
    "wind_speed": "wind speed",
    "pressure": "pressure",
    "albedo": "albedo",
    "cos_zenith": "the cosine of the zenith angle",
    "solar_zenith": "the zenith angle",
    "solar_azimuth": "the sun's azimuth",
    "solar_time": "solar time",
    "day_of_year": "the day of the year",
    "hour": "the hour",
}
_FEW_ROWS = 200


def findings(rmse: pd.Series, summary: SweepSummary, entries: Sequence[Entry]) -> list[str]:
    """The held-out error with a pyranometer alone, and with the other instruments."""
    plain, best = summary.best_ghi_only, summary.best
    sentences = []
    if plain:
        sentences.append(
            "From GHI and the sun's position alone, the best small neural network gives a Kd that "
            f"is off by {rmse[plain]:.3f} (RMSE on held-out rows)."
        )
    if best and best != plain:
        _, *others = next(entry.needs for entry in entries if entry.name == f"mlp_{best}")
        measured = _join_with_and([INPUT_WORDS.get(name, name) for name in others])
        sentences.append(
            f"One that also takes {measured} is off by {rmse[best]:.3f}."
            if plain
            else f"From GHI, with {measured}, the best small neural network gives a Kd that is "
            f"off by {rmse[best]:.3f} (RMSE on held-out rows)."
        )
    return [" ".join(sentences)] if sentences else []


def most_useful(shares: pd.Series) -> str:
    """The first three of the Shapley shares without DNI."""
    leaders = shares.dropna().head(3)
    words = leaders.rename(INPUT_WORDS)
    ranked = _join_with_and([f"{name} ({part:.0f}%)" for name, part in words.items()])
    return f"Leaving DNI aside, the small networks owe most of their skill to {ranked}."


def warnings(summary: SweepSummary) -> list[str]:
    """That the choice among the networks rests on little, if it does."""
    if (rows := summary.validation_rows) >= _FEW_ROWS:
        return []
    return [
        f"The small networks were chosen on only {rows} validation rows, so the choice is "
        "largely chance. Judge it by the held-out scores."
    ]


def _join_with_and(words: Sequence[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last
