{ cell(R, C, 1..k*k) } = 1 :- R = 0..k*k-1, C = 0..k*k-1.
:- R = 0..k*k-1, V = 1..k*k, not { cell(R, C, V) } = 1.
:- C = 0..k*k-1, V = 1..k*k, not { cell(R, C, V) } = 1.
box(R/k*k + C/k, R, C) :- R = 0..k*k-1, C = 0..k*k-1.
:- B = 0..k*k-1, V = 1..k*k, not { cell(R, C, V) : box(B, R, C) } = 1.
#show.
