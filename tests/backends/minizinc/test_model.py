"""A MiniZinc model reads as one written by hand, runs on its own, and its output comes back as a model."""

import json
import re
from pathlib import Path

import pytest

import ldsymc
from tests.helpers.problems import specification
from tests.helpers.programs import cli, needs, run

COLOURING = specification(
    "type Vertex; type Colour; Edge(Vertex, Vertex); Colouring(Vertex) : Colour",
    "!x y: Edge(x, y) => Colouring(x) ~= Colouring(y).",
    "Vertex = {1..5} Colour = {red; green; blue} Edge = {1,2; 2,3; 3,1; 3,4; 4,5}",
)
PIGEONS = specification(
    "type Pigeon; type Hole; In(Pigeon, Hole)",
    "!p: ?h: In(p, h).\n!h p q: In(p, h) & In(q, h) => p = q.",
)
QUEENS = specification(
    "type N isa int; q(N) : N",
    "!x[N] y[N]: x ~= y => q(x) ~= q(y).\n!x[N] y[N]: x < y => q(x) + x ~= q(y) + y & q(x) - x ~= q(y) - y.",
)
AWKWARD = specification(
    "type int2; type domain; type Té; type M constructed from { stay, go(Té) }; output : domain; "
    "partial t'(Té) : M; objective(int2); in; partial none : domain; f(int2) : domain; f(Té) : int2",
    "in. ~(?x[domain]: none = x). ?x[Té] y[Té]: t'(x) = go(y) & x ~= y. !x[int2]: objective(x).",
    r'int2 = {3; x} domain = {"a b"; "+"; "\(1)"; domain; "%"; "1st"} Té = {été; "int"}',
)


def model(write, text, *options):
    compiled = cli(write(text), "-t", "minizinc", *options)
    assert compiled.status == 0, compiled.stderr
    return compiled.stdout


def gecode(*arguments):
    needs("minizinc")
    done = run("minizinc", "--solver", "gecode", *arguments)
    assert done.status == 0, done.stderr
    return done.stdout


def test_a_sentence_keeps_its_shape_and_names_under_its_source(write):
    text = model(write, COLOURING)
    assert "enum Colour = {red, green, blue};\n" in text
    assert "array[Vertex] of var Colour: Colouring;\n" in text
    assert (
        "% !x y: Edge(x, y) => Colouring(x) ~= Colouring(y).\n"
        "constraint forall(x in Vertex, y in Edge[x])(Colouring[x] != Colouring[y]);\n"
    ) in text


def test_interchangeable_values_are_broken_by_precedence_with_a_search_to_match(write):
    text = model(write, COLOURING)
    assert re.search(r"symmetry_breaking_constraint\(\s*value_precede_chain\(", text)
    assert re.search(r"solve ::\s+int_search\(.*Colouring", text)
    assert "symmetry" not in model(write, COLOURING, "--symmetry", "none").partition("\n")[2]


def test_the_search_does_not_skip_a_decision_that_has_no_symmetry(examples):
    text = cli(examples / "exams/exams.idp", examples / "exams/exams.xlsx", "-t", "minizinc").stdout
    assert re.findall(r"int_search\((\w+)", text) == ["On", "At", "In"]


def test_what_a_tour_reaches_is_stated_once(examples):
    text = cli(examples / "hamiltonian.idp", "-t", "minizinc", "--symmetry", "none").stdout
    assert len(re.findall(r"forall\(\w+ in Vertex\)\(Reached\[\w+\]\)", text)) == 1


def test_all_different_is_the_global_constraint(write):
    assert "alldifferent([q[x] + x | x in N])" in model(write, QUEENS, "-D", "N=8")


def test_there_is_a_guard_only_where_a_term_can_be_undefined(write):
    text = specification(
        "type N isa int; f(N) : N",
        "!x[N]: x =< f(f(x)).\n!x[N]: f(x + 1) > 0 | x = 3.\n!x[N]: N(2 * x) => f(2 * x) = x.",
        "N = {1..3}",
    )
    constraints = re.findall(r"^constraint (.*);", model(write, text, "--symmetry", "none"), re.MULTILINE)
    assert constraints == [
        "forall(x in N)(x <= f[f[x]])",
        "forall(x in N where x != 3)(x + 1 in N /\\ f[x + 1] > 0)",
        "forall(x in N where 2 * x in N)(f[2 * x] = x)",
    ]


def test_a_condition_of_the_loop_makes_a_guard_needless(write):
    text = specification(
        "type N isa int; f(N) : N", "!x[N] y[N]: x < y => f(x + 1) > f(y - 1).", "N = {1..3}"
    )
    assert "where x < y)(f[y - 1] < f[x + 1]);" in model(write, text)


def test_known_tuples_are_counted_by_their_sets(write):
    text = specification(
        "type N isa int; E(N, N); c : N",
        "c < #{x y: E(x, y)}. c > #{x: E(x, x)}.",
        "N = {1..3} E = {1,2; 2,2}",
    )
    assert "c < sum(x in N)(card(E[x]))" in model(write, text)
    assert "sum(x in N)(x in E[x]) < c" in model(write, text)


WEEK = "type Day; type Late isa Day; Busy(Day); Load(Day, Late) : int; f(Day) : Late; partial g(Late) : Day"
DAYS = (
    "Day = {mon; tue; wed; fri} Late = {fri; tue} "
    "Load = {mon,fri->1; mon,tue->2; tue,fri->4; tue,tue->3; wed,fri->5; wed,tue->6; fri,fri->8; fri,tue->7}"
)
LISTED = specification(
    WEEK,
    "!d: Load(d, f(d)) % 2 = 0. !d: Busy(d) <=> Load(d, f(d)) = 2. "
    "!l: (?d: g(l) = d & Busy(d)) <=> Load(l, l) = 8.",
    DAYS,
)


def test_an_enum_has_the_users_order_unless_its_members_are_compared(write):
    assert "enum Day = {mon, tue, wed, fri};" in model(write, LISTED)
    assert "enum Day = {fri, mon, tue, wed};" in model(write, specification(WEEK, "!d: f(d) =< d.", DAYS))


@pytest.mark.parametrize("options", [(), ("--output-mode", "json")])
def test_arrays_over_an_unsorted_enum_are_read_in_its_order(write, options):
    output = gecode(write(model(write, LISTED), "week.mzn"), *options)
    (found,) = ldsymc.load(write(LISTED)).decode(output, target="minizinc").models
    assert found["f"] == {"mon": "tue", "tue": "fri", "wed": "tue", "fri": "fri"}
    assert (found["Busy"], found["g"]["fri"]) == (["mon"], "mon")


@pytest.mark.parametrize(
    ("declarations", "tables"),
    [
        ("type C; red : C", "C = {red; blue} red = red"),
        ("type C constructed from { red, blue }; Warm(C)", "Warm = {red}"),
    ],
)
def test_an_element_keeps_its_name_and_the_one_of_the_first_release_decodes(write, declarations, tables):
    text = specification(f"{declarations}; f(C) : C", "!x: f(x) = red.", tables)
    assert "enum C = {red, blue};" in model(write, text)
    stored = '{"f": [{"e": "red_"}, {"e": "red_"}]}\n----------\n'
    assert ldsymc.load(write(text)).decode(stored, target="minizinc").status == "sat"


@pytest.mark.parametrize("options", [(), ("--json-stream",), ("--output-mode", "json")])
def test_decode_finds_the_values_of_shared_subterms_that_are_not_printed(write, options):
    problem = ldsymc.load(Path(__file__).parents[2] / "release" / "specs" / "script.smt2", size=3)
    output = gecode(write(problem.compile(target="minizinc"), "script.mzn"), *options)
    assert problem.decode(output, target="minizinc").status == "sat"


@pytest.mark.parametrize("text", [PIGEONS, QUEENS], ids=["pigeons", "queens"])
def test_apart_from_its_data_a_model_does_not_grow_with_the_domain(write, tmp_path, text):
    for size in 6, 20:
        assert cli(write(text), "--size", size, "-o", tmp_path / f"{size}.mzp").status == 0
    assert (tmp_path / "6.mzn").read_text() == (tmp_path / "20.mzn").read_text()


def test_a_sparse_relation_costs_its_tuples(write):
    tuples = "; ".join(f"{i},{i + 1},{i * 7 % 3000 + 1}" for i in range(1, 100))
    text = specification(
        "type N; R(N, N, N); P(N)", "!x y z: R(x, y, z) => P(x) | P(z).", f"N = {{1..3000}} R = {{{tuples}}}"
    )
    written = model(write, text, "--symmetry", "none")
    assert "forall(t in R_rows)(P[R_1[t]] \\/ P[R_3[t]])" in written
    assert len(written) < 4000


def test_gecode_refutes_thirty_pigeons_in_a_relation_with_little_search(write):
    text = model(write, PIGEONS, "-D", "Pigeon=30", "-D", "Hole=29")
    assert "lex_greatereq(" in text
    assert "=====UNSATISFIABLE=====" in gecode("--fzn-flags", "-node 5000", write(text, "pigeons.mzn"))


def test_without_its_breaking_a_model_has_every_solution(write):
    path = write(model(write, COLOURING), "colouring.mzn")
    assert gecode("-a", path).count("-" * 10) == 4
    assert gecode("-a", "-D", "mzn_ignore_symmetry_breaking_constraints=true", path).count("-" * 10) == 24


def test_a_project_has_model_and_data_apart(write, tmp_path):
    assert cli(write(COLOURING), "-o", tmp_path / "map.mzp").status == 0
    assert json.loads((tmp_path / "map.mzp").read_text())["projectFiles"] == ["map.mzn", "map.dzn"]
    assert "enum Colour;" in (tmp_path / "map.mzn").read_text()
    assert "Colouring = { 1->" in gecode(tmp_path / "map.mzn", tmp_path / "map.dzn")


@pytest.mark.parametrize("text", [COLOURING, AWKWARD], ids=["plain", "awkward"])
def test_the_output_item_prints_a_structure_that_check_accepts(write, text):
    printed = gecode(write(model(write, text), "regular.mzn")).partition("-" * 10)[0]
    checked = cli("check", write(text), "--model", write(printed, "model.idp"))
    assert checked.status == 0, checked.stderr


@pytest.mark.parametrize(
    "options", [(), ("--output-mode", "json"), ("--json-stream",), ("--output-mode", "json", "--json-stream")]
)
def test_decode_reads_each_form_of_output(write, options):
    output = gecode(write(model(write, AWKWARD), "awkward.mzn"), *options)
    decoded = cli("decode", write(AWKWARD), "-t", "minizinc", "--json", stdin=output)
    assert json.loads(decoded.stdout)["status"] == "sat", decoded.stderr


def test_decode_calls_a_model_optimal_only_after_a_complete_search(write):
    options = ("-t", "minizinc", "-D", "N=4", "--maximize", "q(1)")
    output = gecode(write(model(write, QUEENS, *options), "queens.mzn"))
    for text, status in (output, "optimal"), (output.replace("=" * 10, ""), "sat"):
        answer = json.loads(cli("decode", write(QUEENS), *options, "--json", stdin=text).stdout)
        assert (answer["status"], answer["objective"]) == (status, 3)


SOLUTION = "structure m : V {\n  Colouring = { 1->red; 2->green; 3->blue; 4->red; 5->blue }\n}\n"


@pytest.mark.parametrize(
    "output",
    [
        "",
        SOLUTION,
        SOLUTION[:40] + "\n----------\n",
        "structure m : V { }\n----------\n",
        SOLUTION + "----------\n=====UNSATISFIABLE=====\n",
        "=====UNKNOWN=====\n=====UNSATISFIABLE=====\n",
        "=====ERROR=====\n",
        '{"Colouring": [{"e": "red"}]}\n----------\n',
        '{"Colouring": [1, 2, 3, 1, 9]}\n----------\n',
        '{"type": "solution", "output": {"json": {"Colouring": [',
    ],
)
def test_output_that_is_cut_or_contradicts_itself_is_an_error(write, output):
    decoded = cli("decode", write(COLOURING), "-t", "minizinc", stdin=output)
    assert (decoded.status, decoded.stdout) == (3, "")
    assert "error" in decoded.stderr


def test_a_command_can_stand_in_for_the_package(write):
    needs("minizinc")
    counted = cli(
        "count", write(QUEENS), "-D", "N=4", "-t", "minizinc", "--solver", "minizinc --solver gecode"
    )
    assert counted.stdout == "2\n", counted.stderr


def test_an_unknown_solver_is_answered_with_the_known_ones(write):
    needs("minizinc")
    failed = cli("solve", write(COLOURING), "-t", "minizinc", "--solver", "gecoed")
    assert failed.status == 3
    assert "no solver `gecoed`" in failed.stderr
    assert "gecode" in failed.stderr


def test_products_beyond_gecodes_integers_never_give_unsatisfiable(write):
    needs("minizinc")
    text = specification("type N isa int; a : N; b : N", "a * a * a > b * b * b.", "N = {2000..2001}")
    solved = cli("solve", write(text), "-t", "minizinc")
    assert solved.status == 3
    assert "unsat" not in solved.stdout.lower()
