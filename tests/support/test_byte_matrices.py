from itertools import product

import numpy as np

from ldsymc.support.byte_matrices import (
    CHUNK,
    beside,
    choice,
    digits,
    in_chunks,
    inserted,
    integers,
    squeeze,
    texts,
)


def test_integers_read_as_python_prints_them():
    near_powers = [sign * (10**k + d) for k in range(19) for d in (-1, 0, 1) for sign in (1, -1)]
    for count in range(1, len(near_powers) + 1):  # each width in turn is the widest
        numbers = near_powers[:count]
        assert squeeze(beside(integers(np.array(numbers)), b" ")).split() == [b"%d" % n for n in numbers]


def test_columns_of_any_width_join_row_by_row():
    names = texts([b"", "é".encode(), b"long name"])
    marks = choice(np.array([True, False, True]), b"!", b"")
    assert squeeze(beside(b"<", names, marks, b">")).decode() == "<!><é><long name!>"


def test_chunks_cover_every_item_once():
    numbers = np.arange(2 * CHUNK + 1)
    text = b"".join(in_chunks(len(numbers), lambda part: beside(digits(numbers[part]), b"\n")))
    assert list(map(int, text.split())) == numbers.tolist()


def test_neighbours_of_any_two_widths_keep_their_bytes():
    for left, right in product([*range(1, 19), 40], range(1, 11)):
        names, numbers = [b"a" * left, b"b"], [7, 10**right - 1]
        for matrix, form in (
            (beside(texts(names), digits(np.array(numbers))), b"%(name)s%(number)d"),
            (beside(digits(np.array(numbers)), texts(names), b";"), b"%(number)d%(name)s;"),
        ):
            rows = [form % {b"name": s, b"number": n} for s, n in zip(names, numbers, strict=True)]
            assert squeeze(matrix) == b"".join(rows)


def test_wide_items_go_between_narrow_rows():
    matrix = inserted(texts([b"a", b"bc", b"d"]), np.array([1, 3]), texts([b"<long>.", b"!"]))
    assert squeeze(matrix) == b"a<long>.bcd!"


def test_long_columns_read_as_python_prints_them():
    for first in range(0, 8 * CHUNK, CHUNK):
        numbers = np.arange(first, first + CHUNK)
        assert squeeze(beside(digits(numbers), b" ")).split() == [b"%d" % n for n in numbers.tolist()]
