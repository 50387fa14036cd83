from itertools import product

import numpy as np

from ldsymc.ir.elements import SYMBOLIC, Domain
from ldsymc.relational.index import Index
from ldsymc.support import arrays


def test_chunks_may_split_a_segment_and_skip_empty_ones():
    chunks = list(arrays.chunked_spans(np.array([10, 20, 30, 40]), np.array([2, 0, 5, 0]), chunk=3))
    assert [owners.tolist() for owners, _ in chunks] == [[0, 0, 2], [2, 2, 2], [2]]
    assert [positions.tolist() for _, positions in chunks] == [[10, 11, 30], [31, 32, 33], [34]]


def test_a_segment_over_the_budget_is_a_batch_of_its_own():
    assert list(arrays.batches(np.array([1, 2, 9, 1, 1]), 3)) == [slice(0, 2), slice(2, 3), slice(3, 5)]


def test_running_sums_restart_in_each_segment():
    assert arrays.running_sums(np.array([1, 2, 3, 4]), np.array([1, 0, 3])).tolist() == [1, 2, 5, 9]


def test_the_fast_order_is_stable():
    keys = np.random.default_rng(0).integers(0, 9, 1000)
    assert (arrays.stable_order(keys) == np.argsort(keys, kind="stable")).all()


def test_rows_that_span_all_codes_keep_their_order():
    rows = np.random.default_rng(1).choice([-(2**61), 0, 7, SYMBOLIC + 3], (300, 4))
    assert arrays.unique_rows(rows).tolist() == [list(row) for row in sorted(set(map(tuple, rows.tolist())))]


def test_an_index_finds_sparse_keys_and_no_others():
    tuples = np.array([[-5, 1, 0], [-5, SYMBOLIC, 1], [10**15, 1, 2], [10**15, 1, 3]])
    index = Index(tuples, (1, 0))
    firsts, counts = index.find([np.array([1, 1, SYMBOLIC, 2]), np.array([10**15, 0, 10**15, -5])], 4)
    assert counts.tolist() == [2, 0, 0, 0]
    assert index.tuples[firsts[0] : firsts[0] + 2, 2].tolist() == [2, 3]


def test_offsets_count_the_tuples_in_ascending_order():
    axes, tuples = [Domain(3, 4), Domain.of([-7, 0, 50])], np.array(list(product([3, 4], [-7, 0, 50])))
    assert arrays.pack(axes, tuples.T, 6).tolist() == list(range(6))
    assert (arrays.unpack(axes, np.arange(6)) == tuples).all()


def test_offsets_may_pass_64_bits():
    axes, tuples = [Domain(0, 2**40 - 1)] * 3, np.array([[2**39, 5, 2**40 - 1]])
    offsets = arrays.pack(axes, tuples.T, 1, object)
    assert offsets.tolist() == [2**119 + 6 * 2**40 - 1]
    assert (arrays.unpack(axes, offsets) == tuples).all()


def test_rows_are_looked_up_whole():
    rows, others = np.array([[1, 2], [2, 1], [1, 2], [1, 3]]), np.array([[1, 2], [2, 3]])
    assert arrays.rows_among(rows, others).tolist() == [True, False, True, False]
    assert not arrays.rows_among(rows, others[:0]).any()


def test_dense_keys_are_numbered_like_any_others():
    keys = np.random.default_rng(2).integers(0, 200, 2 * arrays.CHUNK + 5) * 3
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    for spread in 1, 10**6:
        found = arrays.distinct_keys(keys * spread)
        assert np.array_equal(found[0], firsts)
        assert np.array_equal(found[1], numbers)


def test_a_table_of_several_chunks_is_unpacked_and_indexed():
    is_listed = np.random.default_rng(3).random((400, 500)) < 0.7
    tuples = arrays.unpack([Domain(0, 399), Domain(0, 499)], np.flatnonzero(is_listed))
    assert np.array_equal(tuples, np.argwhere(is_listed))
    columns, rows = np.indices((500, 400)).reshape(2, -1)
    index = Index(tuples, (1, 0))
    firsts, counts = index.find([columns, rows], len(rows))
    assert np.array_equal(counts, is_listed.T.ravel())
    assert np.array_equal(index.tuples[firsts[counts > 0]], np.argwhere(is_listed.T)[:, ::-1])
