; No number of writes turns one constant array over the integers into another.
(set-info :status unsat)
(declare-const i Int)
(assert (= (store ((as const (Array Int Bool)) false) i true) ((as const (Array Int Bool)) true)))
(check-sat)
