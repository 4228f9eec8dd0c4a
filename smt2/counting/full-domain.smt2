; An array can be defined on a whole range, and not only where terms name its cells.
(set-info :status sat)
(declare-const a (FinArray Int))
(assert (= (fa.dom a) (set.range 0 999999999)))
(assert (= (set.card (fa.dom a)) (fa.dim a)))
(check-sat)
