import sys
from math import factorial

import pytest

import ldsymc
from ldsymc.errors import Notice
from ldsymc.tuning.exhaustive import Exhaustive
from tests.helpers.problems import load, specification
from tests.solving.members import at_once, portfolio, stall, winners

GRAPH = "!x y: E(x, y) <=> E(y, x). !x: ~E(x, x)."
NO_TRIANGLE = GRAPH + " !x y z: ~(E(x, y) & E(y, z) & E(x, z))."
ASCENDING = GRAPH + " !x y z: x < y & y < z => ~(E(x, y) & E(y, z) & E(x, z))."
ASSOCIATIVE = "!x y z: m(m(x, y), z) = m(x, m(y, z))."
GROUP = ASSOCIATIVE + " !x: m(e, x) = x & m(i(x), x) = e."
STEERED = Exhaustive(heavy_variables=0)


def text(size, symbols, theory):
    return specification(f"type T = {{1..{size}}} isa int; {symbols}", theory)


def counted(spec, **how):
    """The count, and the events on the way."""
    events = []
    return ldsymc.Problem(load(spec), ldsymc.Limits(), events.append).count(**how), events


def notices(events):
    return [str(event) for event in events if isinstance(event, Notice)]


@pytest.mark.parametrize(
    ("spec", "classes", "tuning"),
    [
        (text(7, "E(T, T)", GRAPH), 1044, Exhaustive()),
        (text(8, "E(T, T)", NO_TRIANGLE), 410, Exhaustive(spell=2, ties=20)),
        (text(4, "m(T, T) : T", ASSOCIATIVE), 188, Exhaustive()),
        (text(8, "m(T, T) : T; i(T) : T; e : T", GROUP), 5, STEERED),
    ],
    ids=["graphs", "triangle-free graphs", "semigroups", "groups"],
)
def test_classes_are_as_many_as_published(spec, classes, tuning):
    with tuning.applied():
        count, events = counted(spec, up_to="isomorphism")
    assert (count, notices(events)) == (classes, [])


def test_an_order_that_only_lists_sets_is_pointed_out():
    count, events = counted(text(5, "E(T, T)", ASCENDING), up_to="isomorphism")
    (notice,) = notices(events)
    assert count == 388 and "T is ordered by `<`" in notice and "use --up-to symmetry" in notice
    count, events = counted(text(5, "E(T, T)", ASCENDING), up_to="symmetry")
    assert (count, notices(events)) == (14, [])


def test_an_order_with_a_meaning_beside_a_type_that_moves_is_no_cause_for_a_warning():
    spec = text(3, "type U = {a; b}; f(T) : U", "!x y z: x < y & y < z & f(x) = f(z) => f(y) = f(x).")
    count, events = counted(spec, up_to="isomorphism")
    assert (count, notices(events)) == (3, [])


def test_the_pruning_member_refutes_alone():
    spec = text(7, "E(T, T)", NO_TRIANGLE + " #{x y: E(x, y)} > 24.")
    with at_once(2).applied():
        search = portfolio(load(spec), lambda *_: stall(), events := [])
        assert not list(search.models())
    assert search.status == "unsat" and winners(events)[0].startswith("pruning")


def test_ganak_counts_what_no_enumeration_could(capfd):
    count, events = counted(text(30, "P(T, T); Q(T)", "!x: Q(x) <=> ?y: P(x, y)."), time_limit=30)
    assert count == 2**900 and winners(events)[0].startswith("Ganak")
    assert capfd.readouterr() == ("", "")
    (notice,) = notices(events)
    assert "exact unless" in notice


def test_independent_parts_give_a_count_of_thousands_of_digits():
    assert counted(text(10_000, "P(T); Q(T)", "!x: P(x) | Q(x)."), time_limit=30)[0] == 3**10_000


def test_ganak_counts_only_the_output():
    extra = "vocabulary Out { extern type V::T\n extern V::P/1 }"
    spec = specification("type T = {1..70} isa int; P(T); Q(T)", "!x: P(x) | Q(x). ?x: P(x).", "", extra)
    with pytest.warns(UserWarning, match="Ganak made this count"):
        assert ldsymc.load(text=spec, output_vocabulary="Out").count(time_limit=30) == 2**70 - 1


def test_the_time_limit_stops_ganak():
    latin = "!x y z: m(x, y) = m(x, z) | m(y, x) = m(z, x) => y = z."
    with at_once(2).applied(), pytest.raises(ldsymc.Error, match="time"):
        counted(text(12, "m(T, T) : T", latin), time_limit=0.7)


def test_without_ganak_it_says_how_to_get_it_and_enumerates(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)
    with at_once(2).applied():
        count, events = counted(text(8, "f(T) : T", "!x y: f(x) = f(y) => x = y. f(1) < 4."))
    (notice,) = notices(events)
    assert count == 3 * factorial(7) and "pip install pyganak" in notice


def test_a_chosen_target_counts_by_itself():
    with at_once(2).applied(), pytest.raises(ldsymc.Error, match="time"):
        counted(text(70, "P(T); Q(T)", "!x: P(x) | Q(x)."), target="dimacs", time_limit=1)
