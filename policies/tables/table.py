"""The one reader of users' tables: CSV in any usual dialect, xlsx, or pasted text."""

import csv
import io
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from policies.core.errors import InputError, suggest
from policies.core.files import check_size, read_bytes
from policies.core.text import decode
from policies.tables.workbook import sheet_cells

MAX_BYTES = 64 * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 500
MAX_CELLS = 20_000_000
_HEAD = 60
"""The header is sought among this many rows."""
OVERFLOW = "there are more cells than headers; is there a decimal comma that needs quotation marks?"

File = str | os.PathLike[str] | bytes


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text. The index holds each row's number in the file."""

    cells: pd.DataFrame
    delimiter: str = ""
    typed: pd.DataFrame | None = None
    """Of a workbook: which cells were numbers, and so have no doubtful decimal mark."""
    overflowing: tuple[int, ...] = ()
    """Rows that have values to the right of the last header."""
    notes: tuple[str, ...] = ()
    """Sentences on whatever was passed over or assumed, and could matter."""
    sheets: tuple[str, ...] = ()
    """Of a workbook: every sheet that holds something, the hidden ones last."""
    sheet: str | None = None
    """The sheet that was read."""
    headerless: bool = False
    """The file is a bare column of numbers, and its header is one of ours."""

    def find(self, *names: str) -> str | None:
        """The header that matches the first of the names to have a match."""
        for name in names:
            found = [str(c) for c in self.cells.columns if key(_untagged(str(c))) == key(name)]
            if len(found) > 1:
                raise InputError(f"there are {len(found)} columns called '{name}'; keep one")
            if found:
                return found[0]
        return None

    def column(self, header: str) -> str:
        """The header that a user means by the one that they gave."""
        if match := header if header in self.cells else self.find(header):
            return match
        hint = suggest(header, map(str, self.cells.columns))
        raise InputError(f"there is no column '{header}'; {hint}", "columns")


def key(text: str) -> str:
    """A header or word in a form that ignores case, accents, spacing and punctuation."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "_".join(
        re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    )


def code(text: str) -> str:
    """An event code or a filter's value, in a form that is the same however it was written.

    Words compare as by `key`, and numbers by their value. Signs and symbols keep their meaning.

    >>> [code(text) for text in ("1.0", "-1", "TRUE", "Not cracked", "+", "A-")]
    ['1', '-1', 'true', 'not_cracked', '+', 'a-']
    """
    text = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if number := re.fullmatch(r"([+-]?)(\d+)(?:[.,](\d*))?(-?)", text):
        before, whole, fraction, after = number.groups("")
        # 1.000 may be a thousand, so it stays as it is.
        fraction = fraction if len(fraction) == 3 and int(whole[:4]) else fraction.rstrip("0")
        value = f"{whole.lstrip('0') or 0}.{fraction}".rstrip(".")
        return "-" + value if "-" in (before, after) and value != "0" else value
    if not (word := key(text)):
        return "".join(text.split()).replace("\ufe0f", "")
    start, end = text[0] * (text[0] in "+-<>!"), text[-1] * (text[-1] in "+-")
    return start + word + end


def _untagged(header: str) -> str:
    return header.partition(" #")[0] if re.search(r" #\d+$", header) else header


def without_unit(header: str) -> str:
    """The `key` of a header such as "Age (years)"."""
    return key(header.partition("(")[0])


def name_rows(rows: Iterable[int]) -> str:
    """Row numbers in words, shortened if there are many."""
    numbers = [str(number) for number in sorted(set(rows))]
    if len(numbers) > 12:
        return f"rows {', '.join(numbers[:12])} and {len(numbers) - 12:,} more"
    if len(numbers) == 1:
        return f"row {numbers[0]}"
    return f"rows {', '.join(numbers[:-1])} and {numbers[-1]}"


def read_table(
    file: File,
    expected: Collection[str] = (),
    sheet: str | None = None,
    max_rows: int = MAX_ROWS,
    *,
    words: Collection[str] = (),
) -> Table:
    """Read a file from its path or its bytes. `expected` headers help to find the header row."""
    data = file if isinstance(file, bytes) else read_bytes(file, MAX_BYTES)
    check_size(len(data), MAX_BYTES)
    wanted = {key(name) for name in expected}
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a password-protected workbook; save it as xlsx or CSV")
    if not data.startswith(b"PK\x03\x04"):
        return _from_text(decode(data), wanted, max_rows)
    limits = (MAX_BYTES, max_rows, MAX_COLUMNS, MAX_CELLS // 4)
    text, typed = sheet_cells(data, sheet, lambda head: _header(head, wanted)[0][0], *limits)
    return _from_cells(text, wanted, "", typed)


def _header(head: Sequence[Sequence[str]], wanted: set[str]) -> tuple[tuple[int, int], int]:
    """How much the likeliest header row looks like one, and its position."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in head]
    widths = Counter(count for count in filled if count)
    if not widths:
        return (0, 0), 0
    usual, rows = max(widths.items(), key=lambda item: (item[0] > 1, item[1], item[0]))
    known = [len(set(map(without_unit, row)) & wanted) for row in head]
    best = max(range(len(head)), key=lambda i: (known[i], filled[i] >= usual, -i))
    return (known[best], rows * (usual > 1)), best


def _from_text(text: str, wanted: set[str], max_rows: int) -> Table:
    if text.count("\n") > max_rows:
        raise InputError(f"the table has more rows than the limit of {max_rows:,}", "rows")
    lines = text[:500_000].split("\n")[: 4 * _HEAD]
    try:
        heads = {d: list(csv.reader(lines, delimiter=d, skipinitialspace=True)) for d in "\t;,| "}
    except csv.Error as error:
        raise InputError(f"this does not look like a table ({error})") from None
    scores = {d: _header(head[:_HEAD], wanted)[0] for d, head in heads.items()}
    delimiter = max("\t;,|", key=scores.__getitem__)
    if not scores[delimiter][1] and scores[" "] > scores[delimiter]:
        delimiter = " "
    # A spare column catches rows that a stray delimiter has made too long.
    width = max(map(len, heads[delimiter]), default=0) + 2
    if width > MAX_COLUMNS or width * text.count("\n") > MAX_CELLS:
        raise InputError(f"a table may have {MAX_COLUMNS} columns and {MAX_CELLS:,} cells at most")
    try:
        cells = pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            sep=delimiter,
            names=range(width),
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.EmptyDataError:
        cells = pd.DataFrame()
    except pd.errors.ParserError as error:
        line = re.search(r"line (\d+)", str(error))
        cause = f"row {line[1]} has too many cells" if line else "a quotation mark is never closed"
        raise InputError(f"the table cannot be read: {cause}") from None
    return _from_cells(cells, wanted, delimiter, None)


def _from_cells(
    cells: pd.DataFrame, wanted: set[str], delimiter: str, typed: pd.DataFrame | None
) -> Table:
    cells = cells.fillna("").apply(lambda c: c.astype("str").str.strip(" \t\xa0\u200b\ufeff\u3000"))
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    cells = cells[(cells != "").any(axis=1)]
    if delimiter == "|":  # The rule under a Markdown table's header.
        cells = cells[~cells.apply(lambda column: column.str.fullmatch(r":?-*:?")).all(axis=1)]
    position = _header(cells.head(_HEAD).to_numpy().tolist(), wanted)[1]
    if len(cells) < position + 2:
        raise InputError("the table needs a row of headers and at least one row of data")
    header, body = cells.iloc[position], cells.iloc[position + 1 :]
    body = body[(body != header).any(axis=1)]  # Pages pasted one after another repeat the header.

    last = int(np.flatnonzero(header != "")[-1])
    beyond = (body.iloc[:, last + 1 :] != "").any(axis=1)
    names: dict[object, str] = {}
    for number, (column, name) in enumerate(header.iloc[: last + 1].items(), 1):
        if name or (body[column] != "").any():
            name = " ".join(name.split())
            names[column] = name if name and name not in names.values() else f"{name} #{number}"
    if typed is not None:
        typed.index = pd.RangeIndex(1, len(typed) + 1)
        typed = typed.loc[body.index, list(names)].rename(columns=names)
    overflowing = tuple(body.index[beyond]) if delimiter else ()
    return Table(body[list(names)].rename(columns=names), delimiter, typed, overflowing)
