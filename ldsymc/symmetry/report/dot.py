"""The position classes and their domain permutation graphs, drawn as in the paper's figure 1.

This is the whole graph, before interchangeable elements are collapsed and fixed ones are dropped.
"""

from collections.abc import Iterator, Sequence

from ldsymc.symmetry.detection.automorphisms.local_symmetries import Layers, element_count
from ldsymc.symmetry.detection.decomposition.connections import Cause
from ldsymc.symmetry.detection.decomposition.positions import Fact, PositionClass
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.symmetry.report.data import element_name, position_name, type_names

_VERTICES = 500
"""A larger graph is of no use as a picture."""
_STYLE = ("  rankdir=LR", "  nodesep=0.05", "  ranksep=1.5", "  node [height=0.25, width=0.4, margin=0.03]")
"""Tuples have wide labels, so they stand below one another."""


def draw(analysis: LocalAnalysis, beyond: Sequence[Sequence[str]]) -> str:
    """`beyond` has the lines of a note for each symmetry that no such graph shows."""
    lines = []
    for number, member in enumerate(analysis.classes):
        lines += _cluster(f"class{number}", ", ".join(type_names(member)), _positions(member, f"c{number}"))
    for number, (classes, facts) in enumerate(analysis.parts):
        names = dict.fromkeys(name for member in classes for name in type_names(member))
        places = [position_name(position) for member in classes for position in member.positions[:1]]
        title = f"domain permutation graph of {', '.join(names)} at {'; '.join(places)}"
        lines += _cluster(f"graph{number}", title, _graph(analysis, classes, facts, f"g{number}"))
    notes = ('"' + "".join(_quoted(line)[1:-1] + "\\l" for line in note) + '"' for note in beyond)
    if beyond:
        nodes = (f"note{number} [label={text}, shape=note]" for number, text in enumerate(notes))
        lines += _cluster("beyond", "other symmetries", nodes)
    return "".join(f"{line}\n" for line in ["graph symmetries {", *_STYLE, *lines, "}"])


def _quoted(text: object) -> str:
    printable = "".join(c if c.isprintable() else " " for c in str(text))
    return '"' + printable.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def _node(name: str, label: object, shape: str) -> str:
    return f"{name} [label={_quoted(label)}, shape={shape}]"


def _cluster(name: str, title: str, body: Iterator[str]) -> list[str]:
    lines = [f"label={_quoted(title)}", *body]
    return [f"  subgraph cluster_{name} {{", *(f"    {line}" for line in lines), "  }"]


def _source(cause: Cause) -> str:
    text = ", ".join(symbol.name for symbol in cause.symbols) or cause.operation or "condition"
    return f"{text} (line {cause.place.line})" if cause.place else text


def _positions(member: PositionClass, prefix: str) -> Iterator[str]:
    """The open positions in boxes, with the input and the pins that they are connected to."""
    labelled = [(position_name(position), "box") for position in member.positions]
    for copy, columns in member.copies:
        places = ", ".join("*" if column is member else "_" for column in columns)
        labelled.append((f"{_source(copy.cause)}: ({places})", "ellipse"))
    labelled += [(_source(cause), "octagon") for cause in member.pins]
    for number, (label, shape) in enumerate(dict.fromkeys(labelled)):
        yield _node(f"{prefix}_{number}", label, shape)
        if number:
            yield f"{prefix}_0 -- {prefix}_{number}"


def _graph(
    analysis: LocalAnalysis, classes: Sequence[PositionClass], facts: Sequence[Fact], prefix: str
) -> Iterator[str]:
    universe, atoms = analysis.problem.universe, analysis.atoms
    elements = element_count(classes, atoms)
    tuples = sum(len(fact.tuples) for fact in facts)
    if elements + tuples > _VERTICES:
        yield _node(prefix, f"too large to draw: {elements:,} elements and {tuples:,} tuples", "plaintext")
        return
    layers, vertices = Layers(classes, facts, atoms), {}
    for number, (layer, code) in enumerate(zip(layers.layer.tolist(), layers.codes.tolist(), strict=True)):
        vertices[classes[layer], code] = f"{prefix}_e{number}"
        yield _node(f"{prefix}_e{number}", element_name(universe, code), "triangle")
    drawn = set()
    for number, (fact, row) in enumerate((f, row) for f in facts for row in f.tuples.tolist()):
        names = [str(element_name(universe, code)) for code in row]
        symbols = ", ".join(symbol.name for symbol in fact.cause.symbols)
        yield _node(f"{prefix}_t{number}", f"{symbols}({', '.join(names)})", "box")
        for column, key in enumerate(zip(fact.classes, row, strict=True), 1):
            if key in vertices:
                position = f"{vertices[key]}_{column}"
                if position not in drawn:
                    drawn.add(position)
                    yield _node(position, f"{names[column - 1]}.{column}", "circle")
                    yield f"{vertices[key]} -- {position}"
                yield f"{position} -- {prefix}_t{number}"
