{ plays(P, W, 1..g) } = 1 :- P = 1..5*g, W = 1..w.
:- W = 1..w, G = 1..g, not { plays(P, W, G) } = 5.
meet(P, Q, W) :- plays(P, W, G), plays(Q, W, G), P < Q.
:- P = 1..5*g, Q = P+1..5*g, 2 { meet(P, Q, W) }.
#show.
