"""Splitting CSV and TSV text into columns, whatever the separator is."""

import csv
import io
import re
from collections import Counter
from itertools import islice, repeat, zip_longest

import numpy as np

from ldsymc.errors import InputError, Place
from ldsymc.frontends.assembly.tuples import check_listing
from ldsymc.frontends.data.cell_text import PADDING, is_number
from ldsymc.frontends.data.frames import Column, Frame
from ldsymc.frontends.data.options import SEPARATORS, to_add
from ldsymc.frontends.data.targets import DataTarget
from ldsymc.frontends.text.sources import Source
from ldsymc.limits import Limits
from ldsymc.support.arrays import Indices

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*"')
_SAMPLE_LINES = 100


def split_table(source: Source, target: DataTarget) -> tuple[Frame, Indices, str]:
    """The rows that are not empty, the number of the line on which each starts, and the separator."""
    options = target.options
    text, separator = source.text, SEPARATORS.get(options.separator or "")
    if declared := _SEPARATOR_LINE.match(text):
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    if text.startswith("```"):
        text = _FENCE.sub("", text)
    first, last = options.line_range
    if options.lines:
        text = "\n".join(text.split("\n")[max(first - 1, 0) : last])
    first = max(first, 1) + len(text) - len(text.lstrip("\n"))
    text = text.strip("\n")
    separator = separator or _separator(source, text, first, target)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    cells, lines = _cells(source, text, separator, first, target.limits)
    columns = [_trimmed(Column.of(column, is_text=True)) for column in cells]

    def locate(row: int, at: int) -> Place:
        place = line_place(source, int(lines[row]))
        cell = rf'(?>\s*"[^"]*"|[^{re.escape(separator)}])*+{re.escape(separator)} *'
        before = re.match(f"(?:{cell}){{{at}}}", place.source_line)
        return Place(place.file, place.line, before.end() + 1 if before else 1, place.source_line)

    is_filled = ~np.logical_and.reduce([column.is_empty for column in columns])
    return Frame(columns, None, locate).rows(is_filled), lines[is_filled], separator


def line_place(source: Source, line: int) -> Place:
    before = re.match(rf"(?>.*\n){{{line - 1}}}+", source.text)
    return source.place(before.end() if before else 0)


def _separator(source: Source, text: str, first: int, target: DataTarget) -> str:
    """The one that splits most lines alike. Of several, the one whose cells fit the types."""
    lines = list(islice(filter(str.strip, _QUOTED.sub("q", text[:100_000]).split("\n")), _SAMPLE_LINES))

    def regularity(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(counts.values(), default=0)

    candidates = "\t" if source.suffix == ".tsv" and "\t" in text else "\t;,|"
    best = max(map(regularity, candidates))
    if not best:
        return " " if target.width > 1 else ","
    tied = [separator for separator in candidates if regularity(separator) == best]
    for fits in (_has_enough_cells, _has_fitting_cells) if len(tied) > 1 else ():
        tied = [each for each in tied if fits(text, each, target)] or tied
    if len(tied) == 1 or tied == [",", "|"]:  # RFC 4180 has no bars
        return tied[0]
    names = [name for name, separator in SEPARATORS.items() if separator in tied]
    raise InputError(
        f"cannot tell whether the cells are separated by {' or by '.join(f'{name}s' for name in names)}",
        line_place(source, first),
        to_add(*(f"separator={name}" for name in names)),
    )


def _sample(text: str, separator: str) -> list[list[str]]:
    """The first rows that have the separator. Quotes must stand around whole cells, or there are none."""
    lines = [line for line in text[:100_000].split("\n")[:_SAMPLE_LINES] if separator in line]
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return []
    return [[cell.strip(PADDING) for cell in row] for row in rows]


def _has_enough_cells(text: str, separator: str, target: DataTarget) -> bool:
    return max(map(len, _sample(text, separator)), default=0) >= target.width


def _has_fitting_cells(text: str, separator: str, target: DataTarget) -> bool:
    """Whether each row, but for a header, has a cell that each of the types can take."""
    rows = _sample(text, separator)
    return all(
        any(is_number(cell) if known.is_numeric else cell in known for cell in row)
        for row in rows[len(rows) > 1 :]
        for known in target.types
        if known.is_numeric or known.is_listed
    )


def _cells(
    source: Source, text: str, separator: str, first: int, limits: Limits
) -> tuple[list[list[str]], Indices]:
    """The cells by column, and the line of each row."""
    if '"' in text and separator not in " \n":
        plain = f'[^"\\n{re.escape(separator)}]*+'
        if re.fullmatch(rf'(?>(?:"{plain}"|{plain})(?:[\n{re.escape(separator)}]|\Z))*+', text):
            text = text.replace('"', "")  # no cell needs its quotes
    lines = text.split("\n")
    numbers = np.arange(first, first + len(lines))
    if separator == "\n":
        return [lines], numbers
    if '"' not in text and separator != " ":
        counts = np.fromiter(map(str.count, lines, repeat(separator)), np.int64, len(lines))
        width = int(counts.max()) + 1
        check_listing(source.name, width * len(lines), source.place(0), limits)
        for short in np.flatnonzero(counts < width - 1).tolist():
            lines[short] += separator * int(width - 1 - counts[short])
        cells = separator.join(lines).split(separator)
        return [cells[at::width] for at in range(width)], numbers
    rows = _quoted_rows(source, text, separator, first)
    check_listing(source.name, max(map(len, rows), default=0) * len(rows), source.place(0), limits)
    if len(rows) < len(lines):  # some cells have line breaks
        heights = np.fromiter(map(str.count, map("".join, rows), repeat("\n")), np.int64, len(rows)) + 1
        numbers = first + np.cumsum(heights) - heights
    return list(map(list, zip_longest(*rows, fillvalue=""))) or [[""] * len(numbers)], numbers


def _quoted_rows(source: Source, text: str, separator: str, first: int) -> list[list[str]]:
    if separator != " ":
        text = re.sub(
            rf'" +(?={re.escape(separator)}|$)(?=[^"\n]*(?:"[^"\n]*"[^"\n]*)*$)', '"', text, flags=re.M
        )
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return list(reader)
    except csv.Error:
        raise InputError(
            "a quoted cell does not end where it should, on this line or above",
            line_place(source, first + reader.line_num - 1),
            f'write a quote in a cell as "", or if it is split wrongly {to_add("separator=NAME")}',
        ) from None


def _trimmed(column: Column) -> Column:
    stripped = Column.of([cell or None for cell in map(str.strip, column.labels, repeat(PADDING))])  # type: ignore[arg-type]
    return Column(stripped.labels, stripped.indices[column.indices], is_text=True)
