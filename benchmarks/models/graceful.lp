vertex(U; V) :- edge(U, V).
{ label(V, 0..m) } = 1 :- vertex(V).
:- L = 0..m, 2 { label(V, L) }.
{ gap(U, V, 1..m) } = 1 :- edge(U, V).
:- edge(U, V), label(U, A), label(V, B), not gap(U, V, |A-B|).
:- edge(U, V), gap(U, V, D), label(U, A), not label(V, A-D), not label(V, A+D).
:- edge(U, V), gap(U, V, D), label(V, B), not label(U, B-D), not label(U, B+D).
:- D = 1..m, not { gap(U, V, D) } = 1.
#show.
