"""Which language a file is in, told by its content and without importing any parser."""

import re

from ldsymc.frontends.text import Source

_SMTLIB = r"(?:\s|;.*)*+\("
_NOT_CODE = r"""//.*|--.*|/\*(?s:.*?)\*/|"[^"\n]*"|\[[^\]\n]*\]"""
_VOCABULARY = r"\bvocabulary\b[^{}]*+\{((?:[^{}]++|\{[^{}]*+\})*+)"


def is_smtlib(source: Source) -> bool:
    return source.suffix in (".smt2", ".smt") or bool(re.match(_SMTLIB, source.text))


def is_fodot(source: Source) -> bool:
    """IDP3 has no `:=` at all, and no arrow in a vocabulary."""
    if not any(sign in source.text for sign in (":=", "≜", "->", "→", "<:", "⊆")):
        return False
    code = re.sub(_NOT_CODE, " ", source.text)
    if ":=" in code or "≜" in code:
        return True
    return any(re.search("->|→|<:|⊆", body) for body in re.findall(_VOCABULARY, code))
