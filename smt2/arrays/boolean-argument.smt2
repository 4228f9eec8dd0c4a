; A function of a truth value has at most two results.
(set-info :status unsat)
(declare-sort Value 0)
(declare-fun f (Bool) Value)
(declare-const p Bool)
(declare-const q Bool)
(assert (distinct (f p) (f q) (f (xor p q)) (ite p (f true) (f (not q)))))
(check-sat)
