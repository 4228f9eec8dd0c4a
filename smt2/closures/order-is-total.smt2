; The order on a declared sort is total and transitive.
(set-info :status unsat)
(declare-sort Item 0)
(define-fun none () Item (as fa.undef Item))
(declare-const a (FinArray Item))
(declare-const x Item)
(declare-const y Item)
(assert (and (fa.le x y) (not (fa.le none y)) (not (fa.le x none))))
(check-sat)
