; More cells can exceed one threshold than another, if it is the lower one.
(set-info :status sat)
(declare-const a (Array Int Int))
(declare-const c Int)
(declare-const d Int)
(define-fun above ((t Int)) Int (set.card (set.filter (lambda ((i Int)) (> (select a i) t)) (set.range 0 999999))))
(assert (> (above c) (+ 1000 (above d))))
(check-sat)
