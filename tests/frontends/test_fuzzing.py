"""Seeded mutations of the examples: each gives an answer or an error with a place, never a traceback.

For a long run, set LDSYMC_MUTANTS to the number of mutants per file.
"""

import os
import random
import re
import shutil
from pathlib import Path

import pytest

import ldsymc
from ldsymc.errors import Error, LimitError
from ldsymc.limits import Limits

EXAMPLES = Path(__file__).parents[2] / "examples"
MUTANTS = int(os.environ.get("LDSYMC_MUTANTS", "25"))
LIMITS = Limits(size=200_000, atoms=50_000)
ROSTER = {"MaxShifts": "staff.csv", "Away": "leave.csv", "Needed": "needed.csv"}
FACTS = (
    'maxshifts(ann,4). maxshifts("Bob",n+1). % staff\n#const n=3.\naway(ann,"Mon";"Bob","Tue"). count(0..9).'
)
JSON = '{"Nurse": ["a", "b"], "MaxShifts": {"a": 4, "b": 3}, "Away": [{"nurse": "a", "day": "Mon"}]}'
SPLINTERS = [
    *"(){}[]<>,;.:!?~-+*/%^=|&#$@`'\"\\\n\t\0é∀𝔹٣²",
    *[
        "0",
        "-1",
        "9" * 30,
        "1.5",
        "..",
        "1..99999999999",
        "->",
        ":=",
        "<-",
        "/*",
        "//",
        "()",
        "{}",
        "[[",
        "true",
    ],
    *[
        "int",
        "Int",
        "Bool",
        "null",
        "sum",
        "min",
        "in",
        "else",
        "type",
        "partial",
        "let",
        "distinct",
        "(" * 300,
    ],
]


def mutated(text, rng):
    pieces = re.findall(r"\w+|\s+|.", re.sub(r"(?m)^(//|;).*\n", "", text))
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        at = rng.randrange(len(pieces) + 1)
        other = rng.randrange(len(pieces) + 1)
        words = [piece for piece in pieces if piece.isalnum()] or [""]
        match rng.randrange(12):
            case 0 | 1:
                del pieces[at : at + rng.choice([1, 1, 2, 5])]
            case 2 | 3:
                pieces.insert(at, rng.choice(SPLINTERS))
            case 4 | 5:
                pieces[at:at] = pieces[other : other + rng.choice([1, 3, 10])]
            case 6:
                del pieces[at:]
            case _:
                at = next((i for i in range(at, len(pieces)) if pieces[i].isalnum()), at)
                pieces[at : at + 1] = [rng.choice(rng.choice([words, words, SPLINTERS]))]
    return "".join(pieces)


def check(text, path, *files, **options):
    rng = random.Random(path.name)
    for _ in range(MUTANTS):
        path.write_text(mutant := mutated(text, rng), encoding="utf-8")
        try:
            assert "p cnf" in ldsymc.load(*files, limits=LIMITS, **options).compile(symmetry="none")
        except Error as error:
            is_about_the_whole = isinstance(error, LimitError) or error.exit_status == 2 or "\0" in mutant
            is_about_the_whole |= error.message.startswith("there is no ")
            assert error.place or is_about_the_whole or path.name in error.message, f"{error}\n{mutant}"
        except Exception as error:
            error.add_note(mutant)
            raise


pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    "example", sorted(p for p in EXAMPLES.rglob("*") if p.suffix in (".idp", ".smt2")), ids=lambda p: p.name
)
def test_a_mutated_specification_gives_an_answer_or_a_located_error(example, tmp_path):
    check(example.read_text(encoding="utf-8"), tmp_path / example.name, tmp_path / example.name, size=3)


@pytest.mark.parametrize("name", ROSTER.values())
def test_a_mutated_spreadsheet_gives_an_answer_or_a_located_error(name, tmp_path):
    folder = shutil.copytree(EXAMPLES / "roster", tmp_path / "roster")
    data = {symbol: folder / file for symbol, file in ROSTER.items()}
    check((folder / name).read_text(encoding="utf-8"), folder / name, folder / "roster.idp", data=data)


@pytest.mark.parametrize(("name", "text"), [("staff.lp", FACTS), ("staff.json", JSON)], ids=["facts", "json"])
def test_a_mutated_data_file_gives_an_answer_or_a_located_error(name, text, tmp_path):
    check(text, tmp_path / name, EXAMPLES / "roster" / "roster.idp", tmp_path / name)
