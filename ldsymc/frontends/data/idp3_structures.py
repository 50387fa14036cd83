"""A structure in IDP3's syntax, such as a printed model, as data for a specification in another language."""

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import Declaration
from ldsymc.frontends.idp3.parsing.lexer import Lexer
from ldsymc.frontends.idp3.parsing.structures import parse_entry
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.tokens import END
from ldsymc.support.wording import suggestion


def give_structure(source: Source, assembly: Assembly) -> None:
    tokens = Lexer([source], assembly.limits)
    while not tokens.at("{", END):
        tokens.take()
    tokens.expect("{")
    replaced: set[Declaration] = set()
    while not tokens.accept("}"):
        entry = parse_entry(tokens)
        name = "::".join(entry.name.path)
        if not (candidates := assembly.named(name)):
            hint = suggestion(name, (declaration.name for declaration in assembly.declarations))
            raise InputError(f"{name} is not declared", entry.name.token.place, hint)
        declaration, tuples = entry.choose(candidates)
        if declaration not in replaced:
            replaced.add(declaration)
            assembly.forget(declaration)
        assembly.give(declaration, tuples, entry.truth)
    tokens.expect(END, "the end of the file, after one structure")
