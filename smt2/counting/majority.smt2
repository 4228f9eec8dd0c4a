; Two candidates cannot both have a majority.
(set-info :status unsat)
(declare-sort Candidate 0)
(declare-const ballots (Array Int Candidate))
(declare-const voters Int)
(declare-const x Candidate)
(declare-const y Candidate)
(define-fun wins ((c Candidate)) Bool
  (< voters (* 2 (set.card (set.filter (lambda ((i Int)) (= (select ballots i) c)) (set.range 1 voters))))))
(assert (and (<= 0 voters) (distinct x y) (wins x) (wins y)))
(check-sat)
