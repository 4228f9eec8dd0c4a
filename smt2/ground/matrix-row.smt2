; Writing a cell of one row leaves the other rows alone.
(set-info :status unsat)
(declare-const m (Array Int (Array Int Int)))
(declare-const r Int)
(assert (distinct (select (store m r (store (select m r) 0 1)) (+ r 1)) (select m (+ 1 r))))
(check-sat)
