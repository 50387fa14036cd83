"""Is this structure a model of the problem, and if not, what fails?"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from math import prod

from ldsymc.errors import Place
from ldsymc.ir.elements import SYMBOLIC, Element
from ldsymc.ir.evaluator.goals import Binding
from ldsymc.ir.evaluator.meaning import Meaning
from ldsymc.ir.evaluator.search import BindingSearch
from ldsymc.ir.evaluator.tables import Row
from ldsymc.ir.evaluator.well_founded import WellFounded, components, symbols_read
from ldsymc.ir.formulas import And, Forall, Formula, Implies, Not, Variable
from ldsymc.ir.problem import Definition, Objective, Problem, Sentence
from ldsymc.ir.structure import Relation, Structure, Table
from ldsymc.ir.traversal import symbols_in
from ldsymc.ir.vocabulary import Symbol


@dataclass(frozen=True)
class Violation:
    """Why a structure is no model. `str` gives the message and the witness, without the place."""

    message: str
    place: Place | None = None
    text: str = ""
    """The source of the sentence, definition or objective that fails, if it is one of those."""
    witness: tuple[tuple[str, Element], ...] = ()
    """Values of a sentence's outer variables for which it is false."""

    def __str__(self) -> str:
        values = ", ".join(f"{name} = {element}" for name, element in self.witness)
        return f"{self.message} for {values}" if values else self.message


@dataclass
class _Check:
    """One condition on models, which is not checked again while the tables that it reads stay the same."""

    symbols: tuple[Symbol, ...]
    run: Callable[[], Violation | None]
    passed_on: list[Table] | None = None


class Evaluator:
    """Checks any number of structures against one finite problem. Input symbols may be left out of them."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._meaning = problem, Meaning()
        self._loaded: dict[Symbol, Table] = {}
        self._refutations: dict[int, BindingSearch] = {}  # by the `id` of a `Forall` in the problem
        self._checks = [*map(self._sentence_check, problem.sentences)]
        for definition in problem.definitions:
            self._checks += self._definition_checks(definition)
        if objective := problem.objective:
            self._checks.append(_Check(symbols_in(objective.term), partial(self._undefined, objective)))
        self._read = {symbol for check in self._checks for symbol in check.symbols}

    def violation(self, model: Structure) -> Violation | None:
        if found := self._load(model):
            return found
        for check in self._checks:
            tables = [self._loaded[symbol] for symbol in check.symbols]
            if tables != check.passed_on:
                if found := check.run():
                    return found
                check.passed_on = tables
        return None

    def objective_value(self, model: Structure) -> int | None:
        """None if the problem has no objective or the structure gives it no integer value."""
        if self._problem.objective is None or self._load(model):
            return None
        value = self._meaning.term(self._problem.objective.term)({})
        return value if isinstance(value, int) else None

    def _load(self, model: Structure) -> Violation | None:
        self._meaning.forget()
        for symbol in self._problem.symbols:
            given = self._problem.structure.get(symbol)
            table = model.get(symbol, given)
            if table is None or not table.is_two_valued:
                return Violation(f"the structure leaves {symbol.name} unknown", symbol.place)
            if table is self._loaded.get(symbol) or (table is given and symbol not in self._read):
                continue
            self._loaded.pop(symbol, None)
            self._meaning.tables[symbol].replace(_rows(table.true))
            if table is not given and (fault := next(self._faults(symbol, given), None)):
                return Violation(fault, symbol.place)
            self._loaded[symbol] = table
        return None

    def _faults(self, symbol: Symbol, given: Table | None) -> Iterator[str]:
        """What is wrong with the table of one symbol, whatever the theory says."""
        tuples = self._meaning.tables[symbol]
        for column, type_ in enumerate(symbol.columns):
            elements = self._meaning.tables.elements(type_)
            for row in sorted(row for row in tuples.rows if row[column] not in elements):
                yield f"in {self._atom(symbol, row)}, {self._element(row[column])} is not in {type_.name}"
        if symbol.result is not None:
            if len(tuples.values) < len(tuples.rows):
                row = min(row for row in tuples.rows if tuples.values[row[:-1]] != row[-1])
                yield f"{self._application(symbol, row[:-1])} has more than one value"
            if not symbol.partial and len(tuples.values) < prod(symbol.shape[:-1]):
                arguments = product(*map(self._meaning.tables.elements, symbol.arguments))
                gap = next(row for row in arguments if row not in tuples.values)
                yield f"{self._application(symbol, gap)} has no value"
        if given is not None:
            true = set(_rows(given.true))
            for row in sorted(true - tuples.rows):
                yield f"{self._atom(symbol, row)} is false, but the input says that it is true"
            if given.false is not None:
                forbidden = tuples.rows.intersection(_rows(given.false))
            else:
                unknown = () if given.unknown is None else _rows(given.unknown)
                forbidden = tuples.rows.difference(true, unknown)
            for row in sorted(forbidden):
                yield f"{self._atom(symbol, row)} is true, but the input says that it is false"

    def _sentence_check(self, sentence: Sentence) -> _Check:
        holds = self._meaning.formula(sentence.formula)

        def run() -> Violation | None:
            if holds({}):
                return None
            binding: Binding = {}
            variables = self._refute(sentence.formula, binding)
            witness = tuple((variable.name, self._element(binding[variable])) for variable in variables)
            return Violation("the sentence is false", sentence.place, sentence.text, witness)

        return _Check(symbols_in(sentence.formula), run)

    def _refute(self, formula: Formula, binding: Binding) -> tuple[Variable, ...]:
        """Bind the outer variables of a false formula so that it stays false, and return them."""
        match formula:
            case Forall(variables, body):
                if id(formula) not in self._refutations:
                    self._refutations[id(formula)] = BindingSearch(
                        self._meaning, variables, Not(body), variables
                    )
                self._refutations[id(formula)].succeeds(binding)
                return variables + self._refute(body, binding)
            case And(parts):
                return self._refute(next(p for p in parts if not self._meaning.formula(p)(binding)), binding)
            case Implies(_, right):
                return self._refute(right, binding)
        return ()

    def _definition_checks(self, definition: Definition) -> Iterator[_Check]:
        for symbols in components(definition):
            read = [s for rule in definition.rules if rule.symbol in symbols for s in symbols_read(rule)]
            component = WellFounded(self._meaning, definition, symbols)
            mismatch = partial(self._mismatch, definition, component)
            yield _Check(tuple(dict.fromkeys([*symbols, *read])), mismatch)

    def _mismatch(self, definition: Definition, component: WellFounded) -> Violation | None:
        for symbol, (true, unknown) in component.model().items():
            rows = self._meaning.tables[symbol].rows
            if unknown:
                message = f"the definition leaves {self._atom(symbol, min(unknown))} undecided"
            elif missing := true - rows:
                message = f"the definition derives {self._atom(symbol, min(missing))}, which is false"
            elif extra := rows - true:
                message = f"the definition does not derive {self._atom(symbol, min(extra))}, which is true"
            else:
                continue
            return Violation(message, definition.place, definition.text)
        return None

    def _undefined(self, objective: Objective) -> Violation | None:
        if isinstance(self._meaning.term(objective.term)({}), int):
            return None
        return Violation("the objective has no integer value", objective.place, objective.text)

    def _element(self, code: int) -> Element:
        universe = self._problem.universe
        return universe.element(code) if code < SYMBOLIC + len(universe.symbolic) else code

    def _application(self, symbol: Symbol, codes: Iterable[int]) -> str:
        arguments = ", ".join(str(self._element(code)) for code in codes)
        return f"{symbol.name}({arguments})" if arguments else symbol.name

    def _atom(self, symbol: Symbol, row: Row) -> str:
        if symbol.result is None:
            return self._application(symbol, row)
        return f"{self._application(symbol, row[:-1])} = {self._element(row[-1])}"


def _rows(tuples: Relation) -> list[Row]:
    return list(map(tuple, tuples.tolist()))


def violation(problem: Problem, model: Structure) -> Violation | None:
    """For one structure. Keep an `Evaluator` to check many."""
    return Evaluator(problem).violation(model)


def objective_value(problem: Problem, model: Structure) -> int | None:
    return Evaluator(problem).objective_value(model)
