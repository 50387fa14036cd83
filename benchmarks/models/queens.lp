{ queen(R, 1..n) } = 1 :- R = 1..n.
:- C = 1..n, not { queen(R, C) } = 1.
rising(R + C, R, C) :- R = 1..n, C = 1..n.
falling(R - C, R, C) :- R = 1..n, C = 1..n.
:- D = 2..2*n, 2 { queen(R, C) : rising(D, R, C) }.
:- D = 1-n..n-1, 2 { queen(R, C) : falling(D, R, C) }.
#show.
