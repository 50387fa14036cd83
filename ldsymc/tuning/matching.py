"""How hard to look for a renaming, reflection or swap under which formulas match."""

from ldsymc.tuning import Thresholds


class Matching(Thresholds):
    orders: int = 24
    """Orders of bound variables tried in a restated sentence: all those of four variables."""
    exchanges: int = 80
    """Exchanges of variables tried per quantifier: all those among six variables of one type."""
    exchanged_variables: int = 12
    """Only a quantifier's first variables are exchanged, since the search for pairs is exponential."""
    pairings: int = 200
    """Ways tried to pair the variables of a conflict, of which there are factorially many."""
    twins: int = 6
    """Pairs in one pairing. With n pairs, 3^n cases of their order are checked."""
    reversal_pairs: int = 12
    """Pairs of position classes that are reversed together, of which there are quadratically many."""
    longest_guessed_type: int = 100_000
    """A larger type is not listed just to try a guess."""
    swap_partners: int = 8
    """A symbol is tried against this many earlier ones that are not known to swap with one another."""
    work_per_node: int = 300
    """What restating one syntax node takes from the budget of the guesses."""
