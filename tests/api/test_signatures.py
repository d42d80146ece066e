"""The public functions' parameters: each is real, documented, and as its option class has it."""

import doctest
import inspect
import warnings

import pandas as pd
import pvlib
import pytest
from numpydoc.docscrape import NumpyDocString

import difusa
from difusa.options.losses import LossOptions
from difusa.options.plant import Array
from difusa.options.quality import QualityOptions
from difusa.options.resource import TotalsOptions, TypicalYearOptions, WeatherOptions
from difusa.options.sensor import SensorOptions
from difusa.options.source import ReadOptions
from difusa.quality.flags import THRESHOLDS
from tools.examples import untrue_lines

FUNCTIONS = [name for name in difusa.__all__ if inspect.isfunction(getattr(difusa, name))]
CORRECTIONS = {"maintenance", "repair_clock", "subtract_night_offset", "shadow_ring", "thresholds"}
#: The groups of which a function has every field.
GROUPS = {
    "read": [ReadOptions],
    "check": [QualityOptions],
    "separate": [SensorOptions],
    "resource": [QualityOptions, TotalsOptions, TypicalYearOptions],
    "complete": [SensorOptions],
    "adapt": [SensorOptions],
    "typical_year": [SensorOptions, TypicalYearOptions],
    "weather_year": [SensorOptions, WeatherOptions],
    "losses": [Array, LossOptions],
}


def parameters(name):
    return inspect.signature(getattr(difusa, name)).parameters


def defaults(*groups):
    """By field; None for an empty list or dict, which a signature must not hold."""
    fields = {key: each.default for group in groups for key, each in group.model_fields.items()}
    return {key: None if each in ([], {}) else each for key, each in fields.items()}


@pytest.mark.parametrize("name", GROUPS)
def test_names_and_defaults_are_those_of_the_option_classes(name):
    ours = {key: each.default for key, each in parameters(name).items()}
    ours = {key: None if each == () else each for key, each in ours.items()}
    assert set(defaults(*GROUPS[name])) | (set() if name == "read" else CORRECTIONS) <= set(ours)

    theirs = THRESHOLDS | defaults(QualityOptions, TotalsOptions, *GROUPS[name])
    if name == "check":  # True also asks for true_time, and there is no array with a horizon
        theirs |= {"repair_clock": None, "horizon": True}
    shared = theirs.keys() & ours.keys()
    assert {key: ours[key] for key in shared} == {key: theirs[key] for key in shared}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_is_real_and_documented(name):
    text = NumpyDocString(inspect.getdoc(getattr(difusa, name)))
    entries = text["Parameters"] + text["Other Parameters"]
    assert sorted(key for each in entries for key in each.name.split(", ")) == sorted(
        parameters(name)
    )
    assert all(each.kind != each.VAR_KEYWORD for each in parameters(name).values())
    assert all(text[section] for section in ("Returns", "See Also", "Examples"))


@pytest.mark.slow
@pytest.mark.parametrize("name", [*FUNCTIONS, *difusa.examples.__all__])
def test_the_examples_run_and_print_their_numbers(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    function = getattr(difusa if name in FUNCTIONS else difusa.examples, name)
    names = {"difusa": difusa, "pandas": pd, "pvlib": pvlib}
    for example in doctest.DocTestParser().get_examples(inspect.getdoc(function)):
        with warnings.catch_warnings(action="ignore", category=difusa.DifusaWarning):
            exec(compile(example.source, name, "single"), names)
        printed = capsys.readouterr().out
        assert list(untrue_lines(example.want, printed, 0.02)) == [], printed
