"""Reading what MiniZinc prints: the output item's structures, `--output-mode json` or `--json-stream`."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from math import prod
from typing import Any

import numpy as np
from ldsymc_backends.minizinc.names import Names
from ldsymc_backends.numbering import Numbering

from ldsymc import frontends
from ldsymc.backend import Answer, Assignment, Status
from ldsymc.errors import InputError, SolverError
from ldsymc.ir.elements import MAX_INTEGER
from ldsymc.ir.literals import BOTTOM, TOP
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.pipeline.compilation import Compilation
from ldsymc.support.arrays import Indices

_END_OF_SOLUTION, _COMPLETE = "-" * 10, "=" * 10
_STATUS_LINE = re.compile(r"=====(\w+)=====")
_COMPLETE_STATUSES = ("ALL_SOLUTIONS", "OPTIMAL_SOLUTION")


class Reader:
    def __init__(self, compilation: Compilation) -> None:
        self._compilation, self._atoms = compilation, compilation.atoms
        self._names, self._numbering = Names(compilation.lowered), Numbering(compilation.lowered)
        self._codes = {name.strip("'"): code for code, name in self._names.elements.items()}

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
        true = {
            symbol: self._true_atoms(symbol, values) for symbol in self._atoms.symbols if symbol.atom_count
        }
        return self._assigned(true)

    def _true_atoms(self, symbol: Symbol, values: Mapping[str, Any]) -> Indices:
        def items(name: str, kinds: tuple[type, ...]) -> list[Any]:
            found = list(_flattened(values.get(name.strip("'"), [])))
            if len(found) != prod(symbol.shape[: len(symbol.arguments)]) or any(
                type(i) not in kinds for i in found
            ):
                raise SolverError(f"MiniZinc's solution lacks a value for {symbol.name}")
            return found

        if symbol.result is None:
            return np.flatnonzero(items(self._names[symbol], (bool, int)))
        domain, results = symbol.result.domain, items(self._names[symbol], (int, str))
        if any(isinstance(result, str) or abs(result) > MAX_INTEGER for result in results):
            codes = np.array([self._codes.get(str(name).strip("'"), domain.low - 1) for name in results])
        else:
            codes = self._numbering.codes(np.array(results, np.int64), domain)
        if not domain.contains(codes).all():
            raise SolverError(f"MiniZinc's solution gives {symbol.name} a value outside {symbol.result.name}")
        offsets: Indices = np.arange(len(codes)) * domain.size + domain.index(codes)
        return (
            offsets[np.flatnonzero(items(self._names.defined[symbol], (bool, int)))]
            if symbol.partial
            else offsets
        )

    def _from_structure(self, text: str) -> Assignment:
        try:
            given = frontends.read_model(frontends.Source("<solver>", text), self._compilation.source)
        except InputError as error:
            raise SolverError(f"cannot read MiniZinc's solution: {error.message}", error.place) from None
        true = {}
        for symbol, atoms in self._atoms.symbols.items():
            if symbol.role is Role.USER:
                if symbol not in given or not given[symbol].is_two_valued:
                    raise SolverError(f"MiniZinc's solution lacks a value for {symbol.name}")
                true[symbol] = atoms.offsets(list(given[symbol].true.T), len(given[symbol].true))
        return self._assigned(true)

    def _assigned(self, true: Mapping[Symbol, Indices]) -> Assignment:
        assignment = np.zeros(self._atoms.count + 1, bool)
        for symbol, offsets in true.items():
            literals = self._atoms[symbol].literals(offsets)
            if BOTTOM in literals or np.count_nonzero(literals == TOP) < self._atoms[symbol].true.size:
                raise SolverError(
                    f"MiniZinc's solution contradicts what the structure says about {symbol.name}"
                )
            assignment[literals[literals != TOP]] = True
        return assignment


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
        if line == _END_OF_SOLUTION:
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
