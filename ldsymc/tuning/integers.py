"""The thresholds of models for a solver with integers, and of the search in it."""

from dataclasses import dataclass

from ldsymc.tuning import Thresholds


@dataclass(frozen=True)
class IntegerModels(Thresholds):
    paired_values: int = 30_000
    """A table on two unknowns gets a variable per pair of values up to this many in all. That has the best
    relaxation, but one with more columns takes longer to solve than it saves."""
    listed_values: int = 256
    """A conditional all-different on numbers lists up to this many values, as at-most-one groups."""
    switch_candidates: int = 1 << 22
    """The pairs of a capacity constraint's entry and a literal to look at, which bounds the memory."""


@dataclass(frozen=True)
class IntegerSearch(Thresholds):
    eager_constraints: int = 15_000
    """Up to this many constraints, the full relaxation starts with all. Beyond, they join when violated."""
    patience_seconds: float = 1.5
    """A search that trails another solver starts anew from that one's model after this much time, and then
    after twice as much each time, since it loses what it has learnt."""
    repeats: int = 32
    """An enumeration starts anew, without the known models, once repeats outnumber new ones by this many."""
