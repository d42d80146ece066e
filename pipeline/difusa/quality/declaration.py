"""How a quality test is declared."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, Self

from difusa.core.arrays import Bools
from difusa.quality.context import Flag, QCContext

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
#: The warnings of a test, from the rows that failed it and the test itself.
Describe = Callable[[QCContext, Bools, "QualityTest"], Iterable[str]]
#: A failed comparison does not say which instrument is wrong. GHI is rejected only by tests of GHI
#: alone, so that no predictor depends on the target.
DHI_AND_DNI = ("dhi", "dni")


@dataclass(frozen=True, eq=False)
class QualityTest:
    """Declares the function that it decorates as a test, whose flag has the function's name.

    The function takes `QCContext` and gives a `Flag`, or None if it does not apply. Its keyword-only
    arguments are settings, which ``quality.thresholds`` overrides.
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
    needs_sun: bool = True
    #: Minutes. It is not made on a record of a longer step.
    longest_step: float = math.inf
    #: True if it names a cause. The fault log then leaves out the symptoms on the same days.
    is_cause: bool = False
    #: Without it, the test is named in a warning only if it fails often.
    describe: Describe | None = None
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

    def run(self, rows: QCContext) -> Flag | None:
        """The test's result, or None if it does not apply to these rows."""
        sunless = self.needs_sun and rows.record.site is None
        if sunless or rows.minutes > self.longest_step or not rows.has(*self.needs):
            return None
        chosen = {key: rows.options.thresholds.get(key, own) for key, own in self.settings.items()}
        return self.function(rows, *filter(None, [self.variable]), **chosen)


def silent(rows: QCContext, failed: Bools, test: QualityTest) -> Iterable[str]:
    """No warning, however many rows fail."""
    return ()


def dated(text: str) -> Describe:
    """A warning of ``text`` and the dates, however short the fault was."""
    return lambda rows, failed, test: [f"{text} {rows.when(failed)}."]
