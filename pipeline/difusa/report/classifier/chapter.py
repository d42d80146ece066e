"""The chapter on the softmax classifier: Santos Muñoz's tables and figures, for one station."""

import pandas as pd

from difusa.evaluation.classes import class_score_table
from difusa.evaluation.comparison import FEWEST_ROWS
from difusa.evaluation.results import Fitted
from difusa.options.classifier import ClassifierOptions
from difusa.report.classifier import figures
from difusa.report.page.blocks import Block, Chapter, Heading, Plot, Table, Text

TITLE = "Softmax classifier"

_CURVE = ["epoch", "loss", "val_loss", "accuracy", "val_accuracy"]
_HOURS = {"all": "All hours", "daylight": "Daylight only"}
_PARTS = {"train": "Training", "validation": "Validation", "test": "Test"}


def skipped_chapter(reason: str) -> Chapter:
    """The chapter of a station without a classifier."""
    curves = {"learning": pd.DataFrame(columns=_CURVE)}
    return Chapter(TITLE, [Text(f"Skipped. {reason}")], curves=curves)


def classifier_chapter(rows: pd.DataFrame, fitted: Fitted, *, source: str) -> Chapter:
    """``rows`` is indexed by local standard time.

    It has ``ghi``, ``observed``, ``predicted``, ``split`` and ``daylight``. ``source`` says how the
    station came by its DHI: measured, derived or modelled.
    """
    options = ClassifierOptions.parse(fitted.details)
    by_formula = options.target == "erbs"
    word = "Erbs's formula" if by_formula else source
    scores = class_score_table(rows, options.classes)
    learning = fitted.tables["learning"][_CURVE]
    chapter = Chapter(TITLE, [Text(_method(options))], curves={"learning": learning})
    if by_formula:
        chapter.warnings.append(
            "The classifier learnt Kd computed from GHI by Erbs's formula, and its chapter scores "
            "it against that formula. Those figures say nothing of the real sky."
        )
    if fitted.entries[0].leaking:
        chapter.warnings.append(
            "The classifier's inputs draw on DNI or DHI, which determine Kd: it leaks the target."
        )

    chapter.blocks += [Heading("The data"), *_data_figures(rows, word)]
    chapter.blocks += [Heading("Training and scores"), *_tables(scores)]
    chapter.blocks += _training_figures(rows, learning, word)

    everything, daylight = (scores.loc["test"].loc[hours].to_dict() for hours in _HOURS)
    if daylight["rows"] >= FEWEST_ROWS:
        chapter.headline["classifier_daylight_mae"] = daylight["mae"]
        against = "from Erbs's formula " if by_formula else ""
        finding = (
            f"The classifier, which picks one of {options.classes} values of Kd, is off "
            f"{against}by {daylight['mae']:.3f} on average "
            f"(MAE on held-out daylight rows). It is exactly right in {daylight['accuracy']:.0f}% "
            "of them"
        )
        if everything["rows"] > daylight["rows"]:
            finding += f", and in {everything['accuracy']:.0f}% if nights count too"
        chapter.findings.append(f"{finding}.")
    return chapter


def _method(options: ClassifierOptions) -> str:
    dropout = f", dropout of {options.dropout:g}" if options.dropout else ""
    return (
        f"After Santos Muñoz: {', '.join(options.inputs)} as inputs, {options.activation} layers "
        f"of {', '.join(map(str, options.layers))} units{dropout} and {options.classes} classes "
        f"of Kd, trained by {options.optimizer.capitalize()} for {options.epochs} epochs in "
        f"batches of {options.batch_size}, with the loss {options.loss.replace('_', ' ')}. "
        "Each row is labelled with the nearest class, and the most probable class is predicted. "
        "As in the study, night counts as Kd = 0. That is trivial to predict, "
        "so every score is also given for daylight alone."
    )


def _data_figures(rows: pd.DataFrame, word: str) -> list[Block]:
    known = rows.dropna(subset=["observed", "predicted"])
    days = pd.DatetimeIndex(known.index).normalize()
    first = days[known["observed"] > 0][0]  # DHI may begin long after GHI
    year = rows[(rows.index >= first) & (rows.index < first + pd.Timedelta(days=365))]
    kd = known["observed"].where(known["daylight"]).groupby(days)
    sizes, varied = kd.size(), kd.max() - kd.min() > 0.3
    day = known[days == (sizes[varied] if varied.any() else sizes).idxmax()]
    whole = Plot(
        "first_year",
        "GHI and DHI from the first day with both, for up to a year (the study's Figure 2). "
        f"Source of DHI: {word}.",
        figures.first_year(year),
    )
    if len(day) == 1:  # daily values
        return [whole]
    return [
        whole,
        Plot(
            "first_day",
            "The first complete day on which Kd varies (the study's Figure 3). Kd drops to 0 at "
            "night only by convention.",
            figures.first_day(day),
        ),
        Plot(
            "kd_against_ghi",
            "Kd against GHI in that year and on that day (the study's Figure 4). One GHI goes with "
            "many values of Kd, so the network needs other inputs too.",
            figures.kd_against_ghi(year, day),
        ),
    ]


def _training_figures(rows: pd.DataFrame, learning: pd.DataFrame, word: str) -> list[Block]:
    curves = Plot(
        "learning",
        "Accuracy and loss over all hours at each epoch (the study's Figure 6). A validation "
        "loss that turns upwards means that the network has begun to overfit.",
        figures.learning(learning),
    )
    scored = rows["split"][rows["daylight"] & rows["observed"].notna()]
    parts = [part for part in ("validation", "test") if (scored == part).any()]
    if not parts:
        return [curves, Text("No held-out daylight row has Kd, so there are no scores to trust.")]
    caption = (
        "The first held-out days, up to seven in each panel (the study's Figure 7). They need not "
        "be neighbours in the calendar. The flat stretches at 0 are nights."
    )
    return [curves, Plot("first_weeks", caption, figures.first_weeks(rows, parts, word))]


def _tables(scores: pd.DataFrame) -> list[Block]:
    accuracy = scores["accuracy"].unstack("part").loc[list(_HOURS), list(_PARTS)]
    accuracy = accuracy.rename(columns=_PARTS).add_suffix(" (%)")
    headings = {"rows": "Count", "mae": "MAE", "relative_error": "Mean relative error (%)"}
    errors = scores.loc["test"][list(headings)].rename(columns=headings)
    accuracy_table, error_table = (
        table.rename(index=_HOURS).rename_axis(index="Rows", columns=None).reset_index()
        for table in (accuracy, errors)
    )
    return [
        Table(
            "accuracy",
            "How often the class is exactly right (the study's Table 1).",
            accuracy_table,
            dict.fromkeys(accuracy, ".2f"),
        ),
        Table(
            "errors",
            "Errors of Kd on the test rows (the study's Table 2). A row whose Kd is 0 counts as no "
            "relative error.",
            error_table,
            {"Count": ",d", "MAE": ".4f", "Mean relative error (%)": ".2f"},
        ),
    ]
