"""The thresholds of models for a solver with integers, and of the search in it."""

from ldsymc.tuning import Thresholds


class IntegerModels(Thresholds):
    paired_values: int = 30_000
    """A table on two unknowns gets a variable per pair of values up to this many in all. That has the best
    relaxation, but one with more columns takes longer to solve than it saves."""
    listed_values: int = 256
    """A conditional all-different on numbers lists up to this many values, as at-most-one groups."""
    branch_summands: int = 12
    """The longest conditional inequality that is compared with those of the opposite case."""
    total_summands: int = 20_000
    """The most that the lower bounds on the loads of some bins may add, as each mentions all the others."""
    switch_candidates: int = 1 << 22
    """The most matches in one join of the search for implied constraints, which bounds its memory."""


class IntegerSearch(Thresholds):
    eager_constraints: int = 15_000
    """Up to this many constraints, the full relaxation starts with all. Beyond, they join when violated."""
    patience_seconds: float = 0.5
    """A search that trails another solver starts anew from that one's model after this much time, and then
    after twice as much each time, since it loses what it has learnt."""
    local_patience_seconds: float = 4
    """The same for several threads, in CPU time. Their local searches mostly catch up by themselves."""
    repeats: int = 8
    """An enumeration starts anew, without the known models, once repeats outnumber new ones by this many."""
    excluded_models: int = 24
    """With more known models than this, a part of the space is cut in two, as each new start reads them."""
