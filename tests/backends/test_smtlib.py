"""An SMT-LIB script is read by both solvers, keeps arithmetic, and its answers come back as models."""

import json

import pytest

from tests.helpers.problems import specification
from tests.helpers.programs import cli, needs, run

KNAPSACK = specification(
    "type Item; type Count isa int; weight(Item) : int; take(Item) : Count; abs; next(Count) : Count",
    "sum{i[Item] : true : weight(i) * take(i)} =< 20.\nabs <=> take(MIN[:Item]) % 2 = 1.\n"
    "!c[Count]: next(next(c)) = c.",
    'Item = {été; "a|b"; "a b"} Count = {0..3} weight = {été->7; "a|b"->5; "a b"->5}',
    "term load : V { sum{i[Item] : true : weight(i) * take(i)} }",
)
PIGEONS = specification("type P; type H; f(P) : H", "!x y: f(x) = f(y) => x = y.", "P = {1..12} H = {1..11}")
SMALL = specification("type N isa int; p; c : N", "p. c < 0.", "N = {-1..1}")


def script(write, text, *options):
    compiled = cli(write(text), "-t", "smtlib", *options)
    assert compiled.status == 0, compiled.stderr
    return write(compiled.stdout, "problem.smt2")


def decoded(write, text, output, *options):
    return cli("decode", write(text), "-t", "smtlib", "--json", *options, stdin=output)


@pytest.mark.parametrize("solver", ["z3", "cvc5"])
def test_both_solvers_read_the_script_and_decode_reads_them(write, solver):
    needs(solver)
    output = run(solver, script(write, KNAPSACK, "--maximize", "load")).stdout
    assert "error" not in output
    assert json.loads(decoded(write, KNAPSACK, output, "--maximize", "load").stdout)["status"] == "sat"


@pytest.mark.parametrize("solver", ["z3", "cvc5"])
def test_breaking_is_in_the_script(write, solver):
    needs(solver)
    path = script(write, PIGEONS)
    assert "; Symmetry breaking" in path.read_text()
    assert json.loads(decoded(write, PIGEONS, run(solver, path).stdout).stdout)["status"] == "unsat"


def test_arithmetic_stays_arithmetic_under_its_source(write):
    text = script(write, KNAPSACK, "--symmetry", "none").read_text()
    assert "(set-logic QF_UFLIA)" in text
    assert "=< 20.\n(assert (<= (+ (* 5 |take(a_b)|) (* 5 |take(a_b_)|) (* 7 |take(ete)|)) 20))\n" in text
    assert "(assert (= (next/1 (next/1 0)) 0))" in text


def test_z3_optimises_by_itself_on_request(write):
    needs("z3")
    output = run("z3", script(write, KNAPSACK, "--maximize", "load", "-O", "optimize")).stdout
    answer = json.loads(decoded(write, KNAPSACK, output, "--maximize", "load").stdout)
    assert (answer["status"], answer["objective"]) == ("optimal", 20)


def test_a_script_that_does_not_optimise_comes_with_a_warning(write):
    options = (write(KNAPSACK), "--maximize", "load", "-t")
    assert "any model, not the best" in cli(*options, "smtlib").stderr
    assert "any model" not in cli(*options, "smtlib", "-O", "optimize").stderr
    assert "smtlib" not in cli(*options, "dimacs").stderr


def test_any_command_counts_and_optimises(write):
    needs("z3")
    options = ("-t", "smtlib", "--solver", "z3 -smt2 {}")
    assert cli("count", write(specification("p; q", "p | q.")), *options).stdout == "3\n"
    answer = json.loads(cli("solve", write(KNAPSACK), "--maximize", "load", "--json", *options).stdout)
    assert (answer["status"], answer["objective"]) == ("optimal", 20)


def test_a_solver_that_gives_up_leaves_the_answer_unknown(write):
    needs("z3")
    solved = cli(
        "solve", write(PIGEONS), "-t", "smtlib", "--solver", "z3 rlimit=1000", "--symmetry", "none", "--json"
    )
    assert solved.status == 3
    assert "unsat" not in solved.stdout


def test_a_negative_value_is_read(write):
    answer = json.loads(decoded(write, SMALL, "sat\n((|p()| true)\n (|c()| (- 1)))\n").stdout)
    assert answer["models"] == [{"p": True, "c": -1}]


@pytest.mark.parametrize(
    "output",
    [
        "",
        "sat\n",
        "sat\n((|p()| true)\n",
        "sat\n((|p()| true))\n",
        "sat\n((|p()| true) (|c()| 5))\n",
        "sat\n((|p()| true) (|c()| x))\n",
        '(error "line 3: unknown constant")\nunsat\n',
        "unsat\nsat\n",
    ],
)
def test_output_that_is_cut_or_follows_an_error_is_an_error(write, output):
    result = decoded(write, SMALL, output)
    assert (result.status, result.stdout) == (3, "")
    assert "error" in result.stderr


def test_a_sentence_with_too_many_instances_is_refused_at_its_place(write):
    text = specification("type T; P(T, T)", "!a b c d: P(a, b) | P(c, d) | P(a, d).", "T = {1..100}")
    refused = cli(write(text), "-t", "smtlib", "--symmetry", "none", "--max-size", 100_000)
    assert refused.status == 3
    assert "test.idp:6:" in refused.stderr
