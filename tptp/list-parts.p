% Lists with the same head and tail are equal.
% Status : Theorem
include('axioms/lists.ax').
fof(same_parts, conjecture, ![X, Y]: ((head(X) = head(Y) & tail(X) = tail(Y)) => X = Y)).
