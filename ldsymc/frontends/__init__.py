"""From text and data to a `Problem`, and from a model to text and back.

Imports run one way: `loading` picks a dialect; `fodot` and `smtlib` use `overrides`, which uses `data`;
`data` and `models` use the parsers of `idp3`; and all of them use `assembly`, which uses `text`.
"""

from ldsymc.frontends.assembly.assembler import Unlisted
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.loading import load
from ldsymc.frontends.models.printing import format_model
from ldsymc.frontends.models.reading import read_model, read_models
from ldsymc.frontends.text.sources import Source

__all__ = ["Choices", "Source", "Unlisted", "format_model", "load", "read_model", "read_models"]
