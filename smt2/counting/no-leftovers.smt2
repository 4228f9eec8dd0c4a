; Every index of a range lies in some region that is counted.
(set-info :status unsat)
(declare-const a (Array Int Int))
(assert (= 3 (set.card (set.filter (lambda ((i Int)) (< (select a i) 0)) (set.range 1 10)))))
(assert (= 3 (set.card (set.filter (lambda ((i Int)) (>= (select a i) 0)) (set.range 1 10)))))
(check-sat)
