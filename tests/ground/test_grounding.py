"""What the grounder writes: the sizes of its encodings, and terms too large for brute force to draw."""

import pytest

from ldsymc.errors import LimitError
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.sat.blocks import AtMostOne, Linear
from ldsymc.symmetry.groups.group import Mode
from tests.helpers.compiled import cnf, compilation, compiled_models
from tests.helpers.problems import load, specification, symbol


def compiled(vocabulary, theory, structure):
    return compilation(load(specification(vocabulary, theory, structure)))


def size(vocabulary, theory, structure):
    """Clauses and auxiliary variables."""
    problem = compiled(vocabulary, theory, structure)
    clauses, grounding = cnf(problem)
    return len(clauses), grounding.variables - problem.atoms.count


def values(problem, *names):
    symbols = [symbol(problem.source, name) for name in names]
    return sorted(tuple(model[s].true[0, -1] for s in symbols) for model in compiled_models(problem))


def test_a_guarded_disequality_is_one_binary_clause_per_tuple_and_value():
    problem = "type V; type C; E(V, V); f(V) : C", "!x y: E(x, y) => f(x) ~= f(y)."
    assert size(*problem, "V = {1..4} C = {1..3} E = {1,2; 2,3}") == (4 * (1 + 3) + 2 * 3, 0)


def test_clausal_sentences_need_no_gates():
    theory = "!x: Q(x) => ?y: P(x, y).  !x y: P(x, y) => Q(x) & Q(y)."
    assert size("type T; P(T, T); Q(T)", theory, "T = {1..5}") == (5 + 2 * 25, 0)


def test_a_gate_used_with_one_sign_gets_half_its_definition():
    assert size("type T; P(T); Q(T)", "?x: P(x) & Q(x).", "T = {1..10}") == (1 + 2 * 10, 10)


def test_a_subformula_is_shared_between_sentences_whatever_its_variables_are_called():
    first = "!x y: R(x, y) | (?z: P(x, z))."
    second = "!u v: ~R(u, v) | (?w: P(u, w))."
    assert size("type T; P(T, T); R(T, T)", first + second, "T = {1..6}") == (6 + 2 * 36, 6)


def test_independent_disjuncts_are_not_multiplied():
    theory = "!a b c d e f: P(a, b) | P(c, d) | P(e, f)."
    assert size("type T; P(T, T)", theory, "T = {1..30}")[0] < 3 * (900 + 30) + 2


def test_an_injection_between_sets_of_one_size_is_said_to_be_onto():
    vocabulary, theory = "type A; type B; f(A) : B", "!x y: f(x) = f(y) => x = y."
    assert [1, 4, 7] in cnf(compiled(vocabulary, theory, "A = {1..3} B = {1..3}"))[0]
    assert [1, 5, 9] not in cnf(compiled(vocabulary, theory, "A = {1..3} B = {1..4}"))[0]


def test_counts_stay_whole_for_a_backend_that_takes_them():
    blocks = []
    problem = compiled("type T; P(T); Q(T)", "?=<1 x: P(x).  ?7 x: Q(x).", "T = {1..20}")
    grounding = problem.ground(blocks.append, native=(AtMostOne, Linear))
    assert [type(block) for block in blocks] == [AtMostOne, Linear]
    assert grounding.variables == 40


def test_a_sum_over_a_huge_range_has_no_atom_per_value():
    weights = "; ".join(f"{i}->{3**i}" for i in range(1, 26))
    problem = compiled(
        "type T; type W isa int; w(T) : W; P(T)",
        f"abs(sum{{x: P(x): w(x)}} - {3**19}) % 1000003 = 12 & sum{{x: P(x): w(x)}} < 1000000000.",
        f"w = {{{weights}}}",
    )
    assert cnf(problem)[1].variables < 10_000


def test_a_function_with_many_values_gets_its_bits_with_few_clauses_per_value():
    problem = "type T isa int; type N isa int; P(T); c : N", "T = {1000; 2001; 4003} N = {0..16383}"
    summed = problem[0], "c = sum{x[T]: P(x): x}.", problem[1]
    assert size(*summed)[0] - size(problem[0], "", problem[1])[0] < 3 * 16384
    assert values(compiled(*summed), "c") == [(c,) for c in (0, 1000, 2001, 3001, 4003, 5003, 6004, 7004)]


def test_factors_are_found_in_binary():
    problem = compiled("type N isa int; a : N; b : N", "a * b = 131 * 137 & a =< b.", "N = {-140..140}")
    assert values(problem, "a", "b") == [(-137, -131), (131, 137)]


def test_a_product_that_would_overflow_is_computed_only_as_far_as_it_is_compared():
    problem = compiled("type N isa int; P(N)", "prod{x: P(x): x} = 12.", "N = {2..40}")
    found = [model[symbol(problem.source, "P")].true.ravel().tolist() for model in compiled_models(problem)]
    assert sorted(found) == [[2, 6], [3, 4], [12]]


def test_an_overflow_is_refused_at_its_sentence():
    problem = compiled("type N isa int; P(N)", "true.\nprod{x: P(x): x} + 1 = 12.", "N = {2..40}")
    with pytest.raises(LimitError, match="overflow") as refusal:
        cnf(problem)
    assert refusal.value.place.source_line.startswith("prod")


def test_a_sentence_over_the_limit_is_refused_before_anything_is_written():
    text = specification(
        "type T; P(T, T)",
        "?x: P(x, x).\n!a b c d: P(a, b) | P(c, d) | P(a, c) | P(b, d) | P(a, d) | P(b, c).",
        "T = {1..1000}",
    )
    blocks = []
    with pytest.raises(LimitError, match=r"e\+12 instances") as refusal:
        Compilation(load(text), Mode.NONE, Limits()).ground(blocks.append)
    assert refusal.value.place.source_line.startswith("!a b c d")
    assert not blocks


def test_a_sparse_guard_keeps_a_large_product_within_the_limit():
    edges = "; ".join(f"{i},{i + 1}" for i in range(1, 100))
    theory = "!a b c d: E(a, b) & E(b, c) & E(c, d) & P(a) => P(d)."
    assert size("type T; E(T, T); P(T)", theory, f"T = {{1..100000}} E = {{{edges}}}")[0] == 97


def test_an_equation_on_integers_adds_their_bits():
    rows = "!r: sum{c: true: f(r, c)} = 175. !c: sum{r: true: f(r, c)} = 175."
    assert size("type I; type N isa int; f(I, I) : N", rows, "I = {1..7} N = {1..49}")[0] < 35_000


def test_a_sum_of_a_function_s_atoms_knows_that_they_exclude_each_other():
    vocabulary = "type I isa int; type N isa int; f(I) : N"
    problem = compiled(vocabulary, "sum{i v: f(i) = v: v + i} >= 14.", "I = {1..4} N = {1..9}")
    assert cnf(problem)[1].variables - problem.atoms.count < 80


def test_running_totals_grow_with_their_number_and_not_its_square():
    theory = "!t[I]: sum{s[I]: s =< t: f(s)} >= 300 * t."
    few, many = (
        size("type I isa int; type N isa int; f(I) : N", theory, f"I = {{1..{n}}} N = {{0..500}}")[0]
        for n in (20, 40)
    )
    assert many < 2.2 * few


@pytest.mark.parametrize(
    ("theory", "structure", "count"),
    [
        ("prod{i: true: f(i)} = 6.", "I = {1..12} N = {1..9}", 144),
        ("f(1) * f(2) * f(3) * f(4) = 35.", "I = {1..4} N = {1..1000000000}", 16),
        ("!i: f(i) > 999999998 | f(i) = 0. f(1) * f(2) * f(3) < 9.", "I = {1..3} N = {0..1000000000}", 19),
    ],
)
def test_a_product_is_bounded_by_its_result(theory, structure, count):
    problem = compiled("type I isa int; type N isa int; f(I) : N", theory, structure)
    assert len(compiled_models(problem)) == count
