"""Random types, symbols and tables: small enough for brute force, and with symmetry left in them."""

from itertools import product
from math import prod
from typing import NamedTuple

from tests.properties.drafts import NUMBER

_INTEGER_SETS = (
    "0 1",
    "1 2",
    "0 1 2",
    "1 2 3",
    "-1 0 1",
    "-2 -1",
    "-3 0 2",
    "-2 1 4",
    "0 1 2 3",
    "-2 -1 1 2",
    "2",
)
_LARGE_INTEGER_SETS = (
    "1 2 3 4 5 6 7 8",
    "-4 -3 -2 -1 0 1 2 3 4 5 6 7",
    "-31 -7 0 2 3 12 40 97",
    "-900 -13 1 5 250 1001 4096",
)


class Type(NamedTuple):
    name: str
    sort: str
    """Terms of one sort can be compared, and fit the same positions."""
    elements: tuple[str, ...]
    declaration: str


class Symbol(NamedTuple):
    name: str
    arguments: tuple[Type, ...]
    result: Type | None = None
    partial: bool = False
    is_overloaded: bool = False

    @property
    def full_name(self):
        """As a structure has to write it."""
        types = ",".join(t.name for t in self.arguments) + (f":{self.result.name}" if self.result else "")
        return f"{self.name}[{types}]" if self.is_overloaded else self.name

    @property
    def columns(self):
        return self.arguments + ((self.result,) if self.result else ())

    @property
    def declaration(self):
        arguments = f"({', '.join(t.name for t in self.arguments)})" if self.arguments else ""
        return (
            "partial " * self.partial
            + self.name
            + arguments
            + (f" : {self.result.name}" if self.result else "")
        )

    @property
    def extern(self):
        if self.is_overloaded:
            return f"extern V::{self.full_name}"
        return f"extern V::{self.name}/{len(self.arguments)}" + (":1" if self.result else "")

    @property
    def table_count(self):
        values = len(self.result.elements) + self.partial if self.result else 2
        return values ** prod(len(type_.elements) for type_ in self.arguments)


INT = Type("int", NUMBER, ("1", "2", "3"), "")
STRING = Type("string", "string", ("s0", "s1"), "")
"""The built-in types, with the elements to which tables and axioms keep a symbol over them."""


class Signature:
    """Draws on construction. At most `budget` structures expand its tables."""

    def __init__(self, random, features, budget):
        self._random, self._features = random, features
        self.types = self._types()
        self.tables = [
            f"{t.name} = {{ {'; '.join(t.elements)} }}"
            for t in self.types
            if "constructed" not in t.declaration
        ]
        self._shuffle = self._permutation()
        self.open, self.given = [], []
        for _ in range(12):
            symbol = self._symbol(len(self.open))
            if (
                len(self.open) < 3
                and symbol.table_count <= budget
                and (symbol.table_count or (self._chance(0.05) and symbol.arguments))
            ):
                budget //= max(1, symbol.table_count)
                self.open.append(symbol)
                if "three-valued" in features and self._chance(0.6):
                    self.tables += self._three_valued(symbol)
        self.open = self.open or [Symbol("p0", ())]
        for index in range(3, 3 + random.choice((0, 1, 1, 2))):
            if (symbol := self._symbol(index)).table_count:
                self.given.append(symbol)
                self.tables.append(_table(symbol, "", self._rows(symbol)))
        self.symbols = self.open + self.given
        self.declarations = [item.declaration for item in self.types + self.symbols]
        self.axioms = [bound for symbol in self.open for bound in _bounds(symbol)]
        self.named = {}
        """For each sort of strings, the elements that formulas may name."""
        if "strings" in features:
            self._name_elements()
        if "derived" in features:
            self._derive_elements()

    def _name_elements(self):
        """Each is named at least once, by a sentence or by a definition that the input decides."""
        self.named[STRING.sort] = STRING.elements
        for type_ in self.types:
            if type_.declaration.endswith("isa string"):
                named = self.named[type_.sort] = [e for e in type_.elements if self._chance(0.3)]
                if named and self._chance(0.5):
                    self.declarations.append(f"named{type_.name}({type_.name})")
                    self.axioms.append("{ " + " ".join(f'named{type_.name}("{e}").' for e in named) + " }")
                else:
                    self.axioms += [f'?x[{type_.name}]: x = "{e}".' for e in named]

    def _derive_elements(self):
        """Leaves a type's elements to be found in a table."""
        type_ = self._random.choice([t for t in self.types if t.name in ("A", "B")])
        self.declarations.append(f"all{type_.name}({type_.name})")
        self.tables = [f"all{line}" if line.startswith(f"{type_.name} =") else line for line in self.tables]

    def _chance(self, probability):
        return self._random.random() < probability

    def _types(self):
        def plain(name, sizes):
            size = 0 if "empty" in self._features and self._chance(0.4) else self._random.choice(sizes)
            size += self._random.randint(2, 6) if size and "large" in self._features else 0
            declaration = f"type {name}" + " isa string" * ("strings" in self._features)
            return Type(name, name, tuple(f"{name.lower()}{i}" for i in range(size)), declaration)

        def integers(name):
            elements = self._random.choice(
                _LARGE_INTEGER_SETS if "large" in self._features else _INTEGER_SETS
            ).split()
            is_empty = "empty" in self._features and self._chance(0.15)
            return Type(name, NUMBER, () if is_empty else tuple(elements), f"type {name} isa int")

        types = [plain("A", (2, 2, 3, 3, 3, 4))]
        if self._chance(0.5):
            types.append(plain("B", (1, 2, 2, 3)))
        if "subtypes" in self._features:
            types.append(
                Type("Sub", "A", tuple(e for e in types[0].elements if self._chance(0.6)), "type Sub isa A")
            )
        if "integers" in self._features:
            types += [integers(name) for name in ("N", "M")[: self._random.randint(1, 2)]]
        if "constructed" in self._features:
            elements = ("none", *(f"some({element})" for element in types[0].elements))
            types.append(Type("K", "K", elements, "type K constructed from { none, some(A) }"))
        return types

    def _symbol(self, index):
        pool = self.types + [t for t in self.types if t.sort == NUMBER]
        arguments = tuple(self._random.choices(pool, k=self._random.choice((0, 1, 1, 1, 1, 2, 2, 2, 3))))
        built_in = [INT] + [STRING] * ("strings" in self._features)
        is_built_in = "built-in" in self._features and self._chance(0.4)
        if self._chance(0.5):
            arguments = (*arguments[:1], self._random.choice(built_in)) if is_built_in else arguments
            return self._perhaps_overloaded(Symbol(f"p{index}", arguments))
        partial = "partial" in self._features and self._chance(0.6)
        result = self._random.choice(built_in if is_built_in else pool)
        return self._perhaps_overloaded(Symbol(f"f{index}", arguments[:2], result, partial))

    def _perhaps_overloaded(self, symbol):
        """Under the name `o`, unless a use of it could then mean another symbol."""

        def shape(other):
            return len(other.arguments), "strings" in self._features or [t.sort for t in other.arguments]

        rivals = [shape(other) for other in self.open + self.given if other.is_overloaded]
        if "overloading" in self._features and symbol.arguments and shape(symbol) not in rivals:
            return symbol._replace(name="o", is_overloaded=True)
        return symbol

    def _permutation(self):
        """One that the tables mostly respect, so that they have automorphisms."""
        images = {}
        for type_ in self.types:
            if type_.name in ("A", "B"):
                images.update(
                    zip(type_.elements, self._random.sample(type_.elements, len(type_.elements)), strict=True)
                )
        return images

    def _rows(self, symbol):
        if symbol.result:
            return self._graph(symbol)
        atoms = list(product(*(type_.elements for type_ in symbol.columns)))
        density = self._random.choice((0.15, 0.3, 0.6))
        rows = [row for row in atoms if self._chance(density)]
        if self._chance(0.75):
            for row in rows:
                if (image := tuple(self._shuffle.get(e, e) for e in row)) in atoms and image not in rows:
                    rows.append(image)
        return rows

    def _graph(self, function):
        values, graph = list(function.result.elements), {}
        values = self._random.sample(values, min(len(values), 2)) + [None] * function.partial
        for arguments in product(*(type_.elements for type_ in function.arguments)):
            value = self._random.choice(values)
            while arguments not in graph:
                graph[arguments] = value
                *images, value = (self._shuffle.get(e, e) for e in (*arguments, value))
                fits = all(e in t.elements for e, t in zip((*images, value), function.columns, strict=True))
                arguments = tuple(images) if fits else arguments
        return [(*arguments, value) for arguments, value in graph.items() if value is not None]

    def _three_valued(self, symbol):
        if not symbol.table_count or not symbol.arguments:
            return []
        rows = self._rows(symbol)
        true = (
            [row for row in rows if self._chance(0.5)]
            if symbol.result
            else rows[: self._random.choice((1, 9))]
        )
        others = [row for row in product(*(t.elements for t in symbol.columns)) if row not in rows]
        false = [row for row in others if self._chance(0.3)]
        unknown = [row for row in rows + others if row not in true + false]
        tags = self._random.choice((["ct"], ["cf"], ["ct", "cf"], ["ct", "u"], ["cf", "u"]))
        return [_table(symbol, f"<{tag}>", {"ct": true, "cf": false, "u": unknown}[tag]) for tag in tags]


def _bounds(symbol):
    """Sentences that keep the last column of an open symbol finite, if it is of a built-in type."""
    if not symbol.columns or symbol.columns[-1] not in (INT, STRING):
        return []
    variables = " ".join(f"y{i}[{type_.name}]" for i, type_ in enumerate(symbol.columns))
    *others, last = names = [f"y{i}" for i in range(len(symbol.columns))]
    applied = symbol.name + (f"({', '.join(others)})" if others else "")
    atom = f"{applied} = {last}" if symbol.result else f"{symbol.name}({', '.join(names)})"
    bound = f"1 =< {last} =< 3" if symbol.columns[-1] == INT else f'{last} = "s0" | {last} = "s1"'
    return [f"!{variables}: {atom} => {bound}."]


def _table(symbol, tag, rows):
    if not symbol.columns:
        return f"{symbol.name} = {'true' if rows else 'false'}"
    entries = (",".join(row[:-1]) + "->" + row[-1] if symbol.result else ",".join(row) for row in rows)
    return f"{symbol.full_name}{tag} = {{ {'; '.join(entries)} }}"
