; Two empty arrays cannot differ, not even at a negative index.
(set-info :status unsat)
(declare-sort Item 0)
(define-fun none () Item (as fa.undef Item))
(declare-const a (FinArray Item))
(declare-const b (FinArray Item))
(assert (= 0 (fa.dim a) (fa.dim b)))
(assert (distinct a b))
(check-sat)
