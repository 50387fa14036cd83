"""Data from outside the specification. Data files override the structure, and `-D` overrides both."""

import os
import re
from collections.abc import Sequence

from ldsymc.errors import InputError, UsageError
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import BUILT_IN, FLOAT, Declaration, TypeDeclaration, is_function
from ldsymc.frontends.assembly.tables import Truth
from ldsymc.frontends.assembly.tuples import RawTuples, parse_integer
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.idp3.parsing.lexer import Lexer
from ldsymc.frontends.idp3.parsing.listings import Listing, RowCollector, parse_listing, parse_table
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.tokens import END
from ldsymc.support.wording import suggestion

_TAGS = {f"<{truth.value}>": truth for truth in Truth if truth.value}


def supply(assembly: Assembly, data_files: Sequence[Source], choices: Choices) -> None:
    """Types and graphs come before tables, whose readers look at the listed types."""
    if texts := [source for source in data_files if not source.holds_tables]:
        from ldsymc.frontends.data import give_files

        give_files(texts, assembly)
    values = [(*_target(assembly, name), value) for name, value in choices.data.items()]
    chosen = [declaration for declaration, _, _ in values]
    for declaration in chosen:
        assembly.forget(declaration)

    def give(declaration: Declaration, truth: Truth, value: object) -> None:
        if path := _graph_path(value):
            tuples = _graph(Source.read_text(path), declaration, assembly, chosen)
        else:
            tuples = _tuples(value, declaration, assembly)
        assembly.give(declaration, tuples, truth)

    values.sort(key=lambda v: (not isinstance(v[0], TypeDeclaration), not _graph_path(v[2])))
    early = sum(isinstance(d, TypeDeclaration) or bool(_graph_path(value)) for d, _, value in values)
    for entry in values[:early]:
        give(*entry)
    if books := [source.name for source in data_files if source.holds_tables]:
        from ldsymc.frontends.data import give_books

        give_books(books, assembly, chosen)
    for entry in values[early:]:
        give(*entry)


def _target(assembly: Assembly, key: str) -> tuple[Declaration, Truth]:
    """The key is a name or a signature, perhaps with a tag as in a structure."""
    tag = next((tag for tag in _TAGS if key.endswith(tag)), "")
    name = key.removesuffix(tag).strip()
    found = assembly.named(name) or [d for d in assembly.declarations if d.signature == name.replace(" ", "")]
    if not found:
        names = list(dict.fromkeys(declaration.name for declaration in assembly.declarations))
        hint = suggestion(name, names) or f"it has {', '.join(names[:20]) or 'nothing'}"
        raise UsageError(f"-D {name}: the vocabulary has no such type or symbol", hint=hint)
    types = [declaration for declaration in found if isinstance(declaration, TypeDeclaration)]
    if len(found) > 1 and len(types) != 1:
        hint = f"write {' or '.join(declaration.signature for declaration in found)}"
        raise UsageError(f"-D {name}: this name is overloaded", hint=hint)
    return (types or found)[0], _TAGS.get(tag, Truth.EXACT)


def _reference(value: object) -> str | None:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return value[1:] if isinstance(value, str) and value.startswith("@") else None


def _graph_path(value: object) -> str | None:
    reference = _reference(value)
    return reference if reference and reference.lower().endswith((".col", ".clq", ".dimacs")) else None


def _graph(
    source: Source, declaration: Declaration, assembly: Assembly, fixed: list[Declaration]
) -> RawTuples:
    """The edges. The vertices go to their type, unless it is `fixed` by `-D` or by another graph."""
    from ldsymc.frontends.data.dimacs_graphs import read_graph

    graph = read_graph(source)
    if isinstance(declaration, TypeDeclaration):
        return graph.vertices
    if len(declaration.columns) != 2 or is_function(declaration):
        message = f"{source.name} is a graph, but {declaration.signature} is not a predicate of two vertices"
        raise InputError(message, declaration.place)
    for type_ in declaration.columns:
        if type_ not in fixed and type_ not in BUILT_IN:
            assembly.give(type_, graph.vertices)
            fixed.append(type_)
    assembly.notices += graph.notices
    return graph.edges


def _tuples(value: object, declaration: Declaration, assembly: Assembly) -> RawTuples:
    if isinstance(value, str) and not value.startswith("@"):
        return _parse(Source(f"-D {declaration.name}", value), declaration, assembly)
    from ldsymc.frontends.data import from_python, read_table

    if isinstance(value, os.PathLike):
        return read_table(value, declaration, assembly)
    if isinstance(value, str):
        return read_table(value[1:], declaration, assembly)
    return from_python(value, declaration, assembly)


def _parse(source: Source, declaration: Declaration, assembly: Assembly) -> RawTuples:
    """As in a structure, but braces are optional, commas may separate elements, and a type takes a size."""
    text, place, width = source.text.strip(), source.place(0), len(declaration.columns)
    is_constant = width == 1 and is_function(declaration)
    if isinstance(declaration, TypeDeclaration) and re.fullmatch("[-+]?[0-9]+", text):
        if (size := parse_integer(text, place)) < 0:
            raise InputError(f"the size of {declaration.name} cannot be negative", place)
        return RawTuples.interval(1, size, place)
    if (
        is_constant
        and not (declaration.columns[0].isa(FLOAT) or assembly.is_real(declaration.columns[0]))
        and re.fullmatch(r"""[^{"'(]*[^\w{"'(][^"(]*""", text)
    ):
        return RawTuples.of(
            [[parse_integer(text, place) if re.fullmatch("[-+][0-9]+", text) else text]], 1, place
        )
    if re.fullmatch(r"[^\"']*\w\.(?i:col|csv|tsv|xlsx|json|txt|lp|asp)(?:,[a-z]+=.*)?", text):
        raise InputError("this looks like a file", place, f"to read it, write -D {declaration.name}=@{text}")
    tokens = Lexer([source], assembly.limits)
    listing: Listing
    if tokens.at("{"):
        listing = parse_table(tokens, commas=width != 1)
    elif is_constant or not width:
        listing = parse_listing(tokens)
    else:
        rows = RowCollector(tokens.next)
        rows.parse_row(tokens, commas=width != 1)
        rows.parse_rows(tokens, END, commas=width != 1)
        listing = rows.listing()
    tokens.expect(END, "the end of the value")
    return listing.for_declaration(declaration)
