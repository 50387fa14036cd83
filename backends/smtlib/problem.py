"""A compilation as an SMT-LIB script: declarations, the theory, the objective and the symmetry breaking."""

from __future__ import annotations

from ldsymc_backends.numbering import Numbering, has_names
from ldsymc_backends.smtlib.expressions import ScriptWriter
from ldsymc_backends.smtlib.formulas import SmtTranslator
from ldsymc_backends.smtlib.symbols import Symbols

from ldsymc.errors import blaming
from ldsymc.ir.elements import SYMBOLIC
from ldsymc.ir.formulas import Distinct
from ldsymc.ir.problem import Problem
from ldsymc.passes.globals import taking
from ldsymc.pipeline.compilation import Compilation
from ldsymc.relational import Database, Rows

OBJECTIVE = "objective"


class SmtProblem:
    def __init__(self, compilation: Compilation) -> None:
        problem = taking(compilation.stated, (Distinct,))
        self.script, self.numbering = ScriptWriter(), Numbering(problem)
        self._list_elements(problem)
        self.symbols = Symbols(problem, compilation.atoms, compilation.bounds, self.numbering, self.script)
        translator = SmtTranslator(
            Database(problem.structure, compilation.limits), self.numbering, self.symbols, self.script
        )
        previous = None
        for sentence in problem.sentences:
            if previous != (previous := (sentence.place, sentence.text)):
                self.script.comment(sentence.text or "Implied by the theory.")
            with blaming(sentence.place):
                self.script.require(translator.sentence(sentence.formula))
        if problem.objective:
            self.script.comment(
                f"To {'maximise' if problem.objective.maximize else 'minimise'}: {problem.objective.text}"
            )
            with blaming(problem.objective.place):
                ((value, defined),) = translator.term(problem.objective.term, Rows())
            self.script.require(defined)
            self.script.define(OBJECTIVE, value, is_bool=False)
        if compilation.breaks_symmetry:
            from ldsymc_backends.smtlib.breaking import state_plan

            self.script.comment("Symmetry breaking. At least one of each class of symmetric models remains.")
            state_plan(compilation.plan, compilation.atoms, self.symbols, self.script)
        self.text = (
            f"(set-option :produce-models true)\n(set-logic {self.script.logic})\n{self.script.take_text()}"
        )
        """All but the questions."""
        self.asked = self.script.printed(self.symbols.asked) + [OBJECTIVE] * (problem.objective is not None)

    @property
    def get_value(self) -> str:
        return "(get-value (\n  " + "\n  ".join(self.asked) + "))\n" if self.asked else ""

    def _list_elements(self, problem: Problem) -> None:
        for type_ in problem.types:
            if type_.domain.is_finite and has_names(type_.domain):
                codes = type_.domain.codes[type_.domain.codes >= SYMBOLIC]
                pairs = zip(self.numbering.numbers(codes).tolist(), codes.tolist(), strict=True)
                elements = ", ".join(
                    f"{number} is {problem.universe.element(code)}" for number, code in pairs
                )
                self.script.comment(f"In {type_.name}, {elements}")
