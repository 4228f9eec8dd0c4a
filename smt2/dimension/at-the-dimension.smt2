; The cell at the dimension is undefined, and the empty array has dimension zero.
(set-info :status unsat)
(declare-sort Item 0)
(define-fun none () Item (as fa.undef Item))
(declare-const a (FinArray Item))
(assert (or (distinct (select a (fa.dim a)) none) (< 0 (fa.dim (as fa.empty (FinArray Item))))))
(check-sat)
