; Strict ascent is in no fragment, but a short range has a model.
(set-info :status sat)
(declare-fun a (Int) Int)
(declare-const n Int)
(assert (> n 2))
(assert (forall ((i Int) (j Int)) (=> (and (<= 0 i) (< i j n)) (< (a i) (a j)))))
(check-sat)
