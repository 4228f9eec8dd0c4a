; Manna, chapter 11: copying one more cell extends a bounded equality.
(set-info :status unsat)
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(declare-const low Int)
(declare-const high Int)
(define-fun agree ((x (Array Int Int)) (last Int)) Bool
  (forall ((i Int)) (=> (<= low i last) (= (select x i) (select b i)))))
(assert (agree a high))
(assert (not (agree (store a (+ high 1) (select b (+ high 1))) (+ high 1))))
(check-sat)
