"""What all dialects share: from declarations and listed tuples to types, symbols and a structure."""
