"""Messages of commands and stages. All go to standard error, so standard output holds only data."""

import io
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

from difusa.core.errors import DifusaError, DifusaWarning
from difusa.core.notices import Notice, texts

T = TypeVar("T")


@dataclass
class Messages:
    """The messages that `kept_messages` collected."""

    #: All of it, as it would have been printed.
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: Why the work stopped; empty if it did not.
    error: str = ""


_kept: ContextVar[Messages | None] = ContextVar("kept", default=None)


def say(message: str) -> None:
    """Print a line of progress or explanation, apart from any results on standard output."""
    if (kept := _kept.get()) is None:
        print(message, file=sys.stderr, flush=True)
    else:
        kept.lines.append(message)


@contextmanager
def kept_messages() -> Iterator[Messages]:
    """Collect this thread's messages in the block, instead of printing it."""
    kept = Messages()
    token = _kept.set(kept)
    try:
        yield kept
    finally:
        _kept.reset(token)


def progress(items: Iterable[T], label: str, total: int) -> Iterable[T]:
    """``items``, with a bar on a terminal unless messages are being kept."""
    from tqdm import tqdm

    return tqdm(items, label, total, leave=False, disable=_kept.get() is not None or None)


def warn(message: str, subject: str = "") -> None:
    """Print a warning, after the station or plant that it concerns."""
    say(f"warning: {subject}: {message}" if subject else f"warning: {message}")
    if kept := _kept.get():
        kept.warnings.append(message)


def say_error(message: str) -> None:
    """Print why the work stops."""
    say(f"error: {message}")
    if kept := _kept.get():
        kept.error = message


def tell(notices: Iterable[Notice], subject: str = "") -> None:
    """Print the notes and then the warnings, each after the station or plant that it concerns."""
    notices, prefix = list(notices), f"{subject}: " if subject else ""
    for text in texts(notices, "note"):
        say(prefix + text)
    for text in texts(notices, "warning"):
        warn(text, subject)


def guarded(action: Callable[[], int | None]) -> int:
    """Run ``action``, and return its exit status. A user's error gives one message and 1."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console may lack "²" or "°"
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **rest: Any) -> None:
            if issubclass(category, DifusaWarning):
                warn(str(message))
            else:
                show_others(message, category, *place, **rest)

        warnings.showwarning = show
        try:
            return action() or 0
        except DifusaError as error:
            say_error(str(error))
        except OSError as error:
            place = error.filename2 or error.filename
            say_error(f"{place}: {error.strerror}." if place else str(error))
        except KeyboardInterrupt:
            say("Interrupted.")
            return 130
    return 1
