{ flies(M, F) : member(M) } = N :- staff(F, N).
:- needs(F, S, N), { flies(M, F) : has(M, S) } < N.
:- flies(M, F), flies(M, F+1..F+rest).
#show.
