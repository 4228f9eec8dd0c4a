; Alberti, Ghilardi and Sharygina, Example 1 (II) and (III).
(set-info :status unsat)
(declare-fun a (Int) Int)
(assert (forall ((i Int) (j Int)) (=> (<= i j) (<= (a i) (a j)))))
(assert (exists ((i Int) (j Int)) (and (<= i j) (> (a i) (a j)))))
(check-sat)
