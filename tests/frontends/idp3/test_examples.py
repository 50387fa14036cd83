"""The IDP3 examples run as they are, take the data that their comments show, and have the known counts."""

import pytest

from tests.helpers.programs import cli


@pytest.mark.parametrize(
    ("name", "options", "count"),
    [
        ("colouring", "", 6),
        ("colouring", "-D Colour=2", 0),
        ("colouring_untyped", "", 486),
        ("pigeons", "-D Pigeon=3 -D Hole=4", 24),
        ("pigeons_relation", "-D Pigeon=3 -D Hole=4", 24),
        ("queens", "", 92),
        ("queens_relation", "-D Index=6", 4),
        ("latin", "-D Row=3 -D Column=3 -D Symbol=3", 12),
        ("graceful", "-D edge=1,2;2,3;3,1", 12),
        ("hamiltonian", "", 12),
        ("groups", "", 16),
    ],
)
def test_the_number_of_models(examples, name, options, count):
    assert cli("count", examples / f"{name}.idp", *options.split()) == (0, f"{count}\n", "")


@pytest.mark.parametrize("name", ["pigeons", "pigeons_relation"])
def test_the_pigeons_do_not_fit(examples, name):
    assert '"unsat"' in cli("solve", examples / f"{name}.idp", "--json").stdout


def test_a_graph_file_replaces_the_edges_and_the_vertices(examples, write):
    graph = write("p edge 3 1\ne 1 2\n", "graph.col")
    assert cli("count", examples / "colouring.idp", "-D", f"Edge=@{graph}", "-D", "Colour=2").stdout == "4\n"


def test_a_fact_file_replaces_the_graph_to_label(examples, write):
    assert cli("count", examples / "graceful.idp", write("edge(1,2). edge(2,3).", "path.asp")).stdout == "4\n"
