% In a group of exponent three, every element commutes with its conjugates.
% Status : Theorem
include('axioms/groups.ax').
cnf(exponent, axiom, times(X, times(X, X)) = one).
cnf(commutator, definition, commutator(X, Y) = times(X, times(Y, times(inverse(X), inverse(Y))))).
fof(engel, conjecture, ![X, Y]: commutator(commutator(X, Y), Y) = one).
