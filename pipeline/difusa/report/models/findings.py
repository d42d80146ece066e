"""The findings and warnings of the chapter that compares Kd models."""

import math

from difusa.core.wording import pluralize
from difusa.evaluation.comparison import Comparison, needs_only_ghi
from difusa.evaluation.results import StationResults
from difusa.evaluation.totals import TotalErrors
from difusa.separation.base import LONGEST_STEP_MINUTES
from difusa.separation.families import FAMILIES

#: The models that the chosen one is measured against.
STANDARDS = {"erbs": "Erbs", "dirint": "DIRINT"}


def findings(comparison: Comparison, totals: TotalErrors, results: StationResults) -> list[str]:
    """Which model to use, how good it is, and how to apply it."""
    best = comparison.entries[comparison.best]
    scores = comparison.scores.loc[best.name]
    days = pluralize(comparison.days, "held-out day")
    text = (
        f"Use this model: {best.label}. It needs only GHI. On {days} its diffuse fraction, Kd, is "
        f"off by {scores['rmse']:.3f} (RMSE; {scores['rrmse']:.0f}% of the mean {results.truth} "
        "Kd)."
    )
    gains = [
        _gain(comparison, name, label)
        for name, label in STANDARDS.items()
        if name in comparison.entries and name != best.name
    ]
    sentences = [f"{text} That error is {' and '.join(gains)}." if gains else text]
    sentences += _totals(comparison, totals)
    if best.use and not _has_long_means(results):
        sentences.append(f"To apply it: difusa separate FILE -o out.csv --model {best.use}")
    return sentences


def no_recommendation(reason: str) -> str:
    """The finding where the scored rows are unlike the record."""
    return (
        f"No Kd model is recommended. {reason} A model fitted or ranked on those rows may be far "
        "off on the others. The quality chapter says why the others have no valid DHI."
    )


def why_unscored(reason: str, results: StationResults) -> str:
    """The finding where there is no comparison."""
    if _is_daily(results):
        return (
            "The data are daily totals, so no Kd model is fitted or compared. DHI and DNI that the "
            "files lack are from difusa's model for days."
        )
    text = f"No Kd model could be scored. {reason}"
    has_use = results.table["daylight"].any() and not _has_long_means(results)
    if has_use and "difusa" in results.predictions:
        return f"{text} Use difusa's pretrained model, which needs only GHI."
    return text


def warnings(results: StationResults) -> list[str]:
    """The models that were skipped, unless for plain lack of a target, and too long a step."""
    if _is_daily(results):
        return []
    has_target = results.table["kd"].notna().any()
    sentences = [
        f"{FAMILIES[family].title} could not run. {each.skipped}"
        for family, each in results.fitted.items()
        if each.skipped and (has_target or family in ("peers", "site_model"))
    ]
    sentences += [warning for each in results.fitted.values() for warning in each.warnings]
    if _has_long_means(results):
        sentences.append(
            f"The values are means over {results.table['step_minutes'].iloc[0] / 60:g} hours. The "
            "published and pretrained models are made for an hour or less, so they are out of "
            "their range here, and difusa separate does not take such data."
        )
    return sentences


def score_warnings(results: StationResults) -> list[str]:
    """Why the scores may mean less than they seem to."""
    sentences = []
    if results.truth == "modelled":
        sentences.append(
            "These data are modelled, not measured: the scores say how well one model imitates "
            "another."
        )
    elif results.truth == "derived":
        sentences.append("DHI is not measured here. It is derived from GHI and DNI by closure.")
    if results.split_method == "rows":
        sentences.append(
            "The split is by random rows, so neighbouring rows of one day lie on both sides. "
            "That makes the fitted models look better than they are."
        )
    if trained_on := results.training_station:
        sentences.append(
            f"The pretrained model was trained on this place ({trained_on}), so its scores here, "
            "and the site model's, may be too good."
        )
    return sentences


def _totals(comparison: Comparison, totals: TotalErrors) -> list[str]:
    bias = totals.bias.loc[comparison.best]
    if bias.isna().any():
        return []
    ranked = [name for name in totals.ranked if needs_only_ghi(comparison.entries[name])]
    text = (
        f"Summed over those days, its error is {bias['dhi']:+.1f}% in DHI, {bias['dni']:+.1f}% in "
        f"DNI and {bias['poa']:+.1f}% on a plane at latitude tilt."
    )
    if len(ranked) > 1:
        place = ranked.index(comparison.best) + 1
        text += f" By monthly totals it ranks {place} of the {len(ranked)} GHI-only models."
    return [text]


def _is_daily(results: StationResults) -> bool:
    return _has_long_means(results) and results.table["step_minutes"].iloc[0] == 24 * 60


def _has_long_means(results: StationResults) -> bool:
    too_long = results.table["step_minutes"] > LONGEST_STEP_MINUTES
    return bool((too_long & ~results.table["instant"]).any())


def _gain(comparison: Comparison, name: str, label: str) -> str:
    gain = comparison.gain(comparison.best, name)
    sign, word = (1, "lower") if gain.percent >= 0 else (-1, "higher")
    low, high = sorted((sign * gain.low, sign * gain.high))
    interval = "too few days for an interval"
    if not math.isnan(low):
        interval = f"95% interval {round(low)} to {round(high)}%"
        interval += ", so the difference may be chance" if low <= 0 else ""
    return f"{abs(gain.percent):.0f}% {word} than that of {label} ({interval})"
