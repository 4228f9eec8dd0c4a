; Neighbours that ascend over an interval make it sorted.
(set-info :status unsat)
(declare-fun a (Int) Int)
(declare-const n Int)
(assert (forall ((i Int)) (=> (< 0 i n) (<= (a (- i 1)) (a i)))))
(assert (and (> n 1000000) (> (a 0) (a (- n 1)))))
(check-sat)
