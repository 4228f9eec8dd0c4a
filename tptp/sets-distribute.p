% Intersection distributes over union.
% Status : Theorem
include('axioms/sets.ax').
fof(distributes, conjecture, ![A, B, C]: same(meet(A, union(B, C)), union(meet(A, B), meet(A, C)))).
