"""From FO-dot's listings to tables, and the sentences that its declarations imply.

A default (`else`) can only be spelt out once the types are known, so listings are given in two steps.
"""

from collections.abc import Iterator, Sequence
from math import prod

import numpy as np

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.assembler import Assembly, Interpretation
from ldsymc.frontends.assembly.declarations import Declaration, SymbolDeclaration, TypeDeclaration
from ldsymc.frontends.assembly.tables import Truth, checked_codes
from ldsymc.frontends.assembly.tuples import RawTuples, check_listing
from ldsymc.frontends.assembly.type_elements import read_as
from ldsymc.frontends.fodot.syntax import ListingSyntax
from ldsymc.frontends.fodot.vocabulary import Namespace
from ldsymc.ir.build import conjunction, equal, forall, negation
from ldsymc.ir.elements import SYMBOLIC, Codes, Constructed, Element
from ldsymc.ir.formulas import TRUE, Apply, Atom, Formula, Iff, Implies, Member, Term, Value, Variable
from ldsymc.ir.problem import Sentence
from ldsymc.ir.ratios import Ratio
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.vocabulary import Symbol
from ldsymc.support.arrays import any_by, pack, unpack


def member(set_: Declaration, terms: Sequence[Term], interpretation: Interpretation) -> Formula:
    if isinstance(set_, TypeDeclaration):
        return Member(interpretation.type(set_), terms[0])
    return Atom(interpretation.symbols[set_], tuple(terms))


def in_domain(domain: Sequence[Declaration], terms: Sequence[Term], found: Interpretation) -> Formula:
    """The domain is one predicate over all the terms, or a set for each."""
    if len(domain) == 1:
        return member(domain[0], terms, found)
    return conjunction(member(set_, [term], found) for set_, term in zip(domain, terms, strict=False))


class ListingLoader:
    def __init__(self, vocabulary: Namespace, assembly: Assembly) -> None:
        self._vocabulary, self._assembly = vocabulary, assembly
        self._defaults: dict[SymbolDeclaration, tuple[ListingSyntax, object]] = {}

    def give(self, listing: ListingSyntax) -> None:
        declaration = self._vocabulary.declaration(listing.name)
        if listing.constructors is not None:
            return
        if declaration not in self._assembly.declarations or declaration is self._vocabulary.boolean:
            raise InputError(f"{declaration.name} cannot be interpreted", listing.name.place)
        if isinstance(declaration, TypeDeclaration):
            self._give_type(declaration, listing)
        elif declaration in self._defaults:
            raise InputError(f"{declaration.name} is given twice", listing.name.place)
        elif declaration.result:
            self._give_function(declaration, listing)
        else:
            self._give_predicate(declaration, listing)

    def _give_type(self, type_: TypeDeclaration, listing: ListingSyntax) -> None:
        tuples = listing.tuples
        if tuples is None or listing.is_mapping or listing.default is not None or not listing.is_complete:
            raise InputError(f"{type_.name} is a type, so it needs := and a set", listing.name.place)
        if any(isinstance(name, Constructed) for name in tuples.names) and type_.constructors is None:
            hint = "write `constructed from` before the constructors"
            raise InputError(f"{type_.name} is not a constructed type", listing.name.place, hint)
        self._assembly.give(type_, tuples)

    def _give_function(self, function: SymbolDeclaration, listing: ListingSyntax) -> None:
        place, width = listing.name.place, len(function.columns)
        if listing.tuples is None and listing.default is not None and width == 1:
            self._assembly.give(function, RawTuples.of([[listing.default]], 1, place))
            return
        tuples = listing.tuples or RawTuples.of([], width, place)
        if not listing.is_mapping and (len(tuples.codes) or tuples.intervals):
            hint = "write {a -> 1, b -> 2}, or for a constant its value without braces"
            raise InputError(f"{function.name} is a function, so it needs a mapping", place, hint)
        is_exact = listing.is_complete and listing.default is None
        self._add(function, tuples, Truth.EXACT if is_exact else Truth.TRUE)
        if listing.default is not None:
            self._assembly.mentioned += [listing.default] if isinstance(listing.default, str | Ratio) else []
            self._defaults[function] = (listing, self._assembly.given[function])

    def _give_predicate(self, predicate: SymbolDeclaration, listing: ListingSyntax) -> None:
        true = false = RawTuples.of([], len(predicate.columns), listing.name.place)
        if listing.is_mapping and listing.tuples:
            values = listing.tuples.converted(-1, lambda value: int(self._truth(value, listing))).codes[:, -1]
            true, false = (_arguments(listing.tuples, np.flatnonzero(values == v)) for v in (1, 0))
        else:
            true = listing.tuples or true
        if listing.default is None and not listing.is_complete:
            self._add(predicate, true, Truth.TRUE)
            self._add(predicate, false, Truth.FALSE)
        elif listing.default is not None and self._truth(listing.default, listing):
            self._add(predicate, false, Truth.FALSE)
            self._add(predicate, true, Truth.TRUE)
            self._defaults[predicate] = (listing, self._assembly.given[predicate])
        else:
            self._add(predicate, true, Truth.EXACT)

    def _truth(self, value: Element, listing: ListingSyntax) -> bool:
        if value not in ("true", "false"):
            raise InputError(f"a predicate is true or false, not {value}", listing.name.place)
        return value == "true"

    def _add(self, symbol: SymbolDeclaration, tuples: RawTuples, truth: Truth) -> None:
        """Incomplete listings of one symbol add up."""
        given, limits = self._assembly.given.get(symbol, {}), self._assembly.limits
        if truth is not Truth.EXACT and truth in given:
            earlier, later = given[truth].listed(symbol.name, limits), tuples.listed(symbol.name, limits)
            if not len(later.codes):
                return
            if earlier.codes.shape[1] == later.codes.shape[1]:
                shifted = np.where(later.codes >= SYMBOLIC, later.codes + len(earlier.names), later.codes)
                tuples = RawTuples(
                    np.vstack([earlier.codes, shifted]), [*earlier.names, *later.names], (), later.place
                )
                del given[truth]
        self._assembly.give(symbol, tuples, truth)

    def finish(self, interpretation: Interpretation) -> list[Sentence]:
        """Fill in the defaults that no data has replaced, and state the domains of the symbols."""
        sentences = []
        for declaration, (listing, given) in self._defaults.items():
            if self._assembly.given.get(declaration) is given:
                sentences += self._fill(declaration, listing, interpretation)
        for declaration in self._vocabulary.restrictions:
            text = f"the declaration of {declaration.name}"
            sentences += [
                Sentence(f, declaration.place, text) for f in self._implied(declaration, interpretation)
            ]
        return sentences

    def _fill(
        self, declaration: SymbolDeclaration, listing: ListingSyntax, found: Interpretation
    ) -> list[Sentence]:
        symbol, place, limits = found.symbols[declaration], listing.name.place, self._assembly.limits
        if symbol not in found.structure:  # the listing contradicts itself
            return []
        table, arity = found.structure[symbol], len(symbol.arguments)
        default: Codes = np.empty((1, 0), np.int64)
        if declaration.result and symbol.result and listing.default is not None:
            written = read_as(RawTuples.of([[listing.default]], 1, place), [declaration.result], limits)
            default = checked_codes(symbol.name, [symbol.result], written, found.universe)
        if table.is_two_valued:
            return []
        listed = table.true[:, :arity] if symbol.result or table.false is None else table.false
        restriction = self._vocabulary.restrictions.get(declaration)
        if restriction and restriction.domain:
            variables = _variables(symbol)
            is_listed = Atom(found.hidden(f"{symbol.name} listed", symbol.arguments, None, listed), variables)
            applies = conjunction([in_domain(restriction.domain, variables, found), negation(is_listed)])
            holds = (
                equal(Apply(symbol, variables), Value(int(default[0, 0])))
                if symbol.result
                else Atom(symbol, variables)
            )
            return [
                Sentence(forall(variables, Implies(applies, holds)), place, f"the default of {symbol.name}")
            ]
        if not all(type_.domain.is_finite for type_ in symbol.arguments):
            raise InputError("a default over the unbounded integers cannot be compiled", place)
        check_listing(symbol.name, Symbol("", symbol.arguments).atom_count, place, limits)
        rest = _other_tuples(symbol, listed)
        rows = np.vstack([table.true, np.hstack([rest, default.repeat(len(rest), axis=0)])])
        found.structure[symbol] = Table(relation(rows, len(symbol.columns)))
        return []

    def _implied(self, declaration: SymbolDeclaration, found: Interpretation) -> Iterator[Formula]:
        (domain, codomain), symbol = self._vocabulary.restrictions[declaration], found.symbols[declaration]
        variables = _variables(symbol)
        value, is_inside = Apply(symbol, variables), in_domain(domain, variables, found) if domain else TRUE
        if symbol.result is None:
            yield forall(variables, Implies(Atom(symbol, variables), is_inside))
        elif domain:
            yield forall(variables, Iff(is_inside, equal(value, value)))
        if codomain:
            yield forall(variables, Implies(is_inside, member(codomain, [value], found)))


def _variables(symbol: Symbol) -> tuple[Variable, ...]:
    return tuple(Variable(f"x{i + 1}", type_, symbol.place) for i, type_ in enumerate(symbol.arguments))


def _arguments(mapping: RawTuples, rows: Codes) -> RawTuples:
    locate = mapping.locate
    return mapping._replace(
        codes=mapping.codes[rows, :-1], locate=locate and (lambda i: locate(int(rows[i])))
    )


def _other_tuples(symbol: Symbol, listed: Codes) -> Codes:
    """The tuples of arguments that are not listed."""
    domains = [type_.domain for type_ in symbol.arguments]
    is_listed = any_by(pack(domains, listed.T, len(listed)), prod(domain.size for domain in domains))
    return unpack(domains, np.flatnonzero(~is_listed))
