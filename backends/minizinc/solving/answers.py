"""Reading what MiniZinc prints: the output item's structures, `--output-mode json` or `--json-stream`."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
from ldsymc_backends.minizinc.names import Names
from ldsymc_backends.numbering import Numbering, has_names

from ldsymc import frontends
from ldsymc.backend import Answer, Assignment, Goal, Instance, Status
from ldsymc.errors import InputError, SolverError
from ldsymc.ir.elements import MAX_INTEGER, Codes, Domain
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.pipeline.compilation import Compilation
from ldsymc.support.arrays import unpack
from ldsymc.symmetry.groups.group import Mode

END_OF_SOLUTION, _COMPLETE = "-" * 10, "=" * 10
_STATUS_LINE = re.compile(r"=====(\w+)=====")
_COMPLETE_STATUSES = ("ALL_SOLUTIONS", "OPTIMAL_SOLUTION")


class Reader:
    """For the solutions of one model."""

    def __init__(self, compilation: Compilation) -> None:
        self._compilation, self._atoms = compilation, compilation.atoms
        self._names, self._numbering = Names(compilation.lowered), Numbering(compilation.lowered)
        self._symbols = [symbol for symbol in self._atoms.open_symbols if symbol.atom_count]
        self._cells: dict[Symbol, Codes] = {}

    def answer(self, output: str) -> Answer:
        """The last solution, and what the solver claims for it."""
        is_stream = re.match(r'\s*\{\s*"type"\s*:\s*"', output)
        solution, status = _from_stream(output) if is_stream else _from_text(output)
        if status == "UNSATISFIABLE" and solution is None:
            return Answer(Status.UNSAT)
        if status not in (None, "UNKNOWN", "SATISFIED", *_COMPLETE_STATUSES):
            raise SolverError(
                f"MiniZinc answered {status[:60]}{' after a solution' * (solution is not None)}"
            )
        if solution is None:
            if status != "UNKNOWN":
                raise SolverError("MiniZinc's output has neither a solution nor a status")
            return Answer(Status.UNKNOWN)
        is_optimal = status in _COMPLETE_STATUSES and self._compilation.lowered.objective is not None
        if isinstance(solution, str) and solution.lstrip().startswith("{"):
            solution = _parsed(solution)
        assignment = (
            self._from_structure(solution) if isinstance(solution, str) else self.assignment(solution)
        )
        return Answer(Status.OPTIMAL if is_optimal else Status.SAT, assignment)

    def assignment(self, values: Mapping[str, Any]) -> Assignment:
        """From the JSON values of the model's variables."""
        given = [s for s in self._symbols if s.role is Role.USER or self._names[s].strip("'") in values]
        return self._completed({symbol: Table(self._tuples(symbol, values)) for symbol in given})

    def _tuples(self, symbol: Symbol, values: Mapping[str, Any]) -> Codes:
        if symbol not in self._cells:
            axes = [self._in_order(type_.domain, values) for type_ in symbol.arguments]
            indices = unpack([Domain(0, len(axis) - 1) for axis in axes], np.arange(prod(map(len, axes))))
            for column, axis in enumerate(axes):
                indices[:, column] = axis[indices[:, column]]
            self._cells[symbol] = indices
        cells = self._cells[symbol]

        def items(name: str, kinds: tuple[type, ...]) -> list[Any]:
            found = list(_flattened(values.get(name.strip("'"), [])))
            if len(found) != len(cells) or any(type(item) not in kinds for item in found):
                raise SolverError(f"MiniZinc's solution lacks a value for {symbol.name}")
            return found

        if symbol.result is None:
            return cells[np.flatnonzero(items(self._names[symbol], (bool, int)))]
        codes = self._codes(items(self._names[symbol], (int, str)), symbol.result.domain)
        if not symbol.result.domain.contains(codes).all():
            raise SolverError(f"MiniZinc's solution gives {symbol.name} a value outside {symbol.result.name}")
        graph = np.column_stack([cells, codes])
        return (
            graph[np.flatnonzero(items(self._names.defined[symbol], (bool, int)))]
            if symbol.partial
            else graph
        )

    def _codes(self, items: Sequence[int | str], domain: Domain) -> Codes:
        """What is no element of the set becomes a code outside it."""
        if any(isinstance(item, str) or abs(item) > MAX_INTEGER for item in items):
            return np.array(
                [self._names.codes.get(str(item).strip("'"), domain.low - 1) for item in items], np.int64
            )
        return self._numbering.codes(np.array(items, np.int64), domain)

    def _listing(self, domain: Domain, values: Mapping[str, Any]) -> Codes | None:
        """The members of the set's enum, if the solution lists them. If not, the enum is sorted."""
        for type_, name in self._names.listings.items() if has_names(domain) else ():
            sort = self._numbering.sort_of(type_.domain)
            if name.strip("'") in values and sort is self._numbering.sort_of(domain):
                items = _flattened(values[name.strip("'")])
                codes = np.array([self._names.codes.get(str(item).strip("'"), 0) for item in items], np.int64)
                if not np.array_equal(np.sort(codes), sort.named):
                    raise SolverError(
                        f"MiniZinc's solution has other elements in {type_.name} than the problem"
                    )
                return codes
        return None

    def _in_order(self, domain: Domain, values: Mapping[str, Any]) -> Codes:
        members = self._listing(domain, values)
        return domain.codes if members is None else members[domain.contains(members)]

    def _from_structure(self, text: str) -> Assignment:
        try:
            given = frontends.read_model(frontends.Source("<solver>", text), self._compilation.source)
        except InputError as error:
            raise SolverError(f"cannot read MiniZinc's solution: {error.message}", error.place) from None
        printed = [symbol for symbol in self._atoms.open_symbols if symbol.role is Role.USER]
        for symbol in printed:
            if symbol not in given or not given[symbol].is_two_valued:
                raise SolverError(f"MiniZinc's solution lacks a value for {symbol.name}")
        return self._completed({symbol: given[symbol] for symbol in printed})

    def _completed(self, tables: Mapping[Symbol, Table]) -> Assignment:
        """Symbols that ldsymc made, such as shared subterms, are not printed. The others determine them."""
        symbols = self._atoms.open_symbols
        known = {**{s: Table(relation((), len(s.columns))) for s in symbols if not s.atom_count}, **tables}
        if len(known) < len(symbols):
            from ldsymc_backends.embedded import sat_solutions

            source = self._compilation.source
            sorted_ = {s: Table(relation(table.true, len(s.columns))) for s, table in tables.items()}
            rest = replace(source, structure={**source.structure, **sorted_}, objective=None)
            compilation = Compilation(rest, Mode.NONE, self._compilation.limits, compact=True)
            if (solution := next(sat_solutions(Instance(compilation), Goal.ONE), None)) is None:
                raise SolverError("MiniZinc's solution is not a model")
            known = {**compilation.atoms.model(solution), **known}
        return self._atoms.assignment(known)


def _flattened(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for item in value:
            yield from _flattened(item)
    else:
        yield value.get("e") if isinstance(value, dict) else value


def _parsed(text: str) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except ValueError:
        raise SolverError("MiniZinc's output is cut short, or is not JSON") from None
    if not isinstance(content, dict):
        raise SolverError("MiniZinc's output is not a JSON object")
    return content


def _from_text(output: str) -> tuple[str | None, str | None]:
    solution, status = None, None
    pending: list[str] = []
    for line in output.split("\n"):
        line = line.strip()
        if line == END_OF_SOLUTION:
            solution, pending = "\n".join(pending), []
        elif line == _COMPLETE or (said := _STATUS_LINE.fullmatch(line)):
            status = _only(status, _COMPLETE_STATUSES[0] if line == _COMPLETE else said and said[1])
        elif line and not line.startswith("%"):
            pending.append(line)
    if pending and status != "ERROR":
        raise SolverError("MiniZinc's output is cut short: no line of dashes ends its last solution")
    return solution, status


def _from_stream(output: str) -> tuple[str | dict[str, Any] | None, str | None]:
    solution, status = None, None
    for message in (_parsed(line) for line in output.split("\n") if line.strip()):
        match message:
            case {"type": "solution", "output": {"json": dict(found)} | {"default": str(found)}}:
                solution = found
            case {"type": "status", "status": str(said)}:
                status = _only(status, said)
            case {"type": "error"}:
                raise SolverError(f"MiniZinc failed: {message.get('message', 'it does not say why')}")
    return solution, status


def _only(earlier: str | None, status: str | None) -> str | None:
    if earlier not in (None, status):
        raise SolverError("MiniZinc's output has two different statuses")
    return status
