"""Files with many blocks: includes, namespaces, imports, and the choice among the blocks."""

import pytest

import ldsymc
from ldsymc import frontends
from ldsymc.errors import InputError, UsageError
from ldsymc.limits import Limits
from tests.helpers.problems import load

BLOCKS = """
vocabulary Out { p }
vocabulary V { extern vocabulary Out  q  type N = {1..3} isa int  n : N }
theory T1 : V { p. }      theory T2 : V { q. }
structure S1 : V { }      structure S2 : V { n = 2 }
term cost : V { n + 1 }
"""


def chosen(problem):
    return (
        " ".join(sentence.text for sentence in problem.sentences),
        len(problem.structure),
        problem.objective and ("max " if problem.objective.maximize else "min ") + problem.objective.text,
        len(problem.output),
    )


def read(*paths):
    return frontends.load([frontends.Source.read(path) for path in paths], frontends.Choices(), Limits())


@pytest.mark.parametrize(
    ("lua", "flags", "expected"),
    [
        ("printmodels(modelexpand(T2, S1))", {}, ("q.", 0, None, 3)),
        ("local ms = allmodels(T1, S2, Out) print(#ms)", {}, ("p.", 1, None, 1)),
        ("ms, best, value = maximize(T1, S1, cost)", {}, ("p.", 0, "max n + 1", 3)),
        ("local T = merge(T1, T2) sat(T, clone(S2))", {}, ("p. q.", 1, None, 3)),
        ("print('sat(T1, S1) }') --[[ sat(T1, S1) } ]] t = {1} onemodel(T2, S2)", {}, ("q.", 1, None, 3)),
        ("run() } procedure run() { sat(T2, S1)", {}, ("q.", 0, None, 3)),
        ("minimize(T1, S1, cost)", {"structure": "S2"}, ("p.", 1, "min n + 1", 3)),
        ("minimize(T1, S1, cost)", {"maximize": "2 * n"}, ("p.", 0, "max 2 * n", 3)),
        ("sat(T1, S1) sat(T2, S2)", {"theory": "T2"}, ("q.", 1, None, 3)),
        ("", {"theory": "T1,T2", "structure": "S1", "minimize": "cost"}, ("p. q.", 0, "min n + 1", 3)),
    ],
)
def test_flags_and_then_main_choose_the_blocks(lua, flags, expected):
    assert chosen(load(f"{BLOCKS} procedure main() {{ {lua} }}", **flags)) == expected


@pytest.mark.parametrize(
    ("flags", "message"),
    [({}, "T1, T2"), ({"theory": "T1"}, "S1, S2"), ({"theory": "t1"}, "no theory t1")],
)
def test_an_open_choice_is_an_error_that_lists_the_options(flags, message):
    with pytest.raises(UsageError, match=message):
        load(BLOCKS, **flags)


def test_a_misspelt_term_block_gets_a_suggestion():
    with pytest.raises(InputError) as caught:
        load(BLOCKS, theory="T1", structure="S1", minimize="costs")
    assert caught.value.hint == "did you mean cost?"


@pytest.mark.parametrize("lua", ["stdoptions.stablesemantics = true", "makeTrue(S1[V::p], {})"])
def test_lua_that_would_change_the_answer_gets_a_warning(lua):
    (notice,) = load(f"{BLOCKS} procedure main() {{ {lua} sat(T1, S1) }}").notices
    assert notice.message.startswith("main()")


def test_blocks_that_are_not_used_do_no_harm():
    text = """
    include <mx>
    LTCvocabulary V { type Time isa nat  Start : Time  p(Time) }
    vocabulary Single { extern vocabulary V_ss  q(Time) }
    vocabulary Real { type R = {0.5} isa float }
    Theory T : V { p(Start). }
    theory Invariant : V_ss { p. }
    theory Fixpoint : V { GFD [ p(x) <- p(x). ] }
    query Q : V { { x[Time] : p(x) } }
    structure Lua : V { p = procedure isOdd }
    structure S : V { Time = {0..2} }
    """
    assert chosen(load(text, theory="T", structure="S"))[0] == "p(Start)."


def test_extern_takes_the_symbols_named_and_their_types():
    text = """
    namespace N { vocabulary W { type A = {1; 2}  p(A)  p(A, A)  f(A) : A  g(A) : A  unused } }
    vocabulary V { using namespace N  extern W::p/2  extern W::f/1:1  extern N::W::g[A:A] }
    theory T : V { !x: p(x, N::W::f(x)). }
    """
    assert [(symbol.name, symbol.shape) for symbol in load(text).symbols] == [(n, (2, 2)) for n in "pfg"]


def test_a_structure_over_a_foreign_vocabulary_is_an_error():
    with pytest.raises(InputError, match="W has p"):
        load("vocabulary V { p } vocabulary W { p } theory T : V { } structure S : W { p = true }")


def test_an_include_is_textual_and_a_repeat_is_ignored(write):
    part = write("vocabulary V { p }", "vocabulary.idp")
    write("p.", "sentences.idp")
    main = write(
        'include "vocabulary.idp" include "vocabulary.idp" theory T : V { include "sentences.idp" ~p. }'
    )
    assert chosen(read(main, part))[0] == "p. ~p."


def test_a_cycle_of_includes_is_refused_where_it_closes(write):
    write('include "test.idp" vocabulary V { p }', "other.idp")
    with pytest.raises(InputError, match=r"other\.idp:1:1: .*cycle"):
        read(write('include "other.idp" theory T : V { p. }'))


def test_a_missing_include_is_reported_where_it_is_asked_for(write):
    with pytest.raises(InputError, match=r"test\.idp:2:1: .*gone\.idp"):
        read(write('\ninclude "gone.idp"'))


@pytest.mark.parametrize(
    ("lua", "expected"),
    [
        (
            """procedure show(m) { print(onemodel(T2, m)) }
            procedure main() { local t = merge(T1, T2)  model = onemodel(t, S2)  show(model) }""",
            ("p. q.", 1),
        ),
        ("procedure warm() { sat(T2, S2) }  procedure main() { warm()  onemodel(T1, S1) }", ("p.", 0)),
        ("procedure run(t, s) { onemodel(t, s) }  procedure main() { run(T2, S2) }", ("q.", 1)),
        ("procedure both() { return merge(T1, T2) }  procedure main() { sat(both(), S1) }", ("p. q.", 0)),
        ("procedure run() { sat(t, S2)  run() }  procedure main() { t = T1  pcall(run) }", ("p.", 1)),
    ],
)
def test_what_main_solves_comes_before_what_its_helpers_solve(lua, expected):
    assert chosen(load(BLOCKS + lua))[:2] == expected


@pytest.mark.parametrize("listing", ["north; south", '"north"; "south"', "north(); south; go(1)"])
def test_a_constructed_type_may_have_subtypes(listing):
    text = """vocabulary V {
        type N = {1} isa int
        type Place constructed from { depot, north, south, go(N) }
        type Site isa Place
        visit : Site
    }
    theory T : V { visit ~= north & visit ~= go(1). }"""
    [model] = ldsymc.load(text=text + f"structure S : V {{ Site = {{ {listing} }} }}").models()
    assert model == {"visit": "south"}
    assert ldsymc.load(text=text + model.text()).count() == 1
