"""Groups written by hand or drawn at random, so that breaking is tested apart from detection."""

from dataclasses import dataclass

import numpy as np

from ldsymc.ground.grounding import ground
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Domain, Universe
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import relation
from ldsymc.ir.vocabulary import Position, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.symmetry.breaking.lex_leader import break_symmetry
from ldsymc.symmetry.breaking.planning import make_plan
from ldsymc.symmetry.groups.group import Flip, Generator, Group, Layer, Mode, Move, Subdomain
from tests.helpers.brute_force import true_atoms
from tests.helpers.compiled import assignments, clause_lists, compilation
from tests.helpers.problems import load, specification, symbol


@dataclass
class Case:
    """A lowered problem. Positions are written as in `"Edge.0 Edge.1"`, and elements are integers."""

    problem: Problem

    def __post_init__(self):
        self.atoms = AtomTable(self.problem, Limits())

    @staticmethod
    def of(vocabulary, theory="", structure="", extra="", **choices):
        return Case(compilation(load(specification(vocabulary, theory, structure, extra), **choices)).lowered)

    def __getitem__(self, name):
        return symbol(self.problem, name)

    def positions(self, text):
        return tuple(
            Position(self[name], int(column)) for name, column in (p.split(".") for p in text.split())
        )

    def subdomain(self, text, rows=None):
        """By default, all elements of the first position's type."""
        positions = self.positions(text)
        rows = np.array(positions[0].type.domain.codes if rows is None else rows)
        return Subdomain((Layer(positions, rows.reshape(len(rows), -1)),))

    def move(self, text, images):
        """The elements among `images`, ascending, go to `images`."""
        return Move(self.positions(text), np.sort(images), np.array(images))

    def plan(self, group, mode=Mode.AUTO):
        return make_plan(self.problem, self.atoms, group, mode, Limits())

    def clauses(self, plan=None, with_theory=True):
        found, variables = [], Variables(self.atoms.count)
        emit = encoder((), variables, lambda block: found.extend(clause_lists(block)))
        if with_theory:
            ground(self.problem, self.atoms, variables, emit, Limits())
        if plan:
            break_symmetry(plan, self.atoms, variables, emit)
        return found

    def assignments(self, plan=None):
        return list(assignments(self.clauses(plan), self.atoms.count))

    def model(self, assignment, symbols=None):
        """The true atoms, as `tests.helpers.orbits` takes them."""
        return true_atoms(self.atoms.model(assignment), self.atoms.symbols if symbols is None else symbols)

    def models(self, plan=None):
        return {self.model(assignment) for assignment in self.assignments(plan)}


_SHAPES = [
    [(3, 3)],
    [(2, 4)],
    [(4,), (4,)],
    [(6,)],
    [(2, 2, 2)],
    [(2, 3), (3,)],
    [(2, 2), (2, 2), ()],
    [(3,), (3,), (2,)],
    [(4, 2), (), ()],
]


def random_free_case(random):
    """Predicates without a theory, so that any group will do, and a group for them."""
    types = {
        size: Type(f"T{size}", Domain.of([3 * i + i // 2 for i in range(size)])) for size in (2, 3, 4, 6)
    }
    symbols = tuple(Symbol(f"P{i}", tuple(map(types.get, s))) for i, s in enumerate(random.choice(_SHAPES)))
    output = symbols[: random.choice([len(symbols), len(symbols), 1])]
    problem = Problem(Universe(), tuple(types.values()), symbols, {}, (), output)
    subdomains = [_random_subdomain(random, symbols) for _ in range(random.randrange(3))]
    count = random.randrange(0 if subdomains else 1, 3)
    return Case(problem), Group(
        tuple(subdomains), tuple(_random_generator(random, problem) for _ in range(count))
    )


def _random_class(random, symbols, taken=()):
    """Some positions of one type, or none if all are taken."""
    free = [p for s in symbols for c in range(len(s.columns)) if (p := Position(s, c)) not in taken]
    first = free and random.choice(free)
    return tuple(p for p in free if p == first or (p.type is first.type and random.random() < 0.5))


def _random_subdomain(random, symbols):
    layers, size = [], None
    for _ in range(random.choice([1, 1, 2])):
        positions = _random_class(random, symbols, [p for layer in layers for p in layer.positions])
        codes = positions[0].type.domain.codes.tolist() if positions else []
        size = size or random.randint(2, len(codes))
        if size <= len(codes):
            elements = random.sample(codes, size * random.randint(1, len(codes) // size))
            layers.append(Layer(positions, np.array(elements).reshape(size, -1)))
    return Subdomain(tuple(layers))


def _random_generator(random, problem):
    positions = _random_class(random, problem.symbols)
    codes = positions[0].type.domain.codes
    moves = (Move(positions, codes, np.array(random.sample(codes.tolist(), len(codes)))),)
    first, last = problem.symbols[0], problem.symbols[:2][-1]
    is_square = len(first.columns) > 1 and first.columns[0] is first.columns[1]
    columns, symbols, flips = {}, {}, ()
    if is_square and random.random() < 0.4:
        columns = {first: (1, 0, *range(2, len(first.columns)))}
    if is_square and random.random() < 0.3:
        pair = random.sample(first.columns[0].domain.codes.tolist(), 2)
        flips = (Flip(first, (0, 1), relation([pair, pair[::-1]], 2)),)
    if (
        first is not last
        and first.columns == last.columns
        and last in problem.output
        and random.random() < 0.5
    ):
        symbols = {first: last, last: first}
    return Generator(moves, columns, symbols, flips)
