% Swapping two cells twice restores every cell.
% Status : Theorem
include('axioms/arrays.ax').
fof(swap, definition, ![A, I, J]: swap(A, I, J) = store(store(A, I, select(A, J)), J, select(A, I))).
fof(twice, conjecture, ![A, I, J, K]: select(swap(swap(A, I, J), I, J), K) = select(A, K)).
