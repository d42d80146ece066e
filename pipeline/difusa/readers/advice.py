"""What the user is told while reading, and the trial of each option before it is offered."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from difusa.core.arrays import Ints
from difusa.core.errors import DifusaError
from difusa.core.notices import Notice, warning
from difusa.core.record import Record
from difusa.core.wording import option, pluralize
from difusa.options.source import ReadOptions
from difusa.readers.columns.physics import noon_error_hours
from difusa.readers.limits import too_many

#: The codes of the warnings about some lines of one file, and that a column was not read.
DAMAGED_LINES, COLUMN_LEFT_OUT = "damaged-lines", "column-left-out"
#: The codes of the warnings that a column's values fail a physical check.
COLUMN_DOUBTED, UNIT_DOUBTED = "column-doubted", "unit-doubted"
_FAILED_CHECKS = (COLUMN_DOUBTED, UNIT_DOUBTED, "column-empty", COLUMN_LEFT_OUT)
#: Further warnings about damaged lines are only counted.
_MOST_WARNINGS = 12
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

    def between(self, before: str, after: str = "") -> "Unsettled":
        """The same problem, with more words at either end."""
        closing = self.closing + after
        return Unsettled(self.subject, before + self.problem, *self.offers, closing=closing)


@dataclass
class Remarks:
    """The notices of one reading. ``advise`` words a problem that has offers."""

    advise: Callable[[Unsettled], str] = str
    notices: list[Notice] = field(default_factory=list)

    def note(self, code: str, text: str, *variables: str, option: str | None = None) -> None:
        """Say what was understood or mended."""
        self.notices.append(Notice(code, "note", text, variables, option))

    def warn(
        self, code: str, cause: str | Unsettled, *variables: str, option: str | None = None
    ) -> None:
        """Say what was assumed or left out, which the user should put right."""
        text = cause if isinstance(cause, str) else self.advise(cause)
        self.notices.append(Notice(code, "warning", text, variables, option))

    def lose_lines(self, name: str, lines: Ints, total: int, problem: str, fix: str) -> None:
        """Warn that damaged ``lines`` are left out, or refuse with the ``fix`` if they are many."""
        problem = f"{name}, line {lines[0]}: {problem} ({pluralize(len(lines), 'such line')})"
        if too_many(len(lines), total):
            raise DifusaError(f"{problem}. {fix}")
        self.warn(DAMAGED_LINES, f"{problem}; left out.")

    def overruled(self, key: str, given: str | float, stated: str) -> None:
        """Warn that an option is followed against what the files say, which is ``stated``."""
        text = f"{stated}, but {option(key, given)} is used."
        self.warn("option-overrules", text, *key.split(".")[1:], option=key)

    def condensed(self) -> list[Notice]:
        """Each notice once, and only the first few of those about damaged lines."""
        distinct = list(dict.fromkeys(self.notices))
        rest = set([each for each in distinct if each.code == DAMAGED_LINES][_MOST_WARNINGS:])
        more = warning(DAMAGED_LINES, f"{pluralize(len(rest), 'more warning')} about single lines.")
        return [each for each in distinct if each not in rest] + [more] * bool(rest)


def tried_advice(
    read: Callable[[ReadOptions], Record], options: ReadOptions, refusal: Unsettled
) -> str:
    """The problem's text, with only the offers under which the files pass the physical checks.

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
                further = tried_advice(read, changed, error)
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
        if name == "columns":  # a column holds one variable
            old = {variable: column for variable, column in old.items() if column != value}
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
