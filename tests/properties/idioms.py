"""What people write and the compiler treats specially, in its many spellings and with near misses."""

from itertools import combinations
from itertools import pairwise as adjacent

from tests.properties.drafts import FORMULA, NUMBER, phrase
from tests.properties.grammar import application, quantified, typed

_DIFFERENT = (
    "{apart} => {a} ~= {b}",
    "{apart} => ~({a} = {b})",
    "{a} = {b} => ~({apart})",
    "{a} = {b} => {same}",
    "~({apart} & {a} = {b})",
    "{same} | {a} ~= {b}",
    "{a} ~= {b} <= {apart}",
)
_NOT_QUITE_DIFFERENT = ("{apart} => {a} < {b}", "{apart} <=> {a} ~= {b}", "{a} ~= {b} => {same}")
_EXCLUSIVE = (
    "{a} & {b} => {same}",
    "{apart} => ~({a}) | ~({b})",
    "~({a} & {b} & {apart})",
    "{a} & {apart} => ~({b})",
)
_NOT_QUITE_EXCLUSIVE = ("{a} & ~({b}) => {same}", "{a} | {b} => {same}", "{a} & {b} => {apart}")


def _renamed(text, names):
    parts = tuple(_renamed(part, names) for part in text.parts)
    return text._replace(template=names.get(text.template, text.template), parts=parts)


def _terms(scope):
    return [phrase(type_.sort, name) for name, type_ in scope]


def pairwise(grammar):
    """All-different or at-most-one as a sentence about two bindings, or something that looks like one."""
    random, chance = grammar.random, grammar.chance
    symbol = grammar.symbol(lambda s: s.arguments and s in grammar.signature.open)
    if symbol is None:
        return None
    scope = grammar.variables(symbol.arguments)
    own = tuple(v for v in scope if chance(0.5)) or (random.choice(scope),)
    types = [random.choice([t for t in grammar.signature.types if t.sort == v[1].sort]) for v in own]
    twins = grammar.variables(types if chance(0.15) else [type_ for _, type_ in own])
    pairs = [(x, y) for (x, _), (y, _) in zip(own, twins, strict=True)]
    first = application(symbol, _terms(scope))
    if first.sort == NUMBER and chance(0.5):
        first = phrase(NUMBER, f"(@ {random.choice('+-*/%')} @)", first, grammar.term(NUMBER, scope, 0))
    if symbol.result and chance(0.25) and (value := grammar.variables([symbol.result])):
        first, scope = phrase(FORMULA, "@ = @", first, *_terms(value)), scope + value
    elif chance(0.1):
        first = grammar.formula(scope, 1)
    forms = (
        (_EXCLUSIVE, _NOT_QUITE_EXCLUSIVE) if first.sort == FORMULA else (_DIFFERENT, _NOT_QUITE_DIFFERENT)
    )
    is_ordered = not grammar.features.isdisjoint(("order", "integers")) and chance(0.7)
    relation = random.choice(("~=", "~=", "~=", "<", "<", ">", "=<") if is_ordered else ("~=",))
    body = random.choice([form for form in forms[chance(0.12)] if is_ordered or " < " not in form]).format(
        a=first,
        b=_renamed(first, dict(pairs)),
        apart="(" + random.choice((" | ", " | ", " & ")).join(f"{x} {relation} {y}" for x, y in pairs) + ")",
        same="(" + random.choice((" & ", " & ", " | ")).join(f"{x} = {y}" for x, y in pairs) + ")",
    )
    body = phrase(FORMULA, f"({body})")
    if chance(0.25):
        guard = grammar.formula(scope, 0)
        body = phrase(FORMULA, "(@ & @ => @)", guard, _renamed(guard, dict(pairs)), body)
    if chance(0.2):
        body = phrase(FORMULA, "(@ => @)", grammar.formula(scope + twins, 0), body)
    return quantified("!", random.sample(scope + twins, len(scope + twins)), body)


def diagonal(grammar):
    """No two tuples of a relation agree on a term, as with queens."""
    symbol = grammar.symbol(lambda s: len(s.columns) == 2 and all(t.sort == NUMBER for t in s.columns))
    if symbol is None:
        return None
    scope = grammar.variables(symbol.columns * 2)
    a, b, c, d = (name for name, _ in scope)
    atom = symbol.name + ("({}) = {}" if symbol.result else "({}, {})")
    clash = (f"{a} + {b} = {c} + {d}", f"{a} - {c} = {b} - {d}", f"abs({a} - {c}) = abs({b} - {d})")
    apart = (f"{a} ~= {c}", f"{a} < {c}", f"({a} ~= {c} | {b} ~= {d})", f"{b} ~= {d}", f"{a} =< {c}")
    parts = (atom.format(a, b), atom.format(c, d), grammar.random.choice(apart), grammar.random.choice(clash))
    return quantified(
        "!", scope, phrase(FORMULA, "(@ & @ & @ => ~(@))", *(phrase(FORMULA, p) for p in parts))
    )


def undirected(grammar):
    """A symbol whose arguments commute, or nearly, and a pattern of its tuples on ascending variables."""
    symbol = grammar.symbol(lambda s: len(s.arguments) == 2 and s.arguments[0].sort == s.arguments[1].sort)
    if symbol is None or grammar.features.isdisjoint(("order", "integers")):
        return None
    random, ends = grammar.random, grammar.variables(symbol.arguments)
    link = "=" if symbol.result else random.choice(("<=>", "=>", "|"))
    both_ways = (application(symbol, _terms(ends)[::step]) for step in (1, -1))
    commutes = quantified("!", ends, phrase(FORMULA, f"(@ {link} @)", *both_ways))
    scope = grammar.variables([symbol.arguments[0]] * random.choice((2, 3, 3)))
    order = " & ".join(
        f"{x} {random.choice(('<',) * 6 + ('=<', '>'))} {y}" for (x, _), (y, _) in adjacent(scope)
    )
    edges = [application(symbol, _terms(pair)) for pair in combinations(scope, 2) if grammar.chance(0.9)]
    if symbol.result:
        edges = [phrase(FORMULA, "@ = @", *pair) for pair in combinations(edges, 2)]
    pattern = phrase(FORMULA, "~(" + " & ".join([order, *"@" * len(edges)]) + ")", *edges)
    return phrase(FORMULA, "(@ & @)", commutes, quantified("!", scope, pattern))


def counting(grammar):
    """So many tuples in each row or column."""
    symbol = grammar.symbol(lambda s: s.columns and s in grammar.signature.open)
    if symbol is None:
        return None
    scope = grammar.variables(symbol.columns)
    atom = application(symbol, _terms(scope)[: len(symbol.arguments)])
    atom = phrase(FORMULA, "@ = @", atom, _terms(scope)[-1]) if symbol.result else atom
    if grammar.chance(0.2):
        atom = phrase(FORMULA, "(@ & @)", atom, grammar.formula(scope, 0))
    inner = tuple(v for v in scope if grammar.chance(0.4)) or (grammar.random.choice(scope),)
    forms = (
        "?1 X: @",
        "?1 X: @",
        "?=<1 X: @",
        "?<2 X: @",
        "? X: @",
        "?2 X: @",
        "#{X: @} =< 1",
        "1 = #{X: @}",
    )
    body = phrase(FORMULA, f"({grammar.random.choice(forms).replace('X', typed(inner))})", atom)
    return quantified("!", [v for v in scope if v not in inner], body)


def reachability(grammar, symbol):
    """Rules that spread a symbol from some tuples to others, through any step."""
    scope, earlier = grammar.variables(symbol.columns), grammar.variables(symbol.columns[-1:])
    head, source = application(symbol, _terms(scope)), application(symbol, _terms(scope[:-1] + earlier))
    step = grammar.formula(scope[-1:] + earlier, 0)
    forms = ("? X: @ & @", "? X: @ & @", "! X: @ <= @", "? X: ~@ & @", "?>=2 X: @ | @", "#{X: @ & @} ~= 1")
    spread = phrase(FORMULA, f"({grammar.random.choice(forms).replace('X', typed(earlier))})", source, step)
    template = f"!{typed(scope)}: @ <- @"
    head = head._replace(sort="head")
    return phrase("rule", template, head, grammar.formula(scope, 0)), phrase("rule", template, head, spread)
