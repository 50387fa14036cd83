"""From the tuples given for one symbol to its table, with the checks that its types call for."""

from collections.abc import Mapping, Sequence
from enum import Enum
from math import prod

import numpy as np

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.tuples import RawTuples, check_listing
from ldsymc.frontends.text.spelling import spell, spell_row
from ldsymc.ir.elements import SYMBOLIC, Codes, Universe
from ldsymc.ir.structure import Relation, Table, relation
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.limits import Limits
from ldsymc.support.arrays import Mask, any_by, distinct_keys, row_keys, unpack
from ldsymc.support.wording import suggestion


class Truth(Enum):
    """What a listing says of its tuples. The values are the tags of IDP3."""

    EXACT = ""
    """They are true and all others false."""
    TRUE = "ct"
    FALSE = "cf"
    UNKNOWN = "u"


class Contradiction(Exception):
    """The listings are well-formed, but no structure agrees with them."""


def checked_codes(name: str, columns: Sequence[Type], tuples: RawTuples, universe: Universe) -> Codes:
    """The rows, in the order written, if each lies within the types."""
    codes = tuples.in_universe(universe)
    for column, type_ in enumerate(columns):
        strays = np.flatnonzero(~type_.domain.contains(codes[:, column]))
        if len(strays):
            element = spell(tuples.row(int(strays[0]))[column])
            known = [e for i, e in enumerate(universe.symbolic[:10_000]) if SYMBOLIC + i in type_.domain]
            raise InputError(
                f"{name} has {element}, which is not an element of {type_.name}",
                tuples.place_of(int(strays[0]), column),
                suggestion(element, map(spell, known)) or _extent(type_, universe),
            )
    return codes


def _extent(type_: Type, universe: Universe) -> str | None:
    domain = type_.domain
    if not domain.is_finite:
        return None
    if domain.is_interval and domain.size > 1 and domain.high < SYMBOLIC:
        return f"{type_.name} is {domain.low}..{domain.high}"
    first = [spell(universe.element(code)) for code in domain.at(np.arange(min(domain.size, 8))).tolist()]
    return f"{type_.name} is {{{'; '.join(first)}{'; ...' if domain.size > len(first) else ''}}}"


def make_table(symbol: Symbol, given: Mapping[Truth, RawTuples], universe: Universe, limits: Limits) -> Table:
    """Two-valued whenever the listings decide every atom, however they are tagged."""
    place = next(iter(given.values())).place
    listed = {truth: tuples.listed(symbol.name, limits) for truth, tuples in given.items()}
    codes = {t: checked_codes(symbol.name, symbol.columns, tuples, universe) for t, tuples in listed.items()}
    rows = {truth: relation(codes[truth], len(symbol.columns)) for truth in codes}
    for truth in (Truth.EXACT, Truth.TRUE):
        if truth in rows and (clash := _clash(symbol, rows[truth])) is not None:
            written = int(np.flatnonzero((codes[truth] == rows[truth][clash]).all(axis=1))[0])
            raise InputError(
                _two_values(symbol, rows[truth], clash, universe), listed[truth].place_of(written)
            )
    if Truth.EXACT in rows:
        if gap := _gap(symbol, rows[Truth.EXACT], universe):
            raise InputError(gap, place, f"declare it partial, or give what is known as {symbol.name}<ct>")
        return Table(rows[Truth.EXACT])
    if len(rows) == 3 or list(rows) == [Truth.UNKNOWN]:
        raise InputError(f"{symbol.name}<u> needs exactly one of <ct> and <cf> beside it", place)
    if Truth.UNKNOWN in rows and Truth.FALSE in rows:
        check_listing(symbol.name, symbol.atom_count, place, limits)
        everything = unpack([type_.domain for type_ in symbol.columns], np.arange(symbol.atom_count))
        false, unknown = rows.pop(Truth.FALSE), rows[Truth.UNKNOWN]
        rows[Truth.TRUE] = everything[~_among(everything, false) & ~_among(everything, unknown)]
        rows[Truth.UNKNOWN] = unknown[~_among(unknown, false)]
    return _three_valued(symbol, rows, universe)


def _three_valued(symbol: Symbol, rows: Mapping[Truth, Relation], universe: Universe) -> Table:
    nothing = relation((), len(symbol.columns))
    true, false = rows.get(Truth.TRUE, nothing), rows.get(Truth.FALSE, nothing)
    if len(both := true[_among(true, false)]):
        raise Contradiction(f"{_applied(symbol, both[0], universe)} is given as both true and false")
    if (clash := _clash(symbol, true)) is not None:
        raise Contradiction(_two_values(symbol, true, clash, universe))
    if Truth.UNKNOWN in rows:
        unknown = rows[Truth.UNKNOWN][~_among(rows[Truth.UNKNOWN], true)]
        table, is_decided = Table(true, unknown=unknown), not len(unknown)
    else:
        table, is_decided = Table(true, false=false), len(true) + len(false) == symbol.atom_count
    if is_decided and (gap := _gap(symbol, true, universe)):
        raise Contradiction(gap)
    has_all_values = symbol.result is not None and len(true) == prod(symbol.shape[:-1])
    return Table(true) if is_decided or has_all_values else table


def _among(rows: Relation, others: Relation) -> Mask:
    """Which of `rows` are in `others`."""
    both = np.concatenate([rows, others])
    numbers = distinct_keys(row_keys(list(both.T), len(both)))[1]
    return any_by(numbers[len(rows) :], len(both))[numbers[: len(rows)]]


def _clash(symbol: Symbol, true: Relation) -> int | None:
    """A row of a function with the same arguments as the row before it."""
    if symbol.result is None:
        return None
    repeats = np.flatnonzero((true[1:, :-1] == true[:-1, :-1]).all(axis=1))
    return int(repeats[0]) + 1 if len(repeats) else None


def _two_values(symbol: Symbol, true: Relation, clash: int, universe: Universe) -> str:
    first, second = (spell(universe.element(code)) for code in true[clash - 1 : clash + 1, -1].tolist())
    return f"{_applied(symbol, true[clash, :-1], universe)} has two values, {first} and {second}"


def _gap(symbol: Symbol, true: Relation, universe: Universe) -> str | None:
    """Says where a total function lacks a value."""
    if symbol.result is None or symbol.partial or len(true) == prod(symbol.shape[:-1]):
        return None
    if not all(type_.domain.is_finite for type_ in symbol.arguments):
        return f"{symbol.name} is total over an infinite type, so no table can give all its values"
    expected = unpack([type_.domain for type_ in symbol.arguments], np.arange(len(true) + 1))
    missing = np.argmax(np.append((expected[:-1] != true[:, :-1]).any(axis=1), True))
    return f"{symbol.name} is total, but {_applied(symbol, expected[missing], universe)} has no value"


def _applied(symbol: Symbol, codes: Codes, universe: Universe) -> str:
    return f"{symbol.name}({spell_row(map(universe.element, codes.tolist()))})" if len(codes) else symbol.name
