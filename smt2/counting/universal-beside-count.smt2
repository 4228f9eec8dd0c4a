; If all cells are positive, so many are.
(set-info :status unsat)
(declare-const a (Array Int Int))
(declare-const n Int)
(assert (forall ((i Int)) (=> (<= 0 i n) (> (select a i) 7))))
(assert (<= (set.card (set.filter (lambda ((i Int)) (> (select a i) 0)) (set.range 0 n))) n))
(check-sat)
