; A sum of arrays that is zero in a range has no positive cell there.
(set-info :status unsat)
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(assert (= ((_ map +) a b) (store ((as const (Array Int Int)) 0) 500 1)))
(assert (< 1 (set.card (set.filter (lambda ((i Int)) (> (select a i) (- (select b i)))) (set.range 0 999)))))
(check-sat)
