"""How much is spent on breaking symmetry and on telling classes apart. A *link* compares two atoms."""

from ldsymc.tuning import Thresholds


class Breaking(Thresholds):
    links: int = 10_000  # for generators: what any problem can afford
    isomorphism_links: int = 100_000  # an enumeration gains most, as every model that is cut saves a call
    atoms_per_link: int = 4  # a large problem can afford one more link for this many atoms
    shortest_cut: int = 50  # the first links of a chain prune most, so no cut takes these
    longest_cut: int = 500  # a chain that cannot be whole gains nothing from more, and slows the solver
    # Links that no model reaches can still steer a solver to a solution: kissat colours the graph of a
    # Latin square of order 40 at once with them, and not without. So they stay, up to this many atoms.
    whole_chain_atoms: int = 100_000
    reach_per_link: int = 50  # a chain that is cut may have to be computed whole; this bounds that work
    links_at_a_time: int = 1 << 17  # enough to hide Python's overhead, few enough to stay in the cache
    sparse_symbol: int = 8  # with one atom in this many undecided, an index finds them faster than strides

    products: int = 200  # of generators: each one more prunes less, and costs a pass over its atoms
    small_group: int = 16  # a group up to this order is posted whole even if its chains have to be cut
    multiplied_rows: int = 12  # the swaps of a larger subdomain would swamp the products of generators
    reflections: int = 3  # each one multiplies the number of members that are posted
    stabiliser_work: int = 3_000_000  # an unfinished stabiliser chain still gives useful members
    posted_swaps: int = 16  # more swaps on shared atoms make a group too large to have been posted whole

    listed_elements: int = 1 << 22  # a larger type keeps its ascending order, so that it is never listed
    core_cells: int = 4096  # memory: only the cells with most conflicts get a row in the adjacency matrix
    largest_core: int = 8192  # the core grows up to this if a larger clique could matter
    regular_cells: int = 2000  # time: among more cells that all look alike, one neighbourhood stands for all
    conflict_pairs: int = 1 << 25  # time: pairs entered in that matrix, however many conflicts there are
    greedy_clique_steps: int = 10_000  # a smaller clique only prunes less, so both searches stop early
    exact_clique_steps: int = 15_000


class CanonicalForms(Thresholds):
    nauty_vertices: int = 600  # nauty's matrix is built anew for each model, so bliss wins early
    cosets: int = 256  # each costs one canonical labelling per model
    variants: int = 48  # a keyed group of this order makes the graph this many times as large
    small_group: int = 2_000  # up to this order, a stabiliser chain is faster than a labelling per coset
    stabiliser_work: int = 2_000_000_000  # generous, as the alternative is to give no answer
    table_entries: int = 30_000_000  # memory: of any one table of permutations or of images
