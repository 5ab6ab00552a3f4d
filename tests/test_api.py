"""Every public function says what each argument is, and has an example that runs."""

import doctest
import inspect

import pytest

import policies
from tests.support import ROOT

FUNCTIONS = [name for name in policies.__all__ if inspect.isfunction(getattr(policies, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_argument_is_explained(name):
    function = getattr(policies, name)
    explained = inspect.getdoc(function).partition("Args:")[2]
    assert [p for p in inspect.signature(function).parameters if f"    {p}:" not in explained] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_runs(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = getattr(policies, name).__doc__
    example = doctest.DocTestParser().get_doctest(text, {"policies": policies}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)
