"""From a script or from pysmt formulas to a problem, in which each declared sort has a given size."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pysmt.fnode import FNode as PysmtNode

from ldsymc.errors import InputError, UsageError
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import INTEGER, SymbolDeclaration, TypeDeclaration
from ldsymc.frontends.assembly.notation import boolean_type
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.overrides import supply
from ldsymc.frontends.smtlib.commands import parse_script
from ldsymc.frontends.smtlib.script import FNode, Named, ParsedScript, Sort, Stated, refusal
from ldsymc.frontends.smtlib.subterms import SubtermGraph
from ldsymc.frontends.smtlib.translation import SubtermTranslator
from ldsymc.frontends.text.sources import Source
from ldsymc.ir.formulas import Formula
from ldsymc.ir.problem import Objective, Problem, Sentence
from ldsymc.limits import Limits

_THEORIES = {"real": "real numbers", "bv": "bit vectors", "array": "arrays", "string": "strings"}


def read_smtlib(
    sources: Sequence[Source], data: Sequence[Source], choices: Choices, limits: Limits
) -> Problem:
    script = parse_script(sources, choices, limits)
    return _problem(script, _graph(script), data, choices, limits)


def load_formulas(formulas: Sequence[FNode], choices: Choices, limits: Limits) -> Problem:
    """The formulas hold together, and their free symbols are the vocabulary."""
    if choices.minimize is not None or choices.maximize is not None:
        raise UsageError("an objective cannot be added to pysmt formulas")
    if strays := [formula for formula in formulas if not isinstance(formula, PysmtNode)]:
        raise UsageError(f"expected a pysmt formula, found {strays[0]!r:.60}")
    script = ParsedScript([Stated(formula, None, f"formula {at}") for at, formula in enumerate(formulas, 1)])
    graph = _graph(script)
    for node, free in graph.subterms:
        if node.is_function_application() or (node.is_symbol() and not free):
            symbol = node if node.is_symbol() else node.function_name()
            script.symbols[symbol] = Named(symbol.symbol_name())
    names = Counter(symbol.symbol_name() for symbol in script.symbols)
    if twins := [name for name, count in names.items() if count > 1]:
        hint = "bring the formulas into one environment, with its formula_manager.normalize"
        raise InputError(f"the formulas have two different symbols named {twins[0]}", hint=hint)
    return _problem(script, graph, (), choices, limits)


def _graph(script: ParsedScript) -> SubtermGraph:
    return SubtermGraph([stated.formula for stated in (*script.assertions, script.objective) if stated])


def _signature(symbol: FNode) -> tuple[Sequence[Sort], Sort]:
    sort = symbol.symbol_type()
    return (sort.param_types, sort.return_type) if sort.is_function_type() else ((), sort)


def _sorts_in_use(script: ParsedScript, graph: SubtermGraph) -> Iterator[Sort]:
    """The sorts that become types. Bool is one only where an argument or a variable has it."""
    for symbol in (*script.symbols, *script.constructors):
        arguments, result = _signature(symbol)
        yield from (*arguments, *([] if result.is_bool_type() else [result]))
    for node in graph.nodes:
        yield from (bound.symbol.symbol_type() for bound in graph.binds(node))


def _type_for(sort: Sort, script: ParsedScript) -> TypeDeclaration:
    for kind, theory in _THEORIES.items():
        if getattr(sort, f"is_{kind}_type")():
            raise refusal(theory, None)
    if sort.is_int_type() or sort.is_bool_type():
        return INTEGER if sort.is_int_type() else boolean_type()
    return TypeDeclaration(*script.sorts.get(sort, Named(str(sort))))


def _declarations(
    script: ParsedScript, graph: SubtermGraph, choices: Choices
) -> tuple[dict[Sort, TypeDeclaration], dict[FNode, SymbolDeclaration]]:
    used = dict.fromkeys(_sorts_in_use(script, graph))
    declared = [sort for sort, (name, _) in script.sorts.items() if sort in used or name in choices.data]
    sorts = {sort: _type_for(sort, script) for sort in dict.fromkeys([*declared, *used])}
    symbols = {}
    for symbol, (name, place) in (*script.symbols.items(), *script.constructors.items()):
        arguments, result = _signature(symbol)
        type_ = None if result.is_bool_type() else sorts[result]
        symbols[symbol] = SymbolDeclaration(name, map(sorts.__getitem__, arguments), type_, place=place)
        if type_ and symbol in script.constructors:
            type_.constructors = type_.constructors or []
            type_.constructors.append(symbols[symbol])
    return sorts, symbols


def _problem(
    script: ParsedScript, graph: SubtermGraph, data: Sequence[Source], choices: Choices, limits: Limits
) -> Problem:
    if (choices.theory, choices.structure, choices.output_vocabulary) != (None, None, None):
        raise UsageError("SMT-LIB has no theories, structures or vocabularies to choose from")
    sorts, symbols = _declarations(script, graph, choices)
    types = [type_ for type_ in sorts.values() if type_ is not INTEGER]
    assembly = Assembly(types, map(symbols.__getitem__, script.symbols), limits)
    assembly.notices += script.notices
    for type_ in types:
        if choices.size is not None and type_.constructors is None:  # so data cannot shrink the sort
            assembly.give(type_, RawTuples.interval(1, choices.size))
    supply(assembly, data, choices)
    interpretation = assembly.finish(None)
    for type_ in types:
        if not interpretation.types[type_].domain.size:
            hint = (
                f"give --size N or -D {type_.name}=N, with N at least 1; `solve --size 1..8` tries each size"
            )
            raise InputError(f"the sort {type_.name} needs a size", type_.place, hint)

    translation = SubtermTranslator(script, graph, sorts, symbols, interpretation, limits)
    sentences = [Sentence(translation.tree(s), s.place, s.text, s.name) for s in script.assertions]
    for sentence in sentences:
        if not isinstance(sentence.formula, Formula):
            raise InputError(f"{sentence.text} is a term, not a formula")
    goal = script.objective
    objective = goal and Objective(translation.tree(goal), script.maximize, goal.place, goal.text)
    problem = interpretation.problem([*translation.sentences, *sentences], objective=objective)
    return replace(problem, symbols=(*problem.symbols, *translation.hidden))
