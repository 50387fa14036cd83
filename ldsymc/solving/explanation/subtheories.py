"""A problem with only some of its sentences and definitions, and whether that has a model.

Each is made finite anew, since the bounds that a sentence gives to a symbol over `int` must leave with it.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from ldsymc.errors import InputError, LimitError
from ldsymc.frontends.assembly.declarations import REALS
from ldsymc.ir.build import at_most, conjunction, disjunction, equal, forall, graph_atom
from ldsymc.ir.elements import MAX_INTEGER, SYMBOLIC
from ldsymc.ir.formulas import Atom, Compare, Comparison, Formula, Implies, Member, Value, Variable
from ldsymc.ir.problem import Definition, Problem, Sentence
from ldsymc.ir.rewriting import nodes_of, reads
from ldsymc.ir.traversal import symbols_in, walk
from ldsymc.ir.vocabulary import INT, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.passes import make_finite, prepare
from ldsymc.solving.explanation.shrinking import Undecided
from ldsymc.solving.free_symbols import mentioned_symbols

Statement: TypeAlias = Sentence | Definition


def statements_of(problem: Problem) -> list[Statement]:
    """What the user has stated, in the order of the text. An objective states that it has a value."""
    found: list[Statement] = [*(s for s in problem.sentences if not s.is_auxiliary), *problem.definitions]
    if objective := problem.objective:
        found.append(Sentence(Member(INT, objective.term), objective.place, objective.text))
    files = {file: rank for rank, file in enumerate(dict.fromkeys(s.place and s.place.file for s in found))}
    return sorted(found, key=lambda s: (files[s.place.file], s.place.line) if s.place else (len(files), 0))


def with_only(problem: Problem, statements: Sequence[Statement]) -> Problem:
    """Without the open symbols that nothing then constrains, which may be large or have lost their bounds."""
    sentences = [statement for statement in statements if isinstance(statement, Sentence)]
    definitions = tuple(statement for statement in statements if isinstance(statement, Definition))
    part = replace(problem, sentences=tuple(sentences), definitions=definitions, objective=None, notices=())
    used = mentioned_symbols(part)
    for sentence in reversed([sentence for sentence in problem.sentences if sentence.is_auxiliary]):
        if _hidden_by(sentence, problem) & used:
            sentences.insert(0, sentence)
            used.update(symbols_in(sentence.formula))
    symbols = tuple(s for s in problem.symbols if s in used or s in problem.structure or lacks_values(s))
    return replace(part, sentences=tuple(sentences), symbols=symbols, output=())


def _hidden_by(auxiliary: Sentence, problem: Problem) -> set[Symbol]:
    """The symbol that it gives a value comes first in it."""
    return set([symbol for symbol in symbols_in(auxiliary.formula) if not problem.is_input(symbol)][:1])


def lacks_values(symbol: Symbol) -> bool:
    """A total function into an empty type has no interpretation, unless it has no arguments to map."""
    is_total = symbol.result is not None and not symbol.partial
    return is_total and not symbol.shape[-1] and all(symbol.shape[:-1])


def is_real(type_: Type, problem: Problem) -> bool:
    """The reals were read as the finitely many numbers that tables, equations and rules allow there."""
    return type_.name == REALS.name and type_ not in problem.types


def unknown_reals(problem: Problem) -> set[Symbol]:
    return {s for s in problem.open_symbols if any(is_real(type_, problem) for type_ in s.columns)}


def may_give_values(statement: Statement, reals: Collection[Symbol]) -> bool:
    """Could the numbers that one of these symbols can take have come from here? Inequalities give none."""
    if isinstance(statement, Definition):
        return any(symbol in reals for symbol in statement.defined)
    return reads(statement.formula, reals) and any(
        reads(node, reals)
        for node in walk(statement.formula)
        if isinstance(node, Atom) or (isinstance(node, Compare) and node.comparison is Comparison.EQUAL)
    )


def computable(formulas: Iterable[Formula], problem: Problem, limits: Limits) -> list[Formula]:
    """Formulas of a finite problem as a `Database` takes them, without fractions or compared extremes."""
    alone = replace(problem, sentences=tuple(map(Sentence, formulas)), definitions=())
    return [sentence.formula for sentence in prepare(alone, limits).sentences]


def is_satisfiable(problem: Problem, limits: Limits, has_model: Callable[[Problem], bool]) -> bool:
    """Where a symbol has lost its bounds, a model within generous ones counts, and a refutation does not."""
    try:
        try:
            finite = make_finite(problem, limits)
        except InputError:
            boxed = replace(
                problem, sentences=(*problem.sentences, *map(Sentence, _generous_bounds(problem)))
            )
            if has_model(make_finite(boxed, limits)):
                return True
            raise
        return has_model(finite)
    except (InputError, LimitError) as error:
        raise Undecided from error


def _generous_bounds(problem: Problem) -> Iterator[Formula]:
    """Twice as far out as any integer of the problem."""
    codes = [node.code for node in nodes_of(problem) if isinstance(node, Value)]
    for table in problem.structure.values():
        codes += table.true[table.true < SYMBOLIC].tolist()
    codes += [end for type_ in problem.types for end in (type_.domain.low, type_.domain.high)]
    reach = min(2 * max((abs(code) for code in codes if abs(code) < MAX_INTEGER), default=0) + 8, 2**40)
    names = range(SYMBOLIC, SYMBOLIC + len(problem.universe.symbolic))
    for symbol in problem.open_symbols:
        variables = [Variable("x", type_) for type_ in symbol.columns]
        bounds = [
            disjunction(equal(v, Value(name)) for name in names)
            if v.type.domain.low >= SYMBOLIC
            else conjunction([at_most(Value(-reach), v), at_most(v, Value(reach))])
            for v in variables
            if not v.type.domain.is_finite
        ]
        if bounds:
            yield forall(variables, Implies(graph_atom(symbol, variables), conjunction(bounds)))
