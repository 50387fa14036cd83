"""How much effort symmetry detection takes. A unit of *work* is one element of one tuple, looked at once."""

from ldsymc.tuning import Thresholds


class Detection(Thresholds):
    base_work: int = 20_000_000  # what any problem can afford
    work_per_entry: int = 100  # more for each element in a table, so that the budget follows the input's size
    work_per_atom: int = 100  # and, for guesses, for each atom, as they are tested on whole structures

    refinement_rounds: int = 24  # a long path needs a round per vertex, and nauty and bliss do that faster
    nauty_vertices: int = 2000  # nauty's matrix grows quadratically, so larger graphs go to bliss
    small_component: int = 40  # up to this many vertices, nauty is faster than splitting a component again
    trial_leaves: int = 8  # a search tree this small is walked whole, if that saves building a large graph
    generator_entries: int = 20_000_000  # memory: bliss returns each generator as a list of all vertices
    block_generators: int = 200  # looking for blocks among generators is quadratic in their number

    work_per_slot: int = 10  # looking for the key of a class goes through the whole decomposition
    atoms_per_work: int = 4  # and lists the atoms of its symbols, in a few passes over arrays
    key_profiles: int = (
        48  # keys with different input are searched one by one, so a class with more stays whole
    )
    key_arguments: int = 3  # each set of these is tried as the key of a guess
    key_terms: int = 4  # each set of the keys in one formula is restated
    proof_rows: int = 4_000_000  # of one question to the input, in a proof on the sentences
    negated_symbols: int = 32  # each predicate that is tried costs a walk through its sentences
    uneven_swaps: int = 8  # pairs of symbols that can be exchanged at some keys at best

    ground_literals: int = 3_000_000  # memory: a guess is not tested on a larger grounding
    ground_literals_per_atom: int = 16  # but one that is only a few times the atoms is always affordable
    ground_passes: int = 30  # all guesses together may read the largest such grounding this often
    order_work: int = 400_000_000  # for Schreier-Sims; the group's order is only reported, so it may be left

    obstacle_tables: int = 16  # each table that the report examines costs two searches for subdomains
    obstacle_elements: int = 1_000_000  # and each search lists the elements of the class
