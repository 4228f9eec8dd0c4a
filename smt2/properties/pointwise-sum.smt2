; Maps are lambdas: adding and subtracting an array gives the first back.
(set-info :status unsat)
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(assert (distinct a ((_ map -) ((_ map (+ (Int Int) Int)) a b) b)))
(check-sat)
