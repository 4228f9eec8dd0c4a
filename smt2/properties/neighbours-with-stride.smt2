; A stride breaks the chain of neighbours, so the array need not be sorted.
(set-info :status sat)
(declare-fun a (Int) Int)
(assert (forall ((i Int)) (=> (and (<= 0 i 5) (= (mod i 2) 0)) (<= (a i) (a (+ i 1))))))
(assert (> (a 0) (a 4)))
(check-sat)
