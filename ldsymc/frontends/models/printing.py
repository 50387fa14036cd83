"""Models as IDP3 structures, which `reading` and the IDP3 reader both read back."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from ldsymc.frontends.assembly.declarations import signature
from ldsymc.frontends.text.spelling import NAME, spell, spell_name
from ldsymc.ir.elements import SYMBOLIC, Codes, Constructed, Domain, Universe
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Relation, Structure, Table
from ldsymc.ir.vocabulary import Role, Symbol, Type

_SHORTEST_RANGE = 3


def format_model(problem: Problem, model: Structure, name: str) -> str:
    """A self-contained structure: the types, then what was given, and last what was solved."""
    universe, tables = problem.universe, {**problem.structure, **model}
    output = set(problem.output)
    shown = [symbol for symbol in problem.symbols if symbol.role is Role.USER and symbol in tables]
    solved = dict.fromkeys(symbol for symbol in shown if symbol in output and not problem.is_input(symbol))
    given = [symbol for symbol in shown if symbol in problem.structure and symbol not in solved]
    entries = [
        f"{_path(type_.name)} = {_braces(_ranges(type_.domain, universe))}"
        for type_ in problem.types
        if not _is_constructed(type_, universe)
    ]
    for symbol in (*given, *solved):
        table = tables[symbol] if symbol in solved else problem.structure[symbol]
        entries += _entries(symbol_label(problem, symbol), symbol, table, universe)
    header = f"structure {name} : {_path(problem.vocabulary_name)} {{\n"
    return header + "".join(f"    {entry}\n" for entry in entries) + "}\n"


def symbol_label(problem: Problem, symbol: Symbol) -> str:
    """The symbol's name, with its signature if a type or another symbol has that name too."""
    if _name_counts(problem)[symbol.name] < 2:
        return _path(symbol.name)
    arguments = [_path(argument.name) for argument in symbol.arguments]
    return signature(_path(symbol.name), arguments, _path(symbol.result.name) if symbol.result else None)


@lru_cache(maxsize=1)
def _name_counts(problem: Problem) -> Counter[str]:
    return Counter(
        [*(s.name for s in problem.symbols if s.role is Role.USER), *(t.name for t in problem.types)]
    )


def _path(name: str) -> str:
    return name if re.fullmatch(rf"{NAME}(?:::{NAME})+", name) else spell_name(name)


def _is_constructed(type_: Type, universe: Universe) -> bool:
    """A subtype of a constructed type is not: it has the elements that are listed for it."""
    return bool(type_.domain.size and not type_.supertypes) and isinstance(
        universe.element(type_.domain.high), Constructed
    )


def _entries(label: str, symbol: Symbol, table: Table, universe: Universe) -> Iterator[str]:
    if not table.is_two_valued:
        for tag, rows in (("ct", table.true), ("cf", table.false), ("u", table.unknown)):
            if rows is not None and (len(rows) or tag != "cf"):
                yield f"{label}<{tag}> = {_braces(_rows(symbol, rows, universe))}"
    elif not symbol.columns:
        yield f"{label} = {'true' if len(table.true) else 'false'}"
    elif not symbol.arguments and len(table.true):
        yield f"{label} = {spell(universe.element(int(table.true[0, 0])))}"
    else:
        yield f"{label} = {_braces(_rows(symbol, table.true, universe))}"


def _braces(items: Sequence[str]) -> str:
    return f"{{ {'; '.join(items)} }}" if items else "{ }"


def _rows(symbol: Symbol, rows: Relation, universe: Universe) -> list[str]:
    if not symbol.columns:
        return ["()"] * len(rows)
    template = ",".join(["{}"] * len(symbol.arguments)) + ("->{}" if symbol.result else "")
    return list(map(template.format, *(_spelled(column, universe) for column in rows.T)))


def _spelled(codes: Codes, universe: Universe) -> list[str]:
    distinct = Domain.of(codes)
    spellings = np.array([spell(universe.element(code)) for code in distinct.codes.tolist()], object)
    return list(spellings[distinct.index(codes)])


def _ranges(domain: Domain, universe: Universe) -> list[str]:
    """The elements, with each run of integers as a range."""
    if domain.is_interval and domain.high < SYMBOLIC and domain.size >= _SHORTEST_RANGE:
        return [f"{domain.low}..{domain.high}"]
    codes, items = domain.codes, []
    integers = codes[codes < SYMBOLIC]
    for run in np.split(integers, np.flatnonzero(np.diff(integers) != 1) + 1):
        items += [f"{run[0]}..{run[-1]}"] if len(run) >= _SHORTEST_RANGE else list(map(str, run.tolist()))
    return items + _spelled(codes[codes >= SYMBOLIC], universe)
