import pytest

from ldsymc import frontends
from ldsymc.errors import InputError, UsageError
from ldsymc.limits import Limits
from tests.helpers.problems import specification, symbol

VOCABULARY = """type Nurse; type Shift; type Node; type Day = {mon; tue; wed}; type Team = {red; blue}
    Can(Nurse, Shift); Edge(Node, Node); Free(Team, Day); Hours(Nurse) : int; partial Wish(Nurse) : Day
    Need(Team, Day) : int; type Round = {1..3}; partial Game(Round, Round) : Round"""
CAN = [("ann", "early"), ("bob", "late"), ("cy", "late")]


@pytest.fixture
def read(tmp_path):
    """The rows that a file gives a symbol, and the warnings about that file."""

    def read(name, content, options="", suffix=".csv"):
        path = tmp_path / f"data{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        source = frontends.Source("test.idp", specification(VOCABULARY))
        problem = frontends.load([source], frontends.Choices(data={name: f"@{path}{options}"}), Limits())
        types = {type_.name: type_ for type_ in problem.types}
        codes = (
            types[name].domain.codes[:, None]
            if name in types
            else problem.structure[symbol(problem, name)].true
        )
        rows = [tuple(map(problem.universe.element, row)) for row in codes.tolist()]
        return rows, [n.message for n in problem.notices if n.place and n.place.file == str(path)]

    return read


@pytest.mark.parametrize(
    "content",
    [
        "nurse,shift\nann,early\nbob,late\ncy,late\n",
        "NURSE ;Shifts \r\nann;early\r\n\r\nbob; late \r\n;\r\ncy;late",
        "Nurse\tShift\nann\tearly\nbob\tlate\ncy\tlate\n".encode("utf-16"),
        '\ufeff"Nurse","Shift"\n"ann","early"\n"bob", "late" \n"cy","late"\n',
        "sep=|\nname|when\nann|early\nbob|late\ncy|late\n",
        "Ward 4, week 12\n\nnurse;shift\nann;early\nbob;late\ncy;late\n",
        "Exported,Monday\nBy,admin\n\nnurse,shift\nann,early\nbob,late\ncy,late\n",
        "shift,note,nurse,\nearly,new,ann,\nlate,,bob,\nlate,,cy,\n,,,\n",
        ",nurse,shift\n0,ann,early\n1,bob,late\n2,cy,late\n",
        "0,1\nann,early\nbob,late\ncy,late\n",
        ",0,1\n0,ann,early\n1,bob,late\n2,cy,late\n",
        "bob,late\nann,early\ncy,late\n",
        "nurse shift\nann   early\nbob   late\ncy    late\n",
        "nurse,shift,can\nann,early,yes\nann,late,no\nbob,late,x\ncy,late,1\ncy,early,\n",
        "```csv\nnurse,shift\nann,early\nbob,late\ncy,late\n```\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    assert read("Can", content) == (CAN, [])


@pytest.mark.parametrize("content", ["1,2\n2,3\n", "u,v\n1,2\n2,3\n", "Roads\nfrom;to\n1.0;2.0\n2.0;3.0\n"])
def test_numbers_tell_a_header_from_data(read, content):
    assert read("Edge", content) == ([(1, 2), (2, 3)], [])


@pytest.mark.parametrize(
    "number", ["1200", "1200.0", "1.2E+03", "1\xa0200", "１２００", '"1,200.00"', "+1200"]
)
def test_integers_may_be_spelt_as_spreadsheets_do(read, number):
    assert read("Hours", f"nurse,hours\nann,{number}\n")[0] == [("ann", 1200)]


def test_a_line_that_may_number_the_columns_is_never_data_silently(read):
    rows, [warning] = read("Edge", "0,1\n2,3\n")
    assert (rows, "pandas" in warning) == ([(0, 1), (2, 3)], True)
    assert read("Edge", "0,1\n2,3\n", ",header=no") == (rows, [])
    assert read("Edge", "0,1\n2,3\n", ",header=yes") == read("Edge", ",0,1\n0,2,3\n") == ([(2, 3)], [])


def test_numbered_columns_are_not_the_elements_of_a_grid(read):
    assert read("Game", "0,1,2\n1,2,3\n", ",header=yes")[0] == [(1, 2, 3)]


def test_codes_keep_their_leading_zeros(read):
    assert read("Node", "node\n007\n7\n")[0] == [(7,), ("007",)]


def test_quoted_cells_keep_their_separators_and_line_breaks(read):
    assert read("Nurse", 'name\n"Wit, D."\n"two\nlines"\n')[0] == [("Wit, D.",), ("two\nlines",)]


def test_a_grid_has_a_cell_for_each_pair(read):
    assert read("Free", ",mon,tue,wed\nred,x,,\nblue,,,x\n")[0] == [("blue", "wed"), ("red", "mon")]
    rows, _ = read("Need", "1,2,3\n4,5,6\n", ",layout=grid,header=no")
    assert rows[:3] == [("blue", "mon", 4), ("blue", "tue", 5), ("blue", "wed", 6)]


@pytest.mark.parametrize(
    "content", [",mon,tue,\nred,x,,\n", ",,mon,tue\n,red,x,\n", "Week 3\n,mon,tue,\nred,x,,\n"]
)
def test_a_grid_may_have_empty_margins(read, content):
    assert read("Free", content) == ([("red", "mon")], [])


def test_an_empty_value_leaves_a_partial_function_undefined(read):
    assert read("Wish", "nurse,day\nann,\nbob,tue\n")[0] == [("bob", "tue")]


@pytest.mark.parametrize(
    ("name", "content", "option", "rows"),
    [
        ("Can", "Who,When\nann,early\n", ",header=yes", CAN[:1]),
        ("Can", "nurse,shift\nann,early\nbob,\n", ",empty=skip", CAN[:1]),
        ("Can", "nurse,shift,ok\nann,early,yes\n", ",columns=1+2", CAN[:1]),
        ("Hours", "nurse;hours\nann;1.200\n", ",thousands=point", [("ann", 1200)]),
        ("Hours", "nurse,hours\nann,8\nTotal,8\n", ",lines=..2", [("ann", 8)]),
        ("Can", "Ward 4,\nbob,late\ncy,late\n", ",lines=2..", CAN[1:]),
        ("Edge", ",0,1\n0,0,1\n1,1,1\n", ",layout=grid", [(0, 1), (1, 0), (1, 1)]),
        ("Edge", ",0,1\n0,0,1\n1,1,1\n", ",layout=rows", [(0, 1), (1, 1)]),
        ("Hours", ",u,v,w\n0,ann,3,5\n", ",columns=2+3", [("ann", 3)]),
        ("Edge", "to,from\n1,2\n", ",columns=1+2", [(1, 2)]),
        ("Nurse", "name\nWit, D.\nBos, A.\n", ",separator=none", [("Bos, A.",), ("Wit, D.",)]),
        ("Day", "thu,x\nfri,y\n", ",columns=1", [("fri",), ("thu",)]),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(read, name, content, option, rows):
    with pytest.raises(InputError) as caught:
        read(name, content)
    assert option in caught.value.hint
    assert caught.value.place.file.endswith("data.csv")
    assert read(name, content, option)[0] == rows


def test_a_foreign_code_page_has_to_be_named(read):
    content = "name\nБорис\n".encode("cp1251")
    with pytest.raises(InputError, match="encoding="):
        read("Nurse", content)
    assert read("Nurse", content, ",encoding=cp1251") == ([("Борис",)], [])


@pytest.mark.parametrize(
    ("content", "rows", "warning"),
    [
        ("ann\nbob\n", ["ann", "bob"], "read as data"),
        ("name\nann\nAnn\n", ["Ann", "ann"], "two different elements"),
        ("name\nZoë\n".encode("cp1252"), ["Zoë"], "Windows-1252"),
    ],
)
def test_a_guess_is_never_silent(read, content, rows, warning):
    found, [message] = read("Nurse", content)
    assert found == [(row,) for row in rows]
    assert warning in message


@pytest.mark.parametrize(
    ("name", "content", "message", "line"),
    [
        ("Hours", "nurse,hours\n\nann,8\nbob,7.5\n", "not an integer", 4),
        ("Hours", "ann,n/a\nbob,7\ncy,8\n", "header or|integer", 1),
        ("Hours", 'nurse,hours\n"a\nb",1\nbob,#DIV/0!\n', "spreadsheet's error", 4),
        ("Can", 'nurse,shift\n"ann,early\n', "quoted cell", 2),
        ("Free", "team,day\nred,mon\nred,tues\n", "not an element of Day", 3),
        ("Wish", "ann,tues\nbob,mon\n", "misspelt", 1),
        ("Can", "", "no rows", 1),
    ],
)
def test_bad_data_is_located(read, name, content, message, line):
    with pytest.raises(InputError, match=message) as caught:
        read(name, content)
    assert caught.value.place.line == line


def test_a_misspelt_option_gets_a_suggestion(read):
    with pytest.raises(UsageError, match="did you mean header"):
        read("Can", "ann,early\n", ",headers=no")


@pytest.mark.parametrize("content", ["a,x;y\nb,z;w\n", "a,x\ty\nb,z\tw\n"])
def test_two_separators_that_fit_equally_are_not_guessed(read, content):
    with pytest.raises(InputError, match=",separator=comma"):
        read("Can", content, ",header=no")
    assert read("Can", content, ",header=no,separator=comma")[0][0] == ("a", content[2:5])


@pytest.mark.parametrize(
    ("name", "content", "row"),
    [
        ("Wish", "Wit, D.;mon\nBos, A.;tue\n", ("Bos, A.", "tue")),
        ("Wish", "a;b,mon\nc;d,tue\n", ("a;b", "mon")),
        ("Hours", "a;b,1\nc;d,2\n", ("a;b", 1)),
        ("Can", "a,x|y\nb,z|w\n", ("a", "x|y")),
    ],
)
def test_the_types_or_rfc_4180_settle_a_tie_of_separators(read, name, content, row):
    assert read(name, content, ",header=no")[0][0] == row


def test_a_stray_byte_is_located_and_changes_no_other_accent(read):
    content = "nurse,shift\nБорис,early\nZoë,caf".encode() + b"\xe9\n"
    rows, [warning] = read("Can", content)
    assert (rows, "0xE9" in warning) == ([("Zoë", "café"), ("Борис", "early")], True)


def test_an_apostrophe_marks_only_what_needs_it(read):
    assert read("Nurse", "name\n't Hooft\n'=1+1\n'12\n")[0] == [("'t Hooft",), ("12",), ("=1+1",)]
