"""The file from which a search resumes: a header, and then one line of JSON for each finished order.

Lines are only appended, so a crash can at worst leave the last one unfinished. docs/cubes.md has the format.
"""

import json
import os
from collections.abc import Iterator
from hashlib import blake2b
from pathlib import Path
from typing import Any

import numpy as np

from ldsymc.errors import InputError
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.vocabulary import Role
from ldsymc.solving.cubes.orders import Outcome
from ldsymc.solving.tasks import Task
from ldsymc.solving.verification import Found
from ldsymc.support.files import write_error
from ldsymc.symmetry.groups.group import Mode

_FORMAT, _VERSION = "ldsymc checkpoint", 1


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], task: Task) -> None:
        """Refuses a file that is not for this task, and leaves it as it is."""
        self._path, source = Path(path), task.source
        self._widths = [len(symbol.columns) for symbol in source.output if not source.is_input(symbol)]
        header = {
            "format": _FORMAT,
            "version": _VERSION,
            "problem": _identity(source),
            "question": _question(task),
        }
        self._records: dict[str, list[tuple[int, dict[str, Any]]]] = {}
        try:
            content = self._path.read_bytes() if self._path.exists() else b""
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror}") from None
        *lines, unfinished = content.split(b"\n")
        if not lines and _line(header).startswith(unfinished):
            self._write(_line(header), 0)
            return
        self._check(lines[0] if lines else unfinished, header)
        for number, line in enumerate(lines[1:], 2):
            try:
                record = json.loads(line)
                self._records.setdefault(record["search"], []).append((number, record))
            except (ValueError, KeyError, TypeError):
                raise self._damaged(number) from None
        if unfinished:
            self._write(b"", len(content) - len(unfinished))

    def _check(self, line: bytes, ours: dict[str, Any]) -> None:
        hint = "remove it, or give --checkpoint another file"
        try:
            theirs = json.loads(line)
        except ValueError:
            theirs = None
        if not isinstance(theirs, dict) or theirs.get("format") != _FORMAT:
            raise InputError(f"{self._path} is not a checkpoint of ldsymc", hint=hint)
        if theirs.get("version") != _VERSION:
            message = (
                f"{self._path} has the format version {theirs.get('version')}, and ldsymc reads {_VERSION}"
            )
            raise InputError(message, hint="resume it with the ldsymc that wrote it, or a later one")
        if theirs.get("problem") != ours["problem"]:
            raise InputError(
                f"{self._path} is the checkpoint of another problem, or of other data", hint=hint
            )
        if theirs.get("question") != ours["question"]:
            message = f"{self._path} is the checkpoint of a search for {theirs.get('question')}"
            raise InputError(f"{message}, and this one is for {ours['question']}", hint=hint)

    def _damaged(self, line: int) -> InputError:
        return InputError(
            f"line {line} of the checkpoint {self._path} is damaged", hint="remove it to start anew"
        )

    @property
    def is_empty(self) -> bool:
        return not self._records

    def outcomes(self, fingerprint: str) -> Iterator[Outcome]:
        for number, record in self._records.get(fingerprint, ()):
            try:
                models = [self._found(*model) for model in record["models"]]
                left, keys = (
                    [tuple(map(int, cube)) for cube in record["left"]],
                    map(bytes.fromhex, record["keys"]),
                )
                cube, count = tuple(map(int, record["cube"])), int(record["count"], 16)
                outcome = Outcome(fingerprint, cube, left, count, models, list(keys), record["seconds"])
            except (ValueError, KeyError, TypeError):
                raise self._damaged(number) from None
            yield outcome

    def _found(self, tables: list[list[list[int]]], objective: int | None) -> Found:
        pairs = zip(tables, self._widths, strict=True)
        return Found(tuple(Table(relation(rows, width)) for rows, width in pairs), objective)

    def record(self, outcome: Outcome) -> None:
        record = {
            "search": outcome.fingerprint,
            "cube": outcome.cube,
            "left": outcome.left,
            "count": f"{outcome.counted:x}",
            "models": [
                ([table.true.tolist() for table in each.tables], each.objective) for each in outcome.models
            ],
            "keys": [key.hex() for key in outcome.keys],
            "seconds": round(outcome.seconds, 3),
        }
        self._write(_line(record))

    def _write(self, data: bytes, after: int | None = None) -> None:
        try:
            with self._path.open("ab") as file:
                if after is not None:
                    file.truncate(after)
                file.write(data)
        except OSError as error:
            raise write_error(error, self._path) from None


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"


def _question(task: Task) -> str:
    what = "the number of models" if task.counts else "one model" if task.wanted == 1 else "a list of models"
    if task.classes is None:
        return what
    return f"{what} up to {'isomorphism' if task.classes is Mode.ISOMORPHISM else 'symmetry'}"


def _identity(problem: Problem) -> str:
    """Of what the user wrote, and not of what ldsymc makes of it. It is stored, so it must never change."""
    digest, symbols = blake2b(digest_size=16), [s for s in problem.symbols if s.role is Role.USER]
    texts = [s.text for s in problem.sentences if not s.is_auxiliary] + [d.text for d in problem.definitions]
    words = [
        [" ".join(text.split()) for text in texts],
        problem.objective and (" ".join(problem.objective.text.split()), problem.objective.maximize),
        [(symbol.name, len(symbol.columns), symbol.partial, symbol in problem.output) for symbol in symbols],
        [(type_.name, type_.domain.size, type_.domain.low, type_.domain.high) for type_ in problem.types],
        [str(element) for element in problem.universe.symbolic],
    ]
    digest.update(json.dumps(words, default=int).encode())
    for table in (problem.structure[symbol] for symbol in symbols if symbol in problem.structure):
        for tuples in table.true, table.false, table.unknown:
            digest.update(
                b"-" if tuples is None else b"%d:" % len(tuples) + np.asarray(tuples, "<i8").tobytes()
            )
    return digest.hexdigest()
