"""Graphs in the DIMACS format of `.col` files: a line `p edge VERTICES EDGES`, then `e U V` per edge."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from ldsymc.errors import InputError, Notice, Place
from ldsymc.frontends.assembly.tuples import RawTuples, parse_integer
from ldsymc.frontends.text.sources import Source
from ldsymc.ir.elements import Codes
from ldsymc.support.arrays import distinct_keys, row_keys
from ldsymc.support.wording import counted

_BLANK = r"[^\S\n]"
_HEADER = re.compile(rf"p{_BLANK}++[a-zA-Z]++{_BLANK}++([0-9]++){_BLANK}++([0-9]++){_BLANK}*+$", re.MULTILINE)
_COMMENTS = re.compile(r"\s*+(?>c.*+\s*+)*+")
_PLAIN_EDGES = re.compile(r"(?>\ne [0-9]{1,18}+ [0-9]{1,18}+)*+\n*+")
_EDGE = rf"e{_BLANK}++([0-9]{{1,18}}+){_BLANK}++([0-9]{{1,18}}+)(?!\S)"


class DimacsGraph(NamedTuple):
    vertices: RawTuples
    edges: RawTuples
    """Each edge once, as it is first written, and no loops."""
    notices: list[Notice]


def read_graph(source: Source) -> DimacsGraph:
    preamble = _COMMENTS.match(source.text)
    assert preamble
    header, place = _HEADER.match(source.text, preamble.end()), source.place(preamble.end())
    if header is None:
        raise InputError("a DIMACS graph must start with the line 'p edge VERTICES EDGES'", place)
    vertex_count, edge_count = (parse_integer(number, place) for number in header.groups())
    ends = _ends(source, header.end())  # shape (lines, 2)

    def locate(line: int) -> Place:
        edges = re.compile(rf"^{_BLANK}*+({_EDGE})", re.MULTILINE).finditer(source.text, header.end())
        return source.place(next(islice(edges, int(line), None)).start(1))

    if len(strays := np.flatnonzero(((ends < 1) | (ends > vertex_count)).any(axis=1))):
        message = f"this edge leaves the vertices 1..{vertex_count} that the p line gives"
        raise InputError(message, locate(strays[0]))
    notices, is_loop = [], ends[:, 0] == ends[:, 1]
    if len(loops := np.flatnonzero(is_loop)):
        notices.append(Notice(f"dropped {counted(len(loops), 'self-loop')} of the graph", locate(loops[0])))
    if len(ends) < edge_count and 2 * len(ends) != edge_count:  # some files count both directions
        message = f"the p line announces {counted(edge_count, 'edge')}, but the file has {len(ends):,}"
        notices.append(Notice(message, place, "check that the file is complete"))
    undirected = [np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])]
    firsts = np.sort(distinct_keys(row_keys(undirected, len(ends)))[0])
    kept = firsts[~is_loop[firsts]]
    edges = RawTuples(ends[kept], place=place, locate=lambda row: locate(kept[row]))
    return DimacsGraph(RawTuples.interval(1, vertex_count, place), edges, notices)


def _ends(source: Source, start: int) -> Codes:
    text = source.text
    if _PLAIN_EDGES.fullmatch(text, start):
        numbers = text[start:].replace("e", " ").strip()
    else:
        line = rf"(?:n(?!\S).*+|c.*+|{_EDGE}(?:{_BLANK}++[-+.0-9]++)?)"  # weights of either kind are ignored
        lines = re.compile(rf"\s*+(?>{line}{_BLANK}*+(?:\n\s*+|\Z))*+").match(text, start)
        assert lines
        if lines.end() < len(text):
            raise InputError("expected an edge 'e U V' or a comment 'c ...'", source.place(lines.end()))
        numbers = " ".join(
            map(" ".join, re.compile(rf"^{_BLANK}*+{_EDGE}", re.MULTILINE).findall(text, start))
        )
    return (np.fromstring(numbers, np.int64, sep=" ") if numbers else np.empty(0, np.int64)).reshape(-1, 2)
