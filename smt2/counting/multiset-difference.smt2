; Adding a multiset and subtracting it again changes nothing.
(set-info :status unsat)
(declare-const m (Bag Int))
(declare-const n (Bag Int))
(assert (distinct m (bag.difference_subtract (bag.union_disjoint m n) n)))
(check-sat)
