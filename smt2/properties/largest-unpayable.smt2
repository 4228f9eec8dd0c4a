; Presburger arithmetic: with coins of 3 and 5, every amount above 7 can be paid.
(set-info :status unsat)
(assert (exists ((amount Int))
  (and (> amount 7)
       (forall ((x Int) (y Int)) (=> (and (<= 0 x) (<= 0 y)) (distinct amount (+ (* 3 x) (* 5 y))))))))
(check-sat)
