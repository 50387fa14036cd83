"""The warning that `<` keeps the elements of a type from being permuted by any isomorphism.

People write `a < b < c` to list each triangle once, and do not mean that their graphs have ordered vertices.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from ldsymc.errors import LimitError, Notice
from ldsymc.ir.vocabulary import Position
from ldsymc.pipeline.compilation import Compilation
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.symmetry.groups.group import Mode


def notices_of_order(compilation: Compilation) -> Iterator[Notice]:
    """For the types that only their order fixes, if it means nothing or no isomorphism at all is left."""
    if compilation.mode is not Mode.ISOMORPHISM:
        return
    analysis = LocalAnalysis(compilation.analysed, compilation.atoms, compilation.mode, compilation.limits)
    interchangeable = cache(lambda: _interchangeable(compilation))
    for member in analysis.classes:
        types = [position.type for position in member.positions if position.type.domain.size > 1]
        if not (types and member.pins and all(pin.operation.startswith("ordered") for pin in member.pins)):
            continue
        pin = member.pins[0]
        message = (
            f"{types[0].name} is {pin.operation}, so no isomorphism moves its elements, "
            "and models that differ only in their names count as different"
        )
        if not interchangeable().isdisjoint(member.positions):
            yield Notice(message, pin.place, "the order only serves to list sets, so use --up-to symmetry")
        elif compilation.group.is_trivial:
            hint = "if the order only serves to list sets, write `~=` for it, or try --up-to symmetry"
            yield Notice(message, pin.place, hint)


def _interchangeable(compilation: Compilation) -> set[Position]:
    with suppress(LimitError):
        group = Compilation(compilation.source, Mode.AUTO, compilation.limits).group
        return {position for subdomain in group.subdomains for position in subdomain.rows_at}
    return set()
