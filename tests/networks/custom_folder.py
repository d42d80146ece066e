"""Writing modules into ``./custom``."""

from pathlib import Path
from textwrap import dedent

from difusa.core import storage


def write(**modules):
    for name, source in modules.items():
        storage.write_text(Path("custom", f"{name}.py"), dedent(source).lstrip("\n"))
