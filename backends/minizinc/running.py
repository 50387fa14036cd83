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
from ldsymc_backends.minizinc.answers import Reader
from ldsymc_backends.minizinc.model import Model

from ldsymc.backend import Assignment, GaveUp, Goal, Status
from ldsymc.errors import SolverError
from ldsymc.ir import build
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.formulas import Formula, Value
from ldsymc.ir.problem import Sentence
from ldsymc.ir.vocabulary import Role
from ldsymc.pipeline.compilation import Compilation
from ldsymc.support.programs import Program, Run, find_command, printable

_INSTALL = "apt install minizinc"
_NARROW_SOLVERS, _NARROW_INTEGER = ("gecode", "chuffed"), 2**31 - 2
_BATCH = 200

Search: TypeAlias = Callable[[list[Sentence], int | None], Generator[Assignment, None, bool]]
"""Yields up to so many solutions under more sentences, and returns whether the search was complete."""


def solutions(compilation: Compilation, goal: Goal, solver: str | None) -> Iterator[Assignment]:
    """Solutions that differ only outside the output may be countless, so they come in batches, and each
    batch excludes the output of all before it.
    """
    search, atoms = _search(compilation, goal, solver), compilation.atoms
    has_others = any(
        a.count and a.first > atoms.shown and s.role is Role.USER for s, a in atoms.symbols.items()
    )
    seen: dict[bytes, Assignment] = {}
    while True:
        before = len(seen)
        wanted = _BATCH + 4 * before if has_others else None
        batch = search([Sentence(_other_than(found, atoms)) for found in seen.values()], wanted)
        try:
            while True:
                yield (assignment := next(batch))
                seen[assignment[: atoms.shown + 1].tobytes()] = assignment
        except StopIteration as end:
            if end.value or (goal is Goal.ONE and seen):
                return
        finally:
            batch.close()
        if goal is not Goal.ALL or len(seen) == before:
            raise GaveUp("the MiniZinc solver stopped before its search was complete")


def _other_than(assignment: Assignment, atoms: AtomTable) -> Formula:
    differences = []
    for symbol, own in atoms.symbols.items():
        values = assignment[own.first : min(own.first + own.count, atoms.shown + 1)]
        telling = np.flatnonzero(values | (symbol.result is None or symbol.partial))
        for value, row in zip(values[telling], own.tuples(own.undecided.at(telling)).tolist(), strict=True):
            atom = build.graph_atom(symbol, map(Value, row))
            differences.append(build.negation(atom) if value else atom)
    return build.disjunction(differences)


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
def _saved(model: Model) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "model.mzn")
        path.write_bytes(model.text().encode())
        yield path


def _trust(model: Model, solver: str) -> None:
    """Called before a search counts as complete."""
    if model.largest_product > _NARROW_INTEGER and any(name in solver for name in _NARROW_SOLVERS):
        raise GaveUp(
            f"a product here can reach {model.largest_product:,}, but the solver's integers have 32 bits",
            hint="use a solver with wider integers, or another target",
        )


def _with_command(
    compilation: Compilation, command: list[str], more: list[Sentence], wanted: int | None
) -> Generator[Assignment, None, bool]:
    model = Model(compilation, more)
    with _saved(model) as path:
        run = Run(command, path)
        output = "".join(run)
    if run.exit_status or not output.strip():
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

    model, reader = Model(compilation, more, prints=False), Reader(compilation)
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
