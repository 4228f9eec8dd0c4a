; Half a member in each of three regions would do, but sizes are whole.
(set-info :status unsat)
(declare-const r (Set Int))
(declare-const s (Set Int))
(declare-const t (Set Int))
(assert (= 1 (set.card r) (set.card s) (set.card t)))
(assert (and (set.subset r (set.union s t)) (set.subset s (set.union r t)) (set.subset t (set.union r s))))
(assert (set.is_empty (set.inter r s t)))
(check-sat)
