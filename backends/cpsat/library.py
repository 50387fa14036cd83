"""All that touches OR-Tools. Its module `cp_model` is left alone, since that takes a second to import."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial
from math import ceil, inf
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

import numpy as np
from ortools.sat.python import cp_model_helper as sat

from ldsymc.backend import GaveUp
from ldsymc.errors import LimitError, UsageError
from ldsymc.ir.elements import Codes

_ALWAYS = "catch_sigint_signal: false absolute_gap_limit: 0 relative_gap_limit: 0 log_to_stdout: false"
"""CP-SAT calls a solution optimal once the gap is within its limit, in floating point."""
_SECONDS_PER_LOOK = 0.25
_EXACT_IN_FLOATS = 2**40


def checked_model(text: str) -> Any:
    """The text as a `CpModelProto`."""
    model = sat.CpModelProto()
    is_read = model.parse_text_format(text)
    assert is_read, "the text is a model"
    if fault := sat.CpSatHelper.validate_model(model):
        assert any(word in fault for word in ("overflow", "kint64max", "too large")), fault[:500]
        raise LimitError(
            "integer overflow: the numbers here, taken together, pass the 2^62 that CP-SAT has room for",
            hint="use smaller types or weights, or another target",
        )
    return model


def extended(model: Any, text: str) -> Any:
    """A copy of the model, with more constraints."""
    copy = sat.CpModelProto()
    copy.copy_from(model)
    is_read = copy.merge_text_format(text)
    assert is_read, "the text is constraints"
    return copy


def checked_parameters(text: str) -> Any:
    """Where a parameter is given twice, the later value counts."""
    parameters = sat.SatParameters()
    if not parameters.merge_text_format(f"{text}\n{_ALWAYS}".encode(errors="replace").decode()):
        raise UsageError(
            "for the target cpsat, the solver must be parameters of CP-SAT",
            hint="for example: --solver 'num_workers: 8 linearization_level: 2'",
        )
    return parameters


class _Listener(sat.SolutionCallback):
    def __init__(self, count: int, send: Callable[[Codes], None]) -> None:
        super().__init__()
        self._count, self._send = count, send
        self.cost = inf

    def OnSolutionCallback(self) -> None:
        response = self.Response()  # type: ignore[no-untyped-call]
        self.cost = min(self.cost, response.objective_value)
        self._send(np.fromiter(response.solution, np.int64, self._count))


class Run:
    """One call of the solver, on a thread of its own, so that solutions are passed on while it searches."""

    def __init__(self, model: Any, parameters: str) -> None:
        self._model = model
        self._solver: Any = sat.SolveWrapper()
        self._solver.set_parameters(checked_parameters(parameters))
        self._solver.add_log_callback(partial(print, file=sys.stderr, flush=True))
        self.was_called_off = False
        self.is_complete = False
        """It has found what it was asked for, or shown that there is nothing (more)."""

    def tell_bounds(self, report: Callable[[int], None]) -> None:
        def on_bound(bound: float) -> None:
            if abs(bound) < _EXACT_IN_FLOATS:
                report(ceil(bound - 0.25))

        self._solver.add_best_bound_callback(on_bound)

    def solutions(
        self, variables: int, skips: bool = False, should_stop: Callable[[float], bool] = lambda cost: False
    ) -> Generator[Codes, None, None]:
        """The values of variables 0..`variables`. With `skips`, not those that a later one has overtaken.

        `should_stop` is asked now and then, with the least cost so far.
        """
        found: SimpleQueue[Any] = SimpleQueue()
        listener = _Listener(variables + 1, found.put)
        self._solver.add_solution_callback(listener)

        def solve() -> None:
            try:
                found.put(self._solver.solve(self._model))
            except BaseException as error:
                found.put(error)

        def wait() -> Any:
            while True:
                with suppress(Empty):
                    return found.get(timeout=_SECONDS_PER_LOOK)
                if self.was_called_off or should_stop(listener.cost):
                    self.was_called_off = True
                    self._solver.stop_search()

        thread = Thread(target=solve, daemon=True)
        thread.start()
        try:
            last = wait()
            while isinstance(solution := last, np.ndarray):
                last = None if found.empty() else found.get()
                if not (skips and isinstance(last, np.ndarray)):
                    yield solution
                last = wait() if last is None else last
        finally:
            self._solver.stop_search()
            thread.join()
        if isinstance(last, BaseException):
            raise last
        if last.status == sat.MODEL_INVALID:
            raise GaveUp(f"CP-SAT refuses the search: {last.solution_info[:200]}")
        self.is_complete = last.status in (sat.OPTIMAL, sat.INFEASIBLE)
