"""The thresholds of the models and scripts that the first-order targets write."""

from ldsymc.tuning import Thresholds


class Writing(Thresholds):
    smt_pairwise: int = 4
    """An at-most-one is split into this many parts, which exclude each other in quadratically many pairs."""
    array_cells_per_tuple: int = 16
    """A MiniZinc input array that is emptier than this is a list of rows, lest the padding fill the file."""
    free_array_cells: int = 4096
    """Padding that is allowed in any case, as a look-up in an array is simpler than one in rows."""

    narrowed_values: int = 256
    """A function with more values is declared with its bounds. With fewer, its type's name reads better."""
    bisected_values: int = 10_000
    """The search halves a range with more values, since trying them one by one would not end."""
    punctured_values: int = 100_000
    """MiniZinc lists a range that has a hole value by value, so a larger range must never get one."""
    plain_product: int = 2**31 - 2
    """The largest integer of Gecode and Chuffed. A product that can pass it is capped where that is sound."""

    listed_units: int = 3
    """So many atoms that the symmetry breaking decides are written out, and more become a loop."""
    compared_items: int = 5_000
    """A generator's comparison stops after so many variables, as the first ones prune most."""
    product_constraints: int = 5
    """Products of generators prune a little more. They are left out if they take more constraints,..."""
    product_entries: int = 1_500
    """...or more numbers in the data,..."""
    product_items: int = 30_000
    """...or compare more variables."""
