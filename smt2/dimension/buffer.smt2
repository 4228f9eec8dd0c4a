; A write within the length can still shorten a buffer, if it writes the undefined element.
(set-info :status sat)
(declare-const buffer (FinArray Int))
(declare-const at Int)
(declare-const byte Int)
(assert (= (fa.dim buffer) 4096))
(assert (< (- 1) at (fa.dim buffer)))
(assert (distinct (fa.dim (store buffer at byte)) 4096))
(check-sat)
