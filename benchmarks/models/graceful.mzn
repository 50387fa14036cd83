% Under this name, Debian's MiniZinc gives Gecode the constraint whole.
include "all_different_int.mzn";
int: n; int: m;
array[1..m, 1..2] of 1..n: edge;
array[1..n] of var 0..m: label;
array[1..m] of var 1..m: gap;
constraint forall(e in 1..m)(gap[e] = abs(label[edge[e, 1]] - label[edge[e, 2]]) :: domain);
constraint all_different_int(label) /\ all_different_int(gap) :: domain;
solve :: int_search(label, dom_w_deg, indomain_min) satisfy;
