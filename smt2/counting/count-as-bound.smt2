; A count bounds the range of a universal.
(set-info :status sat)
(declare-sort U 0)
(declare-const s (Set U))
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(assert (forall ((i Int)) (=> (<= 0 i (set.card s)) (< (select b i) (select a 20)))))
(check-sat)
