import pickle
from dataclasses import field, replace

from ldsymc.support.records import entity, record


@record
class Pair:
    left: int
    right: int = field(default=0, repr=False)


@record
class Twin(Pair):
    pass


@entity
class Thing:
    name: str


def test_records_are_equal_if_their_class_and_fields_are():
    assert len({Pair(1), Pair(1, 0), replace(Pair(2), left=1), pickle.loads(pickle.dumps(Pair(1)))}) == 1
    assert len({Pair(1), Pair(1, 2), Twin(1), (1, 0)}) == 4
    assert Pair(1) != Twin(1) and Twin(1) != Pair(1)


def test_an_entity_is_equal_only_to_itself():
    thing = Thing("a")
    assert len({thing, thing, Thing("a")}) == 2


def test_a_description_leaves_out_the_fields_that_say_so():
    assert repr([Twin(1, 2), Thing("a")]) == "[Twin(left=1), Thing(name='a')]"
