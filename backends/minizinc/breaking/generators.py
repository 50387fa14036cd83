"""Single symmetries. A reflection, rotation or exchange is a formula, and any other permutation is data.

Those that differ only in their data share one constraint.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import prod

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.breaking.descriptions import described_generator
from ldsymc_backends.minizinc.breaking.images import Image, Permutation, changed_symbols, exchange, source_of
from ldsymc_backends.minizinc.breaking.order import Frame, Order
from ldsymc_backends.minizinc.breaking.slices import Links, are_slices, compare_slices
from ldsymc_backends.minizinc.declarations import Constraint
from ldsymc_backends.minizinc.syntax import Code, word
from ldsymc_backends.numbering import has_names

from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.vocabulary import Position, Symbol, Type
from ldsymc.support.arrays import owners_of
from ldsymc.symmetry.groups.action import moved_elements
from ldsymc.symmetry.groups.group import Generator, Keyed, Move
from ldsymc.tuning.writing import Writing


class Member:
    """A generator as the model can compare with it: on which symbols, and with what moves there."""

    def __init__(self, order: Order, generator: Generator, keyed: Keyed | None) -> None:
        changed = changed_symbols(order, [generator], keyed)
        self.generator = generator
        self.symbols = [s for i, s in enumerate(changed) if not _is_exchanged(generator, s, changed[:i])]
        self.moves: dict[Position, Move] = {}
        for symbol in self.symbols:
            source = source_of(generator, symbol)[0]
            for position in (Position(source, column) for column in range(len(source.columns))):
                if move := _move_at(generator, position):
                    self.moves[position] = move
        self.is_regular = all(_is_reversal(order, move) for move in self.moves.values())
        """It only reverses ranges, and exchanges arguments or symbols."""
        is_in_place = not (generator.columns or generator.symbols or generator.flips)
        self.has_slices = is_in_place and not self.is_regular and are_slices(order, list(self.moves))
        written = map(order.written, self.symbols)
        self.items = sum(prod(symbol.shape[: len(symbol.arguments)]) for symbol in written)

    @property
    def family(self) -> object:
        """Equal for members that can share a constraint."""
        generator = self.generator
        if self.is_regular or generator.flips:
            return generator
        return (
            (*self.symbols, *self.moves),
            frozenset(generator.columns.items()),
            frozenset(generator.symbols.items()),
        )

    @property
    def entries(self) -> int:
        """About how many numbers it adds to the data."""
        sizes = {
            move.images.tobytes(): len(move.images) if self.has_slices else position.type.domain.size
            for position, move in self.moves.items()
        }
        pairs = sum(flip.pairs.size for flip in self.generator.flips)
        return pairs if self.is_regular else pairs + sum(sizes.values())


def _is_exchanged(generator: Generator, symbol: Symbol, earlier: Sequence[Symbol]) -> bool:
    """Whether it only changes places with an earlier symbol, whose comparison then covers it."""
    other = generator.symbols.get(symbol)
    is_plain = not (generator.moves or generator.columns or generator.flips)
    return is_plain and other is not None and other in earlier and generator.symbols[other] is symbol


def _move_at(generator: Generator, position: Position) -> Move | None:
    """What happens within the position's type."""
    moves = [move for move in generator.moves if position in move.positions]
    elements = images = Domain.of(np.concatenate([move.elements for move in moves]) if moves else ()).codes
    for move in moves:
        images = moved_elements(move, images)
    matters = position.type.domain.contains(elements) & (elements != images)
    return Move((position,), elements[matters], images[matters]) if matters.any() else None


def compare_generators(
    order: Order, generators: Sequence[Generator], frame: Frame, keyed: Keyed | None
) -> Iterator[Constraint]:
    families: dict[object, list[Member]] = {}
    for member in (Member(order, generator, keyed) for generator in generators):
        if member.symbols:
            order.compared.update(member.symbols)
            families.setdefault(member.family, []).append(member)
    for family in families.values():
        first = family[0]
        is_rotation = len(family) == 1 and all(map(_shift, first.moves.values()))
        if first.has_slices and not is_rotation:
            links = {position: _links(order, [m.moves[position] for m in family]) for position in first.moves}
            code = compare_slices(order, links, len(family), frame)
        else:
            code = _compare_images(order, family, frame)
        what = described_generator(first.generator, order.written, first.is_regular)
        yield Constraint(f"{'Symmetries' if len(family) > 1 else 'A symmetry'}: {what}.", code)


def _links(order: Order, moves: Sequence[Move]) -> Links:
    position = moves[0].positions[0]
    image, own = np.concatenate([m.elements for m in moves]), np.concatenate([m.images for m in moves])
    returns = np.concatenate([moved_elements(move, move.images) for move in moves]) == image
    is_repeat = returns & (order.ranks(position, image) < order.ranks(position, own))
    owners = owners_of(np.array([len(move.elements) for move in moves]))
    return Links(owners[~is_repeat], own[~is_repeat], image[~is_repeat])


def _compare_images(order: Order, family: Sequence[Member], frame: Frame) -> Code:
    first, number = family[0], order.names.local("s", frame.names)
    generators = [mzn.generator(number, f"1..{len(family)}")] if len(family) > 1 else []
    permutations = {}
    for position, move in first.moves.items():
        moves = [member.moves[position] for member in family]
        is_shared = all(np.array_equal((m.elements, m.images), (move.elements, move.images)) for m in moves)
        if is_shared:
            permutations[position] = _formula(order, move) or _table(order, [move], word(number))
        else:
            permutations[position] = _table(order, moves, word(number))
    image, inner = Image(order, permutations, first.generator), frame.within(number) if generators else frame
    parts = [image.part(symbol, inner) for symbol in first.symbols]
    most, is_filtered = Writing.current().compared_items, any(p.fixes_many for p in permutations.values())
    is_long = first.items > most and not (is_filtered or frame.keys)
    return mzn.iterated("forall", generators, order.no_later(parts, most if is_long else None))


def _is_reversal(order: Order, move: Move) -> bool:
    domain, numbering = move.positions[0].type.domain, order.declarations.numbering
    if len(move.elements) < domain.size - 1 or not (numbers := numbering.numbered(domain)).is_interval:
        return False
    sums = numbering.numbers(move.elements) + numbering.numbers(move.images)
    return bool((sums == numbers.low + numbers.high).all())


def _shift(move: Move) -> int:
    """How far the move turns a range of integers round, or 0 if it is no such rotation."""
    domain = move.positions[0].type.domain
    if has_names(domain) or not domain.is_interval or len(move.elements) < domain.size or domain.size < 3:
        return 0
    steps = (move.images - move.elements) % domain.size
    return int(steps[0]) if (steps == steps[0]).all() else 0


def _formula(order: Order, move: Move) -> Permutation | None:
    type_, declarations = move.positions[0].type, order.declarations
    if _is_reversal(order, move):
        mirrored = partial(_mirrored, order, type_)
        return Permutation(mirrored, mirrored)
    if steps := _shift(move):
        return Permutation(lambda x: _turned(type_, x, steps), lambda x: _turned(type_, x, -steps))
    if len(move.elements) == 2:
        return exchange(order, *map(declarations.element, move.elements.tolist()))
    return None


def _mirrored(order: Order, type_: Type, element: Code) -> Code:
    declarations = order.declarations
    numbers, enum = declarations.numbering.numbered(type_.domain), declarations.enum_of(type_.domain)
    ends = [str(numbers.low + numbers.high)]
    if not enum and type_ in declarations.problem.types:
        name = declarations.set_of(type_)
        ends = [f"max({name})", *{0: [], 1: ["1"]}.get(numbers.low, [f"min({name})"])]
    number = mzn.added(
        [*(("+", word(end)) for end in ends), ("-", declarations.integer(element, type_.domain))]
    )
    return mzn.call("to_enum", word(enum), number) if enum else number


def _turned(type_: Type, element: Code, steps: int) -> Code:
    low, size = type_.domain.low, type_.domain.size
    turned = mzn.multiplied(mzn.plus(element, steps % size - low), "mod", word(str(size)))
    return mzn.plus(turned, low)


def _table(order: Order, moves: Sequence[Move], number: Code) -> Permutation:
    """An array of the images, with a row for each move if there are several."""
    type_ = moves[0].positions[0].type
    codes = np.tile(type_.domain.codes, len(moves))
    images = np.concatenate([moved_elements(move, type_.domain.codes) for move in moves])
    numbers = np.repeat(np.arange(1, len(moves) + 1), type_.domain.size)
    skipped = int(len(moves) == 1)
    columns = (order.numbers(len(moves)), type_, type_)[skipped:]

    def reading(suffix: str, keys: Codes, values: Codes) -> Callable[[Code], Code]:
        rows = np.column_stack([numbers, keys, values])[:, skipped:]
        return lambda element: order.look_up(suffix, columns, rows, [number, element][skipped:])

    fixes_many = 2 * int(np.count_nonzero(codes != images)) <= len(codes)
    return Permutation(reading("image", codes, images), reading("source", images, codes), None, fixes_many)
