"""How hard to look at sentences: for clauses and global constraints, and for tables and counterexamples."""

from ldsymc.tuning import Thresholds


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


class Wordings(Thresholds):
    own_members: int = 256
    """Ways tried to find a binding in its own count, as `p` in `#{q: f(q) = f(p)}`: all for 4 variables."""
    compared_values: int = 4_000_000
    """A formula about two terms is tried on so many pairs of values, times the bindings inside it."""
    helper_depth: int = 6
    """Helpers of helpers are followed this far, which also ends a circle of them."""
    resolved_sentences: int = 8
    """A predicate in more sentences than this is not examined for being a helper in one direction."""
    mirrored_elements: int = 32
    """From this size of a type, it pays to ground a symmetric helper for half the pairs only."""

    fewest_merged: int = 4
    """Fewer propositions or constants than this stay apart, and their swaps are guessed pair by pair."""
    unrelated_constants: int = 64
    unrelated_sets: int = 8
    """Up to so many constants are merged in up to so many unrelated sets, each with its own renaming."""
    sorted_statements: int = 1000
    """In a longer list all constants of a type are merged, since each one apart multiplies the outlines."""
    fewest_in_set: int = 3
    """So many alike operands become a set. Two stay a pair, in which conflicts are seen."""
    long_list: int = 64
    """Fewer statements than this are ground one by one, so that the statistics show each."""
    covered_conflicts: int = 200_000
    """Cliques are sought in Python, one conflict at a time."""
    missed_cliques: int = 500
    """The search gives up when this many more conflicts lie in no large clique than in one."""

    probed_values: int = 6
    """With fewer interchangeable values, a solver needs no help to find a clique."""
    probed_atoms: int = 2048
    """Memory: their conflicts are a matrix."""
    probed_length: int = 4
    """One assumption hardly ever leaves a longer clause with a single literal."""
    probed_literals: int = 2_000_000
    """A larger grounding is not made a second time just to order the atoms."""
    probing_work: int = 60_000_000
    """Literals times rounds times words of 64 probes: half a second, if no round is spared."""
    probing_rounds: int = 8
    """Enough to get through a few helpers. Each round takes propagation one clause further."""
