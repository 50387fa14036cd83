import random

import pytest

from ldsymc import passes
from ldsymc.errors import LimitError
from ldsymc.ir.formulas import FALSE
from ldsymc.ir.vocabulary import Role
from ldsymc.limits import Limits
from tests.helpers.problems import symbol
from tests.passes.agreement import assert_compiles_right, assert_same_models, lowered, prepared, problem_of

VOCABULARY = "type N isa int; e(N); c : N; p(N); q(N)"
DEFINITIONS = [
    "!x: p(x) <- e(x). !x: q(x) <- ~p(x).",
    "!x: p(x) <- p(x). !x: q(x) <- e(x) | q(c).",
    "!x: p(x) <- e(x) & ~q(x). !x: q(x) <- x = c & ~p(x).",
    "!x: p(x) <- ~q(x) | e(x). !x: q(x) <- q(x) & p(c).",
    "!x: p(x) <- e(x) & (p(x) | ~p(x)). q(c).",
    "!x: p(x + 1) <- ~p(x) & e(x). !x: q(x) <- p(x) <=> q(x - 1).",
    "!x: p(x) <- !y: y ~= x & e(y) => q(y). !x: q(x) <- p(x) | x = c.",
    "!x: p(x) <- #{y[N] : q(y)} >= x. !x: q(x) <- p(x) | e(x).",
    "!x: p(x) <- #{y[N] : q(y)} = x - 1. !x: q(x) <- p(c) & e(x).",
    "!x: p(x) <- sum{y[N] : q(y) : 2 * y - 3} > -x. !x: q(x) <- p(x) & e(x).",
    "!x: p(x) <- (c - x) * #{y[N] : q(y)} < 1. !x: q(x) <- p(x) & e(x).",
    "!x: p(x) <- #{y[N] : q(y)} / 2 < 5. !x: q(x) <- p(x) & e(x).",
    "!x: p(x) <- abs(#{y[N] : q(y)}) < 5. !x: q(x) <- p(x) & e(x).",
    "!x: p(x) <- min{y[N] : q(y) : y} =< x. !x: q(x) <- p(x) & x = c | e(x).",
    "!x: p(x) <- max{y[N] : q(y) : y} = x. !x: q(x) <- ~p(c) & x = 1 | e(x).",
    "!x: p(x) <- min{y[N] : e(y) : #{z[N] : q(z)}} < 9. !x: q(x) <- p(x) & x = c.",
    "!x: p(x) <- max{y[N] : e(y) : y} < 3 + abs(#{z[N] : q(z)}). !x: q(x) <- p(x) & e(c).",
    "!x: p(x) <- e(x) | ?y: p(y) & p(c). q(c).",
    "p(#{y[N] : q(y)}). !x: q(x) <- e(x) | p(x) & x = c.",
]
FUNCTIONS = "type N isa int; e(N); c : N; partial f(N) : N; g : N"
FUNCTION_DEFINITIONS = [
    "!x: f(x) = x <- e(x). g = c.",
    "!x: f(x) = x + 1. f(c) = 1 <- e(1). g = f(1).",
    "!x y: f(x) = y <- e(y) & y >= x. g = min{x[N] : e(x) : x}.",
    "!x y: f(x) = y <- y = c + x - 1. !y: g = y <- y = #{x[N] : e(x)}.",
    "f(1) = c. !x: f(x + 1) = f(x) <- e(x). g = 1.",
    "f(c) = 2. !x: f(x) = f(f(c)) <- e(x). g = f(c).",
    "!x: f(x) = 1 <- e(x) & f(c) ~= 2. f(c) = 2 <- ~e(c). g = 1.",
    "!x: f(x) = g <- e(x). g = 1 <- sum{x[N] : x = c : f(x)} < 3.",
]
CASES = [(VOCABULARY, d) for d in DEFINITIONS] + [(FUNCTIONS, d) for d in FUNCTION_DEFINITIONS]
every_definition = pytest.mark.parametrize(("vocabulary", "rules"), CASES, ids=[case[1] for case in CASES])


@every_definition
def test_a_definition_that_the_input_decides_becomes_its_well_founded_model(vocabulary, rules):
    for tables in ("e = {} c = 1", "e = {1} c = 2", "e = {2} c = 2", "e = {1; 2} c = 1"):
        problem = problem_of(vocabulary, f"{{ {rules} }}", f"N = {{1..2}} {tables}")
        result = prepared(problem)
        assert not result.definitions
        assert_same_models(problem, result)


@every_definition
def test_a_definition_over_open_symbols_keeps_its_models(vocabulary, rules):
    problem = problem_of(vocabulary, f"{{ {rules} }}", "N = {1..2}")
    assert not lowered(problem).definitions
    assert assert_compiles_right(problem) > 0


@pytest.mark.parametrize(
    ("theory", "structure", "is_satisfiable"),
    [
        ("{ p(1). }", "p = {1}", True),
        ("{ p(1). }", "p = {1; 2}", False),
        ("{ p(1). }", "p<cf> = {1}", False),
        ("{ p(1). }", "p<ct> = {2}", False),
        ("{ p(1). }", "p<ct> = {} p<u> = {2}", False),
        ("{ p(1). }", "p<ct> = {} p<u> = {1; 2}", True),
        ("{ p(1). } { p(2). }", "", False),
        ("{ p(1) <- ~p(2). p(2) <- ~p(1). }", "", False),
        ("{ c = 1. c = 2. }", "", False),
        ("{ c = 3. }", "", False),
    ],
)
def test_a_decided_definition_without_a_model_is_a_false_sentence(theory, structure, is_satisfiable):
    result = prepared(problem_of(VOCABULARY, theory, f"N = {{1..2}} {structure}"))
    assert [sentence.formula for sentence in result.sentences] == ([] if is_satisfiable else [FALSE])


def test_results_decide_further_definitions_and_lower_components():
    problem = problem_of(
        VOCABULARY, "{ !x: q(x) <- p(x). !x: e(x) <- q(x) & x = c. } { p(2). }", "N = {1..2}"
    )
    result = prepared(problem)
    assert [s.name for s in result.open_symbols] == ["e", "c"]
    assert result.structure[symbol(problem, "q")].true.tolist() == [[2]]


@pytest.mark.parametrize("step", ["e(x, z) & t(z, y)", "t(x, z) & t(z, y)", "t(x, z) & t(z, y) & x >= 0"])
@pytest.mark.parametrize("last", [40, 10**6, 2 * 10**9], ids=["bitmap", "runs", "wide"])
def test_a_transitive_closure_is_right_over_types_of_any_size(step, last):
    generator = random.Random(last)
    edges = {(generator.randrange(40), generator.randrange(40)) for _ in range(50)}
    expected = set(edges)
    while more := {(a, d) for a, b in expected for c, d in edges if b == c} - expected:
        expected |= more
    theory = f"{{ !x y: t(x, y) <- e(x, y). !x y z: t(x, y) <- {step}. }}"
    structure = f"N = {{0..{last}}} e = {{{'; '.join(f'{a},{b}' for a, b in sorted(edges))}}}"
    problem = problem_of("type N isa int; e(N, N); t(N, N)", theory, structure)
    assert prepared(problem).structure[symbol(problem, "t")].true.tolist() == sorted(map(list, expected))


def test_a_definition_that_derives_too_much_is_refused_at_its_rule():
    problem = problem_of("type N isa int; p(N)", "{ p(0).\n!x: p(x + 1) <- p(x). }", "N = {0..99}")
    with pytest.raises(LimitError, match="p derive more than 10 tuples") as caught:
        passes.prepare(problem, Limits(atoms=10))
    assert "x + 1" in caught.value.place.source_line


def levels(problem):
    return [s.result.domain.size for s in lowered(problem).symbols if s.role is Role.LEVEL]


def test_recursion_over_time_needs_no_levels():
    theory = "{ p(1). !t: p(t + 1) <- p(t) & ~q(t). !t: q(t) <- p(t) & e(t). }"
    assert levels(problem_of(VOCABULARY, theory, "N = {1..50}")) == []


REACH = "type N isa int; edge(N, N); on(N, N); r(N)", "{ r(1). !x y: r(y) <- r(x) & edge(x, y) & on(x, y). }"
TWO_LOOPS = "1,2; 2,3; 3,2; 3,4; 4,5; 5,6; 6,4"


def test_levels_are_as_many_as_the_atoms_of_the_largest_loop():
    problem = problem_of(
        *REACH, f"N = {{1..6}} edge = {{{TWO_LOOPS}}} on<ct> = {{1,2}} on<u> = {{2,3; 3,2; 3,4; 6,4}}"
    )
    assert levels(problem) == [2]
    problem = problem_of(
        *REACH,
        f"N = {{1..6}} edge = {{{TWO_LOOPS}}} on<ct> = {{4,5; 5,6; 6,4}} on<u> = {{1,2; 2,3; 3,2; 3,4}}",
    )
    assert levels(problem) == [3]
    assert assert_compiles_right(problem) == 16


@pytest.mark.parametrize(
    ("rules", "most"),
    [
        ("!x y: t(x, y) <- e(x, y). !x y z: t(x, y) <- t(x, z) & t(z, y).", 2),
        ("!x y: t(x, y) <- e(y, x) | ?z: t(z, y) & t(x, z).", 2),
        ("!x y: t(x, y) <- e(x, y). !x y z: t(x, y) <- t(x, z) & t(y, z).", 4),
        ("!x y: t(x, y) <- e(x, y). !x y: t(x, y) <- t(y, x). !x y z: t(x, y) <- t(x, z) & t(z, y).", 2),
    ],
)
def test_a_rule_that_joins_two_paths_is_made_linear(rules, most):
    problem = problem_of("type N isa int; e(N, N); t(N, N)", f"{{ {rules} }}", "N = {1..2}")
    assert levels(problem) == [most]
    assert assert_compiles_right(problem) == 16


def test_a_table_for_a_defined_symbol_does_not_hide_its_loops():
    problem = problem_of(*REACH, "N = {1..3} edge = {1,2; 2,3; 3,2} r = {1; 2; 3} on<cf> = {1,2}")
    assert assert_compiles_right(problem) == 0


@pytest.mark.parametrize(
    ("vocabulary", "theory"),
    [
        ("on(N, N)", "!x y: on(x, y) => edge(x, y). { r(1). !x y: r(y) <- r(x) & on(x, y). }"),
        ("next(N) : N", "!x: edge(x, next(x)). { r(1). !x: r(next(x)) <- r(x). }"),
        ("next(N) : N", "!x y: next(x) = y => edge(x, y). { r(1). !x: r(next(x)) <- r(x). }"),
        ("next(N) : N", "!x: edge(x, next(x)). { r(3). !x: r(x) <- r(next(x)). }"),
    ],
)
def test_a_sentence_that_confines_a_parameter_shrinks_the_loops(vocabulary, theory):
    given = "on<cf> = {1,1; 2,2; 2,1}" if "on" in vocabulary else ""
    structure = f"N = {{1..3}} edge = {{1,2; 1,3; 2,3; 3,2; 3,3}} {given}"
    problem = problem_of(f"type N isa int; edge(N, N); r(N); {vocabulary}", theory, structure)
    assert levels(problem) == [2]
    assert assert_compiles_right(problem) >= 4
