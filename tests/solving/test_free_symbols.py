import pytest

import ldsymc


def problem(symbols, structure="", theory=""):
    return ldsymc.load(
        text=f"vocabulary V {{ type T isa int  type E  {symbols} }} theory Th : V {{ {theory} }}"
        f"structure S : V {{ T = {{1..3}}  E = {{}}  {structure} }}"
    )


@pytest.mark.parametrize(
    ("symbols", "structure"),
    [
        ("P(T)  q", ""),
        ("P(T)", "P<ct> = {1}  P<cf> = {2}"),
        ("f(T) : T", "f<ct> = {1->2}  f<cf> = {2->1}"),
        ("partial f(T) : T", "f<ct> = {1->2}  f<cf> = {2->1; 3->1; 3->2; 3->3}"),
        ("f(E) : T  partial g(T) : E", ""),
        ("f(T) : E  q", ""),
    ],
)
def test_arithmetic_agrees_with_enumeration(symbols, structure):
    free = problem(symbols, structure)
    assert free.count() == len(list(free.models()))


def test_what_nothing_constrains_is_not_enumerated():
    symbols = "f(T, T, T) : T  P(T, T, T, T)"
    assert problem(symbols, theory="P(1,1,1,1) | P(2,2,2,2).").count(time_limit=60) == 3**27 * 3 * 2**79


def test_a_free_function_may_have_more_values_than_there_could_be_atoms():
    text = "vocabulary V { type T = {1..1000000000} isa int  type J = {1..2} isa int  partial f(J) : T }"
    assert ldsymc.load(text=text + " theory U : V { }").count() == 1_000_000_001**2
