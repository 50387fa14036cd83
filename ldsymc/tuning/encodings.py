"""Where the grounder changes from one encoding to another, and how much it holds in memory at a time."""

from ldsymc.tuning import Thresholds


class Encodings(Thresholds):
    pairwise: int = 6
    """The largest at-most-one group that gets a clause per pair. Beyond it, a grid takes about as few."""
    counter_width: int = 64
    """A unary counter propagates better than adders. It is used up to this many variables per literal..."""
    counter_variables: int = 1 << 20
    """...and for all the constraints of a block that together need no more variables than this,..."""
    counter_mean_weight: int = 16
    """...unless the bound is more than this many times the number of literals,..."""
    counter_equation_weight: int = 4
    """...or in an equation, which adders propagate from its lowest bit, that many times its terms."""
    watchdog_clauses: int = 48
    """A watchdog notices a broken bound by propagation, and adders, at 14 clauses per addend, do not. It may
    take this many clauses per addend."""
    shared_prefixes: int = 5
    """From this many on, sums that extend one another share running totals. Fewer save too little."""
    unary_total: int = 512
    """Running totals with up to this many values have order literals, which pass bounds along the chain."""
    compared_numbers: int = 3
    """An inequality of up to this many large numbers is written in unary digits, and gets a watchdog..."""
    digit_bits: int = 5
    """...where a digit stands for up to this many bits. Job shops are solved faster so than in bits."""
    ladder_clauses: int = 3_000_000
    """Whole ladders are faster still. Those of over `listed_values` steps get this many clauses in all."""
    objective_counter: int = 1 << 20
    """An objective is bounded many times, so it gets a counter if that takes at most this many clauses."""

    # Users store atom numbers, and these three choose the atoms: a release must not change them.
    listed_values: int = 256
    """In compact numbering, a function with more values than this has bits if it is used as a number..."""
    values_per_cell: int = 4
    """...unless it has at most this many values per cell, as a permutation does, which wants them listed."""
    unlisted_values: int = 1 << 16
    """With more values than this it has bits however it is used, though that hides their symmetry."""

    decoded_values: int = 1 << 10
    """Bits are decoded into a literal per value if the theory leaves at most this many values."""

    tabulated_pairs: int = 1 << 16
    """A table propagates better than binary arithmetic. Two unknowns get one up to this many entries..."""
    tabulated_tuples: int = 1 << 10
    """...and more unknowns up to this many."""
    tabulated_inequality: int = 8
    """An inequality on one unknown with at most this many values is short without order literals."""
    tabulated_product: int = 128
    """A product that is compared with a number of at most this magnitude has a literal per value."""
    unary_summand: int = 64
    """A summand with up to this many values is unary, which propagates its bounds; others are binary."""
    tally_values: int = 128
    """An aggregate gets a totalizer, which is quadratic in its values, up to this many of them..."""
    tally_ratio: int = 4
    """...unless it is compared with a term that has this many times fewer, which leaves most of it unused."""
    unary_level_clauses: int = 3_000_000
    """Unary levels find cycles by propagation, at a clause per level and comparison: up to this many."""
    repeated_literals: int = 4
    """More disjuncts than this get a gate, so that they are not repeated in every clause of a subformula."""

    batch_size: int = 1 << 19
    """About how many literals to ground at a time: enough to hide Python's overhead, with memory flat."""
    memo_bindings: int = 1 << 18
    """Bindings remembered per subformula or term. Forgetting the rest costs gates, but keeps memory flat."""
    listed_bindings: int = 1 << 14
    """Up to this many bindings, listing them all is quicker than planning a join for each disjunct."""
    join_sample: int = 256
    """The rows from which a join's size is estimated. Only its order of magnitude matters."""
    bitmap_atoms: int = 1 << 26
    """A set of a symbol's tuples has a byte per atom, which needs no search, up to this many atoms."""


class Narrowing(Thresholds):
    fewest_values: int = 17
    """A function with fewer values is not narrowed: a solver's unit propagation does that for less."""
    entries: int = 1 << 19
    """The bindings of all inequalities that are propagated. Narrowing must cost less than grounding."""
    clause_overhead: int = 1 << 8
    """Reading a clause counts as this many of them, which ends the work on a file of generated sentences."""
    bindings_per_entry: int = 1 << 10
    """A sentence is not even joined if its types have this many times more bindings than that."""
    propagation_work: int = 1 << 22
    round_overhead: int = 1 << 11
    """Bounds can creep, as in `x < y & y < x`. So rounds end when they have read this many addends in all,
    where a round costs as much as reading the second number of them."""
