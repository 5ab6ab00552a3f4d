"""The cells of an xlsx sheet, as text."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import pandas as pd

from policies.core.errors import InputError, suggest


def unpacked_size(data: bytes) -> int:
    """What a workbook's entries declare. zipfile never yields more, so it can be trusted."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return sum(entry.file_size for entry in archive.infolist())


def sheet_cells(
    data: bytes,
    sheet: str | None,
    likeness: Callable[[list[list[str]]], int],
    max_bytes: int,
    max_rows: int,
    max_columns: int,
    max_cells: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The text of each cell, and whether it was a number.

    With no `sheet` named, the first one with the highest `likeness` of its top rows is read.
    """
    import openpyxl

    try:
        if unpacked_size(data) > max_bytes:
            raise InputError(
                f"the workbook unpacks to more than the limit of {max_bytes / 2**20:g} MB; "
                "save the sheet as CSV, which is much smaller"
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {page.title: page for page in book.worksheets}
            if sheet is None:
                heads = {
                    t: [list(map(_text, row)) for row in islice(_rows(p), 60)]
                    for t, p in sheets.items()
                }
                sheet = max(
                    heads, key=lambda title: (likeness(heads[title]), any(map(any, heads[title])))
                )
            elif sheet not in sheets:
                raise InputError(f"there is no sheet '{sheet}'; {suggest(sheet, sheets)}", "sheet")
            texts, typed, width = [], [], 0
            for row in _rows(sheets[sheet]):
                width = max(width, len(row))
                texts.append([_text(value) for value in row])
                typed.append([isinstance(value, int | float) for value in row])
                if len(texts) > max_rows:
                    raise InputError(
                        f"the sheet has more rows than the limit of {max_rows:,}", "rows"
                    )
                if width > max_columns or width * len(texts) > max_cells:
                    raise InputError(
                        f"a sheet may have {max_columns} columns and {max_cells:,} cells at most"
                    )
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail in the zip, XML or openpyxl layer.
        raise InputError(f"this is not a readable xlsx workbook ({error!s:.80})") from None
    for words, flags in zip(texts, typed, strict=True):
        words += [""] * (width - len(words))
        flags += [False] * (width - len(flags))
    return pd.DataFrame(texts), pd.DataFrame(typed)


def _rows(page: Any) -> Iterator[tuple[Any, ...]]:
    page.reset_dimensions()  # The recorded size is often wrong.
    for row in page.iter_rows(values_only=True):
        end = len(row)
        while end and row[end - 1] is None:
            end -= 1
        yield tuple(row[:end])


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)
