; Equal arrays are the same index.
(set-info :status unsat)
(declare-const cache (Array (Array Int Int) Bool))
(declare-const key (Array Int Int))
(assert (= (select key 3) 4))
(assert (xor (select cache key) (select cache (store key 3 4))))
(check-sat)
