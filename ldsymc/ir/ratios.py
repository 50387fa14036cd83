"""Numbers that are not whole, as elements of a type and as values of an objective."""

from fractions import Fraction


class Ratio(Fraction):
    """An exact fraction that prints as people write it: `1.25`, or `1/3` if its decimals never end.

    As an element it has a code like a name. Formulas reach its value through a table of numerators.
    """

    __slots__ = ()

    def __str__(self) -> str:
        places = self.denominator.bit_length()  # more than its factors 2, and than its factors 5
        digits, remainder = divmod(abs(self.numerator) * 10**places, self.denominator)
        if remainder:
            return f"{self.numerator}/{self.denominator}"
        whole, decimals = divmod(digits, 10**places)
        return f"{'-' if self < 0 else ''}{whole}.{decimals:0{places}}".rstrip("0").rstrip(".")


def exact(value: Fraction | int) -> int | Ratio:
    """A whole number is always an `int`."""
    return value.numerator if value.denominator == 1 else Ratio(value)
