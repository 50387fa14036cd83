"""What formulas and terms mean, by the evaluator, and which types their variables get."""

import pytest

from ldsymc.frontends import Choices, Source, load
from ldsymc.ir.evaluator import Evaluator
from ldsymc.ir.formulas import Variable
from ldsymc.ir.traversal import bound_variables, walk
from ldsymc.limits import Limits
from tests.helpers import problems
from tests.helpers.problems import specification

VOCABULARY = """type N isa int; type M isa int; type S isa string; type E isa int
type Day constructed from {mon, tue, fri, at(N)}; p(N); q(M); r(N, N); f(N) : N; partial c : N; yes; no"""
STRUCTURE = """N = {1..3} M = {2; 7} S = {a; "B"} E = {} p = {1; 2} q = {7} r = {1,2; 2,3}
f = {1->2; 2->3; 3->3} c = {} yes = true no = false"""


def holds(sentence):
    problem = problems.load(specification(VOCABULARY, sentence, STRUCTURE))
    return Evaluator(problem).violation(problem.structure) is None


def read(sentence):
    return load([Source("test.idp", specification(VOCABULARY, sentence, STRUCTURE))], Choices(), Limits())


@pytest.mark.parametrize(
    "formula",
    [
        *("no => no => no", "yes | yes & no", "~(~no & no)", "~1 = 2", "yes <= no", "no <=> yes => no"),
        *("~?x: p(x) & no", "1 < 2 > 0", "1 ~= 2 ~= 1", "(1) = (1)", "yes() & ~no()", "5--3\n= 5"),
        *("2*5%3 = 4", "-2^2 = 4", "2^3^2 = 512", "10-3-2 = 5", "10-(3-2) = 9", "12/2*3 = 18", "-7%3 = 2"),
        *("7/2 = 3.5", ".25 * 4 = 1", "abs(-3) = 3", "+(1, 2) = -(5, 2)", "<(1, 2)", "-(1) + 1 = 0"),
        *("?2 x y: r(x, y)", "?<3 x: p(x)", "?>=2 x: p(x)", "~?>2 x: p(x)", "?=<2 x: p(x)"),
        *("!(x, y) in r: x < y", "?(x) in N: x = 3", "!(x) sat p(x): x < 3", "!x: p(x) => ?x[M]: x = 7"),
        *("sum{x y: r(x, y): y} = 5", "prod{: true: 4} = 4", "min(3, 2) = 2", "#(yes, no, yes) = 2"),
        *("card{x: p(x)} = 2", "min{x[E]: true: x} > 9", "1 < #{x: p(x)} < 3", "sum{x: p(x): c} = 0"),
        *("MAX[:N] = 3", "f(MIN) = 2", "MAX[:int] = 2147483647", "~(MIN[:E] = MIN[:E])", "MIN[:Day] = mon"),
        *("SUCC[M:M](2) = 7", "SUCC(tue) = fri", "SUCC(f(1)) = 3", "~(PRED(mon) = PRED(mon))", "SUCC(4) = 5"),
        *("fri < mon", "at(1) ~= at(2)", "~Day(at(4))", '"B" < "a"', "S('a')", '~S("zed")'),
        *("~p(c)", "c ~= 1", "~(c = c)", "~p(9)", "nat(1) & ~nat(-1)", "#{x: p(x) & x < 3/2} = 1"),
        "∀x: p(x) ⇒ ¬(x ≥ 3) ∧ (∃y: r(x, y) \u2228 x ≠ x)",
    ],
)
def test_a_true_formula_holds_and_its_negation_does_not(formula):
    assert holds(f"{formula} .")
    assert not holds(f"~({formula}).")


@pytest.mark.parametrize(
    ("sentence", "type_name"),
    [
        ("!x: p(x) => x < 3.", "N"),
        ("!x: f(x) = x + 1.", "N"),
        ("!x: x = 3.", "nat"),
        ("!x: f(x) = 1 => x < 3.", "int"),
        ("#{x: p(x) & x < 3} = 1.", "int"),
        ("!x: p(x) | q(x).", "int"),
        ("?1 x: p(x) & x < 3.", "N"),
        ("!x y z: x = y & y = z & p(z).", "N"),
        ("!x: p(SUCC(x)).", "N"),
        ("x[M] > 0.", "M"),
    ],
)
def test_the_type_derived_for_x(sentence, type_name):
    variables = [v for node in walk(read(sentence).sentences[0].formula) for v in bound_variables(node)]
    assert [v.type.name for v in variables if v.name == "x"] == [type_name]


def test_the_copies_of_a_chains_middle_bind_different_variables():
    nodes = list(walk(read("1 < #{x: p(x)} < 3.").sentences[0].formula))
    assert len({node for node in nodes if isinstance(node, Variable)}) == 2


@pytest.mark.parametrize(
    "sentence", [" & ".join(["yes"] * 2000), " - ".join(["1"] * 2000) + " = -1998"], ids=len
)
def test_a_long_chain_adds_no_depth(sentence):
    assert holds(f"{sentence} .")


def test_a_sentence_keeps_its_text_and_place():
    (sentence,) = read("  !x:  p(x). // why").sentences
    assert (sentence.text, sentence.place.column) == ("!x:  p(x).", 3)


@pytest.mark.parametrize(
    ("sentence", "warning"),
    [
        ("p(x) => r(x, y).", "x, y are free variables"),
        ("S(a).", "a here is not the element a but a free variable"),
        ("Day(mond).", "did you mean mon?"),
        ("p(c).", "c is partial"),
        ("!x[N]: f(x + 1) > 0.", "an argument of f may lie outside N"),
        ("!x[N]: 2 / (x - 1) > 0.", "divide by zero"),
        ("!x[N]: p(SUCC(x)).", "SUCC is partial"),
        ("//\nyes.", "empty // comment"),
        ("/**/ no. /* */", "opens a comment"),
    ],
)
def test_a_doubtful_sentence_gets_one_warning(sentence, warning):
    (notice,) = read(sentence).notices
    assert warning in str(notice)
    assert notice.place


@pytest.mark.parametrize(
    "sentence",
    [
        *("(?y: c = y) => p(c).", "c ~= 1.", "!x[N]: x < 3 => f(x + 1) > 0.", "!x[N]: p(x + 1)."),
        *("!x[N]: 2 / x > 0.", "!x[N]: x = MAX | p(SUCC(x)).", "sum{x[N]: x > 1: f(x - 1)} > 0."),
        "//\n// a comment\nyes.",
    ],
)
def test_a_guarded_or_safe_term_gets_no_warning(sentence):
    assert not read(sentence).notices
