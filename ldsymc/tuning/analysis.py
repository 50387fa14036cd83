"""How hard to look at sentences: for clauses and global constraints, and for tables and counterexamples."""

from dataclasses import dataclass

from ldsymc.tuning import Thresholds


@dataclass(frozen=True)
class Effort(Thresholds):
    multiplied_clauses: int = 16
    """Multiplying out a disjunction of conjunctions is exponential, so it stops at this many clauses."""
    exclusion_bindings: int = 1 << 21
    """Per clause and value. Exclusions only choose an order, which must cost less than grounding does."""
    conflict_cases: int = 40
    """Cases of one sentence that are searched for a `Distinct`. Each split can double them."""
    conflict_variables: int = 12
    """The ways to pair up the variables of a conflict grow factorially."""
    smallest_clique: int = 8
    """Fewer ground terms than this are as well off with a disequality for each pair as with a `Distinct`."""
    counted_values: int = 1000
    """MiniZinc gets a count per value of a `Distinct`'s key. With more values, pairs are compared."""

    arithmetic_rows: int = 6000
    """The largest table of a built-in over several operands. Larger ones are almost always rigid."""
    derived_rows: int = 50_000
    derived_rows_per_entry: int = 2
    """A derived relation has a fixed allowance and one per entry of the input, so detection stays linear."""
    derived_tables: int = 20
    """All derived relations together may be this many times as large as the largest."""
    arrangements: int = 24
    """Each order of a derived relation's columns is a copy of its tuples. This allows all orders of four."""

    scattered_samples: int = 2
    """Random structures whose tuples lie anywhere. In one more they are crowded, so that long joins meet."""
    query_work: int = 30_000
    """The fixed overhead of a query on a sample, in rows."""
    sample_rows: int = 100_000
    sample_rows_per_atom: int = 4
    """A clause with more instances than these two allow costs as much to sample as to ground."""
