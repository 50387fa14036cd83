"""Counting without a solver where the theory is silent: a symbol that it never mentions is a factor."""

from dataclasses import replace
from math import prod

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ir.atoms import AtomTable, SymbolAtoms
from ldsymc.ir.formulas import Node
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import rules_of
from ldsymc.ir.traversal import symbols_in
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.pipeline.instance import Instance, Recording
from ldsymc.sat.clauses import clauses


def without_free_symbols(problem: Problem, limits: Limits) -> tuple[Problem, int]:
    """The problem without such symbols in its output, and how many models each of its models stands for."""
    mentioned = mentioned_symbols(problem)
    free = tuple(s for s in problem.output if s not in mentioned and not problem.is_input(s))
    tabled = tuple(symbol for symbol in free if symbol in problem.structure)
    atoms = AtomTable(replace(problem, symbols=tabled, output=tabled), limits)
    factors = (_completions(atoms[s]) if s in tabled else _interpretations(s, limits) for s in free)
    output = tuple(symbol for symbol in problem.output if symbol not in free)
    return replace(problem, output=output), prod(factors)


def without_free_atoms(instance: Instance) -> tuple[Recording, int]:
    """The same for output atoms that no constraint mentions, which are made false."""
    recording = Recording.of(instance)
    free = recording.unconstrained_atoms()
    return recording.extended(clauses(-free.astype(np.int32))), 2 ** len(free)


def mentioned_symbols(problem: Problem) -> set[Symbol]:
    rules = list(rules_of(problem))
    nodes: list[Node] = [sentence.formula for sentence in problem.sentences]
    nodes += [node for rule in rules for node in (rule.body, *rule.head)]
    nodes += [problem.objective.term] if problem.objective else []
    return {rule.symbol for rule in rules}.union(*map(symbols_in, nodes))


def _interpretations(symbol: Symbol, limits: Limits) -> int:
    cells = prod(type_.domain.size for type_ in symbol.arguments)
    if cells > limits.atoms:
        message = f"{symbol.name} has {cells:,} tuples, which passes the problem's limit of {limits.atoms:,}"
        raise LimitError(message, symbol.place, "give it smaller types, or raise the limit with --max-atoms")
    choices = 2 if symbol.result is None else symbol.result.domain.size + symbol.partial
    return int(choices**cells)


def _completions(atoms: SymbolAtoms) -> int:
    """If a total function has no value left for some tuple, the problem that remains has no model."""
    symbol = atoms.symbol
    if symbol.result is None:
        return 1 << atoms.count
    values_per_tuple = np.unique_counts(atoms.undecided.codes // max(1, symbol.result.domain.size)).counts
    choices, tuples = np.unique_counts(values_per_tuple + symbol.partial)
    return prod(map(pow, choices.tolist(), tuples.tolist()))
