; No finite set holds every integer above a bound.
(set-info :status unsat)
(declare-const s (Set Int))
(assert (forall ((i Int)) (=> (> i 3) (set.member i s))))
(check-sat)
