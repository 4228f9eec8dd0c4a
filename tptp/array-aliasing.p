% Two writes commute only if their indexes differ.
% Status : CounterSatisfiable
include('axioms/arrays.ax').
fof(commute, conjecture, select(store(store(a, i, x), j, y), k) = select(store(store(a, j, y), i, x), k)).
