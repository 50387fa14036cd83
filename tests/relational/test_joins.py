"""The planner finds exactly the satisfying bindings, and does so without the product of the domains."""

import numpy as np
import pytest

from ldsymc.errors import LimitError
from ldsymc.ir.build import at_most, equal, less, minus, plus, times
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import TRUE, And, Apply, Arithmetic, Atom, Exists, Not, Operator, Or, Value, Variable
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.limits import Limits
from ldsymc.relational import Database, Rows
from ldsymc.relational.joins import sample
from ldsymc.support.arrays import unique_rows

HUGE = Type("Huge", Domain(1, 10**9))
EDGE, NEXT, OPEN = (
    Symbol("Edge", (HUGE, HUGE)),
    Symbol("next", (HUGE,), HUGE, partial=True),
    Symbol("P", (HUGE,)),
)
x, y, z = (Variable(name, HUGE) for name in "xyz")
DATABASE = Database(
    {
        EDGE: Table(relation([(1, 2), (2, 3), (3, 3), (5, 10**9)], 2)),
        NEXT: Table(relation([(1, 5), (2, 5), (7, 1)], 2)),
        OPEN: Table(relation([(1,)], 1), unknown=relation([(4,)], 1)),
    },
    Limits(),
)


def edge(*terms):
    return Atom(EDGE, terms)


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        (And((edge(x, x), equal(y, plus(x, Value(4))))), [[3, 7]]),
        (And((edge(y, x), Not(edge(x, x)))), [[2, 1], [10**9, 5]]),
        (edge(plus(x, Value(2)), times(Value(3), y)), [[1, 1]]),
        (Exists((z,), And((edge(x, z), edge(z, y)))), [[1, 3], [2, 3], [3, 3]]),
        (And((Or((edge(x, y), edge(y, x))), less(x, Value(4)))), [[1, 2], [2, 1], [2, 3], [3, 2], [3, 3]]),
        (And((equal(Apply(NEXT, (x,)), Apply(NEXT, (y,))), less(x, y))), [[1, 2]]),
        (And((edge(x, x), equal(Arithmetic(Operator.ABS, (minus(x, y),)), Value(2)))), [[3, 1], [3, 5]]),
        (And((edge(x, x), at_most(times(Value(2), y), plus(x, Value(2))))), [[3, 1], [3, 2]]),
        (And((Atom(OPEN, (x,)), equal(x, y))), [[1, 1], [4, 4]]),
    ],
)
def test_guards_drive_the_join(condition, expected):
    _, rows = DATABASE.all_bindings((x, y), condition)
    assert unique_rows(rows.matrix((x, y))).tolist() == expected


def test_a_join_over_the_limit_is_refused_before_it_runs():
    with pytest.raises(LimitError, match="instances"):
        next(DATABASE.bindings((x, y), TRUE))


def test_a_sample_estimates_the_number_of_bindings():
    a, b = (Variable(name, Type("T", Domain(1, 10_000))) for name in "ab")
    estimate = sum(batch.rows.count * batch.weight for batch in sample(DATABASE, (a, b), less(a, b), Rows()))
    assert estimate == pytest.approx(10_000**2 / 2, rel=0.05)


def test_overflow_is_an_error_and_not_a_wrong_value():
    with pytest.raises(LimitError, match="overflow"):
        DATABASE.values(times(x, x, x), Rows({x: np.array([10**9])}, 1))
