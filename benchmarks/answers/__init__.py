"""Time to the answer: ldsymc and its peers on the same instances, with every answer cross-checked."""
