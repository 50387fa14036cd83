"""What frontends and backends ask about the values of a term."""

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Arithmetic, Atom, Conditional, Operator, Value, Variable
from ldsymc.ir.vocabulary import Symbol, Type

RANGES = Intervals.without_theory({})


def test_the_gap_between_two_branches_is_kept():
    term = Conditional(Atom(Symbol("p")), Value(1), Value(9))
    assert RANGES.reach(term).codes.tolist() == [1, 9]


def test_a_quotient_is_rounded_down():
    x = Variable("x", Type("T", Domain(-3, 9)))
    assert RANGES.bounds(Arithmetic(Operator.QUOTIENT, (x, Value(2)))) == (-2, 4)
