"""Small problems with a planted symmetry that depends on a key, negates, reverses a tour or complements.

A plant has sentences that keep its symmetry and *near misses*, which look alike and mostly spoil it.
"""

import re
from dataclasses import dataclass
from random import Random

from tests.properties.drafts import FORMULA, NUMBER, Draft, Phrase


@dataclass(frozen=True)
class Plant:
    """Lists have one entry per line. `cost` starts an objective, `given` a table and `output` a symbol."""

    vocabulary: str
    always: str
    keeping: str
    near_misses: str
    is_found: object
    """A test on the detected group."""


def _is_keyed(group):
    return bool(group.keyed)


def _negates(group):
    return bool(group.negations) or any(keyed.group.negations for keyed in group.keyed)


def _reverses(group):
    return any(generator.columns for generator in group.generators)


_WEEKS = "type W = {1..2} isa int | type G = {a; b; c} | type P = {p; q} | Open(W, G) | Near(G, G) | red : G"
_WEEK_TABLES = "given Open = {1,a; 1,b; 2,b; 2,c}\ngiven Near = {a,b; b,c; c,a}\ngiven red = a\n"
_CITIES = "type C = {1..4} isa int | d : C | Far(C, C) | Up(C, C) | Len(C, C) : int | R(C)"
_LENGTHS = "; ".join(f"{x},{y}->{x * y % 5}" for x in range(1, 5) for y in range(1, 5))
_CITY_TABLES = f"given d = 1\ngiven Far = {{1,3; 3,1}}\ngiven Up = {{1,2; 2,4}}\ngiven Len = {{{_LENGTHS}}}\n"

PLANTS = {
    "function": Plant(
        f"{_WEEKS} | f(P, W) : G",
        _WEEK_TABLES,
        """!w[W] g[G]: #{x[P]: f(x, w) = g} =< 1
        !x[P] y[P]: x ~= y => #{w[W]: f(x, w) = f(y, w)} =< 1
        !x[P] w[W]: Open(w, f(x, w))
        !g[G] h[G]: ?x[P]: f(x, 1) ~= g | f(x, 2) ~= h
        ?w[W] g[G]: !x[P]: f(x, w) = g
        !w[W]: ?g[G]: !x[P]: f(x, w) ~= g
        !w[W] x[P] y[P]: x ~= y => ~Near(f(x, w), f(y, w)) | w = 1
        !w[W] x[P] y[P]: f(x, w + 1) = f(y, w + 1) => f(x, w) = f(y, w)
        ?x[P]: f(x, 1) = red
        cost #{w[W] g[G]: ?x[P]: f(x, w) = g}""",
        """?g[G]: !w[W]: ?x[P]: f(x, w) = g
        !x[P] w[W]: f(x, w) ~= f(x, w + 1)
        !g[G]: #{w[W]: ?x[P]: f(x, w) = g} =< 1
        ?x[P]: f(x, 1) = f(x, 2)
        !x[P]: ~Near(f(x, 1), f(x, 2))
        !x[P]: Open(1, f(x, 2))
        !x[P] w[W] v[W]: w < v => ~Open(w, f(x, v))
        !w[W]: ?x[P]: f(x, w) = red
        cost #{g[G]: ?x[P] w[W]: f(x, w) = g}
        given f<ct> = {p,1->a}
        given f<cf> = {p,1->a; q,2->b; p,2->b}
        given f<ct> = {p,2->a; q,2->b}""",
        _is_keyed,
    ),
    "relation": Plant(
        "type W = {1..2} isa int | type G = {a; b} | type P = {p; q} | In(P, W, G) | Big(W, G)",
        "!x[P] w[W]: ?1 g[G]: In(x, w, g)",
        """!w[W] g[G]: Big(w, g) <=> #{x[P]: In(x, w, g)} > 1
        { !w[W] g[G]: Big(w, g) <- ?x[P]: In(x, w, g) }
        !x[P] y[P]: x ~= y => #{w[W] g[G]: In(x, w, g) & In(y, w, g)} =< 1
        !w[W] g[G] h[G]: g ~= h => ~(Big(w, g) & Big(w, h))
        output In
        cost #{w[W] g[G]: Big(w, g)}""",
        """!w[W] g[G] x[P]: In(x, w, g) => Big(3 - w, g)
        ?g[G]: !w[W]: Big(w, g)
        { !w[W] g[G]: Big(w, g) <- ?x[P] v[W]: In(x, v, g) }
        !x[P] g[G]: ~(In(x, 1, g) & In(x, 2, g))
        given Big<ct> = {1,a}
        given In<cf> = {p,2,b}
        output Big""",
        _is_keyed,
    ),
    "two keys": Plant(
        "type D = {1..2} isa int | type R = {r; s} | type P = {p; q} | type S = {a; b} | f(D, R, P) : S",
        "",
        """!d[D] m[R]: ?x[P] y[P]: f(d, m, x) ~= f(d, m, y) | d = 1
        !x[P] y[P]: x ~= y => #{d[D] m[R]: f(d, m, x) = f(d, m, y)} = 2
        !d[D]: ?m[R] t[S]: !x[P]: f(d, m, x) = t""",
        """!d[D] x[P]: ?t[S]: !m[R]: f(d, m, x) = t
        !m[R]: ?x[P]: f(1, m, x) = f(2, m, x)
        ?x[P] m[R] n[R]: m ~= n & f(1, m, x) = f(2, n, x)
        given f<ct> = {1,r,p->a}""",
        _is_keyed,
    ),
    "home and away": Plant(
        "type W = {1..3} isa int | type T = {a; b} | H(W) : T | A(W) : T | Cup(W) | t0 : T",
        "given Cup = {2}\ngiven t0 = a\n?w[W]: H(w) ~= A(w)",
        """!t[T]: #{w[W]: H(w) = t} + #{w[W]: A(w) = t} >= 2
        !t[T]: (?w[W]: H(w) = t & ~Cup(w)) | (?v[W]: A(v) = t & ~Cup(v))
        (!w[W]: Cup(w) => H(w) ~= t0) & (!w[W]: Cup(w) => A(w) ~= t0)
        !w[W] v[W]: w < v => ~((H(w) = t0 & A(w) = t0) & (H(v) = t0 | A(v) = t0))
        cost #{w[W]: H(w) = t0} + #{w[W]: A(w) = t0}""",
        """!t[T]: #{w[W]: H(w) = t} =< 2 & #{w[W]: A(w) = t} =< 2
        (?w[W]: H(w) = t0) & (?w[W]: A(w) = t0)
        (!w[W]: H(w) = t0) | (!w[W]: A(w) = t0)
        !w[W]: w < 3 => H(w) ~= H(w + 1) | A(w) ~= A(w + 1)
        #{w[W]: H(w) = t0} = #{w[W]: A(w) = t0}
        #{w[W]: H(w) = t0} + 2 * #{w[W]: A(w) = t0} = 3
        !w[W]: Cup(w) => H(w) = t0
        H(1) = t0
        cost #{w[W]: H(w) = t0}
        given H<ct> = {1->a}
        given A<cf> = {3->b}
        output H""",
        _is_keyed,
    ),
    "sides": Plant(
        "type W = {1..3} isa int | type S constructed from {h, a} | type T = {p; q} | f(W, S) : T"
        " | Loud(S, W)",
        "given Loud = {h,1; a,1}\n?w[W]: f(w, h) ~= f(w, a)",
        """!t[T]: #{w[W] s[S]: f(w, s) = t} >= 2
        cost #{w[W]: f(w, h) = f(w, a)}""",
        """!t[T]: #{w[W]: f(w, h) = t} =< 2
        !s[S]: f(1, s) = f(2, s)
        !w[W] s[S] r[S]: s ~= r & f(w, s) = f(w, r) => #{v[W]: Loud(s, v)} = w
        ?s[S]: !w[W]: f(w, s) = f(1, s)
        f(1, h) = f(2, a)
        given Loud = {h,1; h,2; a,3}
        given f<ct> = {1,h->p}""",
        _is_keyed,
    ),
    "bits": Plant(
        "type X = {p; q; r} | type I = {1..3} isa int | B(X, I)",
        "!x[X] y[X]: x ~= y => ?i[I]: B(x, i) <=> ~B(y, i)",
        """!x[X] y[X]: x ~= y => #{i[I]: B(x, i) <=> B(y, i)} =< 1
        (!i[I]: ?x[X]: B(x, i)) & (!i[I]: ?x[X]: ~B(x, i))
        !i[I]: #{x[X]: B(x, i)} >= 1 & #{x[X]: B(x, i)} =< 2
        cost #{x[X] y[X] i[I]: B(x, i) & ~B(y, i)}""",
        """!x[X]: (?i[I]: B(x, i)) & (?i[I]: ~B(x, i))
        ?x[X]: !i[I]: B(x, i) <=> B(x, i + 1)
        (?x[X] i[I]: B(x, i + 3)) | (?x[X] i[I]: B(x, i + 2) & B(x, i))
        (!i[I]: ?x[X]: B(x, i + 1) | i = 1) | (!i[I]: ?x[X]: ~B(x, i + 1) | i = 1)
        !i[I]: #{x[X]: B(x, i)} = 1
        !x[X]: B(x, 1) <=> B(x, 2)
        cost #{x[X] i[I]: B(x, i)}
        given B<ct> = {p,1}
        given B<cf> = {p,1; q,1; r,2}""",
        _negates,
    ),
    "colours": Plant(
        "type N = {1..3} isa int | E(N, N)",
        "!x[N]: ~E(x, x)\n(?x[N] y[N]: x < y & E(x, y)) & (?x[N] y[N]: x < y & ~E(x, y))",
        """!x[N] y[N]: E(x, y) <=> E(y, x)
        !x[N] y[N] z[N]: x < y < z => ~(E(x, y) & E(y, z) & E(x, z)) & (E(x, y) | E(y, z) | E(x, z))
        #{x[N] y[N]: x ~= y & E(x, y)} ~= 3""",
        """(!x[N]: ?y[N]: E(x, y)) & (!x[N]: ?y[N]: ~E(x, y))
        !x[N] y[N]: E(x, y) <=> E(1, y)
        (!x[N] y[N]: ~(E(x, y) & E(y, x))) & (!x[N] y[N]: x < y => E(x, y) | E(y, x))
        (!x[N] y[N]: ~(E(x, y) & E(y, x))) & (!x[N]: x > 1 => E(x, 1) | E(1, x))
        !x[N] y[N]: x =< y => E(x, y) | ~E(y, y) | E(y, x) | ~E(x, 1)
        #{x[N] y[N]: E(x, y)} = #{x[N] y[N]: ~E(x, y)} - 1
        E(1, 2)
        cost #{x[N] y[N]: E(x, y) <=> E(x, x)}
        given E<ct> = {2,1}""",
        _negates,
    ),
    "successor": Plant(
        f"{_CITIES} | f(C) : C",
        _CITY_TABLES + "output f\n"
        "(!x[C] y[C]: x ~= y => f(x) ~= f(y)) ; !y[C]: ?1 x[C]: f(x) = y ; !y[C]: ?x[C]: f(x) = y\n"
        "{ R(d). !x[C]: R(f(x)) <- R(x) } ; { R(f(d)). !x[C] y[C]: R(y) <- R(x) & f(x) = y }",
        """!x[C]: R(x)
        !x[C]: f(x) ~= x
        !x[C]: ~Far(x, f(x))
        #{x[C]: R(x)} = 3
        cost sum{x[C]: true: Len(x, f(x))}""",
        """!x[C]: ~Up(x, f(x))
        f(d) = 2
        f(d) < f(f(d))
        cost sum{x[C]: true: x * Len(x, f(x))}
        cost sum{x[C]: R(x) & x < 3: Len(x, f(x))}
        given f<cf> = {1->2}""",
        _reverses,
    ),
    "no tour": Plant(
        "type C = {1..3} isa int | d : C | Up(C, C) | R(C) | A(C, C)",
        "given d = 1\ngiven Up = {1,2}\noutput A\n!x[C]: ~A(x, x)",
        "",
        """!x[C]: #{y[C]: A(x, y)} = #{y[C]: A(y, x)}
        !x[C]: x ~= d => #{y[C]: A(x, y)} = #{y[C]: A(y, x)}
        !x[C]: x = d => #{y[C]: A(x, y)} = #{y[C]: A(y, x)}
        !x[C]: ?=<1 y[C]: A(x, y)
        !x[C]: ?1 y[C]: A(y, x)
        !x[C]: (?y[C]: A(x, y)) <=> (?y[C]: A(y, x))
        !x[C] y[C]: A(x, y) => R(x)
        { R(d). !x[C] y[C]: R(y) <- R(x) & A(x, y) }
        { R(d). !x[C] y[C]: R(y) <- R(x) & A(x, y) & ~Up(x, y) }
        { R(d). !x[C] y[C]: R(y) <- R(x) & A(x, y) & y ~= 2 }
        { !y[C]: R(y) <- A(d, y). !x[C] y[C]: R(y) <- R(x) & A(x, y) & x ~= d }
        { !y[C]: R(y) <- A(d, y) }""",
        lambda _: True,
    ),
    "closure": Plant(
        "type C = {1..3} isa int | d : C | R(C, C) | A(C, C)",
        "given d = 1\n"
        "!x[C]: ?=<1 y[C]: A(x, y) ; !x[C]: #{y[C]: A(x, y)} = #{y[C]: A(y, x)} ; !x[C]: ?=<1 y[C]: A(y, x)\n"
        "!x[C] y[C]: R(x, y) ; !y[C]: R(d, y) ; ?x[C]: R(x, x)\n"
        + " ; ".join(
            f"{{ !x[C] y[C]: {base}. !x[C] y[C] z[C]: R(x, z) <- {step} }}"
            for base in ["R(x, y) <- A(x, y)", "R(x, y) <- A(x, y) & x = d", "R(x, y) <- A(x, y) | x = y"]
            for step in ["R(x, y) & R(y, z)", "R(x, y) & A(y, z)", "R(x, y) & A(z, y)", "R(y, x) & A(y, z)"]
        ),
        "",
        """!x[C]: ~A(x, x)
        ?x[C] y[C]: A(x, y)
        !x[C]: (?y[C]: A(x, y)) | x = d
        #{x[C] y[C]: A(x, y)} =< 4
        cost #{x[C] y[C]: R(x, y)}""",
        lambda _: True,
    ),
    "routes": Plant(
        "type C = {a; b; c} | type K = {1..2} isa int | d : C | A(K, C, C) | R(K, C)",
        """given d = a
        given A<cf> = {1,a,a; 1,b,b; 1,c,c; 2,a,a; 2,b,b; 2,c,c}
        !k[K] x[C]: #{y[C]: A(k, x, y)} = #{y[C]: A(k, y, x)}
        { !k[K]: R(k, d). !k[K] x[C] y[C]: R(k, y) <- R(k, x) & A(k, x, y) }""",
        """!k[K] x[C] y[C]: A(k, x, y) => R(k, x)
        !y[C]: y ~= d => ?k[K] x[C]: A(k, x, y)
        !k[K]: ?=<1 y[C]: A(k, d, y)
        cost #{k[K] x[C] y[C]: A(k, x, y)}""",
        """!x[C] y[C]: ~(A(1, x, y) & A(2, x, y))
        !x[C] y[C]: ?=<1 k[K]: A(k, x, y)
        ?y[C]: A(1, d, y) & A(2, d, y)
        cost #{x[C] y[C]: ?k[K]: A(k, x, y)}""",
        _is_keyed,
    ),
    "ruler": Plant(
        "type M = {1..4} isa int | type N = {0..7} isa int | At(M) : N",
        "At(1) = 0 ; given At<ct> = {1->0}\n"
        "!i[M] j[M]: i < j => At(i) < At(j) ; !i[M]: i > 1 => At(i - 1) =< At(i) ; "
        "!i[M]: ~(At(i + 1) =< At(i))",
        """!i[M] j[M] k[M] l[M]: i < j & k < l & (i ~= k | j ~= l) => At(j) - At(i) ~= At(l) - At(k)
        ?i[M] j[M]: At(j) = At(i) + 3
        #{i[M] j[M]: abs(At(i) - At(j)) = 2} =< 2
        cost At(4)""",
        """At(2) ~= 2
        !i[M]: At(i) ~= 3
        ?i[M]: At(i) - At(1) = 2
        !i[M] j[M]: i < j & j < 4 => At(i) + 1 < At(j)
        !i[M] j[M]: i < j & i > 1 => At(i) < At(j)
        ?i[M] j[M]: At(i) + At(j) = 5
        !i[M] j[M] k[M] l[M]: i < j & k < l & i < k => At(j) - At(i) ~= At(l) - At(k)
        !i[M] j[M]: i < j & j < 3 => At(i + 1) - At(i) ~= At(j + 1) - At(j)
        cost max{i[M]: true: At(i)}
        cost sum{i[M]: true: At(i)}
        given At<cf> = {2->3}""",
        lambda group: bool(group.rulers),
    ),
    "complement": Plant(
        "type I = {1..2} isa int | type N = {1..4} isa int | five : int | f(I, I) : N",
        "given five = 5\n!r[I]: sum{c[I]: true: f(r, c)} = five",
        """!v[N]: ?1 r[I] c[I]: f(r, c) = v
        sum{i[I]: true: f(i, 3 - i)} ~= five
        cost abs(f(1, 1) - f(2, 2))""",
        """sum{i[I]: true: f(i, i + 1)} ~= five - 1
        sum{i[I]: true: f(i + 1, i)} < five & sum{i[I]: true: f(i + 1, i)} > 1
        !r[I]: sum{c[I]: c =< r: f(r, c)} ~= 4
        sum{i[I]: f(i, i) > 1: f(i, i)} = five
        cost f(1, 1)
        given f<cf> = {1,1->1}""",
        lambda group: any(p.column == 2 for g in group.generators for m in g.moves for p in m.positions),
    ),
}


def draw(name, seed):
    """A draft, and whether it has only sentences that keep the planted symmetry. ` ; ` parts alternatives."""
    plant, random = PLANTS[name], Random(f"{name} {seed}")
    keeping, misses = _lines(plant.keeping), _lines(plant.near_misses)
    lines = [random.choice(line.split(" ; ")) for line in _lines(plant.always)]
    lines += random.sample(keeping, min(len(keeping), random.randint(1, 2)))
    is_pure = bool(keeping) and seed % 3 == 0
    lines += [] if is_pure else random.sample(misses, random.randint(1, 2) if keeping else 4)
    starting = {word: [x.split(" ", 1)[1] for x in lines if x.startswith(word)] for word in _WORDS}
    tables = {re.split("[ <]", table)[0]: table for table in starting["given"]}
    declarations = plant.vocabulary.split(" | ")
    shown = [d for d in declarations for name in starting["output"][-1:] if d.startswith(f"{name}(")]
    rules = [line.strip("{} ").split(". ") for line in lines if line.startswith("{")]
    draft = Draft(
        tuple(declarations),
        tuple(tables.values()),
        tuple(Phrase(FORMULA, line) for line in lines if not line.startswith((*_WORDS, "{"))),
        tuple(tuple(Phrase("rule", rule) for rule in each) for each in rules),
        Phrase(NUMBER, starting["cost"][-1]) if starting["cost"] else None,
        maximize=random.random() < 0.5,
        output=tuple(_extern(declaration) for declaration in shown),
    )
    return draft, is_pure


_WORDS = ("given", "cost", "output")


def _lines(text):
    return [line.strip() for line in text.splitlines() if line.strip()]


def _extern(declaration):
    return f"extern V::{declaration.split('(')[0]}/{declaration.count(',') + 1}{':1' * (':' in declaration)}"
