; The set that is counted depends on an inclusion.
(set-info :status sat)
(declare-const x Int)
(declare-const s (Set Int))
(declare-const t (Set Int))
(assert (= (set.card (ite (set.subset s t) (set.insert x t) t)) x))
(check-sat)
