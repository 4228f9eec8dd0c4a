; Division by zero has no fixed value, but it is a function of the dividend.
(set-info :status unsat)
(declare-const m Int)
(declare-const n Int)
(assert (<= m n m))
(assert (distinct (div m 0) (div n 0)))
(check-sat)
