"""The scores of the pretrained model, from the benchmark study's tables in ``reports/``."""

import pandas as pd

from tools import ROOT
from tools.reference.markdown import inline, join, table

_UNBROKEN = "\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}"
_STEPS = {60: "1 hour", 15: "15 minutes", 1: "1 minute"}


def _read(name: str, **options: object) -> pd.DataFrame:
    return pd.read_csv(ROOT / "reports" / "leaderboard" / f"{name}.csv", **options)


def _as_written(name: str) -> str:
    frame = _read(name, dtype=str, keep_default_na=False)
    return table(list(frame), frame.to_numpy())


def _sums() -> str:
    sums = _read("sums").query("period != 'week' and sums > 2")
    cells = {
        (row.variable, row.period, row.step_minutes): (
            f"{row.covered:.0f}% of {row.sums}; ±{row.half_width:.1f}%"
        )
        for row in sums.itertuples()
    }
    rows = [
        [f"{name.upper()}, {period}", *(cells.get((name, period, step), "") for step in _STEPS)]
        for name in ("dni", "dhi", "poa")
        for period in ("month", "year")
    ]
    return table(["Sum", *_STEPS.values()], rows)


def _stations() -> str:
    scores = _read("scores").query("model == 'difusa'").set_index(["station", "step_minutes"])
    cells = {row.Index: f"{row.ratio:.2f} ({row.coverage:.0f}%)" for row in scores.itertuples()}
    rows = [
        [
            f"`{row.station}`" + r" \*" * row.derived_dhi + " †" * (not row.averaged),
            inline(row.credit.partition("; no licence")[0]),
            f"{row.first_day} to {row.last_day}",
            *(cells.get((row.station, step), "") for step in _STEPS),
            f"{scores.loc[(row.station, 60), 'dni_bias']:+.1f}%".replace("-", "−"),
        ]
        for row in _read("stations").itertuples()
    ]
    return table(["Station", "Measured by", "Period", *_STEPS.values(), "DNI sum"], rows)


def page() -> str:
    """The page."""
    return join(
        "# Leaderboard",
        "A ratio is a model's Kd RMSE over that of the station's best published model, so lower is "
        "better. Coverage is the share of measurements inside the 90% interval. The "
        "[model card](../../methods/model-card.md#how-it-is-scored) gives the protocol, and "
        "[`scores.csv`](../../../reports/leaderboard/scores.csv) every model at every station.",
        "## Headline",
        "Means over the stations, with 95% intervals from resampling each station's weeks.",
        _as_written("headline"),
        "## What each kind of input gives",
        "Each score is of models that were trained without the site. Here the ratio is that of the "
        "two mean scores. In brackets is the worst station's coverage; for tilted sensors and "
        "daily totals, that of the worst with a year of data.",
        _as_written("inputs"),
        "## All models",
        "The RMSE of DHI and DNI is in percent of the mean. The last two columns are the size of "
        "the error of a station's sum. Resampling adds noise to a size, so a small one can lie "
        "below its interval. The tilted plane faces the equator at latitude tilt.",
        *(
            join(f"### {title}", _as_written(f"leaderboard_{step}min").replace(" to ", _UNBROKEN))
            for step, title in _STEPS.items()
        ),
        "## Monthly and yearly sums",
        "From GHI alone: how many of the measured sums the 90% interval held, and its median "
        "half-width. Each site's interval is set by the other sites' errors. A month needs scored "
        "rows on 20 days, and a year on 240.",
        _sums(),
        "## Stations",
        "![The ratio at each station and step](../../../reports/leaderboard/ratios.png)",
        "Each station when it was held out: the ratio, the coverage, and the error of the sum of "
        "hourly DNI.",
        _stations(),
        r"\* DHI is derived from GHI and DNI.",
        "† Neither trained on nor averaged: there is no DNI to check the DHI against, and under "
        "thick cloud it falls short of GHI.",
    )
