"""The assets that a run has finished, in a file, so that an interrupted run can carry on."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from policies.analysis.fleet.worker import Solved
from policies.core.errors import InputError
from policies.core.schema import parse
from policies.core.version import VERSION
from policies.scenario import Scenario, model_of

_HEADER = b"Wellkept fleet journal\n"


def identity(case: Scenario) -> str:
    """A short text that changes with any input, and with the version that solves it."""
    return hashlib.sha256(f"{VERSION} {case.to_dict()}".encode()).hexdigest()[:32]


class Journal:
    """A line of JSON for each asset. With no path, nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self.file: BinaryIO | None = None
        if path is None:
            return
        try:
            self.file = path.open("a+b")
            self.file.seek(0)
            start = self.file.read(len(_HEADER))
            if not start:
                self.file.write(_HEADER)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}", "journal") from None
        if start not in (b"", _HEADER):
            self.close()
            raise InputError(f"{path} is some other file", "journal")

    def earlier(self, cases: Mapping[str, Scenario]) -> dict[str, Solved]:
        """What it holds for these cases, by `identity`. A torn line is passed over."""
        found: dict[str, Solved] = {}
        if self.file is None:
            return found
        self.file.seek(0)
        for line in self.file:
            with suppress(InputError, ValueError, TypeError, KeyError):
                key, status, policy, *figures = json.loads(line)
                kind = model_of(cases[key]).policy
                found[key] = Solved(
                    status, None if policy is None else parse(kind, policy), *figures
                )
        return found

    def add(self, key: str, solved: Solved) -> None:
        """Keep one result. A full disk ends the journal, and not the run."""
        policy = None if solved.policy is None else solved.policy.to_dict()
        try:
            if self.file:
                self.file.write(
                    b"\n" + json.dumps([key, solved.status, policy, *solved[2:]]).encode()
                )
                self.file.flush()
        except OSError:
            self.close()

    def close(self) -> None:
        """Stop keeping results."""
        file, self.file = self.file, None
        with suppress(OSError):
            if file:
                file.close()
