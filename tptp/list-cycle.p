% These axioms allow a list to be its own tail.
% Status : Satisfiable
include('axioms/lists.ax').
cnf(cycle, hypothesis, cons(a, stream) = stream).
cnf(not_trivial, hypothesis, a != stream).
