; Alberti, Ghilardi and Sharygina, Example 1 (IV) and (V).
(set-info :status unsat)
(declare-fun a (Int) Int)
(assert (forall ((i Int) (j Int)) (= (a i) (a j))))
(assert (forall ((i Int)) (=> ((_ divisible 2) i) (= (a i) 0))))
(assert (= (a 7) 1))
(check-sat)
