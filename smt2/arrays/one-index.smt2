; Constant arrays can meet after one write if the index sort has one member.
(set-info :status sat)
(declare-sort Index 0)
(declare-sort Value 0)
(declare-const a (Array Index Value))
(declare-const i Index)
(assert (= (store ((as const (Array Index Bool)) false) i true) ((as const (Array Index Bool)) true)))
(check-sat)
