; Over the integers, indexes below every bound exist too.
(set-info :status unsat)
(declare-fun a (Int) Int)
(declare-const k Int)
(assert (forall ((i Int) (j Int)) (=> (and (< i k) (< j 0) (= (mod i 5) 3)) (< (a i) (a j)))))
(check-sat)
