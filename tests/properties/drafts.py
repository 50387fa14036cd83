"""A random problem as IDP3 text that keeps its tree, so that a failure can be shrunk and then read."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from ldsymc import frontends, passes
from ldsymc.ir.formulas import Aggregate, Arithmetic, Conditional, Fold, Operator, Value
from ldsymc.ir.traversal import map_children
from ldsymc.limits import Limits
from tests.helpers.problems import specification

FORMULA, NUMBER = "formula", "number"

IF_THEN_ELSE = 900
OPERATOR_MARKS = {901: Operator.QUOTIENT, 902: Operator.REMAINDER, 903: Operator.EXACT_QUOTIENT}
"""IDP3 cannot write these nodes, so `max(a, b, 901)` stands for the quotient of `a` and `b`, and
`max(a, b, #(F), 900)` for `if F then a else b`."""


class Phrase(NamedTuple):
    """Text with phrases in it. Phrases of one `sort` can stand in for one another."""

    sort: str
    template: str
    parts: tuple = ()

    def __str__(self):
        return self.template.replace("{", "{{").replace("}", "}}").replace("@", "{}").format(*self.parts)


def phrase(sort, template, *parts):
    """Each `@` of the template is a place for one of the parts."""
    return Phrase(sort, template, parts)


def listed(sort, opening, parts, closing=")"):
    return Phrase(sort, opening + ", ".join("@" * len(parts)) + closing, tuple(parts))


@dataclass(frozen=True)
class Draft:
    declarations: tuple[str, ...]
    tables: tuple[str, ...]
    sentences: tuple[Phrase, ...] = ()
    definitions: tuple[tuple[Phrase, ...], ...] = ()
    objective: Phrase | None = None
    maximize: bool = False
    output: tuple[str, ...] = ()
    """`extern` lines, if there is an output vocabulary."""
    axioms: tuple[str, ...] = ()
    """Sentences and definitions that the signature needs."""
    spelling: tuple[str, str] = ("a", "b")
    """What the names of the elements of `A` and `B` start with. Without a letter they are integers from 1."""

    @property
    def text(self):
        theory = [*(f"{sentence}." for sentence in self.sentences), *self.axioms]
        theory += ["{ " + "\n  ".join(f"{rule}." for rule in rules) + " }" for rules in self.definitions]
        extra = f"term cost : V {{ {self.objective} }}\n" if self.objective else ""
        extra += "vocabulary Out {\n" + "\n".join(self.output) + "\n}" if self.output else ""
        text = specification("\n".join(self.declarations), "\n".join(theory), "\n".join(self.tables), extra)
        return re.sub(r"\b([ab])(\d+)\b", self._spelt, text)

    def _spelt(self, element):
        prefix = self.spelling["ab".index(element[1])]
        return prefix + str(int(element[2]) + (not prefix))

    @property
    def choices(self):
        choices = {"maximize" if self.maximize else "minimize": "cost"} if self.objective else {}
        return choices | ({"output_vocabulary": "Out"} if self.output else {})

    def __str__(self):
        flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in self.choices.items())
        return self.text.strip() + (f"\n// {flags}" if flags else "")

    def problem(self, wide=False):
        """With `wide`, finite types stand in for the built-in ones, so that nothing needs bounding."""
        text = _without_built_in_types(self.text) if wide else self.text
        read = frontends.load(
            [frontends.Source("random.idp", text)], frontends.Choices(**self.choices), Limits()
        )
        return passes.make_finite(_with_marks_replaced(read), Limits())


def _without_built_in_types(text):
    text = re.sub(r"(?<=\bx\d)(\d*)\[int]", r"\1[Wide]", text)
    for name, finite, elements in ("int", "Ints", "1..3"), ("string", "Strings", "s0; s1"):
        text, uses = re.subn(rf"(?<!isa )\b{name}\b", finite, text)
        if uses:
            text = text.replace("{\n", f"{{\ntype {finite} = {{ {elements} }} isa {name}\n", 1)
    return text


def _with_marks_replaced(problem):
    def rule(old):
        return replace(old, head=tuple(map(_unmarked, old.head)), body=_unmarked(old.body))

    return replace(
        problem,
        sentences=tuple(replace(s, formula=_unmarked(s.formula)) for s in problem.sentences),
        definitions=tuple(replace(d, rules=tuple(map(rule, d.rules))) for d in problem.definitions),
        objective=problem.objective and replace(problem.objective, term=_unmarked(problem.objective.term)),
    )


def _unmarked(node):
    node = map_children(node, _unmarked)
    if isinstance(node, Aggregate) and node.fold is Fold.MAX:
        match [each.weight for each in node.sets]:
            case [then, otherwise, Aggregate(_, (counted,)), Value(mark)] if mark == IF_THEN_ELSE:
                return Conditional(counted.condition, then, otherwise)
            case [left, right, Value(mark)] if mark in OPERATOR_MARKS:
                return Arithmetic(OPERATOR_MARKS[mark], (left, right))
    return node
