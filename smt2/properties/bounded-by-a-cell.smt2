; Alberti, Ghilardi and Sharygina, Example 1 (VI).
(set-info :status sat)
(declare-fun a (Int) Int)
(declare-fun b (Int) Int)
(assert (exists ((i Int)) (forall ((j Int)) (< (a j) (b (* 3 i))))))
(check-sat)
