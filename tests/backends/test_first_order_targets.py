"""MiniZinc and SMT-LIB against brute force, on each construct whose meaning their languages do not share."""

from dataclasses import replace

import pytest
from ldsymc_backends.minizinc.breaking.section import plan_for
from ldsymc_backends.minizinc.enums import EnumNumbering

from ldsymc.backend import Goal, Instance
from ldsymc.ir import build
from ldsymc.ir.evaluator import Evaluator
from ldsymc.ir.formulas import Apply, Arithmetic, Atom, Conditional, Distinct, Iff, Operator, Value, Variable
from ldsymc.ir.problem import Sentence
from ldsymc.symmetry.groups.group import Mode
from ldsymc.targets import find_backend
from ldsymc.tuning.writing import Writing
from tests.backends.minizinc.solutions import all_solutions
from tests.helpers import brute_force
from tests.helpers.compiled import compilation, compiled_models
from tests.helpers.problems import load, specification, symbol
from tests.helpers.programs import needs


@pytest.fixture(params=["minizinc", "z3", "cvc5"])
def solve(request):
    """The structures that a solver finds, unseen by the evaluator."""
    needs(request.param)
    target, solver = ("minizinc", None) if request.param == "minizinc" else ("smtlib", request.param)

    def solve(compiled, goal=Goal.ALL):
        found = find_backend(target, ()).solutions(Instance(compiled), goal, solver)
        return [compiled.atoms.model(assignment) for assignment in found]

    return solve


def assert_has_the_models_of_brute_force(solve, problem):
    assert brute_force.projections(problem, solve(compilation(problem))) == brute_force.projections(problem)


NUMBERS = "type N isa int; f(N) : N; P(N); partial c : N; q"
MEANINGS = {
    "out-of-type arguments": (
        NUMBERS,
        "!x[N]: P(x) <=> ~(f(x + 1) < f(f(x) - 1)). q <=> P(c + 1).",
        "N = {1..2}",
    ),
    "negated comparisons": (
        NUMBERS,
        "q <=> c ~= 1. P(1) <=> ~(c < 2). P(2) <=> c = c. f(1) = f(2).",
        "N = {1..2}",
    ),
    "undefined weights": (
        NUMBERS,
        "sum{x[N] : P(x) : f(x + c)} = 2. q <=> prod{x[N] : P(x) : c} > 1.",
        "N = {1..2}",
    ),
    "empty extremes": (
        NUMBERS,
        "q <=> min{x[N] : P(x) : f(x)} + 0 < 2. max{x[N] : x > c : x} < 2 | max(c, f(3)) = 1. f(1) = 2.",
        "N = {1..2}",
    ),
    "counting under a negation": (
        NUMBERS,
        "#{x[N] : f(x) < x} >= 1 => q. ~(c =< sum{x[N] : f(x) = 2 & P(x) : x}). #{x[N] : P(x)} > 1 => c = 1.",
        "N = {1..2}",
    ),
    "undefined data under a negation": (
        NUMBERS,
        "q | ~(?x[N] y[N]: P(y % y + 1)). c = 1 | ~(?x[N] y[N]: f(y + 1) = 0).",
        "N = {0..1}",
    ),
    "a weighted sum that differs": (
        NUMBERS,
        "q <=> sum{x[N] : P(x) : 2} ~= 2. c = 1 => 1 % sum{x[N] : P(x) : -2} = 1. f(1) = f(2).",
        "N = {1..2}",
    ),
    "a sparse type": (NUMBERS, "!x[N]: P(x) <=> f(f(x) + 3) > x. c = f(2) + 3. ~q.", "N = {-1; 2; 5}"),
    "empty types": (
        "type E; type T; f(E) : T; partial g(T) : E; P(E, T); Q(T)",
        "!x[T]: Q(x) | ?e[E]: g(x) = e | P(e, x) | f(e) = x.",
        "E = {} T = {a; b}",
    ),
    "a function into an empty type": ("type E; type T; f(T) : E", "", "E = {} T = {a}"),
    "three-valued tables": (
        "type T; P(T); Q(T); f(T) : T; partial g(T) : T",
        "!x: P(f(x)) | Q(g(x)).",
        "T = {a; b; c} P<ct> = {a} P<cf> = {b} Q<ct> = {c} Q<u> = {a} "
        "f<ct> = {a->b} f<cf> = {b->b; c->a} g<ct> = {a->a} g<u> = {b->c; b->b}",
    ),
    "subtypes and their order": (
        "type T; type A isa T; type B isa T; f(A) : T; P(B)",
        "!x[A]: x < f(x) | P(f(x)) & A(f(x)).",
        'T = {a; "b c"; d; int} A = {a; d} B = {"b c"; d}',
    ),
    "numbers among names": (
        "type T; f(T) : T; P(T)",
        "!x[T]: P(x) <=> f(x) < x. ?1 x[T]: P(f(x)).",
        "T = {-1; 7; a}",
    ),
    "integers that never meet the names": (
        "type T; type N isa int; c : T; n : N",
        "",
        "T = {1; a} N = {1..3}",
    ),
    "input at open arguments": (
        "type N isa int; R(N, N); partial w(N, N) : int; S(int); a : N; b : N; q",
        "R(a, b) | w(b, a) > 3. q <=> S(a - b).",
        "N = {1..3} R = {1,2; 2,2; 3,1} w = {1,1->5; 2,3->4; 3,3->-1} S = {-1; 2}",
    ),
    "lists of rows": (
        "type N isa int; type M isa N; R(N, N, N); partial w(N, N) : N; f(M) : M; P(M)",
        "!x[M] y[M]: R(x, y, 500) => f(x) ~= y. !x[M]: P(x) <=> R(x, f(x), 7) | w(f(x), x) = 9.",
        "N = {1..500} M = {1..3} R = {1,2,500; 2,2,500; 4,1,500; 3,1,7} w = {1,1->9; 2,3->4; 3,2->9}",
    ),
    "seven arguments": (
        "type T; type U; P(T, U, U, U, U, U, T); c : T; u : U",
        "!x[T]: P(x, u, u, u, u, u, c) <=> x = c.",
        "T = {a; b} U = {z}",
    ),
    "types named as MiniZinc's parameters": ("type x; type b; f(x) : b", "", "x = {u; v} b = {i; json}"),
    "elements in the user's order": (
        "type T; type A isa T; type B isa T; R(T, A); S(B); w(A, T) : T; f(A) : T; partial g(B) : A",
        "!x[A]: R(f(x), x) | w(x, f(x)) = x. !x[B]: S(x) => ?y[A]: g(x) = y & ~R(x, y).",
        "T = {d; b; c; a} A = {a; d} B = {c; b} R = {b,a; d,d; c,d; b,d} S = {c} "
        "w = {a,a->a; a,b->b; a,c->a; a,d->c; d,a->b; d,b->b; d,c->d; d,d->a}",
    ),
    "tables": (
        "type N isa int; type T; R(N, T, N); E(T, N); f(N) : T; partial c : N",
        "!x[N]: x < 3 => R(x, f(x), c). E(f(3), 1).",
        "N = {1..3} T = {b; a} R = {1,a,1; 1,b,2; 2,a,2; 2,b,2; 2,b,1; 3,a,3} E = {a,1; b,1; b,2}",
    ),
    "loads and counts": (
        "type I; type B; type W isa int; w(I) : int; f(I, W) : B; q",
        "!b k: sum{i : f(i, k) = b : w(i)} =< 3 + k. q <=> ?b k: #{i : b = f(i, k)} = 1 & k = 0.",
        "I = {1..3} B = {y; x} W = {0..1} w = {1->0; 2->2; 3->2}",
    ),
    "recursion": (
        "type T; E(T, T); R(T); s : T",
        "{ R(s). !x y: R(y) <- R(x) & E(x, y). } !x: ~E(x, x) & ~E(x, s).",
        "T = {a; b; c} s = a",
    ),
}


@pytest.mark.parametrize("case", MEANINGS)
def test_the_models_are_those_of_the_source(solve, case):
    assert_has_the_models_of_brute_force(solve, load(specification(*MEANINGS[case])))


def stating(problem, *formulas):
    return replace(problem, sentences=tuple(map(Sentence, formulas)))


@pytest.mark.parametrize(
    "operator",
    [Operator.QUOTIENT, Operator.REMAINDER, Operator.MODULO, Operator.EXACT_QUOTIENT, Operator.NATURAL_POWER],
)
def test_an_operator_means_the_same_on_negative_numbers_and_zero(solve, operator):
    text = specification(
        "type N isa int; type R isa int; a : N; b : N; partial c : R", "", "N = {-3..2} R = {-9..9}"
    )
    problem = load(text)
    a, b, c = (Apply(symbol(problem, name)) for name in "abc")
    result, value = Arithmetic(operator, (a, b)), Variable("v", c.symbol.result)
    same = build.forall([value], Iff(build.equal(result, value), build.equal(c, value)))
    assert_has_the_models_of_brute_force(solve, stating(problem, same))


def test_only_the_branch_that_is_taken_has_to_be_defined(solve):
    problem = load(specification(NUMBERS, "", "N = {1..2} P = {}"))
    f, c, q = (symbol(problem, name) for name in "fcq")
    chosen = Conditional(Atom(q), Apply(c), Apply(f, (build.plus(Apply(f, (Value(1),)), Value(1)),)))
    assert_has_the_models_of_brute_force(solve, stating(problem, build.less(chosen, Value(2))))


@pytest.mark.parametrize("scale", [1, 10_000])
@pytest.mark.parametrize("keys", ["open", "known", "both", "none"])
def test_distinct_allows_each_key_to_one_binding(solve, keys, scale):
    problem = load(specification("type N isa int; partial f(N) : N; P(N, N)", "", "N = {1..2}"))
    f, p = symbol(problem, "f"), symbol(problem, "P")
    x, y, w, v = (Variable(name, f.result) for name in "xywv")

    def terms(x, w):
        searched, known = (build.times(Value(scale), t) for t in (Apply(f, (w,)), build.plus(x, w)))
        return {"open": (searched,), "known": (known,), "both": (w, searched), "none": ()}[keys]

    collide = [
        build.less(x, y),
        Atom(p, (x, w)),
        Atom(p, (y, v)),
        *map(build.equal, terms(x, w), terms(y, v)),
    ]
    spelt_out = stating(problem, build.negation(build.exists([x, y, w, v], build.conjunction(collide))))
    compiled = compilation(spelt_out)
    compiled.lowered = stating(compiled.lowered, Distinct((x,), (w,), Atom(p, (x, w)), terms(x, w)))
    assert brute_force.projections(problem, solve(compiled)) == brute_force.projections(spelt_out)


SYMMETRIC = {
    "values": (
        "type V; type C; E(V, V); f(V) : C",
        "!x y: E(x, y) => f(x) ~= f(y).",
        "V = {1..4} C = {r; g; b} E = {1,2; 2,4; 3,4; 2,3}",
    ),
    "rows and columns": ("type A; type B; R(A, B)", "", "A = {1..3} B = {x; y}"),
    "arguments of a function": (
        "type A; type N isa int; f(A) : N; P(A)",
        "!x: P(x) => f(x) > 1.",
        "A = {a; b; c} N = {1..2}",
    ),
    "a partial function": ("type A; type B; partial f(A) : B", "", "A = {1..2} B = {x; y; z}"),
    "two positions of a symbol": ("type T; E(T, T)", "!x y: E(x, y) => ~E(y, x).", "T = {a; b; c}"),
    "several subdomains": (
        "type A; type B; K(A); L(B); f(A) : B",
        "?x: K(x) & L(f(x)).",
        "A = {1..4} B = {1..4} K = {1; 3} L = {2; 3}",
    ),
}


@pytest.mark.parametrize("mode", [Mode.AUTO, Mode.PAPER])
@pytest.mark.parametrize("case", SYMMETRIC)
def test_breaking_keeps_just_the_models_that_the_clauses_keep(solve, case, mode):
    problem = load(specification(*SYMMETRIC[case]))
    compiled = compilation(problem, mode)
    compiled.plan = plan_for(compiled, EnumNumbering(compiled.lowered))
    assert compiled.breaks_symmetry
    assert brute_force.projections(problem, solve(compiled)) == brute_force.projections(
        problem, compiled_models(compiled)
    )


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_the_optimum_is_over_the_models_that_define_the_objective(solve, sense):
    text = specification(NUMBERS, "!x[N]: f(x) ~= x. ~q.", "N = {-1..1}")
    problem = load(text, **{sense: "100 * f(c) + sum{x[N] : P(x) : 7 * x} - f(0)"})
    best, _ = brute_force.optimal(problem, brute_force.models(problem))
    assert Evaluator(problem).objective_value(solve(compilation(problem), Goal.BEST)[-1]) == best


PRODUCTS = [
    "prod{x[N] : true : f(x)} = 6.",
    "q <=> prod{x[N] : f(x) ~= 1 : f(x)} < -2 * c.",
    "~(c * f(1) * f(2) * f(3) >= 4) <=> q.",
]


@pytest.mark.parametrize("theory", PRODUCTS)
def test_a_capped_product_compares_as_the_whole_one(theory):
    needs("minizinc")
    vocabulary = "type N isa int; type R isa int; f(N) : R; partial c : N; q"
    problem = load(specification(vocabulary, theory, "N = {1..3} R = {-3; 0; 1; 2}"))
    with Writing(plain_product=0).applied():
        ((text, found),) = all_solutions("installed gecode", [compilation(problem)])
    assert "capped_product" in text
    assert brute_force.projections(problem, found) == brute_force.projections(problem)


def test_symbols_outside_the_output_do_not_multiply_the_search(solve):
    extra = "vocabulary Out {\nextern V::p/0\nextern V::q/0\n}"
    text = specification(
        "type N isa int; p; q; Free(N)", "p | q | (?x[N]: Free(x) & x < 0).", "N = {1..40}", extra
    )
    problem = load(text, output_vocabulary="Out")
    found = solve(compilation(problem))
    assert len(brute_force.projections(problem, found)) == 3
    assert len(found) < 2000
