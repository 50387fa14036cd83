"""The report for a person to read. Long lists are cut short; the JSON form has them in full."""

from collections import Counter
from collections.abc import Callable, Sequence
from math import factorial, log10, prod
from typing import Any, TypeVar

from ldsymc.support.wording import counted
from ldsymc.symmetry.report.data import cycles, digits

T = TypeVar("T")

_ENTRIES = 40
_ITEMS = 12
_REASONS = 6
_PLAIN_ORDER = 10**24


def explain(report: dict[str, Any], order: int | None) -> str:
    subdomains, generators = report["subdomains"], report["generators"]
    lines = [f"Group order: {_order(order, subdomains, report['keyed'])}"]
    if subdomains or generators or report["keyed"]:
        complete = "complete: one model of each class is left"
        cost = f"{counted(report['clauses'], 'clause')}, {counted(report['variables'], 'variable')}"
        lines.append(f"Breaking: {complete if report['complete'] else 'not known to be complete'}")
        rulers = sum(len(generator["mirrored"]) for generator in generators)
        lines.append(f"Cost: {cost}" + (f", and {counted(rulers, 'comparison')} of gaps" if rulers else ""))
    else:
        lines.append("No symmetry was found, so there is nothing to break.")
    if report["out_of_budget"]:
        lines.append("Detection ran out of its budget, so there may be more symmetry than this.")
    lines += _section("Interchangeable subdomains", subdomains, _subdomain)
    lines += _section("Generators", generators, _generator)
    lines += _section("For each key alone", report["keyed"], _keyed)
    hindered = [member for member in report["classes"] if member["obstacles"]]
    lines += _section("What keeps elements apart", hindered, _obstacles)
    return "".join(_printable(line) + "\n" for line in lines)


def notes(report: dict[str, Any]) -> list[list[str]]:
    """The lines about each keyed group, and about each generator that does more than move elements."""
    others = [g for g in report["generators"] if any(value for key, value in g.items() if key != "moves")]
    return [*map(_keyed, report["keyed"][:_ENTRIES]), *map(_generator, others[:_ENTRIES])]


def _printable(line: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)


def _order(order: int | None, subdomains: Sequence[dict[str, Any]], keyed: Sequence[dict[str, Any]]) -> str:
    """A large order is shown, still exactly, with the factorials of the subdomains taken out."""
    if order is None:
        return "too hard to work out"
    if order < _PLAIN_ORDER:
        return str(order)
    split = [s["layers"][0]["positions"] for each in keyed for s in each["subdomains"]]
    counts = Counter(s["size"] for s in subdomains if s["layers"][0]["positions"] not in split)
    for each in keyed:
        for subdomain in each["subdomains"]:
            counts[subdomain["size"]] += len(each["keys"])
    sizes = sorted(counts.items(), reverse=True)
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
    summary = counted(subdomain["size"], "element" if is_plain else "block")
    if "complete" in subdomain:
        summary += ", broken completely" if subdomain["complete"] else ", broken in part"
    return [f"{first} ({summary})", *(f"  together with {layer}" for layer in others)]


def _keyed(keyed: dict[str, Any]) -> list[str]:
    def key(elements: Sequence[object]) -> str:
        return str(elements[0]) if len(elements) == 1 else f"({_some(elements, ', ')})"

    types = key([argument["type"] for argument in keyed["key"]])
    lines = [line for subdomain in keyed["subdomains"][:_ENTRIES] for line in _subdomain(subdomain)]
    lines += [line for generator in keyed["generators"][:_ENTRIES] for line in _generator(generator)]
    title = f"each {types} of {{{_some(keyed['keys'], ', ', key)}}} ({counted(len(keyed['keys']), 'key')}):"
    return [title, *(f"  {line}" for line in lines)]


def _generator(generator: dict[str, Any]) -> list[str]:
    def cycle(elements: Sequence[object]) -> str:
        return f"({_some(elements, ' ')})"

    parts = [f"{_some(move['cycles'], '', cycle)} {_at(move)}" for move in generator["moves"]]
    parts += [f"{name} turned round on {_some(pairs, '', cycle)}" for name, pairs in generator["flips"]]
    for name, columns in generator["columns"]:
        moved = [str(place) for place, column in enumerate(columns, 1) if place != column]
        if name in generator["inverted"]:
            parts.append(f"{name} inverted: argument {moved[0]} and the value exchanged")
        else:
            parts.append(f"arguments {' and '.join(moved)} of {name} exchanged")
    renamed = cycles(dict(generator["symbols"]))
    if len(renamed) <= _REASONS and all(len(names) == 2 for names in renamed):
        parts += [f"{first} and {second} exchanged" for first, second in map(sorted, renamed)]
    else:
        parts.append(f"{_some(renamed, '', cycle)} among the symbols")
    parts += [f"{name} mirrored between its first and its last value" for name in generator["mirrored"]]
    for name, spared in generator["negated"]:
        but = f", except at {_some(spared, '', cycle)}" if spared else ""
        parts.append(f"true and false swapped in {name}{but}")
    return [parts[0], *(f"  together with {part}" for part in parts[1:])]


def _obstacles(member: dict[str, Any]) -> list[str]:
    reasons = member["obstacles"]
    more = [f"and {len(reasons) - _REASONS:,} more"] if len(reasons) > _REASONS else []
    return [f"{', '.join(member['types'])}: {'; '.join([*reasons[:_REASONS], *more])}", f"  {_at(member)}"]
