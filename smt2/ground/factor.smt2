; A product is decided when the model holds.
(set-info :status sat)
(declare-const m Int)
(declare-const n Int)
(assert (< 1 m n 20))
(assert (= (* m n) 91))
(check-sat)
