"""SMT-LIB scripts and pysmt formulas, over sorts of given sizes. See docs/inputs.md."""

from ldsymc.frontends.smtlib.reader import load_formulas, read_smtlib

__all__ = ["load_formulas", "read_smtlib"]
