"""Tables as people lay them out: as a grid, or with more columns than a symbol has, or in another order."""

from collections.abc import Sequence

from ldsymc.errors import InputError, Notice
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.data.cell_text import simplified, truth
from ldsymc.frontends.data.frames import Column, Frame
from ldsymc.frontends.data.grids import check_grid, find_grid, heads_grid, unpivoted, with_labels_first
from ldsymc.frontends.data.options import to_add
from ldsymc.frontends.data.targets import DataTarget, is_title
from ldsymc.support.wording import counted, suggestion

_DIRECTIONS = (("from", "to"), ("source", "target"), ("src", "dst"), ("start", "end"))


def from_table(table: Frame, target: DataTarget) -> RawTuples:
    options = target.options
    if not target.width:
        return target.from_rows(table)
    if options.layout == "grid" and target.arity != 2:
        raise InputError(
            f"a grid is for a symbol with two arguments, and {target.name} is none", target.place
        )
    if options.columns:
        chosen = table.select([_column(target, table, title) for title in options.columns.split("+")])
    else:
        chosen = with_labels_first(table, target)
    grid = find_grid(chosen, target)
    if grid and grid.is_sure:
        check_grid(chosen, grid, target)
        return target.from_rows(unpivoted(chosen, grid, target))
    if options.layout == "grid":
        return target.from_rows(unpivoted(chosen, None, target))
    if grid and not options.columns:
        _tell_of_both_layouts(table, target)
    return target.from_rows(table.select(_chosen_columns(target, table)))


def from_records(table: Frame, target: DataTarget) -> RawTuples:
    """Dicts with the same keys, which are the names of fields unless they are plainly elements."""
    if heads_grid(table.header, target) or not target.width:
        return from_table(table, target)
    return target.from_rows(table.select(_chosen_columns(target, table)))


def _tell_of_both_layouts(table: Frame, target: DataTarget) -> None:
    """Rows of answers, as `ann,yes`, are more common than a grid of one column, so they only warn."""
    across, place = target.types[1].type.name, target.place_in(table, -1, 0)
    message = f"cannot tell whether this is a grid with elements of {across} as titles, or a list of rows"
    hint = (
        to_add("layout=grid", "layout=rows") if table.locate else f"list {across}, or title a column {across}"
    )
    if target.is_function or any(str(cell).casefold() in "x✓" for cell in table.columns[1].labels):
        raise InputError(message, place, hint)
    target.notices.append(Notice(f"{message}, so it is read as rows", place, hint))


def _chosen_columns(target: DataTarget, frame: Frame) -> list[int]:
    if target.options.columns:
        chosen = [_column(target, frame, title) for title in target.options.columns.split("+")]
        if not target.width <= len(chosen) <= target.arity + 1:
            raise InputError(f"{target}, but the option columns names {len(chosen)}", target.place)
        return chosen
    titles = frame.header or [None] * len(frame.columns)
    matched = _matched_by_title(target, titles)
    rest = [at for at in range(len(titles)) if at not in matched]
    ticks = [at for at in rest if _has_ticks(target, frame.columns[at])]
    if named_ticks := [at for at in ticks if is_title(titles[at], target.name) and not target.is_type]:
        ticks, rest = named_ticks[:1], [at for at in rest if at != named_ticks[0]]
    if None in matched and len(rest) != matched.count(None):
        found = counted(len(titles), "column")
        raise _in_doubt(target, frame, f"{target}, but the table has {found}")
    if None not in matched and ticks and not named_ticks and not target.is_type:
        title = titles[ticks[0]]
        raise _in_doubt(target, frame, f"cannot tell whether the column {title} says which rows are true")
    chosen = [rest.pop(0) if at is None else at for at in matched]
    in_order = [simplified(titles[at]) for at in chosen]
    for start, end in _DIRECTIONS:
        if end in in_order and start in in_order[in_order.index(end) :]:
            raise _in_doubt(
                target, frame, f"the column {end} stands before {start}, so their order is in doubt"
            )
    return chosen + named_ticks[:1]


def _has_ticks(target: DataTarget, column: Column) -> bool:
    return not target.is_function and all(truth(label) is not None for label in column.labels)


def _matched_by_title(target: DataTarget, titles: Sequence[object]) -> list[int | None]:
    """For each of our columns, the table's column that is named for it."""
    matched: list[int | None] = [None] * target.width
    if target.is_function:
        matched[-1] = next((at for at, title in enumerate(titles) if is_title(title, target.name)), None)
    for type_ in dict.fromkeys(known.type for known in target.types):
        ours = [i for i, known in enumerate(target.types) if known.type is type_ and matched[i] is None]
        theirs = [at for at, t in enumerate(titles) if is_title(t, type_.name) and at not in matched]
        if len(ours) == len(theirs):
            for i, at in zip(ours, theirs, strict=True):
                matched[i] = at
    return matched


def _column(target: DataTarget, frame: Frame, title: str) -> int:
    titles = [simplified(t) for t in frame.header or ()]
    if title.isdecimal() and len(title) < 9 and 1 <= int(title) <= len(frame.columns):
        return int(title) - 1
    if titles.count(simplified(title)) != 1:
        problem = "more than one" if simplified(title) in titles else "no"
        hint = suggestion(title, map(str, frame.header or ()))
        raise InputError(f"the table has {problem} column {title}", target.place_in(frame, -1, 0), hint)
    return titles.index(simplified(title))


def _in_doubt(target: DataTarget, frame: Frame, message: str) -> InputError:
    has_index = bool(frame.header and frame.header[0] is None and len(frame.columns) > target.width)
    numbers = "+".join(str(at + has_index) for at in range(1, target.width + 1))
    if frame.locate is None and target.options.columns is None and target.place is None:
        return InputError(message, hint="select the columns that are meant, in the order of the arguments")
    if len(frame.columns) < target.width:
        return InputError(
            message, target.place_in(frame, -1, 0), f"if it is split wrongly, {to_add('separator=NAME')}"
        )
    others = ["layout=grid"] if target.arity == 2 else ["separator=none"] if target.width == 1 else []
    hint = f"say which columns are meant, by name or number: {to_add(f'columns={numbers}', *others)}"
    return InputError(message, target.place_in(frame, -1, 0), hint)
