"""Problems and structures from text, as the passes and the evaluator take them."""

from ldsymc import frontends, passes
from ldsymc.ir.structure import Table, relation
from ldsymc.limits import Limits


def load(text, limits=None, **choices):
    """The finite problem that a specification states. The keywords are the fields of `Choices`."""
    limits = limits or Limits()
    sources = [frontends.Source("test.idp", text)]
    return passes.make_finite(frontends.load(sources, frontends.Choices(**choices), limits), limits)


def specification(vocabulary, theory="", structure="", extra=""):
    """IDP3 text from the bodies of its blocks. In the vocabulary, `; ` outside braces also ends a line."""
    depth, lines = 0, ""
    for character in vocabulary:
        depth += (character == "{") - (character == "}")
        lines += "\n" if character == ";" and not depth else character
    blocks = f"vocabulary V {{\n{lines}\n}}\ntheory T : V {{\n{theory}\n}}\n"
    return f"{blocks}structure S : V {{\n{structure}\n}}\n{extra}\n"


def symbol(problem, name):
    (found,) = (candidate for candidate in problem.symbols if candidate.name == name)
    return found


def structure(problem, **tables):
    """The problem's structure with more tables, each a list of rows of elements or of single elements."""
    result = dict(problem.structure)
    for name, rows in tables.items():
        codes = [[*map(problem.universe.code, row if isinstance(row, tuple) else (row,))] for row in rows]
        result[symbol(problem, name)] = Table(relation(codes, len(symbol(problem, name).columns)))
    return result
