"""Reading an SMT solver's responses to `check-sat`, `get-value` and `get-objectives`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from ldsymc.backend import Status
from ldsymc.errors import SolverError
from ldsymc.ir.elements import SYMBOLIC
from ldsymc.support.programs import printable

Response: TypeAlias = "str | list[Response]"

_TOKEN = re.compile(r'[()]|\|[^|]*\||"(?:[^"\\]|\\.)*"|;.*|[^\s()|";]+|[|"]', re.DOTALL)
_VERDICTS = {"sat": Status.SAT, "unsat": Status.UNSAT, "unknown": Status.UNKNOWN, "timeout": Status.UNKNOWN}


class Reply(NamedTuple):
    status: Status
    values: list[int]
    """Of the terms that were asked for, with 1 for true and 0 for false."""


def responses(lines: Iterable[str]) -> Iterator[Response]:
    """Each S-expression as soon as its last line has come. An error may span lines, so it ends all."""
    stack: list[list[Response]] = []
    for line in lines:
        if line.lstrip().startswith("(error"):
            yield ["error", line.strip()]
            return
        for token in _TOKEN.findall(line):
            if token == "(":
                stack.append([])
            elif token == ")" and not stack:
                raise SolverError("the solver's output is not SMT-LIB")
            elif not token.startswith(";"):
                done = stack.pop() if token == ")" else token
                if stack:
                    stack[-1].append(done)
                elif done != "success":
                    yield done
    if stack:
        raise SolverError("the solver's output is cut short")


def verdict(said: Iterator[Response]) -> Status:
    """An error before the verdict is fatal, since a solver skips the command and answers for the rest."""
    response = next(said, None)
    if not (isinstance(response, str) and response in _VERDICTS):
        raise _unexpected(response, "`sat` or `unsat`")
    return _VERDICTS[response]


def values(said: Iterator[Response], count: int) -> list[int]:
    response = next(said, None) if count else []
    if not isinstance(response, list) or not all(
        isinstance(pair, list) and len(pair) == 2 for pair in response
    ):
        raise _unexpected(response, "a model")
    if len(response) != count:
        raise SolverError(f"the solver's model has {len(response)} values, and the script asks for {count}")
    return [_value(pair[1]) for pair in response]


def reply(output: str, count: int) -> Reply:
    """From all that a solver printed for a script that asks once, for `count` values."""
    said = responses(output.splitlines())
    status = verdict(said)
    found = values(said, count) if status is Status.SAT else []
    for response in said:
        match response:
            case ["objectives", [_, best]] if found and _is_integer(best) and _value(best) == found[-1]:
                status = Status.OPTIMAL
            case str() if response in _VERDICTS:
                raise SolverError("the solver's output has more than one answer")
    return Reply(status, found)


def _is_integer(response: Response) -> bool:
    digits = (
        response[1] if isinstance(response, list) and len(response) == 2 and response[0] == "-" else response
    )
    return (
        isinstance(digits, str)
        and bool(re.fullmatch(r"-?[0-9]{1,19}", digits))
        and abs(int(digits)) < SYMBOLIC
    )


def _value(response: Response) -> int:
    if response in ("true", "false"):
        return int(response == "true")
    if not _is_integer(response):
        raise _unexpected(response, "a value")
    return int(response) if isinstance(response, str) else -_value(response[1])


def _unexpected(response: Response | None, wanted: str) -> SolverError:
    if response is None:
        return SolverError(f"the solver's output ends where {wanted} should come")
    text = response[1] if isinstance(response, list) and response[:1] == ["error"] else response
    return SolverError(f"the solver printed this where {wanted} should come: {printable(str(text))[:200]}")
