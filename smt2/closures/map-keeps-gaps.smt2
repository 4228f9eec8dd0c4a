; A map leaves undefined cells alone, so its function is free at the undefined element.
(set-info :status sat)
(declare-sort Item 0)
(define-fun none () Item (as fa.undef Item))
(declare-const a (FinArray Item))
(declare-fun f (Item) Item)
(assert (distinct (f none) none))
(assert (= (fa.dim ((_ fa.map f) a)) (fa.dim a) 3))
(check-sat)
