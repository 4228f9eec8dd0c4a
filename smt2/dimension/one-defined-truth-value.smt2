; One truth value is the undefined one, so defined cells are all equal.
(set-info :status unsat)
(declare-const flags (FinArray Bool))
(assert (= (fa.dom flags) (set.insert 0 (set.singleton 1))))
(assert (xor (select flags 0) (select flags 1)))
(check-sat)
