"""The phrases from which notes about records are made."""

import re
from collections.abc import Collection

WRONG_UNTIL = "the fit is wrong until you"
"""In every note about something that would change the answer, were it so."""


def is_warning(note: str) -> bool:
    """Whether a note asks the user to check something, and does not merely give an account."""
    return WRONG_UNTIL in note


def without_options(text: str) -> str:
    """A message without its hints for the command line."""
    return re.sub(r" \(--[a-z][\w =-]*\)|, perhaps with --column .*", "", text)


def counted(count: int, noun: str) -> str:
    """So many of a thing: "1 row", "1,200 rows"."""
    plural = "lives" if noun == "life" else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def listed(words: Collection[str], most: int = 8) -> str:
    """Users' words in quotation marks, shortened if there are many."""
    text = ", ".join(f"'{word:.60}'" for word in list(words)[:most])
    return text + (f" and {len(words) - most:,} more" if len(words) > most else "")
