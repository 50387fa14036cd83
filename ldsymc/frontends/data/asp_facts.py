"""Files of ASP facts, as the ASP competitions publish their instances.

Runs of plain facts are cut up by regular expressions. Only a fact with an interval, a pool or a nested term
goes through the parser.
"""

import re
from collections.abc import Iterable
from itertools import product, repeat
from math import prod

import numpy as np

from ldsymc.errors import InputError, Place
from ldsymc.frontends.assembly.tuples import OBJECT_COST, check_listing, checked_integer, parse_integer
from ldsymc.frontends.data.frames import INTEGER_TEXT, Column, Frame
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.tokens import END, OPERATOR, SPACE, Lexicon, Token, Tokens
from ldsymc.ir.elements import Constructed, Element
from ldsymc.limits import Limits

_NAME = r"_*+[^\W\dA-Z_][\w']*+"
_LEXICON = Lexicon(
    rf"{SPACE}+|%\*.*?\*%|%[^\n]*",
    {
        "NAME": _NAME,
        "VARIABLE": r"[A-Z_][\w']*",
        "NUMBER": "[0-9]+",
        "STRING": r'"(?>[^"\\\n]|\\.)*+"',
        "DIRECTIVE": "#[a-z]+",
        OPERATOR: r"\.\.|:[-~]|[-+*(),;.=/]",
    },
    {},
)
_ARGUMENT = rf' *(?:{INTEGER_TEXT}|{_NAME}|"[^"\\,()%\n]*") *'
_PLAIN_FACTS = re.compile(rf"(?>\s*+{_NAME}\({_ARGUMENT}(?>,{_ARGUMENT})*+\)\.(?!\.))++")
_PLAIN_FACT = re.compile(r"([^\s(]+)\(([^)]*)\)\.")
_ESCAPES = {"n": "\n"}
_ONLY_FACTS = "an ASP file is read as data: state the rules in the theory"


def parse_term(text: str) -> Element:
    """A constructed element in a cell, such as `go(hall, 3)`."""
    parser = AspFacts([], Limits())
    elements = parser.lone_term(Source("<cell>", text))
    if len(elements) != 1:
        raise InputError(f"{text!r:.60} is not one element")
    return elements[0]


class AspFacts:
    """The facts of some files, by predicate and arity. `#const n = 3.` counts as the fact `n(3).`"""

    def __init__(self, sources: Iterable[Source], limits: Limits) -> None:
        self._limits = limits
        self.places: dict[tuple[str, int], Place] = {}
        """The first fact of each predicate."""
        self.constants: dict[str, Element] = {}
        self._plain: dict[tuple[str, int], list[tuple[Source, list[str]]]] = {}
        self._parsed: dict[tuple[str, int], list[tuple[Token, list[tuple[Element, ...]]]]] = {}
        for source in sources:
            self._read(source)

    def frame(self, name: str, arity: int) -> Frame:
        plain, parsed = self._plain.get((name, arity), []), self._parsed.get((name, arity), [])
        texts = [text for _, written in plain for text in written]
        cells, rows = ",".join(texts).split(",") if texts else [], [row for _, some in parsed for row in some]
        columns = []
        for at in range(arity):
            written, more = Column.of(cells[at::arity]), Column.of([row[at] for row in rows])
            labels = [*(self._plain_element(str(label).strip()) for label in written.labels), *more.labels]
            indices = np.concatenate([written.indices, more.indices + len(written.labels)])
            columns.append(Column([self._resolved(label) for label in labels], indices))

        def locate(row: int, _: int) -> Place:
            for source, written in plain:
                if 0 <= row < len(written):
                    return source.place(source.text.find(f"{name}({written[row]})."))
                row -= len(written)
            for token, some in parsed:
                if 0 <= row < len(some):
                    return token.place
                row -= len(some)
            return self.places[name, arity]

        return Frame(columns, None, locate)

    def _plain_element(self, text: str) -> Element:
        return text[1:-1] if text[0] == '"' else int(text) if text[0] in "-0123456789" else Constructed(text)

    def _resolved(self, element: object) -> object:
        """A bare name is a string, unless `#const` defines it."""
        if not isinstance(element, Constructed):
            return element
        if not element.arguments:
            return self.constants.get(element.name, element.name)
        return Constructed(element.name, tuple(map(self._resolved, element.arguments)))  # type: ignore[arg-type]

    def _read(self, source: Source) -> None:
        tokens = self._tokens = Tokens(source, _LEXICON, self._limits)
        self._read_constants(source)
        plain: list[tuple[str, str]] = []
        while not tokens.at(END):
            if run := _PLAIN_FACTS.match(source.text, tokens.next.start):
                plain += _PLAIN_FACT.findall(source.text, *run.span())
                tokens.resume(Token(".", ".", run.end() - 1, source))
            elif tokens.at("DIRECTIVE"):
                self._directive()
            else:
                self._fact()
        self._add_plain(source, plain)

    def _read_constants(self, source: Source) -> None:
        """A `#const` also holds for the facts above it."""
        uncommented = re.sub(r"%\*(?s:.*?)\*%|%.*", "", source.text) if "#const" in source.text else ""
        for name, value in re.findall(rf"#const\s+({_NAME})\s*=\s*({INTEGER_TEXT})\s*\.", uncommented):
            self.constants[name] = int(value)

    def _add_plain(self, source: Source, facts: list[tuple[str, str]]) -> None:
        if not facts:
            return
        names, texts = Column.of([name for name, _ in facts]), [text for _, text in facts]
        arities = np.fromiter(map(str.count, texts, repeat(",")), np.int64, len(texts)) + 1
        keys = names.indices * (int(arities.max()) + 1) + arities
        order = np.argsort(keys, kind="stable")
        for run in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            name, written = str(names.cell(run[0])), list(map(texts.__getitem__, run.tolist()))
            key = (name, int(arities[run[0]]))
            self.places.setdefault(key, source.place(source.text.find(f"{name}({written[0]}).")))
            self._plain.setdefault(key, []).append((source, written))

    def _directive(self) -> None:
        tokens = self._tokens
        directive = tokens.take()
        if directive.text == "#const":
            name = tokens.expect("NAME", "a name")
            tokens.expect("=")
            values = self._interval()
            if len(values) != 1:
                raise InputError("a #const has one value", name.place)
            self.constants[name.text] = self._resolved(values[0])  # type: ignore[assignment]
            self._add(name, [(values[0],)], 1)
        elif directive.text in ("#show", "#defined") or (directive.text == "#program" and tokens.at("base")):
            while not tokens.at(".", END):
                tokens.take()
        else:
            raise InputError(f"the directive {directive.text} is not a fact", directive.place, _ONLY_FACTS)
        tokens.expect(".")

    def _fact(self) -> None:
        tokens = self._tokens
        if not tokens.at("NAME"):
            raise tokens.unexpected("a fact", _ONLY_FACTS)
        name = tokens.take()
        if tokens.accept("("):
            for arity, rows in self._pool():
                self._add(name, rows, arity)
        else:
            self._add(name, [()], 0)
        if tokens.at(":-"):
            raise InputError("this is a rule, not a fact", name.place, _ONLY_FACTS)
        tokens.expect(".")

    def _add(self, name: Token, rows: list[tuple[Element, ...]], arity: int) -> None:
        if (name.text, arity) not in self.places:
            self.places[name.text, arity] = name.place
        self._parsed.setdefault((name.text, arity), []).append((name, rows))

    def _pool(self) -> list[tuple[int, list[tuple[Element, ...]]]]:
        """After `(`: for each alternative between semicolons, its arity and its rows."""
        tokens, alternatives = self._tokens, []
        with tokens.nested():
            while True:
                choices = [] if tokens.at(")") else [self._interval()]
                while tokens.accept(","):
                    choices.append(self._interval())
                self._check_size(prod(map(len, choices)))
                alternatives.append((len(choices), list(product(*choices))))
                if not tokens.accept(";"):
                    break
        tokens.expect(")")
        return alternatives

    def _check_size(self, count: int) -> None:
        if count * OBJECT_COST > self._limits.atoms:
            check_listing("this fact", count, self._tokens.last.place, self._limits, OBJECT_COST)

    def lone_term(self, source: Source) -> list[Element]:
        self._tokens = Tokens(source, _LEXICON, self._limits)
        elements = self._term()
        self._tokens.expect(END, "the end of the cell")
        return list(map(self._resolved, elements))  # type: ignore[arg-type]

    def _interval(self) -> list[Element]:
        elements = self._sum()
        if not self._tokens.accept(".."):
            return elements
        low, high = self._integer(elements), self._integer(self._sum())
        self._check_size(high - low + 1)
        return list(range(low, high + 1))

    def _integer(self, elements: list[Element]) -> int:
        value = self._resolved(elements[0]) if len(elements) == 1 else None
        if not isinstance(value, int):
            raise InputError("this needs an integer", self._tokens.last.place, "define a name with #const")
        return value

    def _sum(self) -> list[Element]:
        elements = self._product()
        while sign := self._tokens.accept("+", "-"):
            left, right = self._integer(elements), self._integer(self._product())
            elements = [checked_integer(left + right if sign.kind == "+" else left - right, sign.place)]
        return elements

    def _product(self) -> list[Element]:
        elements = self._term()
        while sign := self._tokens.accept("*"):
            elements = [checked_integer(self._integer(elements) * self._integer(self._term()), sign.place)]
        return elements

    def _term(self) -> list[Element]:
        tokens = self._tokens
        if tokens.accept("-"):
            with tokens.nested():
                return [-self._integer(self._term())]
        if token := tokens.accept("NUMBER"):
            return [parse_integer(token.text, token.place if len(token.text) > 18 else None)]
        if token := tokens.accept("STRING"):
            return [re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), token.text[1:-1])]
        if token := tokens.accept("("):
            rows = [row for _, some in self._pool() for row in some]
            if any(len(row) != 1 for row in rows):
                raise InputError(
                    "a tuple cannot be an element", token.place, "give it a name, as in pair(1,2)"
                )
            return [row[0] for row in rows]
        if not tokens.at("NAME"):
            is_variable = tokens.at("VARIABLE")
            raise tokens.unexpected(
                "an element", "a capital starts a variable: quote it" if is_variable else None
            )
        name = tokens.take().text
        if not tokens.accept("("):
            return [Constructed(name)]
        return [Constructed(name, row) for _, some in self._pool() for row in some]
