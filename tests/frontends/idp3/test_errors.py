"""A mistake is reported with its cause, at the character that `@` marks in each case."""

import pytest

from ldsymc.errors import InputError, LimitError
from tests.helpers.problems import load, specification

VOCABULARY = "type A; type N isa nat; Edge(A, A); p(N); size(A) : N; flag"
STRUCTURE = "A = {a; b} N = {1..3}"


def assert_reported(text, message, kind=InputError):
    with pytest.raises(kind) as caught:
        load(text.replace("@", ""))
    before = text[: text.index("@")].split("\n")
    assert message in str(caught.value)
    assert (caught.value.place.line, caught.value.place.column) == (len(before), len(before[-1]) + 1)


@pytest.mark.parametrize(
    ("theory", "message"),
    [
        ("!x y: @Egde(x, y).", "did you mean Edge?"),
        ("!x: @Edge(x).", "does not take 1 argument"),
        ("!x: @size(x).", "not a predicate"),
        ("!x: @Edge(x, x) = 1.", "not a function"),
        ("!x: p(x) => x @<= 2.", "write =<"),
        ("!x: p(x) => x @== 2.", "equality is written ="),
        ("!x: p(x) => x @!= 2.", "~="),
        ("!x: p(x) => x@<-1.", "x < -1"),
        ("flag @flag.", "full stop"),
        ("flag@.1 < 2.", "space between"),
        ("!@x: p(x + 1).", "cannot be derived"),
        ("!@x: p(x) & Edge(x, x).", "no single closest supertype"),
        ("!x[A]: x @= 1.", "type A isa int"),
        ("!x[A]: @x + 1 > 0.", "needs a number"),
        ("!x[@B]: flag.", "no type B"),
        ("!x @in A: p(x).", "!(x) in Type"),
        ("?@x: x < 1 / 2.", "all real numbers"),
        ("#{x: p(x) @: 1} > 0.", "no weight"),
        ("{ @A(x) <- true. }", "cannot be defined"),
        ("{ @~flag <- true. }", "head of a rule"),
        ("@LFD [ flag <- true. ]", "fixpoint block LFD"),
        ("@MIN = MAX.", "type of MIN"),
        ("flag. @/* open", "never closed"),
    ],
)
def test_in_a_theory(theory, message):
    assert_reported(specification(VOCABULARY, theory, STRUCTURE), message)


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ("A = {@a, b}", "semicolon"),
        ("A = {alice} Edge = {alice,alice; @alice,alise}", "did you mean alice?"),
        ("Edge = {a,b; @a}", "those before it have 2"),
        ("@edge = {}", "did you mean Edge?"),
        ("p = {1} @p = {2}", "given twice"),
        ("N = {@3..1}", "descends"),
        ("N = {1; @-1}", "not an element of nat"),
        ("@N = {-5..1000000000000}", "supertype nat"),
        ("A = {a; b} @size = {a->1}", "size(b) has no value"),
        ("size = {a->1; @a->2}", "two values, 1 and 2"),
        ("@p<u> = {1}", "needs exactly one of"),
        ("p = @procedure isOdd", "Lua procedure"),
        ("N = {@1.5}", "not an element of nat"),
        ("flag = @3", "true or false"),
        ("N = {1..3} p = {" + "1; " * 300 + "@4}", "p has 4"),
        ("A = {a} Edge = {" + "a,a; /* b,b */ " * 300 + "@a,b}", "Edge has b"),
        ("p = {" + "1; " * 300 + "1 @2}", "expected ';'"),
    ],
    ids=lambda text: text[:24],
)
def test_in_a_structure(structure, message):
    assert_reported(specification(VOCABULARY, "", structure), message)


@pytest.mark.parametrize(
    ("vocabulary", "message"),
    [
        ("type Node; p(@Nod)", "did you mean Node?"),
        ("@Type Node", "did you mean type?"),
        ("type A; type @A", "declared twice"),
        ("type A; type @B isa A contains A", "within itself"),
        ("@c : float", "no table or equation decides it"),
        ("type L constructed from {nil, @cons(L)}", "infinite"),
        ("type L constructed from {@box(int)}", "infinite"),
        ("type A; partial @p(A)", "only a function"),
        ("type A; @c : A", "its type A is empty"),
    ],
)
def test_in_a_vocabulary(vocabulary, message):
    assert_reported(specification(vocabulary), message)


@pytest.mark.parametrize(
    ("theory", "structure", "message"),
    [
        ("(" * 200 + "@(flag" + ")" * 201 + ".", "", "--max-depth"),
        ("@" + "9" * 5000 + " > 0 .", "", "too large"),
        ("", "N = {1..@9999999999999999999}", "too large"),
        ("", "N = {1..1000000000} @p = {1..1000000000}", "--max-atoms"),
    ],
    ids=len,
)
def test_at_a_limit(theory, structure, message):
    assert_reported(specification(VOCABULARY, theory, structure), message, LimitError)


def test_chains_that_would_double_without_end_are_refused():
    with pytest.raises(LimitError, match="chains"):
        load(specification("", "0 < #(" * 30 + "true" + ") < 2" * 30 + " ."))


def test_a_left_grouping_chain_counts_towards_the_depth():
    with pytest.raises(LimitError, match="nested"):
        load(specification("", " / ".join(["1"] * 3000) + " = 1 ."))
