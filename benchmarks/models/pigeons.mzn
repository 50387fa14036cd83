include "alldifferent.mzn";
int: n;
array[1..n] of var 1..n-1: hole;
constraint alldifferent(hole) :: domain;
solve satisfy;
