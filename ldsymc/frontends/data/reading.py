"""The three ways in for data: a file for one name, a Python value, and files that name their own symbols."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence

from ldsymc.errors import InputError, Notice, Place
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import Declaration, TypeDeclaration
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.data.asp_facts import AspFacts
from ldsymc.frontends.data.cell_text import simplified
from ldsymc.frontends.data.idp3_structures import give_structure
from ldsymc.frontends.data.options import Options, read_file, split_options, to_add
from ldsymc.frontends.data.python_values import read_value
from ldsymc.frontends.data.targets import DataTarget
from ldsymc.frontends.text.sources import Source, is_workbook
from ldsymc.support.wording import suggestion

_JSON = (".json", ".jsonl", ".ndjson")
_FACTS = (".lp", ".asp")


def read_table(reference: str | os.PathLike[str], declaration: Declaration, assembly: Assembly) -> RawTuples:
    """`reference` is a path, or the text after the `@` of `-D`, which may end in options."""
    path, options = (
        split_options(reference) if isinstance(reference, str) else (os.fspath(reference), Options())
    )
    if is_workbook(path):
        from ldsymc.frontends.data.sheets.books import Book

        book = Book(path, assembly)
        return book.read(book.title_for(declaration, options.sheet), declaration, options)
    source = read_file(path, options, assembly.notices)
    target = DataTarget(declaration, assembly, options, source.place(0))
    if source.suffix in _JSON or (not source.suffix and source.text.lstrip().startswith(("[", "{"))):
        return read_value(_json_for(source, target), target)
    if source.suffix in _FACTS:
        facts = AspFacts([source], assembly.limits)
        return _from_facts(facts, _predicate_for(facts, target), declaration, assembly)
    from ldsymc.frontends.data.sheets.finding import read_delimited

    return read_delimited(source, target)


def from_python(value: object, declaration: Declaration, assembly: Assembly) -> RawTuples:
    return read_value(value, DataTarget(declaration, assembly))


def give_files(sources: Sequence[Source], assembly: Assembly) -> None:
    """Each symbol that the files mention is known in full. They say nothing of the others."""
    _give_facts(
        AspFacts([source for source in sources if source.suffix in _FACTS], assembly.limits), assembly
    )
    given: dict[Declaration, Place] = {}
    for source in sources:
        if source.suffix in _JSON:
            _give_json(source, assembly, given)
        elif source.suffix not in _FACTS:
            give_structure(source, assembly)


def give_books(paths: Sequence[str], assembly: Assembly, overridden: Collection[Declaration]) -> None:
    """A table that is `overridden` is not even read, so that `-D` can give it the options that it needs."""
    given: dict[Declaration, Place] = {}
    for path in paths:
        for declaration, tuples in read_book(path, assembly, overridden, given):
            assembly.forget(declaration)
            assembly.give(declaration, tuples)


def read_book(
    path: str, assembly: Assembly, skipped: Collection[Declaration], given: dict[Declaration, Place]
) -> Iterator[tuple[Declaration, RawTuples]]:
    """The tables of a workbook or a folder that are named for a type or symbol, those of types first."""
    from ldsymc.frontends.data.sheets.books import Book

    book, ignored, titles = Book(path, assembly), dict[str, Place](), dict[Declaration, str]()
    for title in book.titles:
        candidates = [book.saved_as[title]] if title in book.saved_as else _declared(title, assembly)
        if candidates and not all(candidate in skipped for candidate in candidates):
            declaration = _only(title, candidates, book.place(title))
            _give_once(declaration, book.place(title), given)
            titles[declaration] = title
        elif not candidates and not book.is_empty(title):
            ignored[title] = book.place(title)
    _warn_of_undeclared("tables", ignored, assembly)
    for declaration in sorted(titles, key=lambda d: not isinstance(d, TypeDeclaration)):
        yield declaration, book.read_unasked(titles[declaration], declaration)


def _give_once(declaration: Declaration, place: Place, given: dict[Declaration, Place]) -> None:
    if declaration in given:
        raise InputError(f"{declaration.name} is given twice", place, f"it is also at {given[declaration]}")
    given[declaration] = place


def _declared(name: str, assembly: Assembly, width: int | None = None) -> list[Declaration]:
    """The declarations of this very name, or else of one that is spelt nearly alike: ASP has no capitals."""
    fitting = [d for d in assembly.declarations if width in (None, len(d.columns))]
    exact = [declaration for declaration in fitting if declaration.name == name]
    return exact or [d for d in fitting if simplified(d.name) == simplified(name)]


def _only(name: str, candidates: Sequence[Declaration], place: Place) -> Declaration:
    if len(candidates) > 1:
        meanings = " or ".join(candidate.signature for candidate in candidates)
        raise InputError(f"{name} could mean {meanings}", place, "give the data with -D NAME=@FILE")
    return candidates[0]


def _warn_of_undeclared(what: str, places: Mapping[str, Place], assembly: Assembly) -> None:
    if places:
        names = list(places)
        listed = ", ".join(names[:10]) + (f" and {len(names) - 10} more" if len(names) > 10 else "")
        hint = suggestion(names[0].partition("/")[0], (d.name for d in assembly.declarations))
        message = f"the {what} for {listed} are ignored, since the vocabulary has no such symbol"
        assembly.notices.append(Notice(message, places[names[0]], hint))


def _give_facts(facts: AspFacts, assembly: Assembly) -> None:
    ignored: dict[str, Place] = {}
    meant: dict[Declaration, tuple[str, int]] = {}
    for (name, arity), place in facts.places.items():
        if candidates := _declared(name, assembly, arity):
            declaration = _only(name, candidates, place)
            if meant.setdefault(declaration, (name, arity))[0] != name:
                raise InputError(f"both {meant[declaration][0]} and {name} give {declaration.name}", place)
        elif name not in facts.constants:
            ignored[f"{name}/{arity}"] = place
    _warn_of_undeclared("facts", ignored, assembly)
    for declaration in sorted(meant, key=lambda d: not isinstance(d, TypeDeclaration)):
        tuples = _from_facts(facts, meant[declaration], declaration, assembly)
        assembly.forget(declaration)
        assembly.give(declaration, tuples)


def _from_facts(
    facts: AspFacts, predicate: tuple[str, int], declaration: Declaration, assembly: Assembly
) -> RawTuples:
    place = facts.places[predicate]
    if not declaration.columns:
        return RawTuples.of([()], 0, place)
    return DataTarget(declaration, assembly, place=place).from_rows(facts.frame(*predicate))


def _predicate_for(facts: AspFacts, target: DataTarget) -> tuple[str, int]:
    fitting = [(name, arity) for name, arity in facts.places if arity == target.width]
    wanted = target.options.key or target.name
    named = [key for key in fitting if key[0] == wanted] or [
        key for key in fitting if simplified(key[0]) == simplified(wanted)
    ]
    if len(named) == 1 or (len(facts.places) == len(fitting) == 1 and not target.options.key):
        return (named or fitting)[0]
    hint = to_add(*(f"key={name}" for name, _ in fitting[:5])) if fitting else None
    raise InputError(f"this file has no facts for {wanted}/{target.width}", target.place, hint)


def _json_for(source: Source, target: DataTarget) -> object:
    """The whole file, or the entry for this name if the file is an object that has one."""
    from ldsymc.frontends.data.json_files import key_place, parse_json

    value, key = parse_json(source), target.options.key
    entries = {str(name): entry for name, entry in value.items()} if isinstance(value, dict) else {}
    if key is None and isinstance(entries.get(target.name), list | dict if target.arity else object):
        key = target.name if target.name in entries else None
    if key is None:
        return value
    if key not in entries:
        raise InputError(f"this file has no key {key}", target.place, suggestion(key, entries))
    target.place = key_place(source, key)
    return entries[key]


def _give_json(source: Source, assembly: Assembly, given: dict[Declaration, Place]) -> None:
    from ldsymc.frontends.data.json_files import key_place, parse_json

    entries = parse_json(source)
    if not isinstance(entries, dict):
        hint = f"say which symbol it interprets: -D NAME=@{source.name}"
        raise InputError(
            "this file is not an object with the names of symbols as keys", source.place(0), hint
        )
    ignored: dict[str, Place] = {}
    values: dict[Declaration, object] = {}
    for key, value in entries.items():
        if candidates := _declared(str(key), assembly):
            place = key_place(source, key)
            declaration = _only(key, candidates, place)
            _give_once(declaration, place, given)
            values[declaration] = value
        else:
            ignored[str(key)] = source.place(0) if ignored else key_place(source, key)
    _warn_of_undeclared("entries", ignored, assembly)
    for declaration in sorted(values, key=lambda d: not isinstance(d, TypeDeclaration)):
        tuples = read_value(values[declaration], DataTarget(declaration, assembly, place=given[declaration]))
        assembly.forget(declaration)
        assembly.give(declaration, tuples)
