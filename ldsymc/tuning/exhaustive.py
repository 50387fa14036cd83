"""The thresholds of checking assignments for minimality, and of the search that learns from the checks."""

from ldsymc.tuning import Thresholds


class Exhaustive(Thresholds):
    chain_work: int = 100_000_000
    """For the check's stabiliser chain: under a second. An unfinished one prunes, but proves nothing."""
    ties: int = 300
    """Images of one assignment that the check follows at a time. Beyond that, nauty is the faster."""
    batch: int = 256
    """Assignments that are checked together, to spread the cost of each NumPy call."""
    bytes_at_a_time: int = 1 << 26
    """Memory: of the chain, and of the images that the check holds. A larger group goes without checks."""
    kept_units: int = 3
    """A plan that fixes this many atoms has put a clique first, which prunes more than another order can."""

    spell: int = 500
    """After so many conflicts without a model, partial assignments are checked."""
    backtracks_per_sample: int = 4
    """Neighbouring assignments fail for the same reason."""
    samples_per_witness: int = 30
    """Checks that yield less than this cost more than they save."""
    longest_rest: int = 64
    """In spells. Checks that do not pay then cost a few percent."""

    heavy_variables: int = 30_000
    """A formula with so many, as from nested functions, is *heavy*: a conflict costs more than a check."""
    heavy_per_atom: int = 10
    """Python runs for each output atom that is assigned, so these must be a small part of the variables."""
    variables_per_link: int = 3
    """It learns whole chains until they have a link for this many variables, and from then on clauses."""
    heavy_spell: int = 20
    """In conflicts: still long beside the cost of calling the solver anew."""
