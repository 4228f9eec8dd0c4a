% No set holds exactly the sets that do not hold themselves.
% Status : ContradictoryAxioms
fof(russell, axiom, ?[R]: ![X]: (in(X, R) <=> ~in(X, X))).
fof(anything, conjecture, moon_is_cheese).
