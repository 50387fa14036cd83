"""Types are told apart by their declarations, whatever elements they have."""

import pytest

import ldsymc
from tests.helpers.problems import specification

ITEMS = "type A = {1..3} isa int; p(A)"


@pytest.mark.parametrize(
    ("vocabulary", "theory", "structure", "classes"),
    [
        (f"{ITEMS}; weight(A) : int", "", "weight = { 1->1; 2->2; 3->3 }", 8),
        ("type A isa string; p(A); name(A) : string", "", "A = {a; b; c} name = { a->a; b->b; c->c }", 8),
        (f"{ITEMS}; c : int", "1 =< c =< 3.", "", 12),
        (f"{ITEMS}; q", "q <=> ?n[int]: 1 =< n =< 3 & n * n = 4.", "", 4),
        (f"{ITEMS}; q", "q <=> ?n[A]: n * n = 4.", "", 8),
        ("type A; type B; type M constructed from { l(A) }; q(M); p(B)", "", "A = {1..3} B = {1..3}", 16),
        ("type A; type M constructed from { l(A) }; q(M); p(A)", "", "A = {1..3}", 20),
        ("type A isa string; p(A); q(A)", '{ q("a"). q("b"). }', "A = { a; b }", 4),
        ("type A isa string; p(A); q(A)", "{ !x: q(x). }", "A = { a; b }", 3),
    ],
    ids=[
        "int column",
        "string column",
        "int constant",
        "int variable",
        "typed variable",
        "constructor of another type",
        "constructor of this type",
        "decided definition names elements",
        "decided definition names none",
    ],
)
def test_the_number_of_classes(vocabulary, theory, structure, classes):
    problem = ldsymc.load(text=specification(vocabulary, theory, structure))
    assert problem.count(up_to="isomorphism") == classes
