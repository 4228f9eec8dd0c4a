; An unbounded region with rational points and no integer one: branching alone never ends.
(set-info :status unsat)
(declare-const u Int)
(declare-const v Int)
(declare-const w Int)
(assert (<= 1 (+ (* 5 u) (* (- 10) v) w) 4))
(assert (<= (* 5 (- u v)) w))
(assert (<= w (* 5 (- u v))))
(check-sat)
