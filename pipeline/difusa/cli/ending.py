"""How a command ends: its result, the files that it wrote, and what to do next."""

from collections.abc import Iterable, Sequence

from difusa.core.console import say


def section(heading: str, lines: Sequence[str]) -> None:
    """Print indented lines under a heading, after a blank line; nothing if there are none."""
    if lines:
        say("\n  ".join([f"\n{heading}:", *lines]))


def conclude(result: Sequence[str], next_steps: Iterable[str] = ()) -> None:
    """Print a command's last words, apart from the notes and warnings before them."""
    section("Result", result)
    section("What to do next", [f"- {step}" for step in next_steps])
