"""Numbers as they are written, as terms, and the terms that are just a number."""

from fractions import Fraction
from math import prod

from ldsymc.errors import InputError, LimitError, Place
from ldsymc.frontends.assembly.tuples import checked_integer, parse_integer
from ldsymc.frontends.text.tokens import Tokens
from ldsymc.ir.elements import MAX_INTEGER
from ldsymc.ir.formulas import Arithmetic, Operator, Term, Value
from ldsymc.ir.ratios import Ratio, exact


def parse_decimal(text: str, place: Place | None) -> int | Ratio:
    """Such as `1.25`, `.5` or `2e-3`."""
    mantissa, _, exponent = text.partition("e")
    whole, _, decimals = mantissa.partition(".")
    decimals = decimals.rstrip("0")
    shift = max(
        -40, min(40, parse_integer(exponent, place) - len(decimals))
    )  # 10^40 is refused like any more
    return checked_number(parse_integer(whole + decimals, place) * Fraction(10) ** shift, place)


def checked_number(number: Fraction, place: Place | None) -> int | Ratio:
    checked_integer(int(number), place)
    if max(abs(number.numerator), number.denominator) > MAX_INTEGER:
        raise LimitError("this number has too many decimals to compute with exactly", place, "round it")
    return exact(number)


def take_number(tokens: Tokens, integer: str) -> int | Ratio:
    """An element without a sign: `3`, `1.25` or `1/3`. `integer` is the dialect's kind of token for `3`."""
    place = tokens.next.place
    if token := tokens.accept("DECIMAL"):
        return parse_decimal(token.text, place)
    numerator = parse_integer(tokens.expect(integer, "a number").text, place)
    if not tokens.accept("/"):
        return numerator
    if not (denominator := parse_integer(tokens.expect(integer, "a denominator").text, place)):
        raise InputError("this divides by zero", place)
    return exact(Fraction(numerator, denominator))


def number_term(number: int | Fraction) -> Term:
    numerator, denominator = Value(number.numerator), Value(number.denominator)
    return numerator if number.denominator == 1 else Arithmetic(Operator.DIVIDE, (numerator, denominator))


def constant_value(term: Term) -> Fraction | None:
    """The value of a term such as `-0.5` or `1 / 3`, if it has one that fits."""
    if isinstance(term, Value):
        return Fraction(term.code) if term.code <= MAX_INTEGER else None
    if not isinstance(term, Arithmetic):
        return None
    values = [value for value in map(constant_value, term.operands) if value is not None]
    match term.operator if len(values) == len(term.operands) else None:
        case Operator.ADD:
            value = Fraction(sum(values))
        case Operator.MULTIPLY:
            value = Fraction(prod(values))
        case Operator.NEGATE:
            value = -values[0]
        case Operator.DIVIDE if values[1]:
            value = values[0] / values[1]
        case _:
            return None
    return value if abs(value) <= MAX_INTEGER else None
