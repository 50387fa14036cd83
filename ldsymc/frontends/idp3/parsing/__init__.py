"""The lexer of IDP3, and a recursive-descent parser for each kind of block."""
