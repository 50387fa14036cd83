"""Makes a failing draft smaller for as long as it fails in the same way."""

from dataclasses import replace

from tests.properties.drafts import FORMULA, NUMBER, phrase

_SIMPLEST = {FORMULA: ("true", "false"), NUMBER: ("1", "0")}


def _below(text):
    for part in text.parts:
        yield part
        yield from _below(part)


def _smaller_phrases(text):
    if text.parts:
        yield from (phrase(text.sort, simplest) for simplest in _SIMPLEST.get(text.sort, ()))
    yield from (inner for inner in _below(text) if inner.sort == text.sort)
    yield from (text._replace(parts=parts) for parts in _with_one_changed(text.parts, _smaller_phrases))


def _with_one_changed(items, changes):
    for index, item in enumerate(items):
        yield from ((*items[:index], changed, *items[index + 1 :]) for changed in changes(item))


def _without_one(items):
    return (items[:index] + items[index + 1 :] for index in range(len(items)))


def _smaller_drafts(draft):
    yield from (replace(draft, objective=None),) * bool(draft.objective)
    yield from (replace(draft, output=()),) * bool(draft.output)
    for field in ("sentences", "definitions", "tables", "declarations"):
        yield from (replace(draft, **{field: fewer}) for fewer in _without_one(getattr(draft, field)))
    for name in (line.removeprefix("type ").split()[0].split("(")[0] for line in draft.declarations):
        kept = [
            tuple(line for line in lines if name not in line) for lines in (draft.declarations, draft.tables)
        ]
        yield replace(draft, declarations=kept[0], tables=kept[1])
    for definitions in _with_one_changed(draft.definitions, _without_one):
        yield replace(draft, definitions=tuple(filter(None, definitions)))
    for sentences in _with_one_changed(draft.sentences, _smaller_phrases):
        yield replace(draft, sentences=sentences)
    for definitions in _with_one_changed(draft.definitions, lambda r: _with_one_changed(r, _smaller_phrases)):
        yield replace(draft, definitions=definitions)
    for objective in _smaller_phrases(draft.objective) if draft.objective else ():
        yield replace(draft, objective=objective)


def failure(check, draft):
    """The exception that the check raises, if it does."""
    try:
        check(draft)
    except Exception as error:
        return error
    return None


def kind(error):
    return type(error), str(error).partition("\n")[0].partition("error: ")[2][:25] or str(error)[:25]


def shrunk(check, draft, error, attempts=300):
    """A smaller draft, and the exception that it raises."""
    tried = {str(draft)}
    while True:
        for smaller in _smaller_drafts(draft):
            if len(tried) > attempts:
                return draft, error
            if str(smaller) not in tried:
                tried.add(str(smaller))
                if (other := failure(check, smaller)) and kind(other) == kind(error):
                    draft, error = smaller, other
                    break
        else:
            return draft, error
