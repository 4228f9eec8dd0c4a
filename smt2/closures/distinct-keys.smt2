; Appending a key can break injectivity; the model shows the duplicate.
(set-info :status sat)
(declare-sort Key 0)
(declare-const table (FinArray Key))
(declare-const key Key)
(assert (fa.inj table))
(assert (not (fa.inj (store table (fa.dim table) key))))
(check-sat)
