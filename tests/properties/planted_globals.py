"""Random problems with a global constraint or a closure planted in them, or something just beside one.

Each is drawn from a wording, in which a few choices decide whether it still means the constraint. The input
has what recognisers tend to overlook: durations of zero or less, partial functions, self-loops, time types
that end too early, empty types and tables that are only partly given.
"""

from itertools import product
from random import Random

from tests.passes.agreement import problem_of


class Drawer(Random):
    def mostly(self, usual, *others):
        """The first option, and now and then a near miss."""
        return usual if self.random() < 0.8 else self.choice(others)

    def one(self, *options):
        return self.choice(options)

    def table(self, keys, values, share=1.0):
        return "{" + "; ".join(f"{key}->{self.choice(values)}" for key in keys if self.random() < share) + "}"

    def some(self, rows, share):
        return "{" + "; ".join(row for row in rows if self.random() < share) + "}"


def _pairs(elements):
    return [f"{a},{b}" for a, b in product(elements, repeat=2)]


def _tasks(random):
    """Declarations, tables, sentences, and the start and end of task `j`."""
    jobs = random.mostly("abc", "ab", "a", "")
    declarations = ["type J", "type T isa int", "type U isa int", "type M", "type N isa int", "W(J) : int"]
    declarations += [random.mostly("", "partial ") + name for name in ("S(J) : T", "D(J) : int")]
    durations = random.mostly([1, 2], [0, 1, 2], [-1, 0, 2], [2, 3])
    tables = [
        f"J = {{{'; '.join(jobs)}}} T = {random.mostly('{0..3}', '{-1..1}', '{0; 1; 3}')} M = {{m; n}}",
        f"U = {random.one('{0..3}', '{0..6}', random.one('{1..2}', '{2..5}', '{0; 2}', '{}'))} N = {{0..2}}",
        f"D = {random.table(jobs, durations, 0.7 if 'partial D' in declarations[-1] else 1)}",
        f"W = {random.table(jobs, random.mostly([1, 2], [0, 1, 2], [-1, 2]))}",
    ]
    start, end, sentences = "S(j)", "S(j) + D(j)", []
    match random.randrange(7):
        case 0:
            declarations.append("L(J) : N")
            tables.append(f"L<ct> = {random.table(jobs[1:], [0, 1, 2])}")
            end = "S(j) + L(j)" + random.one("", " - 1", " + 1")
        case 1:
            declarations.append("E(J) : T")
            tables.append(f"E<ct> = {random.table(jobs[1:], [1])}")
            end, tie = "E(j)", random.one("=", "=", ">=", "=<", "~=")
            sentences.append(f"!j[J]: {random.mostly('', 'W(j) > 1 => ')}E(j) {tie} S(j) + D(j).")
        case 2:
            start, end = random.one(
                ("S(j) - D(j)", "S(j)"), ("S(j)", "S(j) + 2"), ("S(j) + 1", "S(j) + D(j)")
            )
    return jobs, declarations, tables, sentences, start, end


def no_overlap(random):
    jobs, declarations, tables, sentences, s, e = _tasks(random)
    s2, e2 = s.replace("j", "k"), e.replace("j", "k")

    def le():
        return random.mostly("=<", "<")

    def lt():
        return random.mostly("<", "=<")

    declarations += ["Clash(J, J)", "G(J, J) : int"]
    tables += [
        f"Clash = {random.some(_pairs(jobs), 0.7)}",
        f"G = {random.table(_pairs(jobs), random.mostly([0, 1], [-1, 0]))}",
    ]
    guards = [random.mostly(random.one("j ~= k", "j < k"), "j =< k", "Clash(j, k)", "j ~= k & Clash(j, k)")]
    match random.randrange(8):
        case 0:
            declarations.append(random.mostly("", "partial ") + "On(J) : M")
            tables.append(f"On<ct> = {random.table(jobs[1:], 'mmn')}")
            guards.append(random.mostly("On(j) = On(k)", "On(j) ~= On(k)", "(On(j) = On(k) | W(j) = W(k))"))
        case 1:
            declarations.append("Do(J)")
            tables.append(f"Do<ct> = {random.some(jobs, 0.6)}")
            guards.append(random.mostly("Do(j) & Do(k)", "Do(j)", "(Do(j) | Do(k))"))
        case 2:
            guards.append(random.one("W(j) = W(k)", "W(j) > 1", "W(j) + W(k) > 2", "W(j) > 0 & W(k) > 0"))
    apart = random.one(
        f"{e} {le()} {s2} | {e2} {le()} {s}",
        f"~({s} {lt()} {e2} & {s2} {lt()} {e})",
        f"({s} {le()} {s2} => {e} {le()} {s2})",
        f"({s} {le()} {s2} => {e} =< {s2}) & ({s2} {lt()} {s} => {e2} =< {s})",
        f"{e} + G(j, k) =< {s2} | {e2} + G(k, j) =< {s}",
        f"abs({s} - ({s2})) {random.one('>', '>=')} {random.one(1, 2)}",
        f"~?t[U]: {s} {le()} t & t < {e} & {s2} =< t & t {lt()} {e2}",
        "Before(j, k) | Before(k, j)",
    )
    if "Before" in apart:
        declarations.append("Before(J, J)")
        tables.append(
            f"Before<ct> = {{}} Before<u> = {random.some([p for p in _pairs(jobs) if p[0] != p[2]], 0.6)}"
        )
        sentences.append(f"!j[J] k[J]: Before(j, k) {random.mostly('=>', '<=>', '<=')} {e} {le()} {s2}.")
    return declarations, [*sentences, f"!j[J] k[J]: {' & '.join(guards)} => ({apart})."], tables


def cumulative(random):
    jobs, declarations, tables, sentences, s, e = _tasks(random)
    now = random.mostly("t", s.replace("j", "k"))
    runs = random.mostly(
        f"{s} {random.mostly('=<', '<')} {now} & {now} {random.mostly('<', '=<')} {e}",
        f"~({now} < {s}) & ~({now} >= {e})",
        f"{s} =< {now} & {now} < {e} & {now} ~= 1",
    )
    demand, capacity = random.one("W(j)", "W(j)", "1"), random.one("1", "2", "3", random.one("0", "-1"))
    match random.randrange(8):
        case 0:
            declarations.append("Do(J)")
            tables.append(f"Do<ct> = {random.some(jobs, 0.6)}")
            runs += " & Do(j)"
        case 1:
            declarations.append(random.mostly("", "partial ") + "cap : N")
            capacity = random.one("cap", "cap - 1")
        case 2:
            declarations.append("partial Needs(J) : N")
            tables.append(f"Needs{random.one('', '<ct>')} = {random.table(jobs[1:], [1, 2])}")
            demand = "Needs(j)"
        case 4 if now == "t":
            declarations.append("Runs(J, U)")
            tables[1] = "U = {1..2} N = {0..2}"
            sentences.append(f"!j[J] t[U]: (Runs(j, t) {random.one('<=>', '<=', '=>')} {runs}).")
            runs = "Runs(j, t)"
        case 3 if now == "t":
            capacity = random.one("t", "3 - t", "abs(t)")
    load = f"sum{{j[J]: {runs}: {demand}}}"
    if now != "t" and random.random() < 0.5:
        load = f"{demand.replace('j', 'k')} + {load.replace(': ', ': j ~= k & ', 1)}"
    fits = random.mostly(
        random.one(f"{load} =< {capacity}", f"~({load} > {capacity})", f"{capacity} + 1 > {load}"),
        f"{load} = {capacity}",
        f"{load} >= {capacity}",
    )
    guard = random.mostly("", "0 < t => ", "t < 2 => ", "5 < t => ", "t ~= 1 => ")
    over = f"!t[U]: {guard}" if now == "t" else f"!k[J]: {random.mostly('', 'W(k) > 1 => ')}"
    return declarations, [*sentences, f"{over}{fits}."], tables


def distinct(random):
    declarations = ["type I isa int", "type N isa int", random.mostly("", "partial ") + "f(I) : N"]
    tables = [
        f"I = {random.mostly('{1..3}', '{1..4}', '{}')} N = {random.one('{0..2}', '{0..3}', '{0; 1; 3}')}"
    ]
    known = random.one(
        "i < j => f(i) < f(j)",
        "i < j => f(i) > f(j)",
        "i < j => f(i) =< f(j)",
        "i ~= j => f(i) ~= f(j)",
        "true",
    )
    gap = random.one("f(@) - f(#)", "abs(f(@) - f(#))", "f(#) - f(@)", "f(@) + f(#)")
    if random.random() < 0.5:
        pairs = f"i < j & k {random.mostly('<', '=<', '~=')} l & " + random.one(
            "(i ~= k | j ~= l)", "i < k", "(i < k | i = k & j < l)"
        )
        first, second = (gap.replace("@", b).replace("#", a) for a, b in ("ij", "kl"))
        differ = f"!i[I] j[I] k[I] l[I]: {pairs} => {first} ~= {second}."
    else:
        step = random.mostly(" + 1", " + 2", "")
        first, second = (gap.replace("@", a + step).replace("#", a) for a in "ij")
        pairs = f"{random.one('i < j', 'i ~= j')} & {random.one('j < 3', 'i < 3', 'true')}"
        differ = f"!i[I] j[I]: {pairs} => {first} ~= {second}."
    return declarations, [f"!i[I] j[I]: {known}.", differ], tables


def _graph(random):
    """Declarations, tables, and the formula for an arc from `x` to `y`."""
    if random.random() < 0.4:
        partial = random.mostly("", "partial ")
        arc = random.mostly("f(x) = y", "f(y) = x", "(f(x) = y | f(y) = x)")
        return (
            ["type N isa int", f"{partial}f(N) : N"],
            [f"N = {random.mostly('{1..3}', '{1..4}', '{1}')}"],
            arc,
        )
    nodes = random.one("123", "1234")
    rows = random.sample(_pairs(nodes), 8)
    tables = [f"N = {{1..{nodes[-1]}}} e<ct> = {random.some(rows[:1], 0.5)} e<u> = {{{'; '.join(rows[1:])}}}"]
    arc = random.mostly("e(x, y)", "(e(x, y) | e(y, x))", "e(x, y) & x ~= y", "e(x, y) & y > 1")
    return ["type N isa int", "e(N, N)"], tables, arc


def _degrees(random, arc):
    found = []
    for node, other in "xy", "yx":
        guard = random.mostly("", f"{node} ~= 1 => ", f"{node} ~= 1 => ", f"{node} > 2 => ")
        twin = arc.replace(other, "z")
        found.append(
            random.mostly(
                random.one(
                    f"!{node}[N]: {guard}{random.one('?1', '?=<1')} {other}[N]: {arc}.",
                    f"!{node}[N]: {guard}#{{{other}[N]: {arc}}} < 2.",
                    f"!x[N] y[N] z[N]: {guard}({arc} & {twin} => {other} = z).",
                ),
                f"!{node}[N]: ?{other}[N]: {arc}.",
                f"!{node}[N]: ?=<2 {other}[N]: {arc}.",
                f"!x[N]: #{{y[N]: {arc}}} {random.one('=', '=<')} #{{y[N]: {arc.translate(_TURNED)}}}.",
                "",
            )
        )
    return found


_TURNED = str.maketrans("xy", "yx")


def circuit(random):
    declarations, tables, arc = _graph(random)
    root = random.mostly("1", "root", "2", "7")
    declarations += ["r(N)", *([random.mostly("", "partial ") + "root : N"] if root == "root" else [])]
    first = (
        f"!x[N] y[N]: r(y) <- x = {root} & {arc}."
        if random.random() < 0.2
        else f"!y[N]: r(y) <- {arc.replace('x', root)}."
    )
    base = random.mostly(random.one(f"r({root}).", first), f"r({root}). {first}", "r(1). r(2).", "")
    demand = random.one(
        "!x[N]: r(x).", "!x[N]: r(x).", "!x[N]: x > 1 => r(x).", f"!x[N] y[N]: {arc} => r(x).", "r(2).", ""
    )
    rules = f"{{ {base} !x[N] y[N]: r(y) <- r(x) & {arc}. }}"
    return declarations, [*_degrees(random, arc), rules, demand], tables


def closure(random):
    declarations, tables, arc = _graph(random)
    declarations += ["t(N, N)", "on(N)"]
    tables.append(random.mostly("on<ct> = {1}" if "{1}" in tables[0] else "on<ct> = {1; 3}", "on = {1}"))

    def edge(a, b):
        return arc.translate(str.maketrans("xy", a + b))

    def guards(*options):
        return "".join(f" & {each}" for each in options if random.random() < 0.25)

    ends = random.mostly(" & on(a) & on(b)", "", " & on(a)", " & on(b)")
    rules = [random.mostly(f"!a[N] b[N]: t(a, b) <- {edge('a', 'b')}{ends}{guards('a ~= b')}.", "")]
    rules.append(random.mostly("", "!a[N]: t(a, a) <- on(a).", "!a[N]: t(a, a)."))
    step = random.one(
        "t(a, m) & t(m, b)", f"t(a, m) & {edge('m', 'b')} & on(b)", f"on(a) & {edge('a', 'm')} & t(m, b)"
    )
    more = guards("on(a)", "on(m)", "on(b)", "a ~= b", "a ~= m", "m ~= b") + random.mostly(
        "", " & a < b", " & m > 1", " & b > 1", " & a > 1"
    )
    rules.append(f"!a[N] m[N] b[N]: t(a, b) <- {step}{more}.")
    rules.append(random.mostly("", f"!a[N] b[N]: t(a, b) <- t(b, a){guards('on(a)', 'a ~= b', 'a < b')}."))
    pairs = random.one(
        "on(a) & on(b) & a ~= b", "on(a) & on(b)", "a ~= b", "a < b & on(a) & on(b)", "a = 1", "on(a)"
    )
    demand = random.mostly(f"!a[N] b[N]: {pairs} => t(a, b).", "", "!a[N]: ~t(a, a).", "!b[N]: t(1, b).")
    sentences = random.one([], [], [f"!x[N] y[N]: {arc} => {arc.translate(_TURNED)}."], _degrees(random, arc))
    return declarations, [*sentences, "{ " + " ".join(rules) + " }", demand], tables


PLANTS = {each.__name__: each for each in (distinct, no_overlap, cumulative, circuit, closure)}


def planted(kind, seed):
    """The problem, and its text for a failure's message."""
    declarations, sentences, tables = PLANTS[kind](Drawer(f"{kind} {seed}"))
    blocks = "; ".join(declarations), "\n".join(sentences), "\n".join(tables)
    return problem_of(*blocks), "\n".join([f"{kind}, seed {seed}", *blocks])
