{ colour(V, 1..k) } = 1 :- vertex(V).
:- edge(U, V), colour(U, C), colour(V, C).
#show.
