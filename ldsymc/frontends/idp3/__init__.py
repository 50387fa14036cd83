"""The reader of IDP3, the language of the IDP knowledge base system.

`parsing` reads the files and `selection` picks the blocks to use. Only their formulas go through
`name_resolution`, `type_derivation` and `translation`.

The parser is recursive descent and not a generated one: importing lark and building its tables takes longer
than compiling a small specification, and includes, Lua bodies and large tables all need the raw text.
"""
