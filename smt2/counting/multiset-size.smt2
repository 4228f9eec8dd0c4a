; The size of a disjoint union is the sum of the sizes.
(set-info :status unsat)
(declare-const m (Bag Int))
(declare-const n (Bag Int))
(assert (distinct (bag.card (bag.union_disjoint m n)) (+ (bag.card m) (bag.card n))))
(check-sat)
