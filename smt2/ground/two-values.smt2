; Arithmetic leaves two values, and the function tells both from the unknown.
(set-info :status unsat)
(declare-fun f (Int) Int)
(declare-const n Int)
(assert (< 4 n 7))
(assert (distinct (f n) (f 5) (f 6)))
(check-sat)
