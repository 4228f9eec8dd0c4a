; Allocation adds exactly one address to a heap's domain.
(set-info :status unsat)
(declare-sort Item 0)
(define-fun none () Item (as fa.undef Item))
(declare-const a (FinArray Item))
(declare-const item Item)
(assert (distinct item none))
(assert (distinct (fa.dom (store a 7 item)) (set.insert 7 (fa.dom a))))
(check-sat)
