"""On random problems without a model, a conflict has none either, and has one without any of its parts."""

from dataclasses import replace
from itertools import islice, product

import pytest

import ldsymc
from ldsymc.ir.formulas import Value
from ldsymc.ir.problem import Sentence
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.traversal import substitute
from ldsymc.ir.vocabulary import Role
from ldsymc.limits import Limits
from ldsymc.solving.explanation.instances import outer_variables
from ldsymc.tuning.explanation import Explaining
from tests.helpers import brute_force
from tests.properties.drawing import draw


def _parts(problem, culprit):
    """The definition or the sentence, or else each of its instances as a sentence."""
    (statement,) = (s for s in (*problem.sentences, *problem.definitions) if s.place.line == culprit.line)
    if culprit.instances is None:
        return [statement]
    variables, body = outer_variables(statement.formula)
    codes = {str(problem.universe.element(c)): c for v in variables for c in v.type.domain.codes.tolist()}
    return [
        Sentence(substitute(body, {v: Value(codes[str(instance[v.name])]) for v in variables}))
        for instance in culprit.instances
    ]


def _only(problem, parts):
    sentences = tuple(part for part in parts if isinstance(part, Sentence))
    return replace(problem, sentences=sentences, definitions=tuple(p for p in parts if p not in sentences))


def _with_only_facts(problem, facts):
    """Nothing else is known of the symbols that are given."""
    structure = dict(problem.structure)
    for symbol in problem.structure:
        if symbol.role is Role.USER and f"the table of {symbol.name}" not in facts:
            true, false, arity = [], [], len(symbol.arguments)
            for row in product(*(domain.codes.tolist() for domain in symbol.domains)):
                names = [str(problem.universe.element(code)) for code in row]
                atom = symbol.name + f"({', '.join(names[:arity])})" * bool(arity)
                if symbol.result:
                    true += [row] * (f"{atom} = {names[-1]}" in facts)
                    false += [row] * (f"{atom} ~= {names[-1]}" in facts or f"{atom} has no value" in facts)
                else:
                    true += [row] * (atom in facts)
                    false += [row] * (f"~{atom}" in facts)
            structure[symbol] = Table(*(relation(rows, len(symbol.columns)) for rows in (true, false)))
    return replace(problem, structure=structure)


@pytest.mark.parametrize("theme", ["plain", "logic", "aggregates", "definitions"])
@pytest.mark.parametrize("many", [24, 0], ids=["by searches", "on the grounding"])
def test_a_conflict_has_no_model_and_needs_each_part(theme, many):
    drafts = (draw(theme, seed + many, 100, rounds=4) for seed in range(1000))
    problems = (problem for draft in drafts if not brute_force.models(problem := draft.problem()))
    for problem in islice(problems, 3):
        with Explaining(many_sentences=many, narrowing_seconds=60).applied():
            found = ldsymc.Problem(problem, Limits(), lambda _: None).explain()
        assert (found.status, found.minimal) == ("unsat", True)
        parts = [part for culprit in found.conflict for part in _parts(problem, culprit)]
        assert not brute_force.models(_only(problem, parts))
        for index in range(len(parts)):
            assert brute_force.models(_only(problem, parts[:index] + parts[index + 1 :]))
        relaxed = _with_only_facts(_only(problem, parts), found.facts)
        if brute_force.search_space(relaxed) <= 3000:
            assert not brute_force.models(relaxed), found.facts
