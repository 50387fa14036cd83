"""Pigeons, colouring, Latin squares and connectivity, each in many wordings, and lists of small sentences."""

from collections.abc import Iterable, Sequence
from itertools import combinations, product
from random import Random

Wordings = dict[str, str]
"""IDP3 specifications by name."""


def _specification(declarations: Iterable[str], sentences: str | Iterable[str], structure: str = "") -> str:
    vocabulary = "\n".join(declarations)
    theory = sentences if isinstance(sentences, str) else "\n".join(sentences)
    blocks = {"vocabulary V": vocabulary, "theory T : V": theory, "structure S : V": structure}
    return "".join(f"{head} {{\n{body}\n}}\n" for head, body in blocks.items())


def _type(name: str, size: int) -> str:
    return f"type {name} = {{1..{size}}} isa int"


def pigeons(count: int, holes: int) -> Wordings:
    """All with the group `count! * holes!`."""
    ps, hs, types = range(1, count + 1), range(1, holes + 1), [_type("P", count), _type("H", holes)]
    function = {
        "pairs": "!p q: p ~= q => f(p) ~= f(q).",
        "injective": "!p q: f(p) = f(q) <=> p = q.",
        "denial": "~?p q: p < q & f(p) = f(q).",
        "count per hole": "~?h: #{p: f(p) = h} > 1.",
        "count per pigeon": "!p: #{q: f(q) = f(p)} = 1.",
        "count below two": "!p: #{q: f(q) = f(p)} < 2.",
        "count of pairs": "#{p q: p ~= q & f(p) = f(q)} = 0.",
        "sum of pairs": "sum{p q: p < q & f(p) = f(q): 3} =< 2.",
        "two orders": "!p q: p ~= q => f(p) < f(q) | f(p) > f(q).",
        "distance": "!p q: p < q => abs(f(p) - f(q)) >= 1.",
        "list": [f"f({p}) ~= f({q})." for p, q in combinations(ps, 2)],
    }
    relation = {
        "relation": "!p: ?h: In(p, h). !p q h: In(p, h) & In(q, h) => p = q.",
        "relation, counted": "!p: #{h: In(p, h)} >= 1. !p h: In(p, h) => #{q: In(q, h)} = 1.",
    }
    wordings = {name: _specification([*types, "f(P) : H"], text) for name, text in function.items()}
    wordings |= {name: _specification([*types, "In(P, H)"], text) for name, text in relation.items()}
    return wordings | {
        "defined helper": _specification(
            [*types, "f(P) : H", "In(P, H)"], "{ !p h: In(p, h) <- f(p) = h. } !h: ?=<1 p: In(p, h)."
        ),
        "load": _specification(
            [*types, "type N = {0..1} isa int", "f(P) : H", "Load(H) : N"],
            "!h: Load(h) = #{p: f(p) = h}. !h: Load(h) =< 1.",
        ),
        "zeros and ones": _specification(
            [*types, "type B = {0..1} isa int", "x(P, H) : B"],
            "!p: sum{h: true: x(p, h)} >= 1. !h: sum{p: true: x(p, h)} =< 1.",
        ),
        "constants": _specification(
            [types[1], *(f"p{p} : H" for p in ps)], [f"p{p} ~= p{q}." for p, q in combinations(ps, 2)]
        ),
        "propositions": _specification(
            [f"p{p}_{h}" for p, h in product(ps, hs)],
            [" | ".join(f"p{p}_{h}" for h in hs) + "." for p in ps]
            + [f"~p{p}_{h} | ~p{q}_{h}." for h in hs for p, q in combinations(ps, 2)],
        ),
    }


def hidden_clique(vertices: int, clique: int, density: float, seed: int = 1) -> list[tuple[int, int]]:
    random = Random(seed)
    members = set(random.sample(range(1, vertices + 1), clique))
    pairs = combinations(range(1, vertices + 1), 2)
    return [(u, v) for u, v in pairs if random.random() < density or {u, v} <= members]


def colouring(vertices: int, edges: Sequence[tuple[int, int]], colours: int) -> Wordings:
    """All with `colours!` times the automorphisms of the undirected graph."""
    vs, ks = range(1, vertices + 1), range(1, colours + 1)
    graph = [_type("N", vertices), _type("K", colours), "Edge(N, N)"]
    table = f"Edge = {{{'; '.join(f'{u},{v}' for u, v in edges)}}}"
    function = {
        "edges": ([], "!x y: Edge(x, y) => c(x) ~= c(y)."),
        "denial": ([], "~?x y k: c(x) = k & Edge(x, y) & ~(c(y) ~= k)."),
        "count": ([], "#{x y: Edge(x, y) & c(x) = c(y)} = 0."),
        "count per vertex": ([], "!x: #{y: Edge(x, y) & c(x) = c(y)} < 1."),
        "count of all": ([], "#{x y: Edge(x, y) & c(x) ~= c(y)} = #{x y: Edge(x, y)}."),
        "sum": ([], "sum{x y: Edge(x, y) & c(x) = c(y): 2} =< 0."),
        "has": (["Has(N, K)"], "!x k: Has(x, k) <=> c(x) = k. !x y k: Edge(x, y) & Has(x, k) => ~Has(y, k)."),
        "clash": (["Clash(N, N)"], "{ !x y: Clash(x, y) <- Edge(x, y) & c(x) = c(y). } ~?x y: Clash(x, y)."),
        "proper": (["Proper"], "Proper <=> (!x y: Edge(x, y) => c(x) ~= c(y)). Proper."),
        "clashes": (
            ["type M = {0..20} isa int", "Clashes : M"],
            "Clashes = #{x y: Edge(x, y) & c(x) = c(y)}. Clashes = 0.",
        ),
        "same": (["Same(N, N)"], "!x y: Same(x, y) <=> c(x) = c(y). !x y: Edge(x, y) => ~Same(x, y)."),
        "half of same": (["Same(N, N)"], "!x y: c(x) = c(y) => Same(x, y). !x y: Edge(x, y) => ~Same(x, y)."),
        "two colours": ([], "!x y: Edge(x, y) => #{k: c(x) = k | c(y) = k} = 2."),
        "indicator": (
            ["type B = {0..1} isa int", "d(N, N) : B"],
            "!x y: d(x, y) = 1 <=> Edge(x, y) & c(x) = c(y). sum{x y: true: d(x, y)} = 0.",
        ),
        "count per edge": ([], "!x y k: Edge(x, y) => #{z[N]: (z = x | z = y) & c(z) = k} =< 1."),
        "list": ([], [f"c({u}) ~= c({v})." for u, v in edges]),
    }
    wordings = {
        name: _specification([*graph, "c(N) : K", *helpers], text, table)
        for name, (helpers, text) in function.items()
    }
    return wordings | {
        "relation": _specification(
            [*graph, "Has(N, K)"],
            "!x: ?k: Has(x, k) & !l: Has(x, l) => l = k. !k: #{x y: Edge(x, y) & Has(x, k) & Has(y, k)} = 0.",
            table,
        ),
        "zeros and ones": _specification(
            [*graph, "type B = {0..1} isa int", "x(N, K) : B"],
            "!v: sum{k: true: x(v, k)} = 1. !u v k: Edge(u, v) => x(u, k) + x(v, k) =< 1.",
            table,
        ),
        "constants": _specification(
            [graph[1], *(f"c{v} : K" for v in vs)], [f"c{u} ~= c{v}." for u, v in edges]
        ),
        "propositions": _specification(
            [f"c{v}_{k}" for v, k in product(vs, ks)],
            [" | ".join(f"c{v}_{k}" for k in ks) + "." for v in vs]
            + [f"~(c{u}_{k} & c{v}_{k})." for u, v in edges for k in ks],
        ),
    }


def latin_squares(size: int) -> Wordings:
    """All with the group `2 * size!^3`."""
    types, ns = [_type(name, size) for name in "RCS"], range(1, size + 1)
    lines = [[(r, c) for c in ns] for r in ns] + [[(r, c) for r in ns] for c in ns]
    pairs = [pair for line in lines for pair in combinations(line, 2)]
    function = {
        "pairs": "!r c d: c ~= d => L(r, c) ~= L(r, d). !r s c: r ~= s => L(r, c) ~= L(s, c).",
        "denial": "~?r c d: c < d & L(r, c) = L(r, d). ~?r s c: r < s & L(r, c) = L(s, c).",
        "once each": "!r v: ?1 c: L(r, c) = v. !c v: ?1 r: L(r, c) = v.",
        "count per cell": "!r c: #{d: L(r, d) = L(r, c)} = 1 & #{s: L(s, c) = L(r, c)} = 1.",
        "count of pairs": "#{r c d: c ~= d & L(r, c) = L(r, d)} + #{r s c: r ~= s & L(r, c) = L(s, c)} = 0.",
        "sum": "!r v: sum{c: L(r, c) = v: 5} < 10. !c v: sum{r: L(r, c) = v: 5} < 10.",
        "list": [f"L{a} ~= L{b}." for a, b in pairs],
    }
    wordings = {name: _specification([*types, "L(R, C) : S"], text) for name, text in function.items()}
    return wordings | {
        "helper": _specification(
            [*types, "L(R, C) : S", "At(R, C, S)"],
            "!r c v: At(r, c, v) <=> L(r, c) = v. !r v: ?=<1 c: At(r, c, v). !c v: #{r: At(r, c, v)} =< 1.",
        ),
        "constants": _specification(
            [types[2], *(f"l{r}_{c} : S" for r, c in product(ns, ns))],
            [f"l{r}_{c} ~= l{s}_{d}." for (r, c), (s, d) in pairs],
        ),
    }


def connectivity(side: int, size: int) -> Wordings:
    """Choose so many connected cells of a grid, with its centre among them. All with the square's group."""
    base, pairs = (
        "!a b: link(a, b) <- near(a, b) & on(a) & on(b). ",
        " !a b: on(a) & on(b) & a ~= b => link(a, b).",
    )
    doubling = "!a m b: link(a, b) <- link(a, m) & link(m, b)"
    theories = {
        "doubling": "{ " + base + doubling + ". }" + pairs,
        "guarded": "{ " + base + doubling + " & on(a) & on(m) & on(b). } !a b: on(a) & on(b) => link(a, b).",
        "different": "{ " + base + doubling + " & a ~= b. }" + pairs,
        "turned": "{ " + base + "!a b: link(a, b) <- link(b, a). " + doubling + ". }" + pairs,
        "linear": "{ " + base + "!a m b: link(a, b) <- link(a, m) & near(m, b) & on(b). }" + pairs,
        "reflexive": "{ !a: link(a, a) <- on(a). !a m b: link(a, b) <- on(a) & near(a, m) & link(m, b). }"
        + pairs,
        "negated": "{ " + base + doubling + ". } ~?a b: on(a) & on(b) & ~link(a, b).",
        "to the centre": "{ " + base + doubling + ". } !b: on(b) => link(centre, b).",
        "rooted": "{ reached(centre). !a b: reached(b) <- reached(a) & near(a, b) & on(b). }"
        " !a: on(a) => reached(a).",
        "inwards": "{ !a: reached(a) <- a = centre | on(a) & ?b: near(a, b) & reached(b). }"
        " !a: on(a) <=> reached(a).",
    }
    cells = product(product(range(side), repeat=2), repeat=2)
    near = "; ".join(f"c{a}_{b},c{c}_{d}" for (a, b), (c, d) in cells if abs(a - c) + abs(b - d) == 1)
    given = ["type Cell", "near(Cell, Cell)", "centre : Cell", "on(Cell)"]
    return {
        name: _specification(
            [*given, "link(Cell, Cell)" if "link" in theory else "reached(Cell)"],
            f"on(centre). #{{a: on(a)}} = {size}. {theory}",
            f"near = {{{near}}} centre = c{side // 2}_{side // 2}",
        )
        for name, theory in theories.items()
    }


def small_sentences(count: int, seed: int = 1) -> dict[str, str]:
    """Random clauses of two or three literals, by the suffix of their language."""
    random, names = Random(seed), [f"p{i}" for i in range(count // 2)]
    clauses = [
        [(random.random() < 0.5, name) for name in random.sample(names, random.choice((2, 3, 3)))]
        for _ in range(count)
    ]

    def infix(call: str) -> list[str]:
        return [" | ".join("~" * sign + name + call for sign, name in clause) + "." for clause in clauses]

    prefix = (" ".join(f"(not {name})" if sign else name for sign, name in clause) for clause in clauses)
    declared = "".join(f"(declare-const {name} Bool)\n" for name in names)
    return {
        "idp": _specification(names, infix("")),
        "fodot": _specification([f"{name}: () -> Bool" for name in names], infix("()")),
        "smt2": declared + "".join(f"(assert (or {literals}))\n" for literals in prefix) + "(check-sat)\n",
    }
