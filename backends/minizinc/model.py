"""A compilation as the parts of a MiniZinc model, and those as text. The templates only format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files

import jinja2
from ldsymc_backends.minizinc import constraints
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.breaking.order import Order
from ldsymc_backends.minizinc.breaking.section import breaking_constraints, plan_for
from ldsymc_backends.minizinc.declarations import Constraint, Declarations
from ldsymc_backends.minizinc.formulas import Translator
from ldsymc_backends.minizinc.globals import KINDS
from ldsymc_backends.minizinc.loops import Scope
from ldsymc_backends.minizinc.output import Output
from ldsymc_backends.minizinc.search import search

from ldsymc.ir.problem import Sentence
from ldsymc.passes.globals import taking
from ldsymc.pipeline.compilation import Compilation


class MiniZincModel:
    def __init__(
        self, compilation: Compilation, more: Sequence[Sentence] = (), *, prints: bool = True
    ) -> None:
        """`more` is added to the theory. A model that `prints` has an output item."""
        problem = taking(compilation.lowered, KINDS)
        theory = (*problem.sentences, *more)
        problem = replace(problem, sentences=(*theory, *compilation.plan.sentences))
        solved = compilation.atoms.open_symbols
        self.declarations = Declarations(problem, compilation.bounds, set(solved), compilation.limits)
        translator = Translator(self.declarations)
        self.constraints = [*constraints.structure(translator), *constraints.stated(translator, theory)]
        self.objective = problem.objective
        if self.objective:
            value = translator.term(self.objective.term, Scope())
            self.objective_value = value.code
            if value.guard != mzn.TRUE:
                self.constraints.append(Constraint("The objective has a value.", value.guard))
        self.inputs = self.declarations.take_inputs()
        order = Order(
            plan_for(compilation, self.declarations.numbering), compilation.atoms, self.declarations
        )
        self.breaking = breaking_constraints(order, compilation, translator)
        self.constraints[:0] = [definition for _, definition in self.declarations.definitions.values()]
        self.search = search(order)
        self.breaking_data = self.declarations.take_inputs()
        output = Output(translator, compilation.source)
        self.output, self.listings = mzn.array([*output.lines()]) if prints else None, [*output.listings()]
        self.output_data = self.declarations.take_inputs()
        self.data_items = [*self.declarations.types, *self.inputs, *self.breaking_data, *self.output_data]
        self.largest_product = translator.largest_product

    def text(self, *, with_data: bool = True) -> str:
        return _render("model.mzn.j2", model=self, with_data=with_data)

    def data(self) -> str:
        return _render("data.dzn.j2", model=self)


def _render(template: str, **context: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(
            lambda name: files("ldsymc_templates").joinpath(name).read_text("utf-8")
        ),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["comment"] = mzn.comment
    environment.filters["item"] = mzn.item
    return environment.get_template(template).render(context)
