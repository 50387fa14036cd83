"""The report as plain values in the user's names. Its keys are public, and the text is made from it."""

import decimal
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Universe
from ldsymc.ir.vocabulary import Position
from ldsymc.sat.blocks import Block, Clauses
from ldsymc.sat.variables import Variables
from ldsymc.symmetry.breaking.completeness import Completeness
from ldsymc.symmetry.breaking.lex_leader import break_symmetry
from ldsymc.symmetry.detection.decomposition.positions import PositionClass
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.symmetry.detection.obstacles import obstacles
from ldsymc.symmetry.groups.group import Generator, Group, Keyed, Move, Subdomain
from ldsymc.symmetry.groups.plan import Plan

T = TypeVar("T")

_JSON_BITS = 14_000
"""Python refuses to print or read an integer of more than 4,300 digits."""


def describe(analysis: LocalAnalysis, group: Group, plan: Plan, order: int | None) -> dict[str, Any]:
    atoms, universe = analysis.atoms, analysis.problem.universe
    clauses, variables = _cost(plan, atoms)
    completeness = Completeness(plan, atoms)
    return {
        "order": _number(order),
        "complete": completeness.of_group(group),
        "out_of_budget": group.out_of_budget,
        "clauses": clauses,
        "variables": variables,
        "graph_vertices": group.graph_vertices,
        "subdomains": [
            {"size": s.size, "complete": completeness.of_subdomain(s), "layers": _layers(s, universe)}
            for s in plan.subdomains
        ],
        **symmetries(group, universe),
        "classes": [
            _position_class(analysis, member) for member in analysis.classes if not _is_of_bits(member, atoms)
        ],
    }


def symmetries(group: Group, universe: Universe) -> dict[str, Any]:
    """All of a group but its subdomains."""
    return {"generators": _generators(group, universe), "keyed": [_keyed(k, universe) for k in group.keyed]}


def _number(order: int | None) -> int | str | None:
    return order if order is None or order.bit_length() <= _JSON_BITS else digits(order)


def digits(number: int) -> str:
    """`str`, for a natural number of any size and in less than quadratic time."""

    def convert(part: int, bits: int) -> decimal.Decimal:
        if bits <= _JSON_BITS:
            return decimal.Decimal(part)
        low = bits // 2
        high = convert(part >> low, bits - low)
        return high * decimal.Decimal(2) ** low + convert(part & ~(-1 << low), low)

    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return str(convert(number, number.bit_length()))


def element_name(universe: Universe, code: int) -> int | str:
    element = universe.element(code)
    return element if isinstance(element, int | str) else str(element)


def position_name(position: Position) -> str:
    """The symbol with a star at the position: `In(_, *)`, or `Colour(_) = *` for a function's value."""
    symbol = position.symbol
    marks = ["*" if column == position.column else "_" for column in range(len(symbol.arguments))]
    applied = f"{symbol.name}({', '.join(marks)})" if marks else symbol.name
    return applied if "*" in marks else f"{applied} = *"


def type_names(member: PositionClass) -> list[str]:
    return list(dict.fromkeys(position.type.name for position in member.positions))


def _cost(plan: Plan, atoms: AtomTable) -> tuple[int, int]:
    variables, counts = Variables(atoms.count), []

    def count(block: Block) -> None:
        assert isinstance(block, Clauses)
        counts.append(block.count)

    if len(plan.order):
        break_symmetry(plan, atoms, variables, count)
    return sum(counts), variables.count - atoms.count


def _names(positions: Sequence[Position]) -> list[str]:
    return [position_name(position) for position in positions]


def _named(rows: Sequence[Sequence[int]], universe: Universe) -> list[list[int | str]]:
    return [[element_name(universe, code) for code in row] for row in rows]


def _layers(subdomain: Subdomain, universe: Universe) -> list[dict[str, Any]]:
    return [
        {"positions": _names(layer.positions), "rows": _named(layer.elements.tolist(), universe)}
        for layer in subdomain.layers
    ]


def _keyed(keyed: Keyed, universe: Universe) -> dict[str, Any]:
    order = keyed.group.order()
    return {
        "key": _key(keyed),
        "keys": _named(keyed.keys.tolist(), universe),
        "order": _number(order),
        "subdomains": [{"size": s.size, "layers": _layers(s, universe)} for s in keyed.group.subdomains],
        "generators": _generators(keyed.group, universe),
    }


def _key(keyed: Keyed) -> list[dict[str, Any]]:
    """For each argument of the key, its type and where it stands."""
    arguments = zip(*([Position(s, c) for c in columns] for s, columns in keyed.columns.items()), strict=True)
    return [{"type": positions[0].type.name, "positions": _names(positions)} for positions in arguments]


def _generators(group: Group, universe: Universe) -> list[dict[str, Any]]:
    found = [_generator(generator, universe) for generator in group.generators]
    for negation in group.negations:
        negated = [[symbol.name, _named(rows.tolist(), universe)] for symbol, rows in negation.spared.items()]
        found.append({**_generator(Generator(), universe), "negated": negated})
    return found + [{**_generator(Generator(), universe), "mirrored": [ruler.name]} for ruler in group.rulers]


def _generator(generator: Generator, universe: Universe) -> dict[str, Any]:
    return {
        "moves": [
            {"positions": _names(move.positions), "cycles": _named(_cycles(move), universe)}
            for move in generator.moves
        ],
        "columns": [[symbol.name, [c + 1 for c in columns]] for symbol, columns in generator.columns.items()],
        "symbols": [[symbol.name, image.name] for symbol, image in generator.symbols.items()],
        "flips": [
            [flip.symbol.name, _named(flip.pairs[flip.pairs[:, 0] < flip.pairs[:, 1]].tolist(), universe)]
            for flip in generator.flips
        ],
        "negated": [],
        "mirrored": [],
        "inverted": [
            s.name for s, order in generator.columns.items() if s.result and order[-1] < len(order) - 1
        ],
    }


def _cycles(move: Move) -> list[list[int]]:
    return cycles(dict(zip(move.elements.tolist(), move.images.tolist(), strict=True)))


def cycles(permutation: Mapping[T, T]) -> list[list[T]]:
    """Without those of one element."""
    images, found = dict(permutation), []
    for element in permutation:
        cycle = []
        while element in images:
            cycle.append(element)
            element = images.pop(element)
        found += [cycle] if len(cycle) > 1 else []
    return found


def _is_of_bits(member: PositionClass, atoms: AtomTable) -> bool:
    """Does the class only number the bits of wide integers? The user never wrote those."""
    return all(
        s in atoms.bits_by_predicate and column == len(s.columns) - 1 for s, column in member.positions
    )


def _position_class(analysis: LocalAnalysis, member: PositionClass) -> dict[str, Any]:
    universe = analysis.problem.universe
    reasons = [
        obstacle.reason.format(*(element_name(universe, code) for code in obstacle.elements))
        + (f" at line {obstacle.place.line}" if obstacle.place else "")
        for obstacle in obstacles(analysis, member)
    ]
    return {
        "positions": _names(member.positions),
        "types": type_names(member),
        "obstacles": list(dict.fromkeys(reasons)),
    }
