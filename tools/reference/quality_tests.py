"""The quality tests, from their declarations, and the thresholds that their modules name."""

from collections.abc import Iterator
from importlib import import_module
from itertools import groupby

from sphinx.pycode import ModuleAnalyzer

from difusa.quality.declaration import QualityTest
from difusa.quality.flags import DECLARED
from tools.reference.markdown import docstring, inline, join, paragraphs, table

#: A test that is made for more variables than this is said to be made for every one.
_MOST_NAMED = 12


def _names(variables: tuple[str, ...]) -> str:
    if len(variables) > _MOST_NAMED:
        return "any variable"
    return ", ".join(f"`{name.format('X')}`" for name in variables) or "nothing"


def _test(test: QualityTest) -> str:
    facts = [f"X is {_names(test.each)}." if test.each else ""]
    facts.append(f"Rejects {_names(test.rejects)}.".replace("any", "every"))
    facts += [f"The setting `{key}` is {value:g}." for key, value in test.settings.items()]
    return join(
        f"### `{'X_' * bool(test.each)}{test.name}`",
        f"**{inline(test.meaning.format('X'))}.** {' '.join(filter(None, facts))}",
        docstring(test.function),
        f"What to do: {inline(test.advice.format('X'))}" if test.advice else "",
    )


def _is_numeric(value: object) -> bool:
    if isinstance(value, dict | tuple):
        return all(map(_is_numeric, value.values() if isinstance(value, dict) else value))
    return type(value) in (int, float)


def _thresholds(name: str) -> Iterator[tuple[str, str, str]]:
    """The numbers that a module explains in ``#:`` comments."""
    constants = vars(import_module(name))
    explained = [
        (key, " ".join(comment))
        for (owner, key), comment in ModuleAnalyzer.for_module(name).find_attr_docs().items()
        if not owner and _is_numeric(constants[key])
    ]
    for comment, alike in groupby(explained, lambda pair: pair[1]):
        keys = [key for key, _ in alike]
        values = (repr(constants[key]).replace("'", "") for key in keys)
        yield ", ".join(f"`{key}`" for key in keys), ", ".join(values), inline(comment)


def page() -> str:
    """The page, with a section for each module of tests."""
    parts = [
        "# Quality tests",
        "Each heading is a word of the column `reasons`, in which X stands for a variable's name. "
        "Z is the solar zenith and S the extraterrestrial normal irradiance; irradiances are in "
        "W/m². Settings are [keys of `quality`](parameters.md#quality) or of its `thresholds`; "
        "names in capitals are fixed. [Quality control](../../methods/quality.md) says how the "
        "tests work together.",
    ]
    for name, tests in groupby(DECLARED, lambda test: test.function.__module__):
        summary, _, more = (import_module(name).__doc__ or "").partition("\n\n")
        parts += [f"## {name.rpartition('.')[2].replace('_', ' ').capitalize()}", inline(summary)]
        parts += [paragraphs(more.partition("References\n")[0]), *map(_test, tests)]
        if rows := list(_thresholds(name)):
            parts.append(table(["Fixed threshold", "Value", "Meaning"], rows))
    return join(*parts)
