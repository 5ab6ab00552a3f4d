"""Workbooks as people keep them."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import policies
from policies import InputError
from policies.tables.table import read_table
from policies.tables.values import dates, numbers
from tests.support import ROOT

NAMES = ("asset", "age", "outcome", "date")
LIVES = [("Asset", "Age", "Outcome"), ("A", 1.234, "failure"), ("B", 7, "running")]


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        page = made.create_sheet(title)
        for row in rows:
            page.append(row)
    return made


def saved(made, old=b"", new=b""):
    first, second = io.BytesIO(), io.BytesIO()
    made.save(first)
    with zipfile.ZipFile(first) as source, zipfile.ZipFile(second, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return second.getvalue()


def read(made, expected=NAMES, sheet=None):
    return read_table(made if isinstance(made, bytes) else saved(made), expected, sheet)


def test_the_first_visible_sheet_of_records_is_read_and_the_others_are_named():
    cover = [("Pump records",), ("Kept by maintenance",)]
    made = book(Draft=LIVES, Cover=cover, Empty=[], Form=LIVES[:1], North=LIVES, South=LIVES)
    made["Draft"].sheet_state = "hidden"
    made.active = 1
    for table in (read(made), read(made, ())):
        assert (table.sheet, table.sheets) == (
            "North",
            ("Cover", "Form", "North", "South", "Draft"),
        )
        assert table.notes == (
            "Only the sheet 'North' was read. These hold records too, which were left out: "
            "'South'. Other sheets: 'Cover'. Hidden sheets: 'Draft'.",
        )
    assert read(made, sheet="south").sheet == "South"
    assert "hidden" in read(made, sheet="Draft").notes[0]
    with pytest.raises(InputError, match="did you mean 'South'"):
        read(made, sheet="Suoth")
    assert (
        "'South'" in policies.fleet(ROOT / "examples/well-head.toml", saved(made), jobs=1).notes[0]
    )


def test_hidden_rows_and_columns_are_read_and_named():
    made = book(Log=LIVES)
    made["Log"].row_dimensions[3].hidden = made["Log"].column_dimensions["B"].hidden = True
    table = read(made)
    assert table.cells["Age"].tolist() == ["1.234", "7"]
    assert [note.rpartition(": ")[2] for note in table.notes] == ["'Age'.", "row 3."]


def test_merged_cells_titles_and_totals():
    rows = [("Drives",), ("Asset", "Life", None), (None, "Age", "Outcome")]
    rows += [("A", 1.234, "failure"), (None, None, "running"), (), (None, 3, "running")]
    made = book(Log=[*rows, ("Total", "=SUM(B4:B7)"), (), ("Printed on 6 January 2025",)])
    for cells in ("A1:C1", "A2:A3", "B2:C2", "A4:A6", "B4:B5"):
        made["Log"].merge_cells(cells)
    table = read(made)
    assert table.cells["Asset"].to_dict() == {4: "A", 5: "A", 7: ""}
    assert numbers(table, ["Age"])["Age"].tolist() == [1.234, 1.234, 3]
    assert "rows 8 and 10" in table.notes[0]


def test_dates_that_lost_their_format_keep_the_1904_system():
    made = book(Log=[("Date",), (datetime.date(2012, 12, 17),), (39798,)])
    made.epoch = CALENDAR_MAC_1904
    assert dates(read(made), "Date").dt.strftime("%F").tolist() == ["2012-12-17"] * 2


@pytest.mark.parametrize("value", [b"<v />", b"<v>0</v>"])
def test_formulas_without_values_are_explained(value):
    made = book(Log=[("Meter", "Age"), (5, "=A2"), (6, "=A3")])
    table = read(saved(made, b"<v />", value))
    assert numbers(table, ["Meter"])["Meter"].tolist() == [5, 6]
    with pytest.raises(InputError, match="in rows 2 and 3, 'Age' holds formulas that were saved"):
        numbers(table, ["Age"])
    calculated = read(saved(made, b"<v />", b"<v>5</v>"))
    assert (numbers(calculated, ["Age"])["Age"].tolist(), calculated.notes) == ([5, 5], ())


def test_columns_of_one_name_are_kept_apart():
    table = read(book(Log=[("Text", "Age", "Text", None, "Text #3"), ("a", 1, "b", "c", "d")]))
    assert list(table.cells) == ["Text", "Age", "Text #3", " #4", "Text #3 #5"]
    assert table.column("Text") == "Text"
