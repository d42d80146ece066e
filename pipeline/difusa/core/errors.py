"""The errors that reach a user as one message, without a traceback."""


class DifusaError(ValueError):
    """Something the user can put right. The message names the cause and the fix."""


class CannotFit(DifusaError):
    """The data do not allow this fit: no target, too few rows, or no convergence.

    A stage records it as "skipped" with the reason, and the rest of the report goes on.
    """


class OptionError(DifusaError):
    """An option's value cannot be used. ``key`` is its dotted path, or empty for a whole group."""

    def __init__(self, key: str, reason: str) -> None:
        super().__init__(key, reason)
        self.key, self.reason = key, reason

    def __str__(self) -> str:
        return f"{self.key}: {self.reason}" if self.key else self.reason


class DifusaWarning(UserWarning):
    """The result stands, but something in the data deserves a look. ``code`` names its kind."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


#: Followed by the options, keys or keywords that give the place.
NO_SITE = "The data do not say where they are from."

#: Why a Kd model cannot be fitted at a station with GHI alone.
NO_TARGET = "There is no good diffuse fraction to learn from: that needs DHI or DNI in daylight."
