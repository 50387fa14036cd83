import pytest

from ldsymc.analysis.shapes import shape, written_shape
from ldsymc.ir.formulas import Distinct
from tests.passes.agreement import assert_same_models, lowered, nodes, problem_of

VOCABULARY = "type N isa int; type M isa int; P(N); Q(N, N)"
STRUCTURE = "N = {1..3} M = {1..2}"


@pytest.mark.parametrize(
    ("theory", "as_written", "rearranged"),
    [
        ("!x[N]: ?y[N]: Q(x, y). !a[N]: ?b[N]: Q(a, b).", True, True),
        ("!x[N] y[N]: P(x) | Q(x, y). !x[N] y[N]: Q(x, y) | P(x).", False, True),
        ("?x[N] y[N]: x < y. ?x[N] y[N]: x + 1 =< y.", False, True),
        ("?x[N] y[N]: x < y. ?x[N] y[N]: x =< y.", False, False),
        ("!x[N]: ?y[N]: Q(x, y). !x[N]: ?y[N]: Q(y, x).", False, False),
        ("!x[N]: P(x). !x[M]: P(x).", False, False),
    ],
)
def test_shapes_forget_only_what_they_may(theory, as_written, rearranged):
    one, other = (sentence.formula for sentence in problem_of(VOCABULARY, theory, STRUCTURE).sentences)
    assert (written_shape(one) == written_shape(other)) == as_written
    assert (shape(one, {}, {}) == shape(other, {}, {})) == rearranged


@pytest.mark.parametrize(
    ("theory", "count"),
    [
        ("!x[N] y[N]: (?h[N]: Q(x, h) & P(h)) & (?k[N]: P(k) & Q(y, k)) => x = y.", 1),
        ("!x[N] y[N]: x ~= y => #{h[N] : Q(x, h)} + x ~= #{h[N] : Q(y, h)} + #{k[N] : Q(y, k)}.", 0),
    ],
)
def test_twins_match_one_to_one_in_any_order(theory, count):
    problem = problem_of(VOCABULARY, theory, STRUCTURE)
    result = lowered(problem)
    assert len(nodes(result, Distinct)) == count
    assert_same_models(problem, result)
