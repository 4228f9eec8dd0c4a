; The universe holds the declared sets, but not what is merely said to be absent from them.
(set-info :status sat)
(declare-const s (Set Int))
(assert (not (set.member 0 s)))
(assert (= 1 (set.card s) (set.card (as set.universe (Set Int)))))
(check-sat)
