"""Small problems with known answers, and solvers that misbehave to order."""

import shlex
import sys

TRIANGLE = """
vocabulary V { type Node  type Colour  Edge(Node, Node)  Colouring(Node) : Colour }
theory T : V {
    !x y: Edge(x, y) => Colouring(x) ~= Colouring(y).
}
structure S : V { Node = {1..3}  Colour = {red; green; blue}  Edge = {1,2; 2,3; 1,3} }
"""

PIGEONS = """
vocabulary V { type Pigeon  type Hole  In(Pigeon, Hole) }
theory T : V {
    !p: ?h: In(p, h).
    !h p q: In(p, h) & In(q, h) => p = q.
}
"""
HOPELESS = ("-D", "Pigeon=40", "-D", "Hole=39", "--symmetry", "none", "-t", "dimacs")

KNAPSACK = """
vocabulary V { type Item isa int  Taken(Item) }
theory T : V { sum{i: Taken(i): i} =< 7. }
structure S : V { Item = {1..5} }
term Worth : V { sum{i: Taken(i): i + 1} }
"""
"""Its greatest worth is 10, for the items 1, 2 and 4 alone."""


def script(write, body):
    """The command line of a solver that behaves as this Python code does."""
    return shlex.join(
        [sys.executable, "-S", str(write("import os, signal, sys, time\n" + body, "solver.py"))]
    )
