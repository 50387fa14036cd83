"""From text and data to a `Problem`, and from a model to text and back. Private."""

from ldsymc.frontends.choices import Choices
from ldsymc.frontends.loading import load
from ldsymc.frontends.models.printing import format_model
from ldsymc.frontends.models.reading import read_model, read_models
from ldsymc.frontends.text.sources import Source

__all__ = ["Choices", "Source", "format_model", "load", "read_model", "read_models"]
