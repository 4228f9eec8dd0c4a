; Nothing lies at a negative index, and nothing can be put there.
(set-info :status unsat)
(declare-sort Item 0)
(define-fun none () Item (as fa.undef Item))
(declare-const a (FinArray Item))
(declare-const item Item)
(assert (or (set.member (- 3) (fa.dom a)) (distinct a (store a (- 1) item))))
(check-sat)
