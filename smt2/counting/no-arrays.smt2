; The empty set has no members, whatever their sort.
(set-info :status unsat)
(assert (distinct 0 (set.card (as set.empty (Set (Array Int Int))))))
(check-sat)
