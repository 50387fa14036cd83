"""Solving a model: through the `minizinc` package, or with any command that prints what MiniZinc does."""

from __future__ import annotations

import asyncio
import contextlib
import shutil
import tempfile
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from ldsymc_backends.minizinc.model import MiniZincModel
from ldsymc_backends.minizinc.solving.answers import END_OF_SOLUTION, Reader

from ldsymc.backend import Assignment, GaveUp, Goal, Instance, Status
from ldsymc.errors import SolverError
from ldsymc.ir import build
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.formulas import Apply, Formula, Value, Variable
from ldsymc.ir.problem import Sentence
from ldsymc.ir.structure import Relation
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.pipeline.compilation import Compilation
from ldsymc.pipeline.instance import compilation_of
from ldsymc.solving.loops import pursue, shown_key
from ldsymc.solving.session import Session
from ldsymc.support.programs import Program, Run, find_command, printable
from ldsymc.tuning.solving import Solving

_INSTALL = "apt install minizinc"
_NARROW_SOLVERS, _NARROW_INTEGER = ("gecode", "chuffed"), 2**31 - 2
_INCOMPLETE = "the MiniZinc solver stopped before its search was complete"

Search: TypeAlias = Callable[[list[Sentence], int | None], Generator[Assignment, None, bool]]
"""Yields up to so many solutions under more sentences, and returns whether the search was complete."""


def solutions(instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]:
    search = _search(compilation_of(instance), goal, solver)
    if goal is not Goal.BEST:
        with contextlib.closing(_Batches(instance, search)) as session:
            yield from pursue(goal, session)
    elif not (yield from search([], None)):
        raise GaveUp(_INCOMPLETE)


class _Batches(Session):
    """Answers from a run that lists many solutions. MiniZinc optimises by itself, so there are no bounds.

    Solutions that differ only outside the output may be countless. So where there are such, a run is cut off
    after a batch, and the next run starts with all that has been excluded.
    """

    def __init__(self, instance: Instance, search: Search) -> None:
        super().__init__(instance)
        self._search, self._atoms = search, compilation_of(instance).atoms
        self._has_hidden = any(
            atoms.count and atoms.first > instance.shown_count and symbol.role is Role.USER
            for symbol, atoms in self._atoms.symbols.items()
        )
        self._excluded: dict[bytes, Assignment] = {}
        self._start()

    def _start(self) -> None:
        self._known = len(self._excluded)
        wanted = Solving.current().minizinc_batch + 4 * self._known if self._has_hidden else None
        others = [Sentence(_other_than(found, self._atoms)) for found in self._excluded.values()]
        self._batch = self._search(others, wanted)

    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        assert bound is None
        while True:
            try:
                if shown_key(solution := next(self._batch), self._atoms.shown) not in self._excluded:
                    return solution
            except StopIteration as is_complete:
                if is_complete.value:
                    return None
                if len(self._excluded) == self._known:
                    raise GaveUp(_INCOMPLETE) from None
                self._start()

    def exclude(self, solution: Assignment) -> None:
        self._excluded[shown_key(solution, self._atoms.shown)] = solution

    def close(self) -> None:
        self._batch.close()


def _other_than(assignment: Assignment, atoms: AtomTable) -> Formula:
    differences: list[Formula] = []
    for symbol, own in atoms.symbols.items():
        if bits := atoms.bits_by_predicate.get(symbol):
            if own.first <= atoms.shown:
                differences += _other_values(bits.function, bits.graph(own.table(assignment).true))
            continue
        values = assignment[own.first : min(own.first + own.count, atoms.shown + 1)]
        telling = np.flatnonzero(values | (symbol.result is None or symbol.partial))
        for value, row in zip(values[telling], own.tuples(own.undecided.at(telling)).tolist(), strict=True):
            atom = build.graph_atom(symbol, map(Value, row))
            differences.append(build.negation(atom) if value else atom)
    return build.disjunction(differences)


def _other_values(function: Symbol, graph: Relation) -> Iterator[Formula]:
    """A cell has lost its value, or more cells have one."""
    yield from (build.negation(build.graph_atom(function, map(Value, row))) for row in graph.tolist())
    if function.partial:
        cell = tuple(Variable("x", type_) for type_ in function.arguments)
        valued = build.cardinality(cell, build.equal(Apply(function, cell), Apply(function, cell)))
        yield build.less(Value(len(graph)), valued)


def _search(compilation: Compilation, goal: Goal, solver: str | None) -> Search:
    with warnings.catch_warnings(action="ignore"):
        import minizinc

    known = minizinc.default_driver.available_solvers() if minizinc.default_driver else {}
    name = solver or "gecode"
    if name in known:
        return partial(_through_package, compilation, goal, known[name][0])
    if known and name.endswith(".msc"):
        try:
            return partial(_through_package, compilation, goal, minizinc.Solver.load(Path(name)))
        except (OSError, ValueError, TypeError, KeyError) as error:
            raise SolverError(f"cannot read the solver configuration {name}: {error!r}") from None
    if len(name.split()) == 1 and not shutil.which(name):
        if not known:
            raise SolverError(
                "MiniZinc 2.6 or later is not on the PATH", hint=f"install it with `{_INSTALL}`"
            )
        names = ", ".join(dict.fromkeys(s.id.rpartition(".")[2] for tagged in known.values() for s in tagged))
        raise SolverError(
            f"MiniZinc has no solver `{name}`", hint=f"it knows {names}; --solver also takes a command"
        )
    return partial(
        _with_command, compilation, find_command(name, {"minizinc": Program(("minizinc",), _INSTALL)})
    )


@contextlib.contextmanager
def _saved(model: MiniZincModel) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "model.mzn")
        path.write_bytes(model.text().encode())
        yield path


def _trust(model: MiniZincModel, solver: str) -> None:
    """Called before a search counts as complete."""
    if model.largest_product > _NARROW_INTEGER and any(name in solver for name in _NARROW_SOLVERS):
        raise GaveUp(
            f"a product here can reach {model.largest_product:,}, but the solver's integers have 32 bits",
            hint="use a solver with wider integers, or another target",
        )


def _with_command(
    compilation: Compilation, command: list[str], more: list[Sentence], wanted: int | None
) -> Generator[Assignment, None, bool]:
    model = MiniZincModel(compilation, more)
    with _saved(model) as path:
        run = Run(command, path)
        output = "".join(run)
    if run.exit_status or not output.strip():
        if END_OF_SOLUTION in output:  # it was stopped, and has printed its best solution
            with contextlib.suppress(SolverError):
                whole = output.rpartition(END_OF_SOLUTION)[0] + END_OF_SOLUTION
                if (best := Reader(compilation).answer(whole).assignment) is not None:
                    yield best
        raise run.failure("gave no answer")
    answer = Reader(compilation).answer(output)
    if answer.assignment is not None:
        yield answer.assignment
    if is_complete := answer.status in (Status.UNSAT, Status.OPTIMAL):
        _trust(model, _NARROW_SOLVERS[0])  # we cannot tell which solver it is
    return is_complete


def _through_package(
    compilation: Compilation, goal: Goal, solver: Any, more: list[Sentence], wanted: int | None
) -> Generator[Assignment, None, bool]:
    import minizinc

    model, reader = MiniZincModel(compilation, more, prints=False), Reader(compilation)
    options: dict[str, object] = {}
    if goal is Goal.BEST and {"-i", "-a"} & set(solver.stdFlags):
        options = {"intermediate_solutions": True}
    elif goal is Goal.ALL and ("-n" if wanted else "-a") in solver.stdFlags:
        options = {"nr_solutions": wanted} if wanted else {"all_solutions": True}
    options["no-half-reifications"] = True  # with them, MiniZinc 2.6 gets some divisions by variables wrong
    status = minizinc.Status.UNKNOWN
    with _saved(model) as path, warnings.catch_warnings(action="ignore"):
        instance = minizinc.Instance(solver)
        instance.add_file(path)
        instance.output_type = dict
        try:
            for result in _retried(instance, options):
                status = result.status
                if result.solution is not None:
                    yield reader.assignment(result.solution)
        except (minizinc.MiniZincError, asyncio.IncompleteReadError) as error:
            said = "".join(f"\n    {printable(line[:200])}" for line in str(error).strip().splitlines()[-5:])
            hint = (
                "its integers are too small for this problem: use another target"
                if "integer" in said
                else None
            )
            raise SolverError(f"MiniZinc failed with {solver.name}{said}", hint=hint) from None
    if is_complete := status.name in ("UNSATISFIABLE", "ALL_SOLUTIONS", "OPTIMAL_SOLUTION"):
        _trust(model, solver.id)
    return is_complete


def _retried(instance: Any, options: Mapping[str, object]) -> Iterator[Any]:
    """The simplifier of MiniZinc 2.6 fails an assertion of its own on some models. They run without it."""
    import minizinc

    try:
        yield from _results(instance, options)
    except minizinc.MiniZincError as error:
        if "optimize.cpp" not in str(error):
            raise
        yield from _results(instance, {**options, "optimisation_level": 0})


def _results(instance: Any, options: Mapping[str, object]) -> Iterator[Any]:
    """The package's asynchronous results, one at a time, so that the solver waits while we are busy."""
    results = instance.solutions(**options)

    async def following() -> Any:
        return await anext(results, None)

    async def stop() -> None:
        with contextlib.suppress(
            asyncio.CancelledError, StopAsyncIteration, TimeoutError, ProcessLookupError
        ):
            await asyncio.wait_for(results.athrow(asyncio.CancelledError()), 1)

    with asyncio.Runner() as runner:
        try:
            yield from iter(lambda: runner.run(following()), None)
        except GeneratorExit:
            runner.run(stop())
            raise
