"""How hard to look for global constraints and closures, and how to ground them."""

from ldsymc.tuning import Thresholds


class Globals(Thresholds):
    sentences_read: int = 60
    """Sentences about some symbols that a proof may draw on. Hand-written theories have fewer."""
    instances: int = 150
    """Instances of their clauses in one proof, each of which costs about a tenth of a millisecond."""
    instance_nodes: int = 30
    """A longer clause is left out of proofs. The facts that they need are as short as `On(x) => R(x)`."""
    counterexamples: int = 50
    """Truth assignments that one proof checks against the input before it gives up."""
    cases: int = 8
    """Rules of one function that are tested, in pairs, for whether they exclude each other."""
    task_pairs: int = 1 << 19
    """Pairs of tasks that are listed to find out which of them exclude each other."""
    cliques: int = 1000
    """Overlapping sets of tasks that get a no-overlap constraint each. A dense random graph has far more."""
    resources: int = 1000
    """An open term that says which machine a task is on gets a constraint for up to this many values."""
    tour_steps: int = 1 << 18
    """Pairs of cities or positions, up to which a tour by position is also stated by its arcs."""

    values_per_member: int = 8
    """An all-different over numbers lists up to this many values per member. With more it compares pairs."""
    time_points: int = 4096
    """A load per time point propagates better than one per start of a task, and is used up to this many."""
    precedence_clauses: int = 1 << 22
    """Pairs of tasks times time points. Beyond it, a no-overlap is ground by time point, which is linear."""
    unary_positions: int = 1 << 16
    """Arcs times nodes, up to which a circuit's positions are unary. Beyond it they are residues."""
