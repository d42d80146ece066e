"""The figures of the chapter that compares Kd models."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from difusa import plot
from difusa.evaluation.comparison import Comparison
from difusa.evaluation.totals import TotalErrors
from difusa.plot import drawing
from difusa.report.page import style
from difusa.report.page.blocks import Plot, Timeline
from difusa.solar.site import Site

QUANTITY_LABELS = {"dhi": "DHI", "dni": "DNI", "poa": "POA"}

_UNIT_SQUARE = ((0.0, 1.0), (0.0, 1.0))
_MARKERS = "osD^"


def ranking(
    comparison: Comparison, totals: TotalErrors, models: Sequence[str], *, recommend: bool
) -> Plot:
    """Each model's RMSE, best on top, and the errors of its totals, with their intervals."""
    rmse = comparison.scores.loc[list(models), "rmse"].sort_values(ascending=False)
    names, places = rmse.index, np.arange(len(rmse))
    colours = [style.colour(name) for name in names]
    figure, (first, *others) = style.new_figure(
        1, 4, height=0.9 + 0.22 * len(rmse), sharey=True, width_ratios=[1.6, 1, 1, 1]
    )

    def draw(axes: Axes, values: pd.Series, low: pd.Series, high: pd.Series) -> None:
        axes.hlines(places, low[names], high[names], colours, alpha=0.6)
        axes.scatter(values[names], places, 22, colours)
        axes.locator_params(axis="x", nbins=4)
        axes.grid(axis="x", alpha=0.3)

    bounds = comparison.rmse_draws.quantile([0.025, 0.975])
    draw(first, rmse, bounds.iloc[0], bounds.iloc[1])
    for place, value in enumerate(rmse):
        first.text(1, place, f" {value:.3f}", transform=first.get_yaxis_transform(), va="center")
    first.set_yticks(places, [comparison.entries[name].label for name in names])
    first.set(xlabel="RMSE of Kd (–)", xlim=(0, None))
    for axes, (name, label) in zip(others, QUANTITY_LABELS.items(), strict=True):
        axes.axvline(0, color=drawing.BLACK, linewidth=0.8)
        draw(axes, totals.bias[name], totals.low[name], totals.high[name])
        axes.set_xlabel(f"{label} total (%)")
        axes.tick_params(left=False)
    caption = (
        "Models that need only GHI, on the held-out rows: the RMSE of Kd, and the error in the "
        "totals of DHI, DNI and plane-of-array irradiation at latitude tilt. Lines are 95% "
        "intervals from resampling whole days. Two models can differ significantly although their "
        "lines overlap, because a hard day is hard for both."
    )
    if recommend:
        first.get_yticklabels()[names.get_loc(comparison.best)].set_fontweight("bold")
        caption += " The model to use is in bold."
    return Plot("ranking", caption, figure)


def agreement(comparison: Comparison, models: Sequence[str], truth: str) -> Plot:
    """Predicted against observed Kd, a panel for each model."""
    figure, panels = style.new_figure(1, len(models), height=2.6, sharey=True)
    for axes, name in zip(panels, models, strict=True):
        cells = drawing.density(
            axes, comparison.rows["kd"], comparison.predictions[name], _UNIT_SQUARE, bins=30
        )
        axes.plot([0, 1], [0, 1], color=style.colour(name), linewidth=1)
        rmse = comparison.scores.loc[name, "rmse"]
        axes.set_title(f"{comparison.entries[name].label}\nRMSE {rmse:.3f}")
        axes.set(xlabel=f"{truth.capitalize()} Kd (–)", aspect="equal")
    panels[0].set_ylabel("Predicted Kd (–)")
    style.share_scale(panels)
    drawing.count_bar(cells, ax=panels, label="Rows in a cell", shrink=0.8)
    caption = "Predicted against actual Kd on the held-out rows. A perfect model lies on the line."
    return Plot("agreement", caption, figure)


def breakdown(comparison: Comparison, errors: pd.DataFrame) -> Plot:
    """RMSE by sky condition, sun height and month."""
    titles = {"Sky": "Sky, by Kt", "Sun": "Solar elevation (°)", "Month": "Month"}
    figure, panels = style.new_figure(1, 3, height=2.9, sharey=True, width_ratios=[1, 1, 1.5])
    for axes, (by, title) in zip(panels, titles.items(), strict=True):
        by_model = errors[errors["by"] == by].groupby("model", sort=False)
        for marker, (name, part) in zip(_MARKERS, by_model, strict=False):
            axes.plot(
                part["class"],
                part["rmse"],
                marker=marker,
                markersize=4,
                color=style.colour(str(name)),
                label=comparison.entries[str(name)].label,
            )
        axes.set_xlabel(title)
        for label in axes.get_xticklabels():
            label.set(rotation=45, ha="right", rotation_mode="anchor")
        axes.grid(axis="y", alpha=0.3)
    panels[0].set(ylabel="RMSE of Kd (–)", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    caption = (
        "Where the error lies, on the held-out rows; lower is better. The sky classes divide at "
        "a Kt of 0.35, 0.55 and 0.65. A month holds only a few test days, so its figure is rough."
    )
    return Plot("error_breakdown", caption, figure)


def kd_against_kt(table: pd.DataFrame, predictions: pd.DataFrame, truth: str) -> Plot:
    """The density of observations, with the models that depend on Kt alone."""
    rows = table[table["daylight"] & table["kd"].notna()].sort_values("kt")
    figure, (axes,) = style.new_figure(height=3.6)
    plot.kd_kt(rows.loc[rows["kt"] <= 1, ["kt", "kd"]], ax=axes)
    # High sun only: pvlib's models limit Kt at low sun, which would fray their lines.
    along = rows[rows["solar_zenith"] < 80]
    along = along.iloc[np.unique((along["kt"] * 200).round(), return_index=True)[1]]
    lines = {
        "erbs": ("Erbs", "-"),
        "boland": ("Boland", "--"),
        "bassetto": ("Bassetto, Eq. 1", ":"),
        "polynomial": ("Polynomial fitted here", "-"),
    }
    for name, (label, dashes) in lines.items():
        if name in predictions:
            kd = predictions.loc[along.index, name]
            axes.plot(along["kt"], kd, dashes, color=style.colour(name), label=label, linewidth=1.8)
    axes.set_ylabel(f"{truth.capitalize()} diffuse fraction Kd")
    axes.legend(loc="lower left")
    caption = (
        "Kd against Kt on all good daylight rows. The vertical scatter is error that no model "
        "based on Kt alone can remove."
    )
    return Plot("kd_against_kt", caption, figure)


def timeline(
    table: pd.DataFrame, kd: pd.Series, label: str, site: Site, truth: str = ""
) -> Timeline:
    """GHI, the station's DHI if it has one, and the DHI of the model named by ``kd``."""
    ghi, night = table["ghi"].clip(lower=0), table["cos_zenith"] == 0
    lines = {"GHI": (ghi, drawing.GREY)}
    if truth:
        lines[f"DHI, {truth}"] = (ghi * table["kd"].mask(night, 0), style.colour("observed"))
    lines["DHI, predicted"] = (ghi * kd.mask(night, 0), style.colour(str(kd.name)))
    frame = pd.DataFrame({name: values for name, (values, _) in lines.items()})
    return Timeline(
        "timeline",
        f"GHI and its diffuse part, in local standard time, with the prediction of one model "
        f"({label}). The whole record is shown, training days included.",
        frame.set_axis(site.local_time(pd.DatetimeIndex(table.index))),
        "W/m²",
        {name: colour for name, (_, colour) in lines.items()},
    )


def mean_curves(table: pd.DataFrame, predictions: pd.DataFrame) -> pd.DataFrame:
    """Mean Kd in narrow bins of Kt, observed and by model, for ``dvc plots``."""
    rows = table["daylight"] & (table["kt"] <= 1)
    columns = {"observed": table["kd"]}
    for family in ("polynomial", "classifier"):
        columns[family] = predictions.get(family, table["kd"] * np.nan)
    centres = (np.floor(table["kt"] / 0.04) * 0.04 + 0.02).round(2)
    return pd.DataFrame(columns)[rows].groupby(centres[rows]).mean().reset_index()
