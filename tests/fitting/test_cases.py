"""Simulated records shaped like real exports, each with the answer of an independent fit."""

import tomllib
from functools import reduce

import pytest

from tests.support import ROOT, strict_json

FOLDER = ROOT / "tests" / "data" / "records"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text("utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_the_case_gives_its_answer(name, wellkept):
    case = CASES[name]
    status, out, refusal = wellkept("fit", FOLDER / case["file"], *case["arguments"], "--json")
    assert status == 0 or (status == 2 and "expect" not in case), refusal
    found = strict_json(out) if status == 0 else {}
    for path, value in case.get("expect", {}).items():
        got = reduce(dict.__getitem__, path.split("."), found)
        assert got == pytest.approx(value, rel=case.get("tolerance", 0.002)), path
    said = " ".join([refusal, *found.get("notes", ()), *found.get("ignored_columns", ())])
    for word in case.get("message", ()):
        assert word.casefold() in said.casefold()
