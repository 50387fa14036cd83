"""DIMACS graph files."""

import pytest

from ldsymc.errors import InputError
from ldsymc.frontends import Source
from ldsymc.frontends.data.dimacs_graphs import read_graph


def read(text):
    return read_graph(Source("graph.col", text))


@pytest.mark.parametrize(
    "text",
    [
        "c a graph\np edge 5 3\ne 3 1\ne 1 2\ne 1 3\n",
        "\n p  col\t5 2 \r\nc e 4 5\r\nn 1 7\r\n e\t3  1 \r\n\r\ne 1\u00a02 0.5",
    ],
)
def test_each_edge_comes_once_as_first_written_and_the_p_line_gives_the_vertices(text):
    graph = read(text)
    assert graph.edges.codes.tolist() == [[3, 1], [1, 2]]
    assert graph.vertices.intervals[0].size == 5
    assert not graph.notices


def test_self_loops_are_dropped_with_a_warning_at_the_first():
    graph = read("p edge 2 3\ne 1 2\ne 2 2\ne 1 1\n")
    assert graph.edges.codes.tolist() == [[1, 2]]
    assert str(graph.notices[0]).startswith("graph.col:3:1: warning: dropped 2 self-loops")


def test_a_file_that_is_cut_short_gets_a_warning():
    assert "announces 3 edges" in read("p edge 3 3\n").notices[0].message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c nothing\ne 1 2\n", ":2:1: .*p edge"),
        ("p edge 2 2\ne 1 2\ne 0 1\n", ":3:1: .*1..2"),
        ("p edge 2 2\ne 1 2\ne 1\n", ":3:1: .*expected an edge"),
    ],
)
def test_a_bad_line_is_located(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
