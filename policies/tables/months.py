"""The names of months and weekdays in many languages, from Babel's copy of the Unicode data."""

from collections.abc import Collection
from functools import cache

from policies.tables.names import key

_LANGUAGES = (
    *("de", "de_AT", "fr", "es", "pt", "it", "nl", "pl", "cs", "sk", "da", "nb", "sv", "fi", "is"),
    *("hu", "ro", "hr", "sl", "tr", "ru", "uk", "bg", "el", "ca", "et", "lv", "lt", "id"),
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_ALSO = {"de": {"mrz": 3, "maerz": 3}, "es": {"set": 9, "setiembre": 9}}
"""Spellings of Windows and of everyday use that the Unicode data lacks."""


@cache
def _names(language: str) -> tuple[dict[str, int], frozenset[str]]:
    """A language's months by their `key`, and its weekdays."""
    from babel import Locale

    locale = Locale.parse(language)
    forms = [(use, width) for use in ("format", "stand-alone") for width in ("wide", "abbreviated")]
    months = {
        max(key(name).split("_"), key=lambda word: (word != "de", len(word))): number
        for use, width in forms
        for number, name in locale.months[use][width].items()
    }
    starts: dict[str, set[int]] = {}
    for name, number in months.items():
        for length in range(3, len(name)):
            starts.setdefault(name[:length], set()).add(number)
    shortened = {start: min(numbers) for start, numbers in starts.items() if len(numbers) == 1}
    days = [key(name) for use, width in forms for name in locale.days[use][width].values()]
    weekdays = {part for day in days for word in day.split("_") for part in (word, word[:3])}
    return shortened | months | _ALSO.get(language, {}), frozenset(weekdays)


def calendar_words(words: Collection[str]) -> tuple[dict[str, int], set[str]]:
    """Which of a column's words are months, and which are weekdays.

    Listopad is November in Polish and October in Croatian, so each word is read in the languages
    that know the most of the others. If those disagree, it is no month.
    """
    if not words:
        return {}, set()
    known = [_names("en")]
    if any(word not in known[0][0] and word not in known[0][1] for word in words):
        known += [_names(language) for language in _LANGUAGES]
        known.append(({name: number for number, name in enumerate(_ROMAN, 1)}, frozenset()))
    cover = [len(months.keys() & set(words)) for months, _ in known]
    cover[0] += 1  # One stray word must not make March the Finnish marraskuu.
    found = {}
    for word in words:
        senses = [
            (n, names[word]) for n, (names, _) in zip(cover, known, strict=True) if word in names
        ]
        if len(numbers := {number for n, number in senses if n == max(senses)[0]}) == 1:
            found[word] = numbers.pop()
    return found, {word for word in words if any(word in days for _, days in known)}
