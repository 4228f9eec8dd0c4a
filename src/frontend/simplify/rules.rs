//! The rewrite rules: `LEFT RIGHT`, or `LEFT RIGHT GUARD` if the guard must simplify to `true`.
//!
//! A variable's letter gives its sort, which the left side must force: matching knows no sorts.
//!
//! | letters | sort |
//! | --- | --- |
//! | `p q r` | `Bool` |
//! | `k m n` | `Int` |
//! | `x y z`, `i j` | any sorts `E` and `I` |
//! | `a`, `f`, `s t u`, `b` | `(Array I E)`, `(FinArray E)`, `(Set E)`, `(Bag E)` |
//! | `A`, `F`, `S`, `B` | those sorts themselves |
//!
//! Where `S` is on the right alone, it is the sort of the left side.

/// Rules that lead towards a smaller term.
const REDUCING: &str = "
    (not true) false
    (not false) true
    (not (not ?p)) ?p
    (and ?p true) ?p
    (and ?p false) false
    (and ?p ?p) ?p
    (and ?p (not ?p)) false
    (and ?p (or ?p ?q)) ?p
    (and ?p (or (not ?p) ?q)) (and ?p ?q)
    (and (or ?p ?q) (or ?p ?r)) (or ?p (and ?q ?r))
    (and (not ?p) (not ?q)) (not (or ?p ?q))
    (or ?p false) ?p
    (or ?p true) true
    (or ?p ?p) ?p
    (or ?p (not ?p)) true
    (or ?p (and ?p ?q)) ?p
    (or ?p (and (not ?p) ?q)) (or ?p ?q)
    (or (and ?p ?q) (and ?p ?r)) (and ?p (or ?q ?r))
    (or (not ?p) (not ?q)) (not (and ?p ?q))
    (or (not ?p) ?q) (=> ?p ?q)
    (= ?p true) ?p
    (= ?p false) (not ?p)
    (= ?p (not ?p)) false
    (= (not ?p) (not ?q)) (= ?p ?q)
    (= ?x ?x) true
    (not (= ?x ?y)) (distinct ?x ?y)
    (ite true ?x ?y) ?x
    (ite false ?x ?y) ?y
    (ite ?p ?x ?x) ?x
    (ite (not ?p) ?x ?y) (ite ?p ?y ?x)
    (ite (= ?x ?y) ?x ?y) ?y
    (ite ?p (ite ?p ?x ?y) ?z) (ite ?p ?x ?z)
    (ite ?p ?x (ite ?p ?y ?z)) (ite ?p ?x ?z)
    (ite ?p true ?q) (or ?p ?q)
    (ite ?p false ?q) (and (not ?p) ?q)
    (ite ?p ?q true) (=> ?p ?q)
    (ite ?p ?q false) (and ?p ?q)

    (+ ?n 0) ?n
    (* ?n 1) ?n
    (* ?n 0) 0
    (* -1 ?n) (- ?n)
    (- (- ?n)) ?n
    (- ?n ?n) 0
    (+ ?m (- ?n)) (- ?m ?n)
    (- (+ ?m ?n) ?n) ?m
    (+ (- ?m ?n) ?n) ?m
    (- ?m (+ ?m ?n)) (- ?n)
    (- (- ?m ?n)) (- ?n ?m)
    (+ ?n ?n) (* 2 ?n)
    (+ (* ?k ?n) ?n) (* (+ ?k 1) ?n)
    (+ (* ?k ?n) (* ?m ?n)) (* (+ ?k ?m) ?n)
    (div ?n 1) ?n
    (mod ?n 1) 0
    (ite (<= 0 ?n) ?n (- ?n)) (abs ?n)
    (abs (abs ?n)) (abs ?n)
    (abs (- ?n)) (abs ?n)
    (<= 0 (abs ?n)) true
    (<= ?n ?n) true
    (< ?n ?n) false
    (not (<= ?m ?n)) (< ?n ?m)
    (not (< ?m ?n)) (<= ?n ?m)
    (and (<= ?m ?n) (<= ?n ?m)) (= ?m ?n)
    (and (< ?m ?n) (< ?n ?m)) false
    (or (< ?m ?n) (= ?m ?n)) (<= ?m ?n)
    (<= (+ ?m 1) ?n) (< ?m ?n)
    (< ?m (+ ?n 1)) (<= ?m ?n)
    (= (+ ?n ?k) ?n) (= ?k 0)
    (= (+ ?n ?k) (+ ?n ?m)) (= ?k ?m)
    (= (- ?m ?n) 0) (= ?m ?n)
    (<= (+ ?n ?k) ?n) (<= ?k 0)
    (<= ?n (+ ?n ?k)) (<= 0 ?k)
    (<= (+ ?n ?k) (+ ?n ?m)) (<= ?k ?m)
    (< (+ ?n ?k) ?n) (< ?k 0)
    (< ?n (+ ?n ?k)) (< 0 ?k)
    (< (+ ?n ?k) (+ ?n ?m)) (< ?k ?m)

    (select (store ?a ?i ?x) ?i) ?x
    (select (store ?a ?i ?x) ?j) (select ?a ?j) (distinct ?i ?j)
    (select (const ?A ?x) ?i) ?x
    (store ?a ?i (select ?a ?i)) ?a
    (store (store ?a ?i ?x) ?i ?y) (store ?a ?i ?y)
    (store (const ?A ?x) ?i ?x) (const ?A ?x)
    (= (store ?a ?i ?x) ?a) (= (select ?a ?i) ?x)
    (= (store ?a ?i ?x) (store ?a ?i ?y)) (= ?x ?y)
    (select (fa.store ?f ?n ?x) ?n) ?x (<= 0 ?n)
    (select (fa.store ?f ?n ?x) ?m) (select ?f ?m) (distinct ?m ?n)
    (fa.store ?f ?n ?x) ?f (< ?n 0)
    (fa.store ?f ?n (select ?f ?n)) ?f
    (fa.store (fa.store ?f ?n ?x) ?n ?y) (fa.store ?f ?n ?y)
    (fa.dim (fa.empty ?F)) 0
    (<= 0 (fa.dim ?f)) true
    (fa.prefix ?f ?f) true

    (set.union ?s ?s) ?s
    (set.union ?s (set.empty ?S)) ?s
    (set.union ?s (set.inter ?s ?t)) ?s
    (set.union ?s (set.minus ?s ?t)) ?s
    (set.union ?s (set.minus ?t ?s)) (set.union ?s ?t)
    (set.union (set.minus ?s ?t) (set.inter ?s ?t)) ?s
    (set.union (set.inter ?s ?t) (set.inter ?s ?u)) (set.inter ?s (set.union ?t ?u))
    (set.union (set.singleton ?x) ?s) (set.insert ?x ?s)
    (set.inter ?s ?s) ?s
    (set.inter ?s (set.empty ?S)) (set.empty ?S)
    (set.inter ?s (set.union ?s ?t)) ?s
    (set.inter ?s (set.minus ?s ?t)) (set.minus ?s ?t)
    (set.inter ?s (set.minus ?t ?s)) (set.empty ?S)
    (set.inter ?s (set.complement ?s)) (set.empty ?S)
    (set.inter (set.union ?s ?t) (set.union ?s ?u)) (set.union ?s (set.inter ?t ?u))
    (set.minus ?s ?s) (set.empty ?S)
    (set.minus ?s (set.empty ?S)) ?s
    (set.minus (set.empty ?S) ?s) (set.empty ?S)
    (set.minus ?s (set.union ?s ?t)) (set.empty ?S)
    (set.minus ?s (set.inter ?s ?t)) (set.minus ?s ?t)
    (set.minus ?s (set.minus ?s ?t)) (set.inter ?s ?t)
    (set.minus (set.union ?s ?t) ?t) (set.minus ?s ?t)
    (set.minus (set.minus ?s ?t) ?u) (set.minus ?s (set.union ?t ?u))
    (set.insert ?x (set.empty ?S)) (set.singleton ?x)
    (set.insert ?x (set.insert ?x ?s)) (set.insert ?x ?s)
    (set.member ?x (set.empty ?S)) false
    (set.member ?x (set.singleton ?y)) (= ?x ?y)
    (or (set.member ?x ?s) (set.member ?x ?t)) (set.member ?x (set.union ?s ?t))
    (and (set.member ?x ?s) (set.member ?x ?t)) (set.member ?x (set.inter ?s ?t))
    (set.subset ?s ?s) true
    (set.subset (set.empty ?S) ?s) true
    (set.subset ?s (set.union ?s ?t)) true
    (set.subset (set.inter ?s ?t) ?s) true
    (set.subset (set.minus ?s ?t) ?s) true
    (set.subset (set.singleton ?x) ?s) (set.member ?x ?s)
    (set.is_empty (set.empty ?S)) true
    (set.is_empty (set.insert ?x ?s)) false
    (set.card (set.empty ?S)) 0
    (set.card (set.singleton ?x)) 1
    (<= 0 (set.card ?s)) true
    (bag.count ?x (bag.empty ?B)) 0
    (bag.union_disjoint ?b (bag.empty ?B)) ?b
    (bag.union_disjoint (bag.empty ?B) ?b) ?b
    (bag.union_max ?b ?b) ?b
    (bag.inter_min ?b ?b) ?b
    (bag.subbag ?b ?b) true
    (< 0 (bag.count ?x ?b)) (bag.member ?x ?b)
";

/// Rules that rearrange a term, so that those above apply.
const REARRANGING: &str = "
    (and ?p ?q) (and ?q ?p)
    (or ?p ?q) (or ?q ?p)
    (= ?x ?y) (= ?y ?x)
    (+ ?m ?n) (+ ?n ?m)
    (* ?m ?n) (* ?n ?m)
    (set.union ?s ?t) (set.union ?t ?s)
    (set.inter ?s ?t) (set.inter ?t ?s)
    (distinct ?x ?y) (not (= ?x ?y))
    (=> ?p ?q) (or (not ?p) ?q)
    (< ?m ?n) (not (<= ?n ?m))
    (- ?m ?n) (+ ?m (- ?n))
    (- ?n) (* -1 ?n)
    (not (and ?p ?q)) (or (not ?p) (not ?q))
    (not (or ?p ?q)) (and (not ?p) (not ?q))
    (and (and ?p ?q) ?r) (and ?p (and ?q ?r))
    (or (or ?p ?q) ?r) (or ?p (or ?q ?r))
    (+ (+ ?k ?m) ?n) (+ ?k (+ ?m ?n))
    (* (* ?k ?m) ?n) (* ?k (* ?m ?n))
    (* ?k (+ ?m ?n)) (+ (* ?k ?m) (* ?k ?n))
    (set.union (set.union ?s ?t) ?u) (set.union ?s (set.union ?t ?u))
    (set.inter (set.inter ?s ?t) ?u) (set.inter ?s (set.inter ?t ?u))
    (store (store ?a ?i ?x) ?j ?y) (store (store ?a ?j ?y) ?i ?x) (distinct ?i ?j)
    (set.insert ?x (set.insert ?y ?s)) (set.insert ?y (set.insert ?x ?s))
    (set.member ?x (set.insert ?y ?s)) (or (= ?x ?y) (set.member ?x ?s))
    (set.member ?x (set.union ?s ?t)) (or (set.member ?x ?s) (set.member ?x ?t))
    (set.member ?x (set.inter ?s ?t)) (and (set.member ?x ?s) (set.member ?x ?t))
    (set.member ?x (set.minus ?s ?t)) (and (set.member ?x ?s) (not (set.member ?x ?t)))
    (set.member ?n (set.range ?k ?m)) (and (<= ?k ?n) (<= ?n ?m))
";

/// The table that a rule is from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RuleKind {
    Reducing,
    Rearranging,
}

/// One line of a table.
#[derive(Clone, Copy)]
pub struct Rule {
    pub text: &'static str,
    pub kind: RuleKind,
}

/// The rules of both tables, in order.
pub fn all() -> impl Iterator<Item = Rule> {
    let reducing = rules_of(REDUCING, RuleKind::Reducing);
    reducing.chain(rules_of(REARRANGING, RuleKind::Rearranging))
}

fn rules_of(table: &'static str, kind: RuleKind) -> impl Iterator<Item = Rule> {
    let lines = table.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map(move |text| Rule { text, kind })
}
