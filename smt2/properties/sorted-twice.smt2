; Manna, chapter 11: the inner cells cannot fit between both pairs of ends.
(set-info :status unsat)
(declare-const a (Array Int Int))
(define-fun ascends ((low Int)) Bool
  (let ((x (store (store a 0 low) 5 (+ low 1))))
    (forall ((i Int) (j Int)) (=> (<= 0 i j 5) (<= (select x i) (select x j))))))
(assert (and (ascends 0) (ascends 10)))
(check-sat)
