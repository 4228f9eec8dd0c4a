; Manna, chapter 11: a guard may mention a ground read.
(set-info :status sat)
(declare-const a (Array Int Int))
(declare-const k Int)
(assert (forall ((i Int)) (=> (distinct i (select a k)) (= (select a i) (select a k)))))
(check-sat)
