"""Definitions under the semantics that IDP-Z3 lets them choose, as in `{ (completion) p() <- p(). }`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from ldsymc.frontends.assembly.assembler import Interpretation
from ldsymc.frontends.fodot.syntax import DefinitionSyntax, refusal
from ldsymc.ir.build import forall, graph_atom
from ldsymc.ir.formulas import And, Atom, Exists, Forall, Formula, Iff, Not, Or, Term, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Definition, Sentence
from ldsymc.ir.rewriting import reads, symbols_read, with_fresh_variables
from ldsymc.ir.traversal import map_children, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.support.components import ordered_components


def under_semantics(
    definition: Definition, syntax: DefinitionSyntax, found: Interpretation
) -> tuple[Definition, list[Sentence]]:
    """A well-founded definition and sentences that mean the same. Without recursion all semantics agree.

    The rules define a hidden copy of each symbol on a loop, and a sentence makes the two equal. Under
    completion the bodies read the symbols, so a loop may support itself. Under the stable semantics only
    their negative literals do, which makes the copies the least model of the reduct.
    """
    if syntax.semantics == "well-founded" or not (recursive := _on_loops(definition)):
        return definition, []
    if syntax.semantics not in ("completion", "stable"):
        hint = "recursion can have the well-founded semantics, which is the default, (completion) or (stable)"
        raise refusal(f"a recursive definition under the {syntax.semantics} semantics", syntax.first, hint)
    copies = {symbol: found.hidden_copy(symbol, f"{symbol.name} derived") for symbol in recursive}
    sentences = []
    for symbol, copy in copies.items():
        variables = [Variable(f"x{i + 1}", type_, definition.place) for i, type_ in enumerate(symbol.columns)]
        agree = Iff(graph_atom(symbol, variables), graph_atom(copy, variables))
        sentences.append(
            Sentence(forall(variables, agree), definition.place, definition.text, is_auxiliary=True)
        )
    rules = [replace(rule, symbol=copies.get(rule.symbol, rule.symbol)) for rule in definition.rules]
    if syntax.semantics == "stable":
        nodes = (node for rule in rules for part in (*rule.head, rule.body) for node in walk(part))
        if any(isinstance(node, Term) and reads(node, copies) for node in nodes) or any(
            s.result for s in copies
        ):
            raise refusal("recursion through terms under the stable semantics", syntax.first)
        rules = [replace(rule, body=_reduct(nnf(rule.body), copies)) for rule in rules]
    return replace(definition, rules=tuple(rules)), sentences


def _reduct(formula: Formula, copies: Mapping[Symbol, Symbol]) -> Formula:
    """A formula in negation normal form, with the copies in its positive literals."""
    match formula:
        case Atom(symbol, arguments):
            return Atom(copies.get(symbol, symbol), arguments)
        case Iff(left, right) if reads(formula, copies):
            cases = Or((And((left, right)), with_fresh_variables(And((Not(left), Not(right))))))
            return _reduct(nnf(cases), copies)
        case And() | Or() | Forall() | Exists():
            return map_children(formula, lambda part: _reduct(cast(Formula, part), copies))
    return formula


def _on_loops(definition: Definition) -> list[Symbol]:
    """The defined symbols that depend on themselves."""
    defined = definition.defined
    successors = [
        [
            defined.index(s)
            for s in symbols_read(r for r in definition.rules if r.symbol is symbol)
            if s in defined
        ]
        for symbol in defined
    ]
    component = ordered_components(successors)
    return [s for at, s in enumerate(defined) if any(component[to] == component[at] for to in successors[at])]
