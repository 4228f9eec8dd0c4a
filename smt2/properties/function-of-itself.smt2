; h is an array in the first property, so the second has a nested read.
(set-info :status sat)
(declare-const k Int)
(declare-fun h (Int) Int)
(assert (forall ((i Int)) (=> (<= 0 i 2) (> (h i) 1))))
(assert (forall ((i Int)) (=> (<= 0 i 2) (<= (h (h i)) k))))
(check-sat)
