"""Numbers and dates from a table's text. Where it could mean two things, the user is asked."""

import datetime
import re
import unicodedata
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from dateutil import parser

from policies.core.errors import InputError
from policies.tables.table import Table

DECIMALS = ("point", "comma")
DATE_ORDERS = ("day-first", "month-first")
_BLANK = r"(?i)|n/?a|nan|null|none|-+|–|—"


def blank(text: "pd.Series[str]") -> "pd.Series[bool]":
    """Which cells are empty, or say so."""
    return text.str.fullmatch(_BLANK).astype(bool)


def _reading(text: "pd.Series[str]", mark: str) -> "pd.Series[float]":
    """The numbers if `mark` is the decimal mark; NaN where the text does not fit that."""
    other = "." if mark == "," else ","
    whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:\{other}\d{{2,3}})*\{other}\d{{3}})"
    fits = text.str.fullmatch(rf"[+-]?{whole}(?:\{mark}\d*)?(?:[eE][+-]?\d+)?")
    bare = (
        text.where(fits, "").str.replace(other, "", regex=False).str.replace(",", ".", regex=False)
    )
    return pd.to_numeric(bare, errors="coerce").astype(float)


def numbers(table: Table, columns: Sequence[str], decimal: str | None = None) -> pd.DataFrame:
    """The columns as numbers, with NaN for a cell that is empty or is no number.

    The decimal mark is settled by the cells that fit only one. A currency sign is ignored.
    """
    if decimal not in (None, *DECIMALS):
        raise InputError(f"must be point or comma (got {decimal!r})", "decimal")
    points, commas = {}, {}
    for column in columns:
        codes, unique = pd.factorize(table.cells[column])
        text = pd.Series(unique, dtype="str").str.normalize("NFKC").str.replace("−", "-")
        text = text.str.replace(r"^(?:[A-Z]{0,2}\$|[€£¥])\s*|\s*[€£$]$", "", regex=True)
        for _ in range(2):  # Neighbouring groups overlap, so one pass takes every other mark.
            text = text.str.replace(r"(\d)[ '’](\d{3})\b", r"\1\2", regex=True)
        points[column], commas[column] = (_reading(text, mark).to_numpy()[codes] for mark in ".,")
    by_point, by_comma = (
        pd.DataFrame(d, table.cells.index, list(columns)) for d in (points, commas)
    )
    if table.typed is not None:
        by_comma = by_comma.mask(table.typed[list(columns)], by_point)
    if decimal:
        return by_point if decimal == "point" else by_comma

    only_point = (by_point.notna() & by_comma.isna()).to_numpy().any()
    only_comma = (by_comma.notna() & by_point.isna()).to_numpy().any()
    if only_point != only_comma:
        return by_point if only_point else by_comma
    doubtful = by_point.notna() & by_comma.notna() & (by_point != by_comma)
    if table.delimiter == "," and not only_comma:
        # Whoever separates cells with commas writes decimals with points.
        doubtful &= by_point.abs() > by_comma.abs()
    for column in columns:
        if doubtful[column].any():
            row = doubtful.index[doubtful[column]][0]
            one, other = (f"{reading[column][row]:.12g}" for reading in (by_point, by_comma))
            raise InputError(
                f"'{table.cells[column][row]}' in row {row} of '{column}' could be {one} or "
                f"{other}; say whether the decimal mark is a point or a comma",
                "decimal",
            )
    return by_point.fillna(by_comma)


class _Months(parser.parserinfo):
    """Month names in English, Portuguese, Spanish, French and German, without their accents."""

    JUMP = [*parser.parserinfo.JUMP, "de"]  # noqa: RUF012 - dateutil's way to be configured
    MONTHS = [  # noqa: RUF012
        tuple(names.split())  # type: ignore[misc]  # The stubs allow only three names.
        for names in (
            "jan january janeiro ene enero janv janvier januar",
            "feb february fev fevereiro febrero fevr fevrier februar",
            "mar march marco marzo mars marz mrz",
            "apr april abr abril avr avril",
            "may mai maio mayo",
            "jun june junho junio juin juni",
            "jul july julho julio juil juillet juli",
            "aug august ago agosto aout",
            "sep sept september set setembro septiembre septembre",
            "oct october out outubro octubre octobre okt oktober",
            "nov november novembro noviembre novembre",
            "dec december dez dezembro dic diciembre decembre dezember",
        )
    ]


_NUMERIC_DATE = r"^(\d{1,2})[./-] ?(\d{1,2})[./-] ?(\d{4}|\d{2})(?:[ T,]+(\d.*))?$"


def dates(table: Table, column: str, order: str | None = None) -> "pd.Series[pd.Timestamp]":
    """The column as dates, with NaT for a cell that is empty or is no date."""
    if order not in (None, *DATE_ORDERS):
        raise InputError(f"must be day-first or month-first (got {order!r})", "date_order")
    codes, unique = pd.factorize(table.cells[column])
    text = pd.Series(unique, dtype="str").str.normalize("NFKC")

    parts = text.str.extract(_NUMERIC_DATE)
    first, second = parts[0].astype(float), parts[1].astype(float)
    if order is None:
        day_first, month_first = (
            (a > 12) & (b <= 12) for a, b in ((first, second), (second, first))
        )
        doubtful = parts[0].notna() & (first != second) & (first <= 12) & (second <= 12)
        if day_first.any() and month_first.any():
            samples = " and ".join(f"'{text[side].iloc[0]}'" for side in (day_first, month_first))
            raise InputError(
                f"{samples} in '{column}' put day and month in different orders", "date_order"
            )
        if doubtful.any() and not (day_first.any() or month_first.any()):
            row = table.cells.index[int(np.argmax(doubtful.to_numpy()[codes]))]
            raise InputError(
                f"'{text[doubtful].iloc[0]}' in row {row} of '{column}' could have its day or its "
                "month first; say whether dates are day-first or month-first",
                "date_order",
            )
        order = "day-first" if day_first.any() else "month-first"
    day, month = (parts[0], parts[1]) if order == "day-first" else (parts[1], parts[0])
    century = np.where(
        parts[2].str.len() == 4, "", np.where(parts[2].fillna("") < "69", "20", "19")
    )
    reordered = century + parts[2] + "-" + month.str.zfill(2) + "-" + day.str.zfill(2)
    text = (reordered + (" " + parts[3]).fillna("")).where(parts[0].notna(), text).astype("str")

    whole = text.str.match(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}|\d{8}$")
    result = pd.to_datetime(text.where(whole), format="ISO8601", errors="coerce", utc=True)
    result = result.dt.tz_localize(None).astype("datetime64[us]")
    serial = text.str.fullmatch(r"[1-7]\d{4}(?:[.,]\d+)?")
    days = text[serial].str.replace(",", ".").astype(float)
    result[serial] = (pd.Timestamp("1899-12-30") + pd.to_timedelta(days, unit="D")).dt.round("s")
    year = text.str.fullmatch(r"(?:18|19|20|21)\d\d")
    result[year] = pd.to_datetime(text[year] + "-07-02").astype("datetime64[us]")
    rest = result.isna() & text.str.contains(r"[^\d\s.,/:+-]|^\d{4}[-/.]\d{1,2}[-/.]\d{1,2}\b")
    result[rest] = pd.to_datetime(text[rest].map(_worded)).astype("datetime64[us]")
    result = result.where(result.dt.year.between(1850, 2200))
    return pd.Series(result.to_numpy()[codes], table.cells.index)


def _worded(text: str) -> datetime.datetime | None:
    """A date with a month name or a loose time. It must give its day, month and year."""
    if len(text) > 60 or not re.search(r"\d", text):
        return None
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = re.sub(r"(\d+)[年년]\s*(\d+)[月월]\s*(\d+)[日일]", r"\1-\2-\3", plain)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            defaults = (datetime.datetime(2000, 1, 1), datetime.datetime(2004, 3, 2))
            one, other = (parser.parse(plain, _MONTHS, default=default) for default in defaults)
    except (ValueError, OverflowError):
        return None
    if one != other or not 1850 <= one.year <= 2200:
        return None
    return one.astimezone(datetime.UTC).replace(tzinfo=None) if one.tzinfo else one


_MONTHS = _Months()
