% Under this name, Debian's MiniZinc gives Gecode the constraint whole.
include "all_different_int.mzn";
int: n;
array[1..n] of var 1..n-1: hole;
constraint all_different_int(hole) :: domain;
solve satisfy;
