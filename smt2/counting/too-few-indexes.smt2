; Three disjoint regions that are not empty need three indexes.
(set-info :status unsat)
(declare-const s (Set Int))
(declare-const t (Set Int))
(assert (set.subset (set.union s t) (set.range 1 2)))
(assert (not (or (set.subset s t) (set.subset t s) (set.is_empty (set.inter s t)))))
(check-sat)
