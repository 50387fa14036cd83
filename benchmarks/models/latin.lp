{ cell(R, C, 1..n) } = 1 :- R = 1..n, C = 1..n.
:- R = 1..n, V = 1..n, not { cell(R, C, V) } = 1.
:- C = 1..n, V = 1..n, not { cell(R, C, V) } = 1.
#show.
