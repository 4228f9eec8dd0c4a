; A function cannot tell equal arrays apart. Witnesses alone would miss this.
(set-info :status unsat)
(declare-sort Index 0)
(declare-sort Value 0)
(declare-const a (Array Index Value))
(declare-const i Index)
(declare-fun digest ((Array Index Value)) Value)
(assert (distinct (digest a) (digest (store a i (select a i)))))
(check-sat)
