; Sets inside arrays can be counted.
(set-info :status sat)
(declare-const rows (Array Int (Set Int)))
(assert (= (set.card (select (store rows 0 (select rows 1)) 0)) (+ 3 (set.card (select rows 2)))))
(check-sat)
