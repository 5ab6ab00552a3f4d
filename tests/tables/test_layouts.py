"""Text as other systems print it and as people line it up gives the cells of the clean file."""

import random
import tracemalloc

import pyarrow as pa
import pytest

import policies
from policies import InputError
from policies.tables.table import read_table
from policies.tables.values import dates, numbers
from tests.support import ROOT, workbook

NAMES = ("unit", "age", "outcome")
CLEAN = [["Fan 1", "693", "running"], ["Spare fan 10", "57", "failure"], ["Fan 3", "9", "failure"]]
CSV = "Unit,Age,Outcome\nFan 1,693,running\nSpare fan 10,57,failure\nFan 3,9,failure\n"
MARKDOWN = """\
| Unit | Age | Outcome |
|:--|--:|---|
| Fan 1 | 693 | running |
| Spare fan 10 | 57 | failure |
| Fan 3 | 9 | failure |
"""
PRINTED = """\
06.01.2025   List of Orders, all plants     1
-----------------------------
|  |Unit        |Age|Outcome|
|---------------------------|
|  |Fan 1       |693|running|
|  |Spare fan 10| 57|failure|
|* |Spare fan 10|750|       |
-----------------------------

\f06.01.2025   List of Orders, all plants     2
-----------------------------
|  |Unit        |Age|Outcome|
|---------------------------|
|  |Fan 3       |  9|failure|
|**|            |759|       |
-----------------------------
"""
DOWNLOAD = """\
06.01.2025\t\t\tDynamic List Display\t\t1

\t\tUnit\tAge\tOutcome

\t\tFan 1\t693\trunning
\t\tSpare fan 10\t57\tfailure
06.01.2025\t\t\tDynamic List Display\t\t2

\t\tUnit\tAge\tOutcome
\t\tFan 3\t9\tfailure
*\t\t\t759
"""
SPACED = """\
Unit          Age  Outcome
------------  ---  -------
Fan 1         693  running
Spare fan 10   57  failure
Fan 3           9  failure
"""
FORMS = {
    "printed list": (PRINTED, [5, 6, 14]),
    "download": (DOWNLOAD, [5, 6, 10]),
    "sep": ("sep=;\n" + CSV.replace(",", ";"), [2, 3, 4]),
    "tabs": (CSV.replace(",", "\t").replace("t\t", "t\t\t").replace("1\t", "1\t\t\t"), [2, 3, 4]),
    "spaces": (SPACED, [3, 4, 5]),
    "markdown": (MARKDOWN, [3, 4, 5]),
    "open markdown": (MARKDOWN.replace("\n| ", "\n").replace(" |\n", "\n")[2:], [3, 4, 5]),
    "fence": (f"Here it is:\n```md\n{MARKDOWN}```\nAsk, if in doubt, again.\n", [5, 6, 7]),
    "fenced csv": (f"```csv\n{CSV}```", [3, 4, 5]),
    "totals": (CSV.replace("Fan 3", "Fans total,750,\nFan 3") + "Total,759,\n", [2, 3, 5]),
    "footer": (CSV + "\nChecked by the planner\nPage 1 of 1\n", [2, 3, 4]),
    "titles": ("Age:,06.01.2025\nNorth site\n\n" + CSV, [5, 6, 7]),
    "joined": (CSV.replace("Fan 3", "UNIT,AGE,OUTCOME\nFan 3"), [2, 3, 5]),
    "guarded": (CSV.replace("693", '="693"'), [2, 3, 4]),
}


def read(text, expected=NAMES, **options):
    return read_table(text.encode() if isinstance(text, str) else text, expected, **options)


@pytest.mark.parametrize("expected", [NAMES, ()], ids=["known", "unknown"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_cells_and_its_own_row_numbers(form, expected):
    text, rows = FORMS[form]
    table = read(text, expected)
    assert list(table.cells) == ["Unit", "Age", "Outcome"]
    assert table.cells.to_numpy().tolist() == CLEAN
    assert (table.cells.index.tolist(), table.overflowing) == (rows, ())


def test_what_is_left_out_is_named():
    assert read(PRINTED).notes == (
        "The header comes again in row 12, which is not data.",
        "Left out as totals or a footer: rows 7 and 15 ('*').",
    )
    assert read(CSV).notes == read(MARKDOWN).notes == ()


def test_rows_that_only_resemble_totals_and_footers_stay():
    rows = "Total failure of fan,5,failure\nTotal,6,running\nSum pump,7,1\nSpare fan 11,,\n"
    assert len(read(CSV + rows).cells) == 7


def test_an_event_word_does_not_make_its_row_the_header():
    table = read("Tag,When,What\nA,2020-01-01,installed\nA,2021-01-01,failure\n", ["installed"])
    assert list(table.cells) == ["Tag", "When", "What"]


def test_a_bar_or_a_quotation_mark_in_a_printed_list_is_text():
    text = PRINTED.replace("Fan 1 ", "Fan|1 ").replace("Fan 3 ", '"Fan 3')
    assert read(text).cells["Unit"].tolist() == ["Fan|1", "Spare fan 10", '"Fan 3']


def test_an_empty_cell_stays_empty_among_columns_lined_up_by_eye():
    spaces = "Unit    Last good   Age\nFan 1   3,5         7,5\nFan 2               8,5\n"
    tabs = "Unit\t\tLast good\tAge\nFan 1\t\t3,5\t\t7,5\nFan 2\t\t\t\t8,5\nLarge fan\t\t\t9\n"
    for text in (spaces, tabs):
        assert read(text).cells.to_numpy().tolist()[:2] == [
            ["Fan 1", "3,5", "7,5"],
            ["Fan 2", "", "8,5"],
        ]
    assert read(tabs).cells.iloc[2].tolist() == ["Large fan", "", "9"]
    exported = read("\tage\tlast\toutcome\n0\t5\t\tfailure\n1\t6\t2\tfailure\n")
    assert exported.cells["age"].tolist() == ["5", "6"]


@pytest.mark.parametrize(
    ("text", "ages"),
    [("12\n7.5\n\n30\n", [12, 7.5, 30]), ("12,5\n7\n1 200\n", [12.5, 7, 1200]), ("4", [4])],
)
def test_a_bare_column_of_ages(text, ages):
    table = read(text)
    assert table.headerless
    assert numbers(table, ["age"])["age"].tolist() == ages
    titled = read("Fan lives\nHours run\n" + text)
    assert not titled.headerless
    assert numbers(titled, ["Hours run"])["Hours run"].tolist() == ages


def test_ages_beside_codes_are_not_taken_for_decimals():
    assert not read("531,1\n656,0\n902,1\n").headerless


def test_a_missing_header_is_pointed_out():
    assert "Row 1 was taken as the header" in read("12,failure\n7,running\n9,failure\n").notes[0]


def test_one_column_of_names_is_not_split_at_its_spaces():
    table = read("asset\nPump 1\nPump 2\n", ["asset"])
    assert table.cells["asset"].tolist() == ["Pump 1", "Pump 2"]


def test_a_quoted_line_break_is_within_one_row():
    table = read('unit,remark,age\nA,"worn,\n\nchanged",1\n\nB,"3"" pipe",2\n')
    assert table.cells["remark"].to_dict() == {2: "worn,\n\nchanged", 4: '3" pipe'}


@pytest.mark.parametrize("later", ["fine", '3" pipe leaks', '"'])
def test_a_lone_quotation_mark_swallows_no_rows(later):
    remarks = ['"A side', "ok", "ok", "ok", later, "ok"]
    table = read("unit,remark,age\n" + "".join(f"U,{r},{i}\n" for i, r in enumerate(remarks)))
    assert table.cells["remark"].tolist() == remarks
    assert "A quotation mark in row" in table.notes[0]


def test_a_row_that_slipped_is_named_and_the_rest_are_read():
    rows = [f"U{i},leak {i},PM0{1 + i % 2},{i}.5" for i in range(400)]
    rows[298], rows[348] = "U,won,t swing,PM01", "U,a,b,c,d,e,f,PM01,7"
    table = read("unit,text,type,cost\n" + "\n".join(rows))
    assert (len(table.cells), table.overflowing) == (400, (350,))
    assert table.notes == (
        "The cells of row 300 seem to have slipped a column: 'PM01' is under 'cost', not 'type'.",
    )


PAGES = [
    ("cp1250", "Wiek (miesiące)", "pęknięcie", "działa"),
    ("cp1250", "Stáří", "poškození", "běží"),
    ("cp1250", "Üzemidő", "törés", "működik"),
    ("iso8859-2", "Wiek (miesiące)", "pęknięcie", "część"),
    ("cp1251", "Наработка", "отказ", "работает"),
    ("cp1252", "Duração", "avaria mecânica", "em operação"),
    ("cp1252", "Größe (m³)", "Müller, José", "Peña, Søren Ø20"),
    ("cp1252", "Âge", "défaillance à l’arrêt", "très usé"),
    ("cp1253", "Ηλικία", "αστοχία", "λειτουργεί"),
    ("cp1254", "Yaş", "arıza", "çalışıyor"),
    ("cp1257", "Amžius", "įtrūkis", "veikia gerai ė"),
    ("cp850", "Größe", "Störung", "läuft"),
    ("mac-roman", "Duração", "avaria mecânica", "em operação"),
]


@pytest.mark.parametrize(("page", "header", "one", "other"), PAGES)
def test_short_files_in_code_pages(page, header, one, other):
    data = f"{header};State\r\n14;{one}\r\n24;{other}\r\n".encode(page)
    told, untold = read(data, [header], words=[one, other]), read(data, ())
    for table in (told, untold):
        assert (table.cells.columns[0], *table.cells["State"]) == (header, one, other)
    assert told.notes == ()
    assert page == "cp1252" or "does not state its encoding" in untold.notes[0]


def test_expected_words_settle_a_code_page_that_nothing_else_could():
    assert list(read("寿命,状態\n5,故障\n".encode("cp932"), ["寿命"]).cells) == ["寿命", "状態"]
    data = "Unit;State\n1;čeka\n".encode("cp1250")
    assert read(data, words=["Čeka"]).cells["State"].tolist() == ["čeka"]
    assert "If 'èeka' is not how you wrote it" in read(data).notes[0]


def test_a_web_page_under_a_spreadsheets_name_is_explained():
    with pytest.raises(InputError, match="web page"):
        read("<html><table><tr><td>age</td></tr>\n<tr><td>1</td></tr></table>")


def plan(data):
    return policies.fleet(ROOT / "examples" / "borehole.toml", data, jobs=1)


def test_a_register_in_a_fence_with_a_footer():
    found = plan(b"```\n| asset | cost_failure |\n|-|-|\n| A | x |\n| Page 1 of 2 |\n```\n")
    assert [row["asset"] for row in found.rows] == ["A", "Page 1 of 2"]
    assert "row 5: this looks like a row of totals or a footer" in found.rows[1]["status"]


def test_a_register_converts_each_rows_unit_of_time():
    rows = "A,years,exponential,2\nB,month,exponential,24\nC,cycles,exponential,2\n"
    found = plan(f"asset,time_unit,defect.distribution,defect.mean\n{rows}".encode())
    assert (found.planned, found.distinct, found.ignored_columns) == (2, 1, {})
    assert "cycles, which cannot be converted" in found.rows[2]["status"]


@pytest.mark.parametrize("kind", ["text", "workbook"])
def test_memory_follows_the_cells_that_hold_something(kind):
    rows = [["age", *(f"c{i}" for i in range(479))], *[["1"]] * 4_000, ["2"] * 480]
    data = workbook(*rows) if kind == "workbook" else "\n".join(map(",".join, rows))
    before = pa.total_allocated_bytes()
    tracemalloc.start()
    table = read(data)
    peak = tracemalloc.get_traced_memory()[1] + pa.total_allocated_bytes() - before
    tracemalloc.stop()
    assert table.cells["c478"].iloc[[0, -1]].tolist() == ["", "2"]
    assert peak < 4 * table.cells.size


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 6)):
        at, size = chance.randrange(len(data) + 1), chance.choice([0, 0, 1, 1, 8, 60])
        data[at : at + size] = chance.choice(
            [b"", chance.randbytes(1), *(bytes([mark]) for mark in b'",;|\t\n -*09'), b"\n```\n"]
        )
    return bytes(data)


def test_damaged_text_ends_in_a_table_or_a_message():
    chance, read_whole = random.Random(1), 0
    seeds = [text.encode() for text, _ in FORMS.values()] + [b"1\n2\n", b"d\n1/31/24 4:44 PM\n"]
    for _ in range(60):
        try:
            table = read(mutated(chance.choice(seeds), chance))
            column = chance.choice(list(table.cells))
            assert len(numbers(table, [column])) == len(dates(table, column)) == len(table.cells)
            read_whole += 1
        except InputError:
            pass
    assert read_whole > 30
