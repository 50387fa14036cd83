"""JSON as data: parsed strictly, with a place for each error, and then read like the same Python values."""

import json
import re
from collections import Counter
from collections.abc import Sequence

from ldsymc.errors import InputError, LimitError, Place
from ldsymc.frontends.data.frames import INTEGER_TEXT
from ldsymc.frontends.text.sources import Source

_INTEGER = re.compile(INTEGER_TEXT)
_CAUSES = {"/": "JSON has no comments", "`": "remove the code fence", "'": 'JSON quotes with "'}
_CAUSES |= dict.fromkeys("]}", "JSON allows no comma after the last item")


def parse_json(source: Source) -> object:
    """Keys that spell integers become integers, since JSON has no other way to write them."""

    def as_dict(pairs: Sequence[tuple[str, object]]) -> dict[object, object]:
        found: dict[object, object] = {int(k) if _INTEGER.fullmatch(k) else k: v for k, v in pairs}
        if len(found) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"the key {key!r:.60} stands twice in one object", key_place(source, key))
        return found

    def refuse(constant: str) -> None:
        raise InputError(f"{constant} is not an integer", source.place(max(0, source.text.find(constant))))

    try:
        if source.suffix in (".jsonl", ".ndjson"):
            separated = re.sub(r"(?<=\S)(?=\s*\n\s*\S)", ",", source.text)
            return json.loads(f"[{separated}]", object_pairs_hook=as_dict, parse_constant=refuse)
        return json.loads(source.text, object_pairs_hook=as_dict, parse_constant=refuse)
    except json.JSONDecodeError as error:
        line = error.doc.split("\n")[error.lineno - 1]
        hint = (
            _CAUSES.get(error.doc[error.pos : error.pos + 1]) if source.text.strip() else "the file is empty"
        )
        place = Place(source.name, error.lineno, error.colno, line)
        raise InputError(f"this is not JSON: {error.msg[0].lower()}{error.msg[1:]}", place, hint) from None
    except ValueError:
        raise LimitError("an integer in this file is too large", source.place(0)) from None
    except RecursionError:
        raise LimitError("this file is nested too deeply", source.place(0)) from None


def key_place(source: Source, key: object) -> Place:
    found = re.search(rf'"{re.escape(str(key))}"\s*:', source.text)
    return source.place(found.start() if found else 0)
