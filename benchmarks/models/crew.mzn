int: members; int: flights; int: skills; int: rest;
array[1..members, 1..skills] of 0..1: has;
array[1..flights] of int: staff;
array[1..flights, 1..skills] of int: needs;
array[1..members, 1..flights] of var 0..1: flies;
constraint forall(f in 1..flights)(sum(flies[.., f]) = staff[f]);
constraint forall(f in 1..flights, s in 1..skills)(sum(m in 1..members)(has[m, s] * flies[m, f]) >= needs[f, s]);
constraint forall(m in 1..members, f in 1..flights-rest)(sum(flies[m, f..f+rest]) <= 1);
solve :: int_search(array1d(flies), dom_w_deg, indomain_max) satisfy;
