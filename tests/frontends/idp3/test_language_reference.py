"""Each example of docs/language.md gives the answer that its last comment states."""

import json
import re
from pathlib import Path

import pytest

from tests.helpers.programs import cli

REFERENCE = (Path(__file__).parents[3] / "docs" / "language.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("example", re.findall(r"```idp\n(.*?)```", REFERENCE, re.DOTALL), ids=lambda _: "")
def test_an_example_gives_its_stated_answer(example, write):
    stated = re.fullmatch(r"// (?:(\d+) models?|optimum (\d+))", example.splitlines()[-1])
    if stated[1]:
        assert cli("count", write(example)).stdout.strip() == stated[1]
    else:
        assert json.loads(cli("solve", write(example), "--json").stdout)["objective"] == int(stated[2])
