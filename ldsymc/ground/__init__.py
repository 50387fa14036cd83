"""The first-order grounder: a lowered problem as blocks of ground constraints."""
