"""The reader of IDP3, the language of the IDP knowledge base system.

`blocks` parses the files, with `vocabularies`, `expressions` and `listings`. `selection` picks the blocks to
use, and only their formulas go through `binding`, `derivation` and `translation`.

The parser is recursive descent and not a generated one: importing lark and building its tables takes longer
than compiling a small specification, and includes, Lua bodies and large tables all need the raw text.
"""
