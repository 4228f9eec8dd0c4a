; Numbers have no size limit.
(set-info :status sat)
(declare-const n Int)
(assert (= (mod n 340282366920938463463374607431768211507) 18446744073709551629))
(assert (< n (- 340282366920938463463374607431768211507)))
(check-sat)
