include "seq_precede_chain.mzn";
int: n; int: k;
array[int, 1..2] of 1..n: edge;
array[1..n] of var 1..k: colour;
constraint forall(e in index_set_1of2(edge))(colour[edge[e, 1]] != colour[edge[e, 2]]);
constraint symmetry_breaking_constraint(seq_precede_chain(colour));
solve :: int_search(colour, dom_w_deg, indomain_min) satisfy;
