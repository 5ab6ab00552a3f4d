"""Bytes to text, for every file that a user brings."""

import codecs
import re

from policies.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page, with Unix line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file is not valid {encoding} text; save it as UTF-8") from None
        text = _legacy(data)
    if "\0" in text:
        raise InputError("this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _legacy(data: bytes) -> str:
    """Windows-1252, or the code page of another script if there is enough text to be sure of it."""
    sample = data[:200_000]
    mended = sample.decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", mended)) > 2 * mended.count("\ufffd"):
        line = data.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise InputError(f"line {line} holds a damaged character; retype it, and save as UTF-8")
    unknown = InputError("the file's encoding is not recognised; save it as UTF-8")
    # Western text seldom has three letters in a row from outside ASCII.
    crowded = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if crowded > sum(byte > 127 for byte in sample) / 3:
        from charset_normalizer import from_bytes

        guess = from_bytes(sample).best()
        if guess is None or guess.coherence < 0.2:
            raise unknown
        return data.decode(guess.encoding, errors="replace")
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        raise unknown from None
