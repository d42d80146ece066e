"""Refusals that offer options, and the trial of each option before the user sees it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from difusa.core.errors import DifusaError
from difusa.core.record import Record
from difusa.core.wording import option
from difusa.options.source import ReadOptions
from difusa.readers.columns.physics import noon_error_hours
from difusa.readers.table import COLUMN_LEFT_OUT

#: The codes of the warnings that a column's values fail a physical check.
_FAILED_CHECKS = ("column-doubted", "unit-doubted", "column-empty", COLUMN_LEFT_OUT)
#: Hours. The equation of time and a shaded horizon move the middle of daylight by less.
_MAX_NOON_ERROR = 0.6


@dataclass(frozen=True)
class Offer:
    """Options that may settle a refusal, by their dotted keys, and the words that lead to them."""

    lead: str
    settings: Mapping[str, str]

    def __str__(self) -> str:
        return f"{self.lead} {' and '.join(option(*each) for each in self.settings.items())}."


class Unsettled(DifusaError):
    """A problem with ``subject`` that an offer may settle. ``closing`` follows the offers."""

    def __init__(self, subject: str, problem: str, *offers: Offer, closing: str = "") -> None:
        super().__init__(" ".join([problem, *map(str, offers), closing]).strip())
        self.subject, self.problem, self.offers, self.closing = subject, problem, offers, closing


def tried_advice(
    refusal: Unsettled, options: ReadOptions, read: Callable[[ReadOptions], Record]
) -> str:
    """The refusal's text, with only the offers under which the files pass the physical checks.

    If an offer leads on to another question, that is asked too, so that one answer settles both.
    """
    advice, further = [], ""
    for offer in refusal.offers:
        changed = _with_settings(options, offer.settings)
        try:
            advice += [str(offer)] if _passes(read(changed), offer, refusal.subject) else []
        except DifusaError as error:
            if not isinstance(error, Unsettled):
                further = further or str(error)
            elif changed == options or _leads_nowhere(refusal, error):
                continue
            elif not further:
                further = tried_advice(error, changed, read)
            advice.append(str(offer))
    further = further and f"\nYou will need to settle this too. {further}"
    return " ".join([refusal.problem, *advice, refusal.closing]).strip() + further


def _leads_nowhere(refusal: Unsettled, outcome: Unsettled) -> bool:
    """Whether the same subject is refused again, with no new option to settle it."""
    before, after = ({k for o in each.offers for k in o.settings} for each in (refusal, outcome))
    return outcome.subject == refusal.subject and after <= before


def _with_settings(options: ReadOptions, settings: Mapping[str, str]) -> ReadOptions:
    for key, value in settings.items():
        name, _, entry = key.partition(".")
        old = getattr(options, name)
        changed = old | {entry: value} if entry else [*old, value] if type(old) is list else value
        options = options.model_copy(update={name: changed})
    return options


def _passes(record: Record, offer: Offer, subject: str) -> bool:
    """Whether the offer's variables pass their checks, and a zone puts noon where the sun is."""
    unknown_hours = record.label_assumed * record.step.total_seconds() / 3600
    if "timezone" in offer.settings and record.site:
        return not abs(noon_error_hours(record)) > _MAX_NOON_ERROR + unknown_hours
    failed = {v for each in record.notices if each.code in _FAILED_CHECKS for v in each.variables}
    failed |= set(record.data.columns[record.data.count() == 0])
    return not failed & {key.partition(".")[2] or subject for key in offer.settings}
