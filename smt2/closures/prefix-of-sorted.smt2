; A prefix of a sorted array is sorted.
(set-info :status unsat)
(declare-sort Item 0)
(define-fun none () Item (as fa.undef Item))
(declare-const a (FinArray Item))
(declare-const b (FinArray Item))
(assert (and (fa.prefix a b) (fa.sorted b) (not (fa.sorted a))))
(check-sat)
