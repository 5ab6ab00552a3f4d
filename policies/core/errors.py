"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple, Self


class Problem(NamedTuple):
    """One fault in the input. `field` is a dotted path such as `parameters.defect.mean`."""

    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class InputError(ValueError):
    """The input cannot be used. `problems` names each field at fault and says why."""

    def __init__(self, message: str, field: str = "") -> None:
        self.problems: tuple[Problem, ...] = (Problem(field, message),)
        super().__init__(str(self.problems[0]))

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        """One error for several problems."""
        found = tuple(problems)
        error = cls("\n".join(map(str, found)))
        error.problems = found
        return error


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    options = {option.casefold(): option for option in known}
    if nearest := get_close_matches(word[:200].strip().casefold(), options, n=1):
        return f"did you mean '{options[nearest[0]]}'?"
    return "choose from " + ", ".join(options.values())
