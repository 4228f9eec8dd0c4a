% A ring in which every element is its own square is commutative.
% Addition is associative and commutative, so most consequences are permutations of sums.
% Status : Theorem

fof(add_associates, axiom, ![X, Y, Z]: add(add(X, Y), Z) = add(X, add(Y, Z))).
fof(add_commutes, axiom, ![X, Y]: add(X, Y) = add(Y, X)).
fof(zero, axiom, ![X]: add(zero, X) = X).
fof(negative, axiom, ![X]: add(negative(X), X) = zero).
fof(times_associates, axiom, ![X, Y, Z]: times(times(X, Y), Z) = times(X, times(Y, Z))).
fof(left, axiom, ![X, Y, Z]: times(X, add(Y, Z)) = add(times(X, Y), times(X, Z))).
fof(right, axiom, ![X, Y, Z]: times(add(X, Y), Z) = add(times(X, Z), times(Y, Z))).
fof(square, axiom, ![X]: times(X, X) = X).
fof(commutes, conjecture, ![X, Y]: times(X, Y) = times(Y, X)).
