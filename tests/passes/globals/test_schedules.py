import pytest

from ldsymc.ir.formulas import Cumulative, NoOverlap, Tasks
from ldsymc.passes.globals import taking
from tests.passes.agreement import assert_compiles_right, assert_same_models, lowered, nodes, problem_of

TYPES = "type J; type T isa int; type M; type N isa int; D(J) : int; W(J) : int; S(J) : T"
DATA = "J = {a; b; c} T = {0..3} M = {m; n} N = {1..3} W = {a->2; b->1; c->2}"
LONG, SOME_ZERO, NEGATIVE = (f"D = {{a->{d}; b->2; c->1}}" for d in (1, 0, -1))
ORDERED = "S(j) + D(j) =< S(k) | S(k) + D(k) =< S(j)"
RUNS = "S(j) =< t < S(j) + D(j)"
PAIRS = "!j[J] k[J]: "


def problem(theory, vocabulary="", structure="", durations=LONG):
    return problem_of(f"{TYPES}; {vocabulary}", theory, f"{DATA} {durations} {structure}")


def kinds(problem):
    return [(type(node), node.implied) for node in nodes(lowered(problem), Tasks)]


def assert_right(problem):
    """With every constraint that was found, implied or not, and as the ground targets have it."""
    assert assert_same_models(problem, lowered(problem)) == assert_compiles_right(problem)


NO_OVERLAPS = [
    (PAIRS + f"j ~= k => {ORDERED}.",),
    (PAIRS + f"j < k => {ORDERED}.",),
    (PAIRS + "j < k => S(j) + D(j) - 1 < S(k) | S(j) - S(k) >= D(k).",),
    (PAIRS + "j = k | S(j) + D(j) < S(k) | S(k) + D(k) < S(j).",),
    (PAIRS + "j ~= k => ~(S(j) < S(k) + D(k) & S(k) < S(j) + D(j)).",),
    ("~?j[J] k[J]: j > k & S(j) < S(k) + D(k) & S(j) + D(j) > S(k).",),
    (PAIRS + "j ~= k & S(j) =< S(k) => S(j) + D(j) =< S(k).",),
    (PAIRS + "j < k & S(j) < S(k) + D(k) => S(j) + D(j) =< S(k).",),
    (PAIRS + "j < k => (S(j) =< S(k) => S(j) + D(j) =< S(k)) & (S(k) < S(j) => S(k) + D(k) =< S(j)).",),
    (PAIRS + "j ~= k => abs(S(j) - S(k)) >= 2.",),
    (PAIRS + "j ~= k => S(j) =< S(k) - D(k) | S(k) =< S(j) - D(j).",),
    (PAIRS + "j < k => max(S(j), S(k)) >= min(S(j) + D(j), S(k) + D(k)).",),
    (PAIRS + f"j ~= k & W(j) = W(k) => {ORDERED}.",),
    (PAIRS + f"j ~= k & On(j) = On(k) => {ORDERED}.", "On(J) : M"),
    (PAIRS + f"j ~= k & Do(j) & Do(k) => {ORDERED}.", "Do(J)"),
    (PAIRS + f"j < k & (?m: In(j, m) & In(k, m)) => {ORDERED}.", "In(J, M)", "In = {a,m; b,m; b,n; c,n}"),
    (PAIRS + f"Clash(j, k) => {ORDERED}.", "Clash(J, J)", "Clash = {a,b; c,b; a,c}"),
    (PAIRS + "j < k => S(j) + L(j) =< S(k) | S(k) + L(k) =< S(j).", "L(J) : N", "L<ct> = {a->1}"),
    (f"!t[T]: #{{j[J]: {RUNS}}} =< 1.",),
    (f"!t[T]: ?=<1 j[J]: {RUNS}.",),
    (f"!t[T] m[M]: #{{j[J]: On(j) = m & {RUNS}}} < 2.", "On(J) : M"),
    (f"!t[T] j[J] k[J]: j ~= k & {RUNS} => ~({RUNS.replace('j', 'k')}).",),
]
HELPED = f"!j[J] t[T]: R(j, t) <=> {RUNS}. "
HELPER = "R(J, T)", "S<ct> = {a->0} R<ct> = {a,0} R<cf> = {a,1; a,2; a,3; b,0; c,0}"
IMPLIED_NO_OVERLAPS = [
    (HELPED + "!t[T] j[J] k[J]: R(j, t) & R(k, t) => j = k.", *HELPER),
    (PAIRS + "j ~= k => S(j) + D(j) + G(j, k) =< S(k) | S(k) + D(k) + G(k, j) =< S(j).", "G(J, J) : int",
     "G = {a,a->0; a,b->0; a,c->1; b,a->1; b,b->0; b,c->0; c,a->0; c,b->0; c,c->0}"),
    (PAIRS + "j ~= k => B(j, k) | B(k, j). " + PAIRS + "B(j, k) => S(j) + D(j) =< S(k).", "B(J, J)",
     "B<cf> = {a,a; b,b; c,c; b,a; c,a}"),
    (PAIRS + "j < k & B(j, k) => S(j) + D(j) =< S(k). " + PAIRS + "j < k & ~B(j, k) => S(k) + D(k) =< S(j).",
     "B(J, J)", "B<cf> = {a,a; b,b; c,c; b,a; c,a; c,b}"),
    ("!p[N]: ?1 j: P(j) = p. " + PAIRS + "P(j) < P(k) => S(j) + D(j) =< S(k).", "P(J) : N", "P<ct> = {a->2}"),
    (PAIRS + "j ~= k => ~(O(j) < O(k) + D(k) & O(k) < O(j) + D(j)).", "partial O(J) : T",
     "S = {a->0; b->0; c->0}"),
]  # fmt: skip
CUMULATIVES = [
    (HELPED + "!t[T]: sum{j[J]: R(j, t): W(j)} =< 3.", *HELPER),
    (f"!t[T]: sum{{j[J]: {RUNS}: W(j)}} =< 3.",),
    (f"!t[T]: 4 > sum{{j[J]: {RUNS}: W(j)}}.",),
    (f"~?t[T]: sum{{j[J]: {RUNS}: W(j)}} > 3.",),
    (f"!t[T]: #{{j[J]: {RUNS}}} =< 2.",),
    (f"!t[T]: ?=<2 j[J]: {RUNS}.",),
    ("!t[T]: sum{j[J]: t - D(j) < S(j) & t >= S(j): W(j)} - 3 =< 0.",),
    ("!t[T]: sum{j[J]: S(j) =< t =< S(j) + D(j) - 1: W(j)} =< 3.",),
    ("!t[T]: sum{j[J]: S(j) < t =< S(j) + D(j): W(j)} =< 3.",),
    ("!t[T]: sum{j[J]: ~(t < S(j) | t >= S(j) + D(j)): W(j)} =< 3.",),
    (f"!t[N]: sum{{j[J]: {RUNS}: W(j)}} =< 2.",),
    (f"!t[T]: 0 < t < 3 => sum{{j[J]: {RUNS}: W(j)}} =< 2.",),
    (f"!t[T]: sum{{j[J]: {RUNS}: W(j)}} =< cap.", "cap : N"),
    (f"!t[T]: sum{{j[J]: Do(j) & {RUNS}: W(j)}} =< 2.", "Do(J)"),
    (f"!t[T]: sum{{j[J]: {RUNS}: L(j)}} =< 3.", "L(J) : N", "L<ct> = {a->1}"),
    (
        f"!t[T] m[M]: sum{{j[J]: {RUNS}: U(j, m)}} =< 2.",
        "partial U(J, M) : N",
        "U = {a,m->2; b,m->1; c,n->2}",
    ),
    ("!t[T]: sum{j[J]: O(j) =< t < O(j) + D(j): W(j)} =< 3.", "partial O(J) : T", "S = {a->0; b->0; c->0}"),
    ("!t[T]: sum{j[J]: S(j) =< t < E(j): W(j)} =< 3.", "E(J) : T", "E<ct> = {a->2; b->3}"),
]
IMPLIED_CUMULATIVES = [
    (HELPED.replace("<=>", "<=") + "!t[T]: sum{j[J]: R(j, t): W(j)} =< 3.", *HELPER),
    (f"!t[N]: sum{{j[J]: {RUNS}: W(j)}} = L(t).", "L(N) : T", "L<ct> = {1->3; 2->1}"),
    (f"!t[T]: sum{{j[J]: {RUNS}: W(j)}} =< C(t).", "C(T) : int", "C = {0->2; 1->3; 2->3; 3->1}"),
    ("!k[J]: sum{j[J]: S(j) =< S(k) < S(j) + D(j): W(j)} =< 3.",),
    ("!k[J]: W(k) + sum{j[J]: j ~= k & S(j) =< S(k) < S(j) + D(j): W(j)} =< 3.",),
]
NEAR_MISSES = [
    (PAIRS + "j ~= k & S(j) < S(k) => S(j) + D(j) =< S(k).",),
    (PAIRS + "j < k & S(j) =< S(k) => S(j) + D(j) =< S(k).",),
    (PAIRS + "j < k => S(j) + D(j) =< S(k).",),
    (PAIRS + "j < k => S(j) + D(j) =< S(k) | S(k) + D(j) =< S(j).",),
    (PAIRS + f"j < k & Do(j) => {ORDERED}.", "Do(J)"),
    (PAIRS + "P(j) < P(k) => S(j) + D(j) =< S(k).", "P(J) : N", "P<ct> = {a->2}"),
    (f"!t[T]: sum{{j[J]: {RUNS}: W(j) - 2}} =< -1.",),
    (f"!t[T]: sum{{j[J]: {RUNS}: W(j)}} >= 1.",),
    (f"!t[T]: t ~= 1 => sum{{j[J]: {RUNS}: W(j)}} =< 2.",),
    (f"!t[T]: sum{{j[J]: {RUNS}: t}} =< 3.",),
    ("!t[T]: sum{j[J]: S(j) =< 2 * t < S(j) + D(j): W(j)} =< 3.",),
]
CASES = [
    *((case, [(NoOverlap, False)]) for case in NO_OVERLAPS),
    *((case, [(NoOverlap, True)]) for case in IMPLIED_NO_OVERLAPS),
    *((case, [(Cumulative, False)]) for case in CUMULATIVES),
    *((case, [(Cumulative, True)]) for case in IMPLIED_CUMULATIVES),
    *((case, []) for case in NEAR_MISSES),
]


@pytest.mark.parametrize(("case", "expected"), CASES, ids=[case[0] for case, _ in CASES])
def test_a_wording_is_recognised_for_what_it_means(case, expected):
    assert kinds(problem(*case)) == expected
    assert_right(problem(*case))


@pytest.mark.parametrize("durations", [SOME_ZERO, NEGATIVE], ids=["zero", "negative"])
@pytest.mark.parametrize("case", [case for case, _ in CASES if len(case) == 1][::3], ids=lambda case: case[0])
def test_a_task_without_a_positive_duration_keeps_the_models(case, durations):
    stated = problem(*case, durations=durations)
    assert_same_models(stated, lowered(stated))


@pytest.mark.parametrize("fact", ["E(j) = S(j) + D(j)", "E(j) - S(j) = D(j)", "S(j) + D(j) =< E(j)"])
def test_another_sentence_gives_the_duration_between_start_and_end(fact):
    theory = f"!j[J]: {fact}. {PAIRS} j < k => E(j) =< S(k) | E(k) =< S(j)."
    stated = problem(theory, "E(J) : T", "E<ct> = {a->1}", durations=SOME_ZERO)
    assert kinds(stated) == [(NoOverlap, False)]
    assert_right(stated)


def test_a_duration_that_depends_on_the_machine_is_known_on_each():
    theory = PAIRS + "j < k & On(j) = On(k) => S(j) + P(j, On(j)) =< S(k) | S(k) + P(k, On(k)) =< S(j)."
    stated = problem(theory, "On(J) : M; P(J, M) : N", "P = {a,m->1; a,n->2; b,m->2; b,n->1; c,m->3; c,n->1}")
    (tasks,) = nodes(lowered(stated), NoOverlap)
    assert [getattr(term, "name", None) for term in tasks.duration.arguments] == ["j", "resource"]
    assert_right(stated)


SHOP = "type J; type K; type T isa int; type M; Uses(J, K) : M; S(J, K) : T"
APART = "S(j, s) + 2 =< S(k, t) | S(k, t) + 2 =< S(j, s)"


@pytest.mark.parametrize(
    ("pairs", "second_step", "implied"),
    [
        ("j ~= k & Uses(j, s) = Uses(k, t)", "n", [False]),
        ("j ~= k & Uses(j, s) = Uses(k, t)", "m", [True]),
        ("(j ~= k | s ~= t) & Uses(j, s) = Uses(k, t)", "m", [False]),
        ("(j ~= k | s ~= t) & (j = k | s = t)", "n", [False]),
    ],
)
def test_the_input_says_which_operations_exclude_each_other(pairs, second_step, implied):
    uses = f"a,x->m; a,y->{second_step}; b,x->m; b,y->n; c,x->m; c,y->n"
    structure = f"J = {{a; b; c}} K = {{x; y}} T = {{0..4}} M = {{m; n}} Uses = {{{uses}}}"
    given = "S<ct> = {b,y->2; c,x->4; c,y->0}"
    stated = problem_of(SHOP, f"!j[J] k[J] s[K] t[K]: {pairs} => {APART}.", f"{structure} {given}")
    assert kinds(stated) == [(NoOverlap, each) for each in implied]
    assert_right(stated)


def test_a_backend_gets_the_kinds_that_it_takes_and_plain_logic_for_the_rest():
    stated = problem(f"{NO_OVERLAPS[12][0]} {CUMULATIVES[1][0]} {IMPLIED_CUMULATIVES[-1][0]}")
    for taken, count in ((), 0), ((NoOverlap,), 1), ((Cumulative,), 2):
        result = taking(lowered(stated), taken)
        assert len(nodes(result, Tasks)) == count
        assert_same_models(stated, result)


@pytest.mark.parametrize(
    ("fact", "implied"),
    [
        ("", True),
        ("!j[J]: S(j) + P(j, On(j)) =< 4.", False),
        ("!j[J] m[M]: On(j) = m => P(j, m) > 0.", False),
    ],
)
def test_a_machine_without_a_duration_for_the_task_may_be_ruled_out_by_another_sentence(fact, implied):
    theory = PAIRS + "j < k & On(j) = On(k) => S(j) + P(j, On(j)) =< S(k) | S(k) + P(k, On(k)) =< S(j). "
    stated = problem(theory + fact, "On(J) : M; partial P(J, M) : N", "P = {a,m->1; b,m->2; b,n->1; c,n->1}")
    assert kinds(stated) == [(NoOverlap, implied)]
    assert_right(stated)
