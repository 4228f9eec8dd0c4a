; Skolem arithmetic: a square above one that is twelve times a cube.
(set-info :status sat)
(declare-const x Int)
(declare-const y Int)
(assert (and (> x 1) (> y 0) (= (* x x) (* 12 y y y))))
(check-sat)
