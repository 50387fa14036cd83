"""Random problems said in other words, and random lists of ground sentences with planted symmetry."""

from dataclasses import replace
from itertools import product
from random import Random

from ldsymc.ir import formulas as f
from ldsymc.ir.build import at_most, cardinality, conjunction, disjunction, equal, forall, less, plus
from ldsymc.ir.problem import Definition, Rule, Sentence
from ldsymc.ir.rewriting import with_fresh_variables
from ldsymc.ir.traversal import free_variables, map_children, substitute
from ldsymc.ir.vocabulary import Symbol
from tests.helpers.problems import load, specification

ZERO, ONE, TWO = map(f.Value, range(3))


def _indicator(condition, weight=1):
    return f.Conditional(condition, f.Value(weight), ZERO)


class Rewording:
    """The problem with its sentences reworded. Its models are the same, but for the values of new helpers."""

    def __init__(self, problem, seed):
        self._random, self._helpers, self._sentences, self._definitions = Random(seed), [], [], []
        sentences = [replace(s, formula=self._reworded(s.formula)) for s in problem.sentences]
        self.problem = replace(
            problem,
            symbols=(*problem.symbols, *self._helpers),
            output=(*problem.output, *self._helpers),
            sentences=(*self._sentences, *sentences),
            definitions=(*problem.definitions, *self._definitions),
        )

    def _reworded(self, node):
        if isinstance(node, f.Not | f.And | f.Or | f.Implies | f.Iff | f.Forall | f.Exists):
            node = map_children(node, self._reworded)
        if self._random.random() < 0.5:
            return node
        if isinstance(node, f.Forall):
            return self._none(node.variables, f.Not(node.body))
        if isinstance(node, f.Exists):
            return f.Not(self._none(node.variables, node.body))
        return self._random.choice([self._helper, self._helper, self._arithmetic])(node)

    def _none(self, variables, condition):
        count = cardinality(variables, condition)
        weighted = f.Aggregate(f.Fold.SUM, (f.WeightedSet(variables, f.TRUE, _indicator(condition, 3)),))
        everything = with_fresh_variables(cardinality(variables, f.TRUE))
        ways = [
            equal(count, ZERO),
            less(count, ONE),
            f.Not(at_most(ONE, count)),
            at_most(weighted, TWO),
            equal(cardinality(variables, f.Not(condition)), everything),
        ]
        rows = list(product(*(map(f.Value, v.type.domain.codes.tolist()) for v in variables)))
        if len(rows) <= 9:
            instances = [substitute(condition, dict(zip(variables, row, strict=True))) for row in rows]
            ways += [conjunction(map(f.Not, instances)), f.Not(disjunction(instances))] * 2
            ways.append(equal(plus(*map(_indicator, instances)), ZERO))
        return self._random.choice(ways)

    def _arithmetic(self, formula):
        if isinstance(formula, f.Or):
            return less(ZERO, plus(*map(_indicator, formula.parts)))
        if isinstance(formula, f.And):
            return equal(plus(*map(_indicator, formula.parts)), f.Value(len(formula.parts)))
        return self._random.choice([equal(_indicator(formula), ONE), f.Iff(f.Not(formula), f.FALSE)])

    def _helper(self, formula):
        variables = free_variables(formula)
        symbol = Symbol(f"Helper{len(self._helpers)}", tuple(variable.type for variable in variables))
        if symbol.atom_count > 100:
            return formula
        self._helpers.append(symbol)
        if self._random.random() < 0.5:
            self._definitions.append(Definition((Rule(variables, symbol, variables, formula),)))
        else:
            self._sentences.append(Sentence(forall(variables, f.Iff(f.Atom(symbol, variables), formula))))
        return f.Atom(symbol, variables)


def counting_problem(seed):
    """Counts and sums near the bounds that are rewritten, over partial functions and empty types too."""
    random = Random(seed)
    vocabulary = (
        f"type A isa int; type B isa int; type Bit = {{0..1}} isa int; type N = {{0..2}} isa int; G(A, A); "
        f"{random.choice(['partial ', ''])}f(A) : B; {random.choice(['P(A)', 'P(A)', 'partial P(A) : Bit'])}"
    )
    unary = "P(@) = 1" if "P(A) : Bit" in vocabulary else "P(@)"
    px, py = unary.replace("@", "x"), unary.replace("@", "y")
    size = random.choice([0, 1, 2, 3, 3, 3])
    values = "0; 1; 2" if size < 3 else "0; 1"
    pairs = "; ".join(f"{a},{b}" for a, b in product(range(size), repeat=2) if random.random() < 0.6)

    def condition():
        parts = [
            "f(y) = f(x)",
            "f(y) = f(x)",
            py,
            px,
            "G(x, y)",
            "x ~= y",
            "f(y) < f(x)",
            "f(y + 1) = f(x + 1)",
        ]
        return random.choice([" & ", " & ", " | "]).join(random.sample(parts, random.choice([1, 1, 2])))

    def comparison():
        weight = random.choice(["2", "y", "f(y)", "y - 1", "f(y) * f(x)"])
        guard = condition()
        terms = [f"#{{y[A]: {condition()}}}"] * 4 + [
            f"sum{{y[A]: {condition()}: {weight}}}",
            f"#{{y[A]: {condition()}}} + #{{y[A]: {condition()}}}",
            f"#{{y[A]: {guard}}} - #{{y[A]: ({guard}) & {py}}}",
            f"2 * #{{y[A]: {condition()}}} - 1",
            "abs(f(x) - f(0))",
            "f(x) - f(0)",
            "f(x) + f(0)",
            "#{k[B]: f(x) = k | f(1) = k}",
        ]
        sides = [random.choice(terms), str(random.choice([0, 0, 1, 1, 1, 2, size, -1]))]
        random.shuffle(sides)
        return f" {random.choice(['=', '=', '~=', '<', '=<'])} ".join(sides)

    others = [
        "f(x) < f(0) | f(x) > f(0)",
        "f(x) =< f(0) & f(0) =< f(x)",
        f"?y[A]: {py} & !z[A]: {unary.replace('@', 'z')} => z = y",
    ]
    body = random.choice(["@", "@", "~(@)", f"{px} => @", f"(@) <=> {px}", "G(x, x) <=> (@)"])
    core = comparison() if random.random() < 0.85 else f"({random.choice(others)})"
    theory = f"{random.choice('!!!?')}x[A]: {body.replace('@', core)}."
    if size and random.random() < 0.25:
        vocabulary += "; h : N"
        theory += (
            f" h = #{{x[A] y[A]: {condition()}}}. {random.choice(['h = 0', 'h < 1', 'h =< 1', 'h > 0'])}."
        )
    elements = "; ".join(map(str, range(size)))
    return load(specification(vocabulary, theory, f"A = {{{elements}}} B = {{{values}}} G = {{{pairs}}}"))


def listed_problem(seed):
    """Ground sentences, closed under a random permutation. The symbols are declared in any order."""
    random = Random(seed)
    propositions, constants = random.choice([(6, 0), (7, 0), (4, 3), (0, 4), (3, 3)])
    values = 3 if not propositions else 2
    partial = random.choice(["", "", "partial "])
    declarations = [f"p{i}" for i in range(propositions)] + [f"{partial}c{i} : T" for i in range(constants)]
    random.shuffle(declarations)
    counts = {"p": propositions, "c": constants, "v": values}
    atoms = ["{p}", "~{p}"] * bool(propositions) * 2
    atoms += [
        "{c} = {v}",
        "{c} ~= {c}",
        "{c} ~= {c}",
        "{c} < {c}",
        "{c} + {c} + {c} =< {v}",
        "{c} ~= 7",
    ] * bool(constants)
    if not propositions:
        declarations.append("Q(T)")
        atoms += ["Q({c})", "~Q({v})", "(?x[T]: Q(x) & x ~= {c})"]
    images = {kind: random.sample(range(count), count) for kind, count in counts.items()}
    sentences = []
    for _ in range(random.randint(1, 3)):
        parts = random.choices(random.sample(atoms, 2), k=random.choice([1, 2, 2, 2, 3, 4]))
        connective = random.choice([" | ", " | ", " | ", " <=> " if len(parts) == 2 else " | ", " & "])
        template = f"{'~' * (connective == ' & ')}({connective.join(f'({part})' for part in parts)})."
        if random.random() < 0.15:
            template = f"#({', '.join(parts)}) {random.choice(['=< 1', '= 1', '>= 2'])}."
        pieces = template.replace("}", "{").split("{")
        kinds, texts = pieces[1::2], pieces[::2]
        row = [random.randrange(counts[kind]) for kind in kinds]
        for _ in range(12):
            names = [f"{kind}{i}".removeprefix("v") for kind, i in zip(kinds, row, strict=True)]
            sentences.append("".join(text + name for text, name in zip(texts, [*names, ""], strict=True)))
            row = [images[kind][i] for kind, i in zip(kinds, row, strict=True)]
    extra, choices = "", {}
    if random.random() < 0.3:
        term = "c0 + c1" if constants else f"#({', '.join(f'p{i}' for i in range(propositions))})"
        extra, choices = f"term cost : V {{ {term} }}", {random.choice(["minimize", "maximize"]): "cost"}
    vocabulary = "; ".join([f"type T = {{0..{values - 1}}} isa int", *declarations])
    return load(specification(vocabulary, " ".join(dict.fromkeys(sentences)), extra=extra), **choices)
