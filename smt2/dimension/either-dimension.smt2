; The instance for one case of the dimension must not exclude the other case.
(set-info :status sat)
(declare-sort Item 0)
(define-fun none () Item (as fa.undef Item))
(declare-const a (FinArray Item))
(assert (or (= (fa.dim a) 2) (= (fa.dim a) 9)))
(assert (distinct (select a 5) none))
(check-sat)
