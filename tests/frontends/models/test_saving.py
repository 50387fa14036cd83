"""A saved model reads back as data and passes `check`, whatever its symbols and elements are."""

import csv
import random
import warnings

import openpyxl
import pytest

import ldsymc
from ldsymc.errors import InputError, LimitError, UsageError
from tests.helpers.problems import specification
from tests.helpers.programs import cli

NAMES = [
    *("=1+1", "+32 470", "-x", "@home", "<b>", "12", "007", "1.5", "1,200", "1e3", "1/3", "2026-01-05"),
    *("true", "none", "n/a", "#N/A", "Total", "T", "x", "name", "", " padded ", "two\nlines", "tab\there"),
    *("'t Hooft", "'=1", "'12", 'say "hi"', 'e"a"', "a;b", "a;=1", "a|b", "a,b", "f(x)", "_x000D_", "\x07"),
    *("Zoë", "漢字", "sep=;", "```", "a" * 300),
]
LONG = "a_name_that_is_too_long_for_a_sheet"
KINDS = f"""type N = {{-1..2}} isa int; type R = {{0.5; 1.125; -1/3; 2}} isa float
    type Room = {{"a b"; Hall; 1}}
    type Move constructed from {{stay, Go(Room, N)}}; type Some isa Move; type Empty = {{}}
    yes; no; c : Move; partial d : N; e(N); z(Empty); f(N, N) : R; partial g(Room) : Move
    s(Some); big : int; p(N); p(Room); P(N, N); Room(N, N); con(N); history : N
    {LONG}_1(N); {LONG}_2(N); t'(N); i(int)"""
THEORY = """yes. ~no. c = Go(MIN, -1). ~?x[N]: d = x. !x: ~e(x) & p[N](x) & con(x) & P(x, 1). !x: s(x).
    f(0, 0) = 0.5 & f(0, 1) = -1/3 & f(1, 0) = 1.125 & f(1, 1) = 2. !x: ?y: g(x) = y & y ~= stay.
    big = 1234567890123456789. !x[int]: i(x) => 0 < x < 3.  i(2)."""


@pytest.fixture(params=["out.xlsx", "out/"])
def destination(request, tmp_path):
    return f"{tmp_path}/{request.param}"


def assert_reads_back(destination, text, **data):
    problem = ldsymc.load(text=text, data=data)
    [model] = problem.solve(target="dimacs").models
    model.save(destination)
    with warnings.catch_warnings(action="error"):
        problem.check(destination)
        [again] = ldsymc.load(destination, text=text, data=data).models(target="dimacs")
    assert not again
    assert sorted(again.text().splitlines()) == sorted(model.text().splitlines())
    return model


def test_every_kind_of_symbol_reads_back(destination):
    assert_reads_back(destination, specification(KINDS, THEORY, 'Some = {stay; Go("a b", 2)}'))


@pytest.mark.parametrize("seed", range(6))
def test_every_kind_of_name_reads_back(destination, seed):
    elements = [*NAMES, 12, -3] if seed < 2 else random.Random(seed).sample([*NAMES, 12, -3], 3)
    theory = "!x: p(x) & f(x) = x & r(x, x)."
    text = specification("type T; p(T); f(T) : T; r(T, T); c : T", theory)
    assert_reads_back(destination, text, T=elements[:: 1 if seed else -1])


def test_names_read_back_where_nothing_lists_their_type(destination):
    text = specification("type T; p(T); q(T)", "!x: p(x).")
    [model] = ldsymc.load(text=text, data={"q": [*NAMES, 13]}).solve(target="dimacs").models
    model.save(destination)
    with warnings.catch_warnings(action="ignore"):
        [again] = ldsymc.load(destination, text=text, data={"q": []}).models(target="dimacs")
    assert again.text().splitlines()[1] == model.text().splitlines()[1]


def test_symbols_with_any_name_read_back(destination):
    vocabulary = "type '=T' := {a}  '../up', '=1+1', 'a:b', 'a*b': '=T' -> Bool  '12': () -> '=T'"
    assert_reads_back(destination, f"vocabulary V {{ {vocabulary} }} theory T:V {{}}")


def test_a_model_with_nothing_to_solve_is_saved_too(destination):
    assert_reads_back(destination, specification("p", "", "p = true"))


def test_a_formula_stays_text(tmp_path):
    names = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "\t=1", "#N/A"]
    [model] = ldsymc.load(text=specification("type T; p(T)", "!x: p(x)."), data={"T": names}).models()
    model.save(tmp_path / "out.xlsx")
    cells = [cell for (cell,) in openpyxl.load_workbook(tmp_path / "out.xlsx")["p"]]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value for cell in cells[1:5]] == names[:4]
    model.save(tmp_path / "out")
    with (tmp_path / "out" / "p.csv").open(newline="") as file:
        assert {cell[0] for (cell,) in csv.reader(file)} == {"T", "'", "e"}


def test_an_edited_model_is_checked_as_it_stands(tmp_path):
    problem = ldsymc.load(text=specification("type N = {1..3} isa int; c : N; d : N", "c < d."))
    problem.solve().models[0].save(tmp_path)
    for content, message in [("c\n3\n", "not a model"), ("c\n4\n", "c.csv:2:1.* not an element of N")]:
        (tmp_path / "c.csv").write_text(content)
        with pytest.raises(InputError, match=message):
            problem.check(tmp_path)
    (tmp_path / "c.csv").unlink()
    with pytest.raises(InputError, match="does not interpret c"):
        problem.check(tmp_path)


def test_saving_is_whole_or_not_at_all(tmp_path):
    text = specification("type T; p(T); q(T)", "!x: q(x).")
    model = ldsymc.load(text=text, data={"T": ["a" * 40_000]}).solve().models[0]
    (tmp_path / "old.xlsx").write_text("old")
    with pytest.raises(LimitError, match="too large for a sheet"):
        model.save(tmp_path / "old.xlsx")
    (tmp_path / "q.csv").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        model.save(tmp_path)
    with pytest.raises(UsageError, match=r"out\.xlsx"):
        model.save(tmp_path / "out.csv")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["old.xlsx", "q.csv"]
    assert (tmp_path / "old.xlsx").read_text() == "old"


def test_the_commands_save_and_check_a_roster(examples, destination):
    inputs = [examples / "roster/roster.idp", examples / "roster/ward.xlsx"]
    assert cli("solve", *inputs, "--save", destination).status == 0
    assert cli("check", *inputs, "--model", destination).status == 0
    assert cli("count", *inputs, destination).stdout == "1\n"


def test_the_command_saves_nothing_without_a_model_and_never_over_its_data(write, tmp_path):
    done = cli("solve", write(specification("p", "p & ~p.")), "--save", tmp_path / "out.xlsx")
    assert "nothing is saved" in done.stderr
    assert not (tmp_path / "out.xlsx").exists()
    done = cli(
        "solve", write(specification("p")), f"-Dp=@{tmp_path}/a.xlsx,sheet=p", "--save", tmp_path / "a.xlsx"
    )
    assert (done.status, "overwrite" in done.stderr) == (2, True)
