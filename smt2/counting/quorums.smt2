; With fewer than a third of the nodes faulty, two quorums share a sound node.
(set-info :status unsat)
(declare-sort Node 0)
(declare-const nodes (Set Node))
(declare-const faulty (Set Node))
(declare-const p (Set Node))
(declare-const q (Set Node))
(define-fun quorum ((s (Set Node))) Bool
  (and (set.subset s nodes) (>= (set.card s) (- (set.card nodes) (set.card faulty)))))
(assert (and (quorum p) (quorum q) (set.subset (set.inter p q) faulty)))
(assert (< (* 3 (set.card faulty)) (set.card nodes)))
(check-sat)
