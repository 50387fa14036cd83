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
        return f"extern V::{self.name}/{len(self.arguments)}" + (":1" if self.result else "")

    @property
    def table_count(self):
        values = len(self.result.elements) + self.partial if self.result else 2
        return values ** prod(len(type_.elements) for type_ in self.arguments)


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

    def _chance(self, probability):
        return self._random.random() < probability

    def _types(self):
        def plain(name, sizes):
            size = 0 if "empty" in self._features and self._chance(0.4) else self._random.choice(sizes)
            size += self._random.randint(2, 6) if size and "large" in self._features else 0
            return Type(name, name, tuple(f"{name.lower()}{i}" for i in range(size)), f"type {name}")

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
        if self._chance(0.5):
            return Symbol(f"p{index}", arguments)
        partial = "partial" in self._features and self._chance(0.6)
        return Symbol(f"f{index}", arguments[:2], self._random.choice(pool), partial)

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


def _table(symbol, tag, rows):
    if not symbol.columns:
        return f"{symbol.name} = {'true' if rows else 'false'}"
    entries = (",".join(row[:-1]) + "->" + row[-1] if symbol.result else ",".join(row) for row in rows)
    return f"{symbol.name}{tag} = {{ {'; '.join(entries)} }}"
