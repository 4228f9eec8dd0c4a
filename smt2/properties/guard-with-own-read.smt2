; Manna, chapter 11: outside the array property fragment, but flat with one variable.
(set-info :status sat)
(declare-const a (Array Int Int))
(declare-const k Int)
(assert (forall ((i Int)) (=> (distinct i (select a i)) (= (select a i) (select a k)))))
(check-sat)
