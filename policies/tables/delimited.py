"""The cells of a text file: separated by a mark, boxed in by bars, or lined up by eye."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, pairwise

from policies.core.errors import InputError
from policies.tables.grid import MAX_COLUMNS, Grid
from policies.tables.layout import HEAD, NUMBER, find_header, is_value
from policies.tables.names import name_rows

_MARKS = "\t;,|"
_GAP = "  "
"""Stands for the delimiter of columns that are lined up with spaces."""
_NONE = "\n"
"""Stands for the delimiter of a single column."""
_LONGEST_LINE = 2**20
_MOST_LINES_IN_A_ROW = 2_000
_FENCE = re.compile(r" {0,8}(?:```|~~~)[`~]* ?[\w-]*\s*")
_RULE = re.compile(r"(?=.*(?:---|===|\|[ :]*-|[─═]))[-=+|: \t\f\u2500-\u257f]+")
_WORDS = re.compile(r"\S+(?: \S+)*")
_MARKUP = re.compile(r"(?i)\s*(?:<(?:\?xml|!doctype|html|table|meta)\b|MIME-Version:)")

Numbered = Iterator[tuple[int, list[str]]]


def text_grid(text: str, wanted: set[str], max_rows: int) -> tuple[Grid, str, list[str]]:
    """The cells, the delimiter, and notes on what was passed over or mended."""
    if text.count("\n") > max_rows:
        raise InputError(f"the table has more rows than the limit of {max_rows:,}", "rows")
    if _MARKUP.match(text):
        raise InputError(
            "this is a web page or XML, whatever its name; open it in a spreadsheet program, and "
            "save it as xlsx or CSV"
        )
    lines = text.split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError("this does not look like a table: a line is over a million characters")
    stated = re.fullmatch(r'(?i)"?sep=(.)"?[;,\t ]*', lines[0][:600])
    if stated:
        del lines[0]  # A spreadsheet does not show this line, nor count it.
    notes = _unfence(lines) if "```" in text or "~~~" in text else []
    lines = ["" if _is_rule(line) else line for line in lines]
    head = _head(lines)
    delimiter = stated[1] if stated and stated[1] != '"' else _delimiter(head, wanted)

    stray: list[int] = []
    if delimiter == "|" and _is_boxed(head):
        rows = _boxed(lines, head, wanted, notes)
    else:
        rows = _split(lines, delimiter, stray, _lined_up(head, delimiter, wanted))
    grid = Grid.of(rows)
    if stray:
        notes.append(f"A quotation mark in {name_rows(stray)} is not closed, and was read as text.")
    return grid, delimiter, notes


def _is_rule(line: str) -> bool:
    return not line[:1].isalnum() and len(line) < 20_000 and bool(_RULE.fullmatch(line))


def _head(lines: Sequence[str]) -> list[str]:
    """The first lines that hold something."""
    head, size = [], 0
    for line in islice((line for line in lines if line.strip(" \t,;")), 4 * HEAD):
        head.append(line)
        if (size := size + len(line)) > 200_000:
            break
    return head


def _unfence(lines: list[str]) -> list[str]:
    """Empty the lines of a Markdown fence, and those outside it."""
    fences = [i for i, line in enumerate(lines) if _FENCE.fullmatch(line)]
    outside = []
    # Backticks far down a file are part of somebody's remark.
    if len(fences) > 1 and fences[0] < 12 and not any('"' in line for line in lines[: fences[0]]):
        ends = [-1, *fences, len(lines)]
        outside = [i for a, b in list(pairwise(ends))[::2] for i in range(a + 1, b) if lines[i]]
    for i in (*fences, *outside):
        lines[i] = ""
    rows = [i + 1 for i in outside]
    return [f"Text outside the fence was passed over: {name_rows(rows)}."] if rows else []


def _delimiter(head: list[str], wanted: set[str]) -> str:
    if _is_one_column(head):
        return _NONE
    if _is_boxed(head):
        return "|"
    tables = {
        mark: [cells[:MAX_COLUMNS] for _, cells in islice(_split(head, mark, []), HEAD)]
        for mark in (*_MARKS, _GAP, " ")
    }
    found = {mark: find_header(rows, wanted) for mark, rows in tables.items()}

    def fit(mark: str) -> tuple[int, bool, int]:
        rows, header = tables[mark], found[mark]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        regular = max(header.regular, *widths.values(), 0) if header.regular else 0
        named = 2 * regular > len(rows) and not any(map(is_value, rows[header.position]))
        return header.known, named, regular

    best = max(_MARKS, key=fit)
    spaces = max((_GAP, " "), key=lambda mark: found[mark][:2])
    if not found[best].regular:
        return spaces if found[spaces][:2] > found[best][:2] else best
    # Decimal commas, or a stray tab, do not make a delimiter.
    if found[spaces].known > max(1, found[best].known) == 1:
        return spaces
    lined_up = found[_GAP].known >= found[best].known and found[_GAP].regular > found[best].regular
    first = tables[best][found[_GAP].position : found[_GAP].position + 1]
    return _GAP if lined_up and sum(map(len, first)) == 1 else best


def _is_one_column(head: list[str]) -> bool:
    """Whether these are single numbers, whose commas and spaces separate nothing."""
    numeric = [len(line) < 40 and bool(NUMBER.fullmatch(line.strip())) for line in head]
    if not any(numeric):
        return False
    first = numeric.index(True)
    body = [line.strip() for line in head[first:]]
    if first and (re.search(r"[,;\t|]|\S  +\S", head[first - 1].strip()) or '"' in head[first - 1]):
        return False
    if first and " " in head[first - 1].strip() and all(" " in line for line in body):
        return False
    # Ages beside a code of 0 or 1 are two columns, and so is anything with several commas.
    coded = all(re.search(r",[01]$", line) for line in body)
    several = any(re.search(r",(?!\d{3}\b).*,|\.\d*,.*\.|\..*\.\d\d?$|^0,.*,", x) for x in body)
    return sum(numeric) >= 0.8 * len(body) and not coded and not several


def _split(
    lines: Sequence[str],
    delimiter: str,
    stray: list[int],
    mend: Callable[[str, list[str]], list[str]] | None = None,
) -> Numbered:
    """The rows. One with a quoted line break counts once; `stray` gets those with a lone quote."""
    width = _usual_count(lines, delimiter)
    number = position = single_until = 0
    while position < len(lines):
        line, used = lines[position], 1
        number += 1
        if delimiter == _GAP:
            cells = [cell.strip('"') for cell in _WORDS.findall(line)]
        elif '"' not in line or delimiter == _NONE:
            cells = [cell for cell in line.split(" ") if cell] if delimiter == " " else None
            cells = line.split(delimiter) if cells is None else cells
        else:
            most = 1 if position < single_until else _MOST_LINES_IN_A_ROW
            cells, used = _quoted(lines, position, most, delimiter, width)
            if cells is None:
                single_until = max(single_until, position + used - 1)
                cells, used = line.split(delimiter), 1
                cells = [c[1:-1] if len(c) > 1 and c[0] == c[-1] == '"' else c for c in cells]
                stray.append(number)
            elif '="' in line:  # How exports keep a code's leading zeros.
                cells = [re.sub(r'^="([^"]*)"$', r"\1", cell) for cell in cells]
        position += used
        if line:
            yield number, mend(line, cells) if mend and used == 1 else cells


def _usual_count(lines: Sequence[str], delimiter: str) -> int:
    counts = Counter(line.count(delimiter) for line in lines[: 4 * HEAD] if delimiter in line)
    return max(counts, key=counts.__getitem__, default=1)


def _quoted(
    lines: Sequence[str], start: int, most: int, delimiter: str, width: int
) -> tuple[list[str] | None, int]:
    """A row that has quotation marks, and its count of lines; None if it swallows other rows."""
    end = min(start + most, len(lines))
    read = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    reader = read(lines[i] + "\n" if i < end else "" for i in range(start, end + 1))
    try:
        cells = next(reader)
    except csv.Error:
        return None, reader.line_num
    used = reader.line_num
    if start + used > end:
        return None, used
    own = lines[start : start + used]
    if used > 1 and sum(line.count(delimiter) >= width for line in own) > 0.8 * used:
        ditto = any(cell.startswith((delimiter, "\n")) and "\n" in cell for cell in cells)
        if ditto or (used > 3 and all(line.count(delimiter) == width for line in own)):
            return None, used
        try:
            next(read(own, strict=True))
        except csv.Error:
            return None, used
    return cells, used


def _is_boxed(head: Sequence[str]) -> bool:
    starts = [line.lstrip()[:1] in ("|", "│") for line in head]
    if not any(starts):
        return False
    rest = starts[starts.index(True) :]
    closed = sum(line.rstrip()[-1:] in ("|", "│") for line in head)
    return min(sum(rest), closed) > max(1, len(rest) / 2) and starts.index(True) < HEAD


def _boxed(
    lines: Sequence[str], head: Sequence[str], wanted: set[str], notes: list[str]
) -> Numbered:
    """The rows of a Markdown table or a printed list. Lines with no bars are titles."""

    def split(line: str) -> list[str]:
        cells = re.split(r"(?<!\\)\|", line) if "\\|" in line else line.split("|")
        cells = [cell.replace("\\|", "|") for cell in cells] if "\\|" in line else cells
        return cells if line.startswith("|") else ["", *cells]

    def plain(line: str) -> str:
        return line.strip().replace("│", "|")

    def shape(line: str) -> str:
        return re.sub(r"[\d\s]+", "", line)

    boxed = [line for line in map(plain, head) if "|" in line][:HEAD]
    header = boxed[find_header((split(line)[:MAX_COLUMNS] for line in boxed), wanted).position]
    bars = [i for i, mark in enumerate(header) if mark == "|"]
    titles, passed, begun = set(), [], False
    for number, line in enumerate(map(plain, lines), 1):
        begun = begun or line == header
        if "|" not in line:
            if not begun:
                titles.add(shape(line))
            elif line and shape(line) not in titles:
                passed.append(number)
            continue
        cells = split(line)
        # A printed list has fixed widths, so a bar elsewhere is part of somebody's text.
        fixed = len(cells) != len(bars) + 1 and len(line) == len(header)
        if fixed and all(line[i] == "|" for i in bars):
            cells = ["", *(line[a + 1 : b] for a, b in pairwise(bars))]
        if '"' in line:
            cells = [re.sub(r'^"([^"]*)"$', r"\1", cell.strip()) for cell in cells]
        yield number, cells[1:]
    if passed:
        notes.append(f"Text outside the table's bars was passed over: {name_rows(passed)}.")


def _lined_up(
    head: list[str], delimiter: str, wanted: set[str]
) -> Callable[[str, list[str]], list[str]] | None:
    """What puts each cell under its header, if the columns are lined up by eye."""
    if delimiter not in ("\t", _GAP):
        return None
    rows = [
        _WORDS.findall(line) if delimiter == _GAP else line.split("\t")[:MAX_COLUMNS]
        for line in head[:HEAD]
    ]
    if not rows:
        return None
    position = find_header(rows, wanted).position
    header = head[position]
    if delimiter == _GAP:
        spans = [word.span() for word in _WORDS.finditer(header.expandtabs())][:MAX_COLUMNS]
        return partial(_by_spaces, spans)
    named = [i for i, cell in enumerate(rows[position]) if cell.strip()]
    counts = [sum(bool(cell.strip()) for cell in row) for row in rows[position + 1 :]]
    if not named or not counts or max(counts) > len(named):
        return None
    gaps = named[-1] - named[0] >= len(named)
    if not gaps and counts.count(len(named)) < 0.8 * len(counts):
        return None
    return partial(_by_tabs, named, {size: _tab_stops(header, size) for size in (8, 4)})


def _tab_stops(line: str, size: int) -> list[int]:
    """Where each filled cell begins on the screen."""
    stops, place = [], 0
    for cell in line.split("\t"):
        if cell.strip():
            stops.append(place)
        place = (place + len(cell)) // size * size + size
    return stops


def _by_tabs(
    named: list[int], stops: dict[int, list[int]], line: str, cells: list[str]
) -> list[str]:
    filled = {i: cell for i, cell in enumerate(cells) if cell.strip()}
    if filled.keys() <= set(named) or min(filled) < named[0]:
        return cells
    places = named if len(filled) == len(named) else None
    for size, starts in stops.items():
        if places is None and set(own := _tab_stops(line, size)) <= set(starts[: len(named)]):
            places = [named[starts.index(stop)] for stop in own]
    if places is None:
        return cells
    placed = dict(zip(places, filled.values(), strict=True))
    return [placed.get(i, "") for i in range(named[-1] + 1)]


def _by_spaces(spans: list[tuple[int, int]], line: str, cells: list[str]) -> list[str]:
    if len(cells) >= len(spans):
        return cells
    line = line.expandtabs()
    placed = [""] * len(spans)
    for cell in _WORDS.finditer(line):
        under = [i for i, (a, b) in enumerate(spans) if a < cell.end() and cell.start() < b]
        if not under or placed[under[0]]:
            return cells if len(cells) > 1 or len(line.split()) != len(spans) else line.split()
        # A long value may leave only one space before the next.
        start = cell.start()
        for column, after in pairwise(under):
            cut = line.rfind(" ", start, spans[after][0] + 1)
            if cut < spans[column][1] - 1:
                return cells if len(line.split()) != len(spans) else line.split()
            placed[column], start = line[start:cut], cut + 1
        placed[under[-1]] = line[start : cell.end()]
    return placed
