"""The report for a person to read. Long lists are cut short; the JSON form has them in full."""

from collections import Counter
from collections.abc import Callable, Sequence
from math import factorial, log10, prod
from typing import Any, TypeVar

from ldsymc.support.wording import counted
from ldsymc.symmetry.report.data import digits

T = TypeVar("T")

_ENTRIES = 40
_ITEMS = 12
_REASONS = 6
_PLAIN_ORDER = 10**24


def explain(report: dict[str, Any], order: int | None) -> str:
    subdomains, generators = report["subdomains"], report["generators"]
    lines = [f"Group order: {_order(order, subdomains)}"]
    if subdomains or generators:
        complete = "complete: one model of each class is left"
        cost = f"{counted(report['clauses'], 'clause')}, {counted(report['variables'], 'variable')}"
        lines.append(f"Breaking: {complete if report['complete'] else 'not known to be complete'}")
        lines.append(f"Cost: {cost}")
    else:
        lines.append("No symmetry was found, so there is nothing to break.")
    if report["out_of_budget"]:
        lines.append("Detection ran out of its budget, so there may be more symmetry than this.")
    lines += _section("Interchangeable subdomains", subdomains, _subdomain)
    lines += _section("Generators", generators, _generator)
    hindered = [member for member in report["classes"] if member["obstacles"]]
    lines += _section("What keeps elements apart", hindered, _obstacles)
    return "".join(_printable(line) + "\n" for line in lines)


def _printable(line: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)


def _order(order: int | None, subdomains: Sequence[dict[str, Any]]) -> str:
    """A large order is shown, still exactly, with the factorials of the subdomains taken out."""
    if order is None:
        return "too hard to work out"
    if order < _PLAIN_ORDER:
        return str(order)
    sizes = sorted(Counter(subdomain["size"] for subdomain in subdomains).items(), reverse=True)
    rest, remainder = divmod(order, prod(factorial(size) ** times for size, times in sizes))
    factors = [f"{size}!" if times == 1 else f"({size}!)^{times}" for size, times in sizes]
    exact = digits(order) if remainder else " * ".join([*factors, *([digits(rest)] if rest > 1 else [])])
    exponent, fraction = divmod(log10(order), 1)
    return f"{exact} (about {min(10**fraction, 9.9):.1f}e{exponent:.0f})"


def _section(title: str, entries: Sequence[T], show: Callable[[T], list[str]]) -> list[str]:
    lines = [f"  {line}" for entry in entries[:_ENTRIES] for line in show(entry)]
    more = [f"  and {len(entries) - _ENTRIES:,} more; --json lists all"] if len(entries) > _ENTRIES else []
    return ["", f"{title}:", *lines, *more] if entries else []


def _some(items: Sequence[T], separator: str, show: Callable[[T], str] = str) -> str:
    if len(items) <= _ITEMS:
        return separator.join(map(show, items))
    return separator.join([*map(show, items[: _ITEMS - 2]), "...", show(items[-1])])


def _at(entry: dict[str, Any]) -> str:
    return f"at {_some(entry['positions'], '; ')}"


def _subdomain(subdomain: dict[str, Any]) -> list[str]:
    def row(elements: Sequence[object]) -> str:
        return str(elements[0]) if len(elements) == 1 else f"[{_some(elements, ' ')}]"

    first, *others = (f"{{{_some(layer['rows'], ', ', row)}}} {_at(layer)}" for layer in subdomain["layers"])
    is_plain = not others and len(subdomain["layers"][0]["rows"][0]) == 1
    verdict = "broken completely" if subdomain["complete"] else "broken in part"
    summary = f"{counted(subdomain['size'], 'element' if is_plain else 'block')}, {verdict}"
    return [f"{first} ({summary})", *(f"  together with {layer}" for layer in others)]


def _generator(generator: dict[str, Any]) -> list[str]:
    def cycle(elements: Sequence[object]) -> str:
        return f"({_some(elements, ' ')})"

    parts = [f"{_some(move['cycles'], '', cycle)} {_at(move)}" for move in generator["moves"]]
    parts += [f"{name} turned round on {_some(pairs, '', cycle)}" for name, pairs in generator["flips"]]
    for name, columns in generator["columns"]:
        moved = [str(place) for place, column in enumerate(columns, 1) if place != column]
        parts.append(f"arguments {' and '.join(moved)} of {name} exchanged")
    pairs = dict.fromkeys(tuple(sorted(pair)) for pair in generator["symbols"])
    parts += [f"{first} and {second} exchanged" for first, second in pairs]
    return [parts[0], *(f"  together with {part}" for part in parts[1:])]


def _obstacles(member: dict[str, Any]) -> list[str]:
    reasons = member["obstacles"]
    more = [f"and {len(reasons) - _REASONS:,} more"] if len(reasons) > _REASONS else []
    return [f"{', '.join(member['types'])}: {'; '.join([*reasons[:_REASONS], *more])}", f"  {_at(member)}"]
