"""Workbooks as people make them."""

import datetime
import re
import warnings
import zipfile

import openpyxl
import pytest

import ldsymc
from ldsymc import frontends
from ldsymc.errors import InputError, UsageError
from tests.helpers.problems import specification, symbol

TEXT = specification(
    """type Nurse; type Day; type Shift = {early; late}
    Hours(Nurse) : int; type Real isa float; partial Rate(Nurse) : Real
     Away(Nurse, Day); Needed(Day, Shift) : int; n : int; open""",
    "n = 1.  !x: Hours(x) = Hours(x).",
)
HOURS = [["Nurse", "Hours"], ["Ann", 8], ["Bob", 12]]
NEEDED = {("Mon", "early", 2), ("Mon", "late", 1), ("Tue", "early", 3), ("Tue", "late", 3)}


@pytest.fixture
def book(tmp_path):
    """Writes a workbook. A string among a sheet's rows is a range to merge."""

    def book(**sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for row in rows:
                sheet.merge_cells(row) if isinstance(row, str) else sheet.append(row)
        workbook.save(path := tmp_path / "book.xlsx")
        return path

    return book


def rows_of(name, *files, **data):
    """The table of a symbol, before anything is bounded. A warning about the workbook is an error."""
    sources = [frontends.Source("test.idp", TEXT), *map(frontends.Source.read, files)]
    problem = frontends.load(sources, frontends.Choices(data=data), ldsymc.Limits())
    assert not [notice for notice in problem.notices if notice.place.file.endswith(".xlsx")]
    rows = problem.structure[symbol(problem, name)].true.tolist()
    return {tuple(map(problem.universe.element, row)) for row in rows}


def with_cached_values(path, values):
    """openpyxl writes formulas without values. Excel would have put these beside them."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for cell, value in values.items():
        kind = ' t="str"' if isinstance(value, str) else ""
        parts["xl/worksheets/sheet1.xml"] = re.sub(
            rf'<c r="{cell}"[^>]*>(<f>.*?</f>).*?</c>',
            rf'<c r="{cell}"{kind}>\1<v>{value}</v></c>',
            parts["xl/worksheets/sheet1.xml"],
        )
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    "rows",
    [
        HOURS,
        HOURS[1:],
        [["Staff of ward 4"], [], *HOURS, "A1:B1"],
        [[], [None, "Staff"], [None, None, *HOURS[0]], *([None, None, *row] for row in HOURS[1:])],
        [["HOURS", "Phone", "nurse "], ["8", "0470 11", " Ann"], [12.0, None, "Bob"]],
        [HOURS[0], [], *HOURS[1:], "A1:A2", "B1:B2"],
    ],
)
def test_a_sheet_reads_the_same_however_it_is_laid_out(book, rows):
    path = book(Notes=[], Staff=rows)
    for reference in (f"@{path},sheet=staff", f"@{path}", path):
        assert rows_of("Hours", Hours=reference) == {("Ann", 8), ("Bob", 12)}


@pytest.mark.parametrize(
    "rows",
    [
        [[None, "Early", "Late"], ["Mon", 2, 1], ["Tue", 3], "B3:C3"],
        [["Day", "Shifts"], [None, "early", "late"], ["Mon", 2, 1], ["Tue", 3, 3], "A1:A2", "B1:C1"],
        [
            ["Day", "Shift", "Needed"],
            *(["Mon", "early", 2], [None, "late", 1], ["Tue", "early", 3], [None, "late"]),
            *("A2:A3", "A4:A5", "C4:C5"),
        ],
    ],
)
def test_a_merged_cell_counts_for_all_that_it_covers(book, rows):
    assert rows_of("Needed", book(Needed=rows)) == NEEDED


def test_dates_and_times_are_names(book):
    days = [datetime.date(2026, 1, 5), datetime.datetime(2026, 1, 6, 8, 30), datetime.time(7)]
    names = {("Ann", "2026-01-05"), ("Ann", "2026-01-06 08:30"), ("Ann", "07:00")}
    assert rows_of("Away", book(Away=[["Nurse", "Day"], *(["Ann", day] for day in days)])) == names
    assert rows_of("Away", book(Away=[[None, *days], ["Ann", "x", True, 1]])) == names


def test_a_number_has_the_digits_that_a_spreadsheet_shows(book):
    path = book(Rate=[["Nurse", "Rate"], ["Ann", 0.1 + 0.2], ["Bob", 1.125], ["Cy", "2,5"]])
    assert {(nurse, str(rate)) for nurse, rate in rows_of("Rate", path)} == {
        *(("Ann", "0.3"), ("Bob", "1.125"), ("Cy", "2.5"))
    }


def test_a_formula_has_its_cached_value(book):
    path = book(Hours=[["Nurse", "Hours"], ["Ann", "=2*4"], ['=""', '=""']])
    with pytest.raises(InputError, match=r"book.xlsx:Hours!B2: error: .* formula"):
        rows_of("Hours", path)
    with_cached_values(path, {"B2": 8, "A3": "", "B3": ""})
    assert rows_of("Hours", path) == {("Ann", 8)}


def test_sheets_are_named_for_types_and_symbols(book):
    path = book(away=[[None, "mon"], ["Ann", "x"]], Day=[["Day"], ["Mon"]], N=[[1]], open=[[True]], Sheet3=[])
    assert [rows_of(name, path) for name in ("Away", "n", "open")] == [{("Ann", "Mon")}, {(1,)}, {()}]


def test_a_sheet_that_names_nothing_gets_a_warning(book):
    with pytest.warns(UserWarning, match=r"(?s)Awya!A1.*ignored.*did you mean Away"):
        ldsymc.load(book(Awya=[["Ann", "Mon"]]), text=specification("type A = {Ann}; Away(A)"))


@pytest.mark.parametrize(
    ("name", "rows", "cell", "message"),
    [
        ("Hours", [["Title"], [], *HOURS, ["Cy", "many"]], "B6", "where an integer belongs"),
        ("Hours", [*HOURS, ["Cy", "#DIV/0!"]], "B4", "spreadsheet's error"),
        ("Hours", [*HOURS, [None, 3]], "A4", "empty cell"),
        ("Hours", [*HOURS, ["Total", 20]], "A4", "lines=..3 or ,lines=..4 after -D Hours=@.*,sheet=Hours"),
        ("Needed", [["Day", "Shift", "Needed"], ["Mon", "night", 1]], "B2", "not an element of Shift"),
        ("Needed", [[None, "early", "late"], ["Mon", 1, 1.5]], "C2", "not an integer"),
        ("Needed", [], "A1", "no rows"),
    ],
)
def test_an_error_names_the_sheet_and_the_cell(book, name, rows, cell, message):
    with pytest.raises(InputError, match=f"book.xlsx:{name}!{cell}: error(?s:.*){message}"):
        rows_of(name, book(**{name: rows}))


def test_a_sheet_that_needs_options_gets_them_from_a_flag(book):
    path = book(Hours=[*HOURS, ["Total", "=SUM(B2:B3)"]])
    assert len(rows_of("Hours", path, Hours=f"@{path},lines=..3")) == 2


def test_a_sheet_has_to_be_chosen_and_to_exist(book, write):
    path = book(Staff=HOURS, Others=HOURS)
    with pytest.raises(InputError, match=",sheet=Staff or ,sheet=Others"):
        rows_of("Hours", Hours=path)
    with pytest.raises(InputError, match="did you mean Staff"):
        rows_of("Hours", Hours=f"@{path},sheet=Staf")
    with pytest.raises(UsageError, match="not a workbook"):
        rows_of("Hours", Hours=f"@{write('Ann,8', 'h.csv')},sheet=Staff")


def test_a_damaged_workbook_is_bad_input(book):
    path = book(Hours=HOURS)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        rows_of("Hours", path)


def test_the_roster_has_the_same_data_in_its_workbook_as_in_its_csv_files(examples):
    folder, files = examples / "roster", {"MaxShifts": "staff", "Away": "leave", "Needed": "needed"}
    with warnings.catch_warnings(action="error"):
        from_csv = ldsymc.load(folder / "roster.idp", data={n: folder / f"{f}.csv" for n, f in files.items()})
        assert ldsymc.load(folder / "roster.idp", folder / "ward.xlsx").compile() == from_csv.compile()
