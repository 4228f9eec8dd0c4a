% Three switches in a ring cannot each differ from the next.
% Status : Unsatisfiable
fof(two_positions, axiom, ![S]: (position(S) = "up" <~> position(S) = "down")).
fof(ring, axiom, next(next(next(first))) = first).
fof(alternate, axiom, ![S]: position(S) != position(next(S))).
