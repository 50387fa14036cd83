"""Which language a file is in, told by its content and without importing any parser."""

import re

from ldsymc.frontends.text.sources import Source

_SMTLIB = r"(?>\s|;.*)*+\("
_NOT_CODE = r"""//.*|--.*|/\*(?s:.*?)\*/|"[^"\n]*"|\[[^\]\n]*\]"""
_STRUCTURE = r"(?>\s|//.*)*+structure\b[^{}]*+\{(?>\s|//.*)*+[^}]"
_VOCABULARY = r"\bvocabulary\b[^{}]*+\{((?>[^{}]++|\{[^{}]*+\})*+)"


def is_smtlib(source: Source) -> bool:
    return source.suffix in (".smt2", ".smt") or bool(re.match(_SMTLIB, source.text))


def is_fodot(source: Source) -> bool:
    """IDP3 has no `:=` at all, and no arrow in a vocabulary."""
    if not any(sign in source.text for sign in (":=", "≜", ":>", "⊇", "->", "→", "<:", "⊆")):
        return False
    code = re.sub(_NOT_CODE, " ", source.text)
    if any(sign in code for sign in (":=", "≜", ":>", "⊇")):
        return True
    return any(re.search("->|→|<:|⊆", body) for body in re.findall(_VOCABULARY, code))


def is_idp3_structure(source: Source) -> bool:
    """Such as a printed model, which may come with a specification in any language."""
    return bool(re.match(_STRUCTURE, source.text)) and not is_fodot(source)
