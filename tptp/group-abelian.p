% Not every group is abelian: saturation completes the axioms.
% Status : CounterSatisfiable
include('axioms/groups.ax').
fof(commutes, conjecture, ![X, Y]: times(X, Y) = times(Y, X)).
