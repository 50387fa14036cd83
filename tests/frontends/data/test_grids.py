"""Grids and rows are told apart, or the user is asked."""

import warnings

import pandas as pd
import pytest

import ldsymc
from ldsymc.errors import InputError
from tests.helpers.problems import specification, symbol

UNLISTED = "type Day; type Shift; type Count = {0..9} isa nat"
LISTED = "type Day = {Mon; Tue}; type Shift = {early; late}; type Count = {0..9} isa nat"
NEEDED = {("Mon", "early", 2), ("Mon", "late", 1), ("Tue", "early", 2), ("Tue", "late", 3)}


@pytest.fixture
def read(write):
    """The rows that a table gives `Needed` or `Open`. A warning is an error."""

    def read(types, content, options="", name="Needed"):
        text = specification(f"{types}; partial Needed(Day, Shift) : Count; Open(Day, Shift)")
        data = f"@{write(content, 'data.csv')}{options}" if isinstance(content, str) else content
        with warnings.catch_warnings(action="error"):
            problem = ldsymc.load(text=text, data={name: data})._source
        rows = problem.structure[symbol(problem, name)].true.tolist()
        return {tuple(map(problem.universe.element, row)) for row in rows}

    return read


@pytest.mark.parametrize("types", [UNLISTED, LISTED], ids=["unlisted", "listed"])
@pytest.mark.parametrize(
    "content",
    [
        ",early,late\nMon,2,1\nTue,2,3\n",
        "Day / Shift,early,late\nMon,2,1\nTue,2,3\n",
        "Week 3\n\n,early,late\nMon,2,1\nTue,2,3\n",
        "Exported,today\n,early,late\nMon,2,1\nTue,2,3\n",
        "Week 3,,,\n,,early,late\n,Mon,2,1\n,Tue,2,3\n",
        ",early,late,Remarks\nMon,2,1,busy\nTue,2,3,\n",
        ",contact,early,late\nMon,Ann,2,1\nTue,Bob,2,3\n",
        ",early,late,Total\nMon,2,1,3\nTue,2,3,5\n",
        ",early,late,\nMon,2,1,ask Bob\nTue,2,3,\n",
        "Day,Shift,Needed\nMon,early,2\nMon,late,1\nTue,early,2\nTue,late,3\n",
        "Day,when,Late\nMon,early,2\nMon,late,1\nTue,early,2\nTue,late,3\n",
        pd.DataFrame({"early": [2, 2], "late": [1, 3]}, index=["Mon", "Tue"]),
    ],
    ids=lambda content: repr(content)[:30],
)
def test_a_table_reads_the_same_whether_or_not_its_types_are_listed(read, types, content):
    assert read(types, content) == NEEDED


@pytest.mark.parametrize(
    "content",
    [
        ",EARLY,LATE\nMon,2,1\nTue,2,3\n",
        "Week 3,Early, Late\nMon,2,1\nTue,2,3\n",
        "Needed,early,late,why\nMon,2,1,busy\nTue,2,3,\n",
        "late,early,\n1,2,Mon\n3,2,Tue\n",
        "Remarks,late,early,Day\nbusy,1,2,Mon\n,3,2,Tue\n",
        ",mon,Tue\nearly,2,2\nlate,1,3\n",
    ],
)
def test_listed_elements_are_recognised_across_the_top(read, content):
    assert read(LISTED, content) == NEEDED


@pytest.mark.parametrize("types", [UNLISTED, LISTED], ids=["unlisted", "listed"])
@pytest.mark.parametrize(
    "content", ["Day,early,late\nMon,x,\nTue,,x\n", ",early,late,note\nMon,1,0,new\nTue,no,yes,\n"]
)
def test_ticks_make_a_grid(read, types, content):
    assert read(types, content, name="Open") == {("Mon", "early"), ("Tue", "late")}
    assert read(types, ",early\nMon,x\n", name="Open") == {("Mon", "early")}


def test_an_element_that_is_lost_for_want_of_a_tick_gets_a_warning(read):
    with pytest.raises(UserWarning, match="'Tue' has no tick"):
        read(UNLISTED, ",early,late\nMon,x,x\nTue,,\n", name="Open")


@pytest.mark.parametrize("corner", ["Day", "Week 3"])
def test_where_both_layouts_fit_the_user_is_asked(read, corner):
    content = f"{corner},early,late\nMon,2,1\nTue,2,3\n"
    with pytest.raises(InputError, match="layout=grid or ,layout=rows") as caught:
        read(UNLISTED, content)
    assert caught.value.place.line == 1
    assert read(UNLISTED, content, ",layout=grid") == NEEDED
    assert read(UNLISTED, content, ",layout=rows") == {("Mon", 2, 1), ("Tue", 2, 3)}


@pytest.mark.parametrize(
    "content",
    ["Day,Shift,n\nMon,2,1\nTue,2,3\n", ",to,weight\nMon,2,1\nTue,2,3\n", "d,s,n\nMon,2,1\nMon,3,3\n"],
)
def test_a_title_or_a_repeated_label_settles_that_they_are_rows(read, content):
    assert ("Mon", 2, 1) in read(UNLISTED, content)


@pytest.mark.parametrize(
    ("content", "message", "column"),
    [
        (",early,laet\nMon,2,1\n", "did you mean late", 8),
        (",early,late,night\nMon,2,1,1\n", "columns=1\\+2\\+3", 13),
        (",early,late\nMon,2,many\n", "where an integer belongs", 7),
        (",early,late\nMon,2,1\nWed,2,1\n", "not an element of Day", 1),
    ],
)
def test_no_column_of_values_is_dropped_in_silence(read, content, message, column):
    with pytest.raises(InputError, match=message) as caught:
        read(LISTED, content)
    assert caught.value.place.column == column


def test_a_slip_does_not_turn_a_grid_into_rows(read):
    with pytest.raises(InputError, match="'about 2' where an integer belongs"):
        read(UNLISTED, ",early,late\nMon,about 2,1\nTue,2,3\n")


@pytest.mark.parametrize(
    "header", [",cost,weight", "Day,cost,weight", "Day,day,night", "Shift,early,late", "Week,day,night"]
)
def test_titles_that_may_be_elements_settle_nothing(read, header):
    with pytest.raises(InputError, match="layout=grid"):
        read(UNLISTED, f"{header}\nMon,2,1\nTue,2,3\n")


def test_an_element_may_be_named_like_the_type_down_the_side(read):
    assert read(UNLISTED, ",day,night\nMon,2,1\n") == {("Mon", "day", 2), ("Mon", "night", 1)}


@pytest.mark.parametrize("content", ["u,v,w\nMon,2,1\n", ",u,v,w\n0,Mon,2,1\n", ",0,1,2\n0,Mon,2,1\n"])
def test_a_row_of_data_is_not_the_header_of_a_grid(read, content):
    assert read(LISTED.replace("early; late", "1; 2"), content) == {("Mon", 2, 1)}


def test_the_columns_of_a_grid_can_be_chosen(read):
    assert read(LISTED, ",early,late,night\nMon,2,1,1\nTue,2,3,1\n", ",columns=1+2+3") == NEEDED
