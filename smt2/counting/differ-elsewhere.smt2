; Arrays that differ may agree at a given index.
(set-info :status sat)
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(declare-const i Int)
(assert (and (distinct a b) (= (select a i) (select b i))))
(assert (= 5 (set.card (set.filter (lambda ((j Int)) (= (select a j) (select b j))) (set.range i (+ i 9))))))
(check-sat)
