; Manna, chapter 11: partitioned is an implication; as an equivalence it would have no model.
(set-info :status sat)
(declare-const a (Array Int Int))
(assert (forall ((i Int) (j Int))
  (=> (and (<= 0 i 499) (<= 500 j 1000000000)) (<= (select a i) (select a j)))))
(assert (> (select a 0) (select a 1) 3))
(check-sat)
