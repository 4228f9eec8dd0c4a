; Alberti, Ghilardi and Sharygina, Example 1 (I), with the array as a function.
(set-info :status sat)
(declare-fun a (Int) Int)
(assert (forall ((i Int)) (= (a i) i)))
(check-sat)
