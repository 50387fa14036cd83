"""Before Python 3.11.5, as on Debian 12, `(?:...)*+` goes on from wherever its last attempt failed.

The readers would then skip text. `(?>...)*+` means the same, and is right in every version.
"""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
REPEAT = r"[*+?]|\{[0-9,]+\}|\{\{[^()]*?\}\}+"  # braces are doubled in f-strings
PARTS = re.compile(rf"\\.|\[\^?(?:\\.|[^\]\\])+\]|(?P<open>\((?:\?>)?)|(?P<close>\)(?:{REPEAT})?\+?)")


def unsafe_groups(line):
    """Where the groups open that are repeated possessively and are not atomic."""
    opened = []
    for part in PARTS.finditer(line):
        if part["open"]:
            opened.append(part)
        elif part["close"] and opened:
            opening = opened.pop()
            if len(part[0]) > 2 and part[0].endswith("+") and opening[0] != "(?>":
                yield opening.start()


def test_a_group_that_is_repeated_possessively_is_atomic():
    assert list(unsafe_groups(r"(?:a(?>b[)])*+\))++(?:c)+(?:d){2}+")) == [0, 25]
    assert not [
        f"{path}:{number}"
        for package in ("ldsymc", "backends")
        for path in (ROOT / package).rglob("*.py")
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if list(unsafe_groups(line))
    ]
