"""From structures, `-D` and `--size` to types and tables."""

import pytest

from ldsymc.errors import InputError, UsageError
from ldsymc.ir.formulas import FALSE
from tests.helpers.problems import load, specification, symbol


def elements(problem, name):
    (type_,) = (type_ for type_ in problem.types if type_.name == name)
    return [problem.universe.element(code) for code in type_.domain.codes.tolist()]


def rows(problem, name, part="true"):
    table = getattr(problem.structure[symbol(problem, name)], part)
    return [tuple(map(problem.universe.element, row)) for row in table.tolist()]


def test_unlisted_types_collect_from_tables_subtypes_and_constructors_but_not_from_above():
    vocabulary = "type A; type B isa A; type C isa A; type M constructed from {go(B)}; p(A); q(M); c : B"
    problem = load(specification(vocabulary, "", "p<cf> = {1} q = {go(y)} c = x"))
    assert [elements(problem, name) for name in "ABC"] == [[1, "x", "y"], ["x", "y"], []]
    assert [notice.message for notice in problem.notices] == ["the type C has no elements"]


def test_a_huge_range_is_never_listed():
    problem = load(specification("type A isa int; type B isa A; c : A", "", "B = {1..1000000000000} c = 0"))
    assert [type_.domain.size for type_ in problem.types] == [10**12 + 1, 10**12]


def test_false_and_unknown_tuples_determine_the_true_ones():
    problem = load(specification("type A; p(A)", "", "A = {1..4} p<cf> = {1} p<u>= {2}"))
    assert (rows(problem, "p"), rows(problem, "p", "unknown")) == ([(3,), (4,)], [(2,)])


def test_tags_that_decide_every_atom_make_a_symbol_input():
    problem = load(
        specification("type A; p(A); f(A) : A", "", "p<ct> = {1} p<cf> = {2} f<ct> = {1->2; 2->2}")
    )
    assert not problem.open_symbols


@pytest.mark.parametrize("structure", ["p<ct> = {1} p<cf> = {1}", "A = {1; 2} f<ct> = {1->1} f<u> = {}"])
def test_contradictory_tags_leave_no_model_and_say_why(structure):
    problem = load(specification("type A; p(A); f(A) : A", "", structure))
    assert problem.sentences[0].formula == FALSE
    assert "no model" in problem.notices[0].message


def test_a_fact_list_closes_the_world():
    text = """vocabulary V { type A  p(A)  q(A, A)  yes  no  partial f(A) : A } theory T : V { }
    factlist S : V { A(1..3). % it's a "comment
        q(1, 2). q(2,3; 3,1). yes. f(1) = 2. }"""
    problem = load(text)
    expected = [[], [(1, 2), (2, 3), (3, 1)], [()], [], [(1, 2)]]
    assert [rows(problem, name) for name in ("p", "q", "yes", "no", "f")] == expected


@pytest.mark.parametrize(
    "row",
    ["{0},-{1};", "( {0} , {1} );\n", "{0}->{1};", 'v{0},"w {1}";', "{0},é{1}; // 1,2;\n", "{0},{1} ;\u00a0"],
)
def test_a_large_table_reads_like_its_rows_one_by_one(row):
    def read(table):
        return rows(load(specification("type A; partial f(A) : A", "", f"f = {{{table}}}")), "f")

    table = "".join(row.format(i, i * 7 % 11) for i in range(200))
    by_tokens = table.replace(";", "; /**/ ", 1).replace(
        "/**/", "/* } */", 1
    )  # a brace this early rules out bulk
    assert read(table) == read(by_tokens)
    assert len(read(table)) == 200


@pytest.mark.parametrize(
    ("value", "expected"),
    [("3", [1, 2, 3]), ("0", []), ("-1..1", [-1, 0, 1]), ("b,a", ["a", "b"]), ('{7; "x y"}', [7, "x y"])],
)
def test_a_type_on_the_command_line_overrides_the_structure(value, expected):
    assert elements(load(specification("type A", "", "A = {z}"), data={"A": value}), "A") == expected


def test_symbols_on_the_command_line_override_all_that_the_structure_says_of_them():
    text = specification("type A; n : int; c : A; e(A, A); p(A); p(int); yes", "", "n = 1 e<cf> = {a,b}")
    data = {"n": "-8", "c": "west wing", "e": "a,b;b,a", "yes": "true", "p[int]": "1..2", "p[A]<ct>": "a"}
    problem = load(text, data=data)
    expected = [[(-8,)], [("west wing",)], [("a", "b"), ("b", "a")], [()]]
    assert [rows(problem, name) for name in ("n", "c", "e", "yes")] == expected
    assert [open_.arguments[0].name for open_ in problem.open_symbols] == ["A"]


@pytest.mark.parametrize(
    ("data", "kind", "message"),
    [
        ({"Color": "3"}, UsageError, "did you mean Colour"),
        ({"Colour": "-3"}, InputError, "negative"),
        ({"Colour": ""}, InputError, "expected an element"),
        ({"Colour": "colours.csv"}, InputError, "Colour=@colours.csv"),
    ],
)
def test_a_bad_value_on_the_command_line(data, kind, message):
    with pytest.raises(kind, match=message):
        load(specification("type Colour"), data=data)


def test_size_fills_only_the_types_without_elements():
    problem = load(specification("type A; type B; type C; p(C)", "", "B = {} p = {x}"), size=2)
    assert [elements(problem, name) for name in "ABC"] == [[1, 2], [], ["x"]]


def test_a_size_without_effect_gets_a_warning():
    assert "--size" in load(specification("type A = {1}"), size=2).notices[0].message
