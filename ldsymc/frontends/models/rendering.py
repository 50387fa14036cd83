"""Layouts as aligned text for a terminal, and as HTML for a notebook."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from ldsymc.frontends.models.layouts import Layout, shown

_NUMBER = re.compile(r"(?:-?[0-9]+(?:[./][0-9]+)?)?")
_MOST_CELLS = 20_000
"""Of one table in a page. A browser stalls on many more."""


def as_text(layouts: Iterable[Layout]) -> str:
    """A blank line sets each table apart. Constants and propositions stand together."""
    lines: list[str] = []
    was_table = False
    for layout in layouts:
        if lines and (was_table or layout.rows):
            lines.append("")
        lines += [shown(layout.title), *_lines(layout)]
        was_table = bool(layout.rows)
    return "".join(f"{line}\n" for line in lines)


def _lines(layout: Layout) -> Iterator[str]:
    rows = [[*map(shown, layout.header)], *layout.rows] if layout.header else layout.rows
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    is_numeric = [
        any(column) and all(map(_NUMBER.fullmatch, column)) for column in zip(*layout.rows, strict=True)
    ]
    if layout.header:
        rows = [rows[0], ["-" * width for width in widths], *rows[1:]]
    for row in rows:
        gaps = (" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        cells = (
            gap + cell if right else cell + gap
            for cell, gap, right in zip(row, gaps, is_numeric, strict=True)
        )
        yield ("  " + "  ".join(cells)).rstrip()


def _width(text: str) -> int:
    """In a terminal, Chinese characters take two columns and combining accents none."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def as_html(layouts: Iterable[Layout]) -> str:
    """The classes keep a notebook from typesetting what stands between two dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{"".join(map(_table, layouts))}</div>\n'


def _table(layout: Layout) -> str:
    if not layout.rows:
        return f"<p>{escape(layout.title)}</p>\n"
    most = max(1, _MOST_CELLS // len(layout.rows[0]))
    head = f"<thead>{_row(layout.header, len(layout.header))}</thead>\n" if layout.header else ""
    body = "\n".join(_row(row, layout.has_labels) for row in layout.rows[:most])
    rest = f"<p>and {len(layout.rows) - most:,} more rows</p>\n" if len(layout.rows) > most else ""
    caption = f"<caption>{escape(layout.title)}</caption>"
    return f"<table>\n{caption}\n{head}<tbody>\n{body}\n</tbody>\n</table>\n{rest}"


def _row(cells: Sequence[str], labels: int) -> str:
    tags = ("th" if at < labels else "td" for at in range(len(cells)))
    return (
        "<tr>" + "".join(f"<{t}>{escape(cell)}</{t}>" for t, cell in zip(tags, cells, strict=True)) + "</tr>"
    )
