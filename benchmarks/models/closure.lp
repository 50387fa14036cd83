reach(X, Y) :- edge(X, Y).
reach(X, Z) :- reach(X, Y), edge(Y, Z).
{ chosen(V) } :- vertex(V).
:- reach(X, Y), chosen(X), not chosen(Y).
#show.
