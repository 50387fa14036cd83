"""Detected groups, enumerated and checked against brute force."""

from itertools import product

import numpy as np

from ldsymc.ir.evaluator import Evaluator
from ldsymc.ir.vocabulary import Position
from ldsymc.symmetry.groups.group import Generator, Mode, Move
from tests.helpers import brute_force, orbits
from tests.helpers.compiled import compilation, compiled_models
from tests.helpers.problems import load, specification, symbol


def detected(vocabulary, theory="", structure="", extra="", mode=Mode.AUTO, **choices):
    return compilation(load(specification(vocabulary, theory, structure, extra), **choices), mode)


def undecided_atoms(compiled):
    return [
        (numbered.symbol, tuple(row))
        for numbered in compiled.atoms.symbols.values()
        for row in numbered.tuples(numbered.undecided.codes).tolist()
    ]


def on_atoms(compiled, generator):
    """A permutation of the literals: first the atoms, then their negations."""
    numbers = {atom: number for number, atom in enumerate(undecided_atoms(compiled))}
    act = orbits.action(generator)
    negated = act([])
    images = [image for atom in numbers for image in act([atom]) ^ negated]
    return tuple(
        numbers[i] + len(numbers) * ((i in negated) != sign) for sign in (False, True) for i in images
    )


def members(compiled):
    """Every permutation of the undecided literals that is in the group."""
    steps = [on_atoms(compiled, generator) for generator in orbits.generators(compiled.group)]
    found = [tuple(range(2 * compiled.atoms.count))]
    seen = set(found)
    for member, step in ((member, step) for member in found for step in steps):
        if (image := tuple(step[atom] for atom in member)) not in seen:
            seen.add(image)
            found.append(image)
    return seen


def cycle(compiled, elements, *positions):
    """The permutation `(a b c)` at positions such as `("Edge", 0)`."""
    codes = np.array([compiled.source.universe.code(element) for element in elements])
    at = tuple(Position(symbol(compiled.source, name), column) for name, column in positions)
    return Generator((Move(at, np.sort(codes), np.roll(codes, -1)[np.argsort(codes)]),))


def subdomains(compiled):
    """The plain subdomains, each as its positions and its elements."""
    element = compiled.source.universe.element
    return sorted(
        (
            [(position.symbol.name, position.column) for position in layer.positions],
            "".join(str(element(code)) for code in sorted(layer.elements[:, 0].tolist())),
        )
        for subdomain in compiled.group.subdomains
        for layer in subdomain.layers
        if len(subdomain.layers) == 1 and layer.elements.shape[1] == 1
    )


def checked_order(compiled):
    """The group's order, once brute force agrees with it and breaking is seen to keep every orbit."""
    problem, evaluator = compiled.source, Evaluator(compiled.source)
    values = {
        brute_force.true_atoms(model, problem.open_symbols): evaluator.objective_value(model)
        for model in brute_force.models(problem)
    }
    for generator, (model, value) in product(orbits.generators(compiled.group), values.items()):
        assert values.get(orbits.action(generator)(model), "no model") == value
    kept = {brute_force.true_atoms(model, problem.open_symbols) for model in compiled_models(compiled)}
    assert all(orbit & kept for orbit in orbits.group_orbits(values, compiled.group))
    assert compiled.group.order() == len(members(compiled))
    return compiled.group.order()


def table(rows):
    return "{" + "; ".join(",".join(map(str, row)) for row in rows) + "}"
