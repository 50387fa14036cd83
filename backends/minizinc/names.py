"""What the user's types, symbols and elements are called in the model.

MiniZinc has one namespace for all of them. Names are handed out from the problem alone, whatever symmetry is
broken, so that a solver's output can be read back without the model.
"""

import re
from collections.abc import Container

from ldsymc_backends.identifiers import Identifiers, plain
from ldsymc_backends.minizinc.enums import named_types
from ldsymc_backends.minizinc.syntax import LIBRARY_PREFIXES, RESERVED
from ldsymc_backends.numbering import has_names

from ldsymc.ir.elements import SYMBOLIC
from ldsymc.ir.problem import Problem
from ldsymc.ir.vocabulary import Role, Symbol, Type

_BARE = re.compile(r"_?[A-Za-z]\w*", re.ASCII)
_QUOTABLE = re.compile(r"\w[\w ,.()-]*")
_NO_ENUMS = ("b", "json", "x")
"""The parameters of the function that MiniZinc 2.6 makes to show an enum. One of the same name crashes it."""


def quoted(name: str) -> str:
    return name if _BARE.fullmatch(name) else f"'{name}'"


def _allowed(name: str) -> str:
    name = name if _QUOTABLE.fullmatch(name) else plain(name)
    return f"x{name}" if name.startswith(LIBRARY_PREFIXES) else name


class Names:
    """All names here are as the model has them, quotes included."""

    def __init__(self, problem: Problem) -> None:
        self._identifiers = Identifiers(RESERVED.__contains__)
        user = [symbol for symbol in problem.symbols if symbol.role is Role.USER]
        made_up = [symbol for symbol in problem.symbols if symbol.role is not Role.USER]
        self._names: dict[Type | Symbol, str] = {
            type_: self.fresh(type_.name + "_" * (type_.name in _NO_ENUMS and has_names(type_.domain)))
            for type_ in problem.types
        }
        self._names |= {symbol: self.fresh(symbol.name) for symbol in user}
        self.elements = {
            SYMBOLIC + i: self.fresh(str(element)) for i, element in enumerate(problem.universe.symbolic)
        }
        for symbol in made_up:
            self._names[symbol] = self.fresh(plain(symbol.name))
        self.defined = {s: self.derived(s, "defined") for s in problem.symbols if s.partial}
        """For a partial function, the array that says where it has a value."""
        self.listings = {type_: self.derived(type_, "as_listed") for type_ in named_types(problem)}
        """The array that tells, in JSON, in which order the type's enum indexes the other arrays."""
        self.codes = {name.strip("'"): code for code, name in self.elements.items()}
        """The element that a name in a solution stands for."""
        self._prefer_values(problem)

    def _prefer_values(self, problem: Problem) -> None:
        """An element of a solution takes its name from what no solution shows: a given constant `red`, or the
        text "red" beside a constructor. Release 0.1.0 wrote `red_`, so both names are read.
        """
        domains = {
            type_.domain for s in problem.open_symbols for type_ in s.columns if has_names(type_.domain)
        }
        shown = {code for domain in domains for code in domain.codes.tolist() if code >= SYMBOLIC}
        constants = {self._names[s]: s for s in problem.symbols if not s.arguments and problem.is_input(s)}
        unshown = {name: code for code, name in self.elements.items() if code not in shown}
        for code in sorted(shown):
            own, wanted = self.elements[code], str(problem.universe.element(code))
            if wanted in constants:
                self._names[constants.pop(wanted)] = own
            elif wanted in unshown:
                self.elements[unshown.pop(wanted)] = own
            else:
                continue
            self.elements[code], self.codes[wanted] = wanted, code

    def __getitem__(self, named: Type | Symbol) -> str:
        if named not in self._names:
            self._names[named] = self.fresh(named.name)
        return self._names[named]

    def fresh(self, name: str) -> str:
        return quoted(self._identifiers.claim(_allowed(name)))

    def derived(self, named: Type | Symbol, suffix: str) -> str:
        return self.fresh(self[named].strip("'") + f"_{suffix}")

    def local(self, name: str, enclosing: Container[str]) -> str:
        return self._identifiers.local(_allowed(plain(name)), enclosing)

    def variable(self, name: str, type_: Type, enclosing: Container[str]) -> str:
        """If a global has the name, that of the type reads better than a suffix: `column`, not `c_`."""
        other = _allowed(plain(type_.name).lower())
        is_hidden = not self._identifiers.is_free(name) and self._identifiers.is_free(other)
        return self.local(other if is_hidden and other not in enclosing else name, enclosing)

    def index(self, type_: Type, enclosing: Container[str]) -> str:
        """A local name for an element of the type, where the user has given none."""
        initial = plain(type_.name)[0].lower()
        name = next((n for n in (initial, f"{initial}2", f"{initial}3") if n not in enclosing), initial)
        return self.variable(name, type_, enclosing)
