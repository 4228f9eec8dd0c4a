; Skolem arithmetic: the square root of 18 is irrational.
(set-info :status unsat)
(declare-const x Int)
(declare-const y Int)
(assert (and (> x 0) (> y 0) (= (* x x) (* 18 y y))))
(check-sat)
