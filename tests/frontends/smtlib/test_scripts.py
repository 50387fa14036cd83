import random

import pytest
from pysmt.environment import Environment
from pysmt.typing import INT, REAL

import ldsymc
from ldsymc import frontends, passes
from ldsymc.analysis.values.narrowing import Box
from ldsymc.errors import InputError
from ldsymc.ir.traversal import children, walk
from ldsymc.limits import Limits
from tests.helpers.programs import cli, needs, run

U = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-fun p (U) Bool)"
PQ = "(declare-const p Bool) (declare-const q Bool) (declare-const r Bool)"
X = "(declare-const x Int) (assert (<= (- 4) x 4))"


def count(script, size=2):
    return ldsymc.load(text=script, size=size if "declare-sort" in script else None).count()


@pytest.mark.parametrize(
    ("script", "models"),
    [
        (U + "(assert (let ((a b) (b a)) (and (p a) (not (p b)))))", 2),
        (U + "(assert (let ((c a)) (forall ((a U)) (= a c))))", 0),
        (U + "(define-fun all ((x U)) Bool (forall ((a U)) (= a x))) (assert (exists ((a U)) (all a)))", 0),
        (U + "(define-fun c () U a) (assert (forall ((c U)) (p c)))", 4),
        (U + "(assert (! (p a) :named n :pattern ((p a) (p b)))) (assert (not n))", 0),
        (U + "(assert (= (ite (p a) a b) b))", 12),
        (U + "(push 2) (declare-const c U) (assert false) (pop 1) (declare-const c Bool) (check-sat)", 32),
        (U + "(check-sat-assuming ((p a)))", 8),
        (PQ + "(assert (=> p q r))", 7),
        (PQ + "(assert (xor p q r))", 4),
        (PQ + "(assert (= p q r))", 2),
        (PQ + "(assert (distinct p q r))", 0),
        (PQ + "(assert (ite p q r))", 4),
        ("(declare-fun |f (x)| (Bool) Bool) (assert (forall ((x Bool)) (= (|f (x)| (not x)) x)))", 1),
        ("(declare-datatypes ((C 0)) (((r) (g) (b)))) (declare-const c C) (assert (not ((_ is g) c)))", 2),
        ("(declare-datatypes () ((C r g b))) (declare-const c C) (assert (distinct c r))", 2),
        (X + "(assert (= (div x (- 3)) 1))", 3),
        (X + "(assert (= (mod x (- 3)) 2))", 3),
        (X + "(assert (= (abs (- x 1 1)) 2))", 2),
    ],
)
def test_scripts_mean_what_the_standard_says(script, models):
    assert count(script) == models


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("(assert foo)", "foo is not declared"),
        (U + "(assert (p a b))", "takes 1 argument"),
        (U + "(assert (= a true))", "expected a term of sort U"),
        (U + "(assert (p a)", "never closed"),
        (U + "(declare-const a U)", "declared twice"),
        (U, "the sort U needs a size"),
        ("(declare-const x Real)", "real numbers cannot"),
        ("(declare-const x (_ BitVec 8))", "bit vectors cannot"),
        ("(declare-const x (Array Int Int))", "arrays cannot"),
        ("(declare-datatype L ((nil) (cons (tail L))))", "datatypes with fields"),
        (X + "(assert (= (div 4 x) 1))", "div by this term"),
    ],
)
def test_errors_are_located(script, message):
    with pytest.raises(InputError, match=message) as caught:
        ldsymc.load(text=script)
    assert caught.value.place


def test_an_unsatisfiable_answer_says_at_which_sizes(write):
    answer = cli("solve", write(U + "(assert (distinct a b))", "two.smt2"), "-D", "U=1")
    assert "U of size 1" in answer.stdout + answer.stderr


def test_an_objective_is_optimised():
    assert ldsymc.load(text=X + "(maximize (- x (* x x)))").solve().objective == 0


def depth(node):
    return 1 + max(map(depth, children(node)), default=0)


def read(script, size):
    return frontends.load([frontends.Source("a.smt2", script)], frontends.Choices(size=size), Limits())


def nested_lets(levels, step):
    lets = "".join(f"(let ((t{i + 1} {step.replace('T', f't{i}')})) " for i in range(levels))
    body = f"(forall ((t0 U)) {lets}(= t{levels} t0){')' * levels})"
    return f"(declare-sort U 0) (declare-fun f (U U) U) (assert {body})"


@pytest.mark.parametrize("step", ["(f T T)", "(f T t0)"])
def test_thousands_of_lets_stay_small_and_shallow(step):
    formulas = [sentence.formula for sentence in read(nested_lets(3000, step), 2).sentences]
    assert max(map(depth, formulas)) <= Limits().depth
    assert sum(1 for formula in formulas for _ in walk(formula)) < 3000 * 12


def counter_of(levels):
    """Lets that count up from `x` while `p` holds."""
    lets = "".join(f"(let ((t{i + 1} (ite p (+ t{i} 1) t{i}))) " for i in range(levels))
    claim = f"(let ((t0 x)) {lets}(= t{levels} 30){')' * levels})"
    return f"(declare-const x Int) (declare-const p Bool) (assert (<= 0 x 40)) (assert {claim})"


def test_shared_integers_get_the_bounds_of_their_terms_without_a_search(monkeypatch):
    calls, given = [], Box.given
    monkeypatch.setattr(Box, "given", lambda *arguments: calls.append(1) or given(*arguments))
    passes.make_finite(read(counter_of(300), 1), Limits())
    assert len(calls) < 20


def test_shared_integers_keep_their_models():
    assert (count(counter_of(30)), count(counter_of(31))) == (2, 1)


def test_a_shared_integer_bounds_the_symbols_in_its_term():
    names = [f"x{i}" for i in range(45)]
    script = "".join(f"(declare-const {x} Int) (assert (<= 0 {x}))" for x in names)
    assert count(f"{script} (assert (let ((s (+ {' '.join(names)}))) (and (<= s 1) (< 0 s))))") == 45


def test_named_subterms_add_no_models():
    assert count(nested_lets(40, "(f T T)")) == count(nested_lets(2, "(f T T)")) == 8


def distinct(n, polarity="{}"):
    constants = "".join(f"(declare-const c{i} U)" for i in range(n))
    claim = polarity.format(f"(distinct {' '.join(f'c{i}' for i in range(n))})")
    return f"(declare-sort U 0) {constants} (assert {claim})"


def test_distinct_over_many_constants_is_linear():
    assert sum(1 for s in read(distinct(500), 500).sentences for _ in walk(s.formula)) < 500 * 6


def test_distinct_over_many_constants_holds_in_both_polarities():
    fixed = {f"c{i}": i + 1 for i in range(5)}
    counts = [ldsymc.load(text=distinct(7, p), size=7, data=fixed).count() for p in ("{}", "(not {})")]
    assert counts == [2, 47]


@pytest.mark.parametrize(
    ("claim", "values"),
    [
        (lambda m, x: m.Equals(m.Times(x, x), m.Int(4)), [-2, 2]),
        (lambda m, x: m.Equals(m.Div(x, m.Int(2)), m.Int(-1)), [-2, -1]),
        (lambda m, x: m.Equals(m.Div(x, m.Int(-2)), m.Int(1)), [-2, -1]),
        (lambda m, x: m.LT(m.Ite(m.LT(x, m.Int(0)), m.Minus(m.Int(0), x), x), m.Int(1)), [0]),
    ],
)
def test_pysmt_integers_mean_what_they_do_in_smtlib(claim, values):
    m = Environment().formula_manager
    x = m.Symbol("x", INT)
    problem = ldsymc.load(formulas=[m.LE(m.Int(-3), x), m.LE(x, m.Int(3)), claim(m, x)])
    assert sorted(model["x"] for model in problem.models()) == values


@pytest.mark.parametrize(
    ("formulas", "message"),
    [
        (
            lambda m: [m.Symbol("p"), Environment().formula_manager.Symbol("p")],
            "two different symbols named p",
        ),
        (lambda m: m.Equals(m.Div(m.Int(1), m.Symbol("x", INT)), m.Int(1)), "division by anything but"),
        (lambda m: m.LT(m.Symbol("x", REAL), m.Real(1)), "real numbers"),
        (lambda m: m.Symbol("x", INT), "a term, not a formula"),
        (lambda m: "(assert p)", r"expected a pysmt formula, found '\(assert"),
    ],
)
def test_pysmt_formulas_that_cannot_be_compiled_are_refused_by_name(formulas, message):
    with pytest.raises(ldsymc.Error, match=message):
        ldsymc.load(formulas=formulas(Environment().formula_manager))


def test_pysmt_formulas_may_bind_a_symbol_that_is_also_free():
    environment = Environment()
    m, types = environment.formula_manager, environment.type_manager
    x = m.Symbol("x", types.Type("U"))
    px = m.Function(m.Symbol("p", types.FunctionType(types.BOOL(), [types.Type("U")])), [x])
    formulas = [px, m.Exists([x], m.And(m.Not(px), m.Exists([x], px)))]
    assert ldsymc.load(formulas=formulas, size=3).count() == 9
    with pytest.raises(InputError, match="real numbers"):
        ldsymc.load(formulas=[m.LT(m.Symbol("y", types.REAL()), m.Real(1))])


def random_formula(rng, depth, terms, formulas):
    def term(depth):
        if depth <= 0 or rng.random() < 0.4:
            return rng.choice(terms)
        return rng.choice(
            [f"(f {term(depth - 1)})", f"(ite {formula(depth - 2)} {term(depth - 1)} {term(0)})"]
        )

    def formula(depth, terms=terms, formulas=formulas):
        return random_formula(rng, depth, terms, formulas)

    if depth <= 0:
        return rng.choice([f"(p {term(0)})", f"(= {term(0)} {term(0)})", *formulas])
    name = rng.choice("axy")
    match rng.randrange(5):
        case 0:
            return f"({rng.choice(['forall', 'exists'])} (({name} U)) {formula(depth - 1, [*terms, name])})"
        case 1:
            body = formula(depth - 1, [*terms, name], [*formulas, "s", "s"])
            return f"(let (({name} {term(2)}) (s {formula(depth - 1)})) {body})"
        case 2:
            return f"({rng.choice(['=', 'distinct'])} {term(2)} {term(2)})"
    return f"({rng.choice(['and', 'or', 'xor', '=>', '='])} {formula(depth - 1)} (not {formula(depth - 1)}))"


def test_random_scripts_have_the_answers_that_z3_gives():
    needs("z3")
    rng = random.Random(6)
    prelude = "(declare-datatypes ((U 0)) (((u) (v)))) (declare-const a U) (declare-fun p (U) Bool)"
    prelude += "(declare-fun f (U) U)"
    claims = [
        "".join(f"(assert {random_formula(rng, 4, ['a', 'u'], [])})" for _ in range(3)) for _ in range(30)
    ]
    script = prelude + "".join(f"(push) {claim} (check-sat) (pop)" for claim in claims)
    expected = run("z3", "-in", stdin=script).stdout.split()
    assert set(expected) == {"sat", "unsat"}
    assert [ldsymc.load(text=prelude + claim).solve().status for claim in claims] == expected


def test_an_assertion_keeps_its_name():
    problem = ldsymc.load(text="(declare-const p Bool) (assert (! p :named first)) (assert p)")._source
    assert [sentence.annotation for sentence in problem.sentences] == ["first", ""]
