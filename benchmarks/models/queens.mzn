% Under this name, Debian's MiniZinc gives Gecode the constraint whole.
include "all_different_int.mzn";
int: n;
array[1..n] of var 1..n: queen;
constraint all_different_int(queen);
constraint all_different_int([queen[r] + r | r in 1..n]);
constraint all_different_int([queen[r] - r | r in 1..n]);
solve :: int_search(queen, first_fail, indomain_median) satisfy;
