"""How a quality test is declared."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, Self

from difusa.core.arrays import Bools
from difusa.options.quality import QualityOptions
from difusa.quality.context import Flag, QCContext
from difusa.solar.closure import COMPONENTS

#: The report has a colour for each. A row takes the first group in which it fails a test.
Group = Literal[
    "Maintenance",
    "Tracker",
    "Stale or interpolated",
    "Limits",
    "Comparisons",
    "Whole day",
    "Horizon",
]
#: What a test looks at. Tests are made in this order, and each scope has its view of the values:
#:
#: - ``source``: the record as given, for what needs no sun or is known already;
#: - ``instrument``: without the values that the user excludes;
#: - ``row``: single rows, with a shaded DHI scaled up so that the others can be compared with it;
#: - ``period``: hours, days and runs, without loggers' codes and stray impossible values;
#: - ``place``: the same values, once every fault is known.
Scope = Literal["source", "instrument", "row", "period", "place"]
#: The warnings of a test, from the rows that failed it and the test itself.
Describe = Callable[[QCContext, Bools, "QualityTest"], Iterable[str]]
#: A failed comparison does not say which instrument is wrong. It does not reject GHI, so that no
#: predictor depends on the target.
DHI_AND_DNI = ("dhi", "dni")


@dataclass(frozen=True, eq=False)
class QualityTest:
    """Declares the function that it decorates as a test, whose flag has the function's name.

    The function takes a `QCContext` and gives a `Flag`, or None if it does not apply. Its
    keyword-only arguments are settings, which ``quality.thresholds`` overrides.
    """

    meaning: str
    #: The variables whose values are not to be used where it fails.
    rejects: tuple[str, ...] = ()
    #: What to do about it, for the fault log.
    advice: str = ""
    group: Group = "Limits"
    #: It is made only if the record has these variables.
    needs: tuple[str, ...] = ()
    #: It is made for each of these variables, which the function takes as its second argument.
    #: The flag is then VARIABLE_NAME, and ``{}`` in ``meaning`` and ``rejects`` is the variable.
    each: tuple[str, ...] = ()
    scope: Scope = "period"
    #: The tests, or whole scopes, whose results it is given. They are made before it.
    reads: tuple[str, ...] = ()
    needs_sun: bool = True
    #: Minutes. It is not made on a record of a longer step.
    longest_step: float = math.inf
    #: True if it is made on daily totals, and on nothing else.
    for_days: bool = False
    #: True if it names a cause. The fault log then leaves out the symptoms on the same days.
    is_cause: bool = False
    #: Without it, the test is named in a warning only if it fails often.
    describe: Describe | None = None
    #: Its name in the fault log, where the variable has a column of its own. By default, `meaning`.
    fault: str = ""
    name: str = ""
    variable: str = ""
    function: Callable[..., Flag | None] = lambda rows: None

    def __call__(self, function: Callable[..., Flag | None]) -> Self:
        """The declaration with its function."""
        return dataclasses.replace(self, function=function, name=self.name or function.__name__)

    def of(self, variable: str) -> Self:
        """The test of one of the variables ``each``."""
        return dataclasses.replace(
            self,
            name=f"{variable}_{self.name}",
            meaning=self.meaning.format(variable),
            rejects=tuple(name.format(variable) for name in self.rejects),
            needs=(variable, *self.needs),
            variable=variable,
        )

    @property
    def settings(self) -> dict[str, float]:
        """The function's keyword-only arguments, with their defaults."""
        return self.function.__kwdefaults__ or {}

    def settings_in(self, options: QualityOptions) -> dict[str, float]:
        """`settings`, with the user's values."""
        return {key: options.thresholds.get(key, own) for key, own in self.settings.items()}

    @property
    def compares(self) -> bool:
        """Whether it compares instruments, and so fails when any of them is wrong."""
        return self.rejects == DHI_AND_DNI

    @property
    def precedence(self) -> tuple[bool, ...]:
        """A sort key: causes before symptoms, and tests of one instrument before comparisons."""
        return not self.is_cause, self.compares, self.group != "Tracker", not self.describe

    @property
    def _needs_hours(self) -> bool:
        """Whether it judges a component by more than the limits that hold at any step."""
        judges = not {*self.rejects, *self.needs}.isdisjoint(COMPONENTS)
        return judges and self.scope != "source" and not self.name.endswith("_impossible")

    def run(self, rows: QCContext) -> Flag | None:
        """The test's result, or None if it does not apply to these rows."""
        sunless = self.needs_sun and rows.record.site is None
        if sunless or rows.minutes > self.longest_step or not rows.has(*self.needs):
            return None
        if self.for_days != rows.record.is_daily and (self.for_days or self._needs_hours):
            return None
        chosen = self.settings_in(rows.options)
        return self.function(rows, *filter(None, [self.variable]), **chosen)


def no_warning(rows: QCContext, failed: Bools, test: QualityTest) -> Iterable[str]:
    """No warning, however many rows fail."""
    return ()


def warning_with_dates(text: str) -> Describe:
    """A warning of ``text`` and the dates, however short the fault was."""
    return lambda rows, failed, test: [f"{text} {rows.when(failed)}."]
