"""Definitions under the semantics that IDP-Z3 lets them choose, as in `{ (completion) p() <- p(). }`."""

from dataclasses import replace

from ldsymc.frontends.assembly.assembler import Interpretation
from ldsymc.frontends.fodot.syntax import DefinitionSyntax, refusal
from ldsymc.ir.build import forall, graph_atom
from ldsymc.ir.formulas import Iff, Variable
from ldsymc.ir.problem import Definition, Sentence
from ldsymc.ir.rewriting import symbols_read
from ldsymc.ir.vocabulary import Symbol
from ldsymc.support.components import ordered_components


def under_semantics(
    definition: Definition, syntax: DefinitionSyntax, found: Interpretation
) -> tuple[Definition, list[Sentence]]:
    """A well-founded definition and sentences that mean the same. Without recursion all semantics agree.

    Under completion an atom holds exactly if the body of one of its rules does, so a loop may support
    itself. The rules then define a hidden copy of each symbol, which cuts the loops, and the two are equal.
    """
    if syntax.semantics == "well-founded" or not (recursive := _on_loops(definition)):
        return definition, []
    if syntax.semantics != "completion":
        hint = "recursion can have the well-founded semantics, which is the default, or (completion)"
        raise refusal(f"a recursive definition under the {syntax.semantics} semantics", syntax.first, hint)
    copies = {symbol: found.hidden_copy(symbol, f"{symbol.name} derived") for symbol in recursive}
    sentences = []
    for symbol, copy in copies.items():
        variables = [Variable(f"x{i + 1}", type_, definition.place) for i, type_ in enumerate(symbol.columns)]
        agree = Iff(graph_atom(symbol, variables), graph_atom(copy, variables))
        sentences.append(
            Sentence(forall(variables, agree), definition.place, definition.text, is_auxiliary=True)
        )
    rules = tuple(replace(rule, symbol=copies.get(rule.symbol, rule.symbol)) for rule in definition.rules)
    return replace(definition, rules=rules), sentences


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
