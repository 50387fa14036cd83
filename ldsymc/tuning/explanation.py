"""How much effort an explanation may take."""

from ldsymc.tuning import Thresholds


class Explaining(Thresholds):
    first_seconds: float = 2.0
    """For the first try at a part of the theory, which can be harder than the whole. Later tries get more."""
    many_sentences: int = 24
    """From this many, one incremental solver on their grounding is tried before a search for each part."""
    narrowing_seconds: float = 3.0
    """For instances and facts. Without the symmetry, most conflicts are found at once or never."""
    selectors: int = 200_000
    """The most instances of one sentence, or atoms of one table, that are taken out one by one."""
    listed_facts: int = 200
    """A table of which more tuples may matter is named as a whole."""
