//! The families of problems. Each is a grammar over one vocabulary; a mix lists the rules of its parts.
//!
//! A rule is `$Name: shape | shape`, and rules with one name add up. An assertion is a `$Fact`. Where the depth
//! runs out, a shape without `$` is taken, or else the first.

/// A problem declares those of these that it uses. It makes `I` and `E` integers, Booleans or declared sorts.
pub const VOCABULARY: &str = "
    (p () Bool) (q () Bool) (k () Int) (m () Int) (n () Int) (x () I) (y () I) (z () I) (d () E) (e () E)
    (f (I) I) (g (I I) I) (h (Int) Int) (r (I) Bool) (rel (I I) Bool) (pick (Bool) I) (weight (I) Int) (step (E) E)
    (a () (Array I E)) (b () (Array I E)) (rows () (Array I (Array I E))) (digest ((Array I E)) E)
    (u () (Array Int Int)) (v () (Array Int Int)) (fa () (FinArray E)) (fb () (FinArray E))
    (s () (Set I)) (t () (Set I)) (near (I) (Set I)) (ns () (Set Int)) (ba () (Bag I)) (bb () (Bag I))
    (tables () (Set (Array I E))) (groups () (Set (Set I)))
    (first (Int Int Int (Array Int Int)) Bool) (second (Int Int Int (Array Int Int)) Bool)";

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Script,
    /// A script that is also posed in FOF.
    Untyped,
    /// A script that is also posed in TFF0.
    Typed,
    Horn,
}

pub struct Family {
    pub name: &'static str,
    pub rules: &'static [&'static str],
    /// Assertions that every problem starts with, and that shrinking keeps.
    pub frame: &'static [&'static str],
    /// What `I` and `E` may be; `None` is a declared sort.
    pub sorts: &'static [Option<&'static str>],
    /// The usual number of facts, chosen so that both answers are common.
    pub facts: usize,
    /// Whether `unknown` is a fault.
    pub is_decided: bool,
    pub form: Form,
}

const LOGIC: &str = "
    $Fact: $Atom | $Atom | (not $Atom) | (not $Atom) | $Bool
    $Bool: $Atom | (not $Atom) | (or $Bool $Bool) | (and $Bool $Bool) | (=> $Bool $Bool) | (xor $Bool $Bool)
    $Bool: (= $Bool $Bool) | (ite $Bool $Bool $Bool) | p | q";

const FUNCTIONS: &str = "
    $I: x | y | z | (f $I) | (f $I) | (g $I $I) | (ite $Bool $I $I) | (pick $Bool)
    $Atom: (= $I $I) | (= $I $I) | (r $I) | (distinct $I $I $I)";

const INTEGERS: &str = "
    $Digit: 0 | 1 | 2 | 3 | (- 1)
    $Factor: 2 | 3 | 5 | (- 2)
    $Int: k | m | n | $Digit | (+ $Int $Digit) | (+ $Int $Int) | (- $Int $Int) | (* $Factor $Int)
    $Atom: (<= $Int $Int) | (< $Int $Int) | (= $Int $Int)";

const DIVISION: &str = "
    $Int: (div $Int $Factor) | (mod $Int $Factor) | (abs $Int) | (ite $Bool $Int $Int) | (- $Int)
    $Atom: (< $Int $Int $Int) | (>= $Int $Int) | (distinct $Int $Int $Int) | (= $Sum $Sum) | (<= 1 $Sum 3)
    $Sum: (+ (* $Factor k) (* $Factor m) (* $Factor n) $Digit)";

const WEIGHTS: &str = "$Int: (h $Int) | (h $Int) | (weight $I)";

const ARRAYS: &str = "
    $I: x | y | z
    $E: d | e | (select $Array $I) | (select $Array $I)
    $Array: a | b | (store $Array $I $E) | (store $Array $I $E)
    $Atom: (= $E $E) | (= $Array $Array)";

const NESTING: &str = "
    $E: (digest $Array)
    $Array: (select $Rows $I) | (ite $Bool $Array $Array) | ((as const (Array I E)) $E)
    $Rows: rows | (store $Rows $I $Array)
    $Atom: (= $Rows $Rows) | (distinct $Array $Array $Array)";

const TABLES: &str = "
    $Table: u | v | (store $Table $Int $Int) | (store $Table $Int $Int) | ((as const (Array Int Int)) $Digit)
    $Int: (select $Table $Int) | (select $Table $Int)
    $Atom: (= $Table $Table)";

const DIMENSION: &str = "
    $E: d | e | (as fa.undef E) | (select $Finite $Int)
    $Finite: fa | fb | (as fa.empty (FinArray E)) | (store $Finite $Int $E) | (store $Finite $Int $E)
    $Int: (fa.dim $Finite) | (fa.dim $Finite)
    $Domain: ns | (fa.dom $Finite) | (fa.dom $Finite) | (set.insert $Int $Domain) | (as set.empty (Set Int))
    $Atom: (= $E $E) | (= $Finite $Finite) | (= $Domain $Domain) | (set.member $Int $Domain)";

const CLOSURES: &str = "
    $Finite: ((_ fa.map step) $Finite)
    $E: (step $E)
    $Atom: (fa.inj $Finite) | (fa.sorted $Finite) | (fa.prefix $Finite $Finite) | (fa.le $E $E)
    $Atom: (fa.inj $Finite) | (fa.sorted $Finite) | (fa.prefix $Finite $Finite)";

const SETS: &str = "
    $I: x | y | z
    $Set: s | t | (as set.empty (Set I)) | (set.singleton $I) | (set.union $Set $Set) | (set.inter $Set $Set)
    $Set: (set.minus $Set $Set) | (near $I)
    $Atom: (set.member $I $Set) | (set.subset $Set $Set) | (= $Set $Set)";

const SIZES: &str = "
    $Size: k | 1 | 2 | (set.card $Set) | (set.card $Set) | (+ $Size $Size)
    $Atom: (<= (set.card $Set) $Size) | (= (set.card $Set) $Size)";

const UNIVERSE: &str = "$Set: (set.complement $Set) | (as set.universe (Set I))";

const COLLECTIONS: &str = "
    $Tables: tables | (as set.empty (Set (Array I E))) | (set.insert $Array $Tables)
    $Groups: groups | (as set.empty (Set (Set I))) | (set.insert $Set $Groups)
    $Atom: (set.member $Array $Tables) | (set.member $Set $Groups) | (= $Groups $Groups)
    $Atom: (< (set.card $Tables) $Count) | (< (set.card $Groups) $Count)
    $Count: 1 | 2 | 3 | k";

const BAGS: &str = "
    $I: x | y
    $Bag: ba | bb | (as bag.empty (Bag I)) | (bag $I $Int) | (bag.union_disjoint $Bag $Bag) | (bag.setof $Bag)
    $Bag: (bag.union_max $Bag $Bag) | (bag.inter_min $Bag $Bag) | (bag.difference_subtract $Bag $Bag)
    $Bag: (bag.difference_remove $Bag $Bag)
    $Int: (bag.count $I $Bag) | (bag.count $I $Bag)
    $Atom: (bag.member $I $Bag) | (bag.subbag $Bag $Bag) | (= $Bag $Bag)";

const BAG_SIZES: &str = "$Atom: (= (bag.card $Bag) $Int) | (< (bag.card $Bag) $Int)";

/// Ground terms and guards for formulas about the index `i`.
const INDEXES: &str = "
    $Bound: k | m | 0 | 1 | 3 | (+ k 1) | (select u m)
    $Row: u | v | u | (store u $Bound $Bound)
    $Guard: (<= $Bound i) | (< i $Bound) | (<= $Bound i $Bound) | (distinct i $Bound) | (<= 0 i 2)
    $Cell: (select $Row i) | (select $Row i) | (+ (select $Row i) 1)
    $Test: (<= $Cell $Bound) | (= $Cell $Bound) | (< $Cell $Cell) | (= $Cell $Cell) | (> $Cell $Bound)
    $Atom: (< (select $Row $Bound) $Bound) | (= $Bound $Bound)";

const FILTERS: &str = "
    $Span: ns | (set.range $Bound $Bound) | (set.filter (lambda ((i Int)) $Test) $Span) | (set.union $Span $Span)
    $Span: (set.filter (lambda ((i Int)) (and $Guard $Test)) $Span) | (set.minus $Span $Span)
    $Atom: (< (set.card $Span) $Bound) | (= (set.card $Span) (set.card $Span)) | (set.member $Bound $Span)
    $Atom: (set.subset $Span $Span) | (= (set.card $Span) $Bound)";

const UNIVERSALS: &str = "
    $Fact: (forall ((i Int)) (=> $Guard $Test)) | (forall ((i Int)) (=> $Guard $Test))
    $Atom: (forall ((i Int)) (=> $Guard $Test)) | (exists ((i Int)) (and $Guard $Test))";

const ORDERS: &str = "
    $Atom: (forall ((i Int) (j Int)) (=> (and $Guard (<= i j) (<= j $Bound)) (<= $Cell (select $Row j))))
    $Atom: (forall ((i Int) (j Int)) (=> (and $Guard (< $Bound j)) (distinct $Cell (select $Row j)))) | (= $Row $Row)";

/// Each cell against its neighbour, and ground facts that would follow if the relation were transitive.
const CHAINS: &str = "
    $Place: 0 | 1 | 2 | 3 | 0 | 3 | k
    $Chained: u | u | v | (store u $Place 1)
    $Interval: (<= 0 i 1) | (<= 0 i 2) | (<= 0 i 2) | (<= 1 i 3) | (<= 0 i k)
    $Order: <= | >= | =
    $Chain: (forall ((i Int)) (=> $Interval (let ((c $Chained)) ($Order (select c i) (select c (+ i 1))))))
    $Row: u | u | u | v
    $Fact: $Chain | (< (select $Row $Place) (select $Row $Place)) | (distinct (select u 0) (select u $Place))
    $Fact: $Chain | (> (select u 0) (select $Row 2)) | (not $Chain)";

/// Chains that are not transitive, or not over one array. Many come with a fall from one end to the other.
const BROKEN_CHAINS: &str = "
    $Varying: (ite (< i $Place) u v) | (ite (< i 1) u v) | (ite (= i 1) v u) | (ite (< (select v i) 1) u v)
    $Varying: (store u i $Entry) | (store u (+ i 1) $Entry) | (store u $Place $Entry)
    $Entry: 1 | i | (select v i)
    $Rise: (forall ((i Int)) (=> $Interval (let ((c $Varying)) (<= (select c i) (select c (+ i 1))))))
    $Fall: (> (select u 0) (select u 2))
    $Fact: (and $Rise $Fall) | (and $Rise $Fall) | (and $Rise $Fall) | (and $Chain $Fall)
    $Chained: $Varying | $Varying
    $Order: <= | >= | < | distinct
    $Chain: (forall ((i Int)) (=> $Interval (let ((c $Chained)) ($Order (select c (+ i 1)) (select c i)))))
    $Chain: (forall ((i Int)) (=> $Interval (let ((c $Chained)) (or $Excuse ($Order (select c i) (select c (+ i 1)))))))
    $Excuse: p | (= i 1) | (= (mod i 2) 1) | (< (select v i) 1)";

const FLAT: &str = "
    $Guard: (= (mod i 2) 0) | (= (mod (+ i k) 3) 1)
    $Test: (= $Cell (+ i $Bound)) | (< i $Cell) | (<= (* 2 $Cell) i) | (= (mod $Cell 2) 0)";

/// Arrays that may differ only where no term reads them.
const CONSTANT_ROWS: &str = "
    $Constant: ((as const (Array Int Int)) $Bound) | (store $Constant $Bound $Bound)
    $Fact: (distinct $Row $Constant) | (= v $Constant) | (distinct u v) | (distinct (digest $Row) (digest $Constant))
    $Fact: (forall ((i Int)) $Test)";

const GENERIC_PROPERTIES: &str = "
    $Entry: (select a i) | (select b i) | d | (select (store a $I $E) i)
    $Atom: (forall ((i I)) (= $Entry $Entry)) | (forall ((i I)) (or (= i $I) (= $Entry $Entry)))
    $Atom: (forall ((i I)) (distinct $Entry $Entry)) | (forall ((i I)) (or (= i $I) (= i $I)))";

/// Counts over a sort that other facts speak of too.
const COUNTED_SORTS: &str = "
    $Set: (ite $Bool $Set $Set) | (set.filter (lambda ((i I)) (r i)) $Set)
    $Set: (set.filter (lambda ((i I)) (= $Entry $Entry)) $Set)";

/// Functions of arrays, applied to their own results.
const DIGESTS: &str = "
    $Row: (ite $Bool $Row $Row) | (store $Row $Bound $Bound)
    $Bound: (digest $Row) | (h $Bound) | (select $Row $Bound)";

const PRESBURGER: &str = "
    $One: i | k | m | (* $Factor i) | (+ $One $One) | (+ $One $Digit) | (div $One $Factor)
    $Two: j | i | (* $Factor j) | (+ $Two $One) | (mod $Two $Factor)
    $Inner: (< $Two $One) | (= $Two $One) | (<= $One $Two) | (and $Inner $Inner) | (or $Inner $Inner) | (not $Inner)
    $Outer: (< $One $One) | (= $One $One) | (exists ((j Int)) $Inner) | (forall ((j Int)) $Inner)
    $Atom: (forall ((i Int)) (or $Outer $Outer)) | (exists ((i Int)) (and $Outer $Outer))
    $Atom: (forall ((i Int)) (=> (<= 0 i 2) $Outer))";

const SKOLEM: &str = "
    $Product: k | m | n | 2 | 6 | (* $Product $Product) | (* k $Product)
    $Atom: (= $Product $Product) | (= (mod $Product $Product) 0)
    $Fact: $Atom | (not $Atom) | (or $Atom $Atom)";

const PRODUCTS: &str = "$Int: (* $Int $Int) | (* k $Int) | (div $Int $Int) | (mod $Int $Int)";

const FIRST_ORDER: &str = "
    $I: x | y | (f $I)
    $Open: i | j | i | x | (f $Open) | (g $Open $Open)
    $Literal: (r $Open) | (rel $Open $Open) | (= $Open $Open) | (not (r $Open)) | (not (rel $Open $Open))
    $Matrix: $Literal | $Literal | (or $Literal $Matrix) | (= $Literal $Literal) | (and $Matrix $Matrix)
    $Matrix: (exists ((j I)) $Matrix) | (xor $Literal (forall ((i I)) $Matrix))
    $Atom: (r $I) | (= $I $I) | (rel $I $I) | (forall ((i I) (j I)) $Matrix) | (exists ((i I)) (forall ((j I)) $Matrix))
    $Atom: (forall ((i I)) (exists ((j I)) $Matrix))
    $Fact: $Atom | (not $Atom) | (=> $Atom $Atom) | (forall ((i I) (j I)) $Matrix)";

const TYPED: &str = "
    $Literal: (< (weight $Open) $Int) | (= (weight $Open) (h $Int))
    $Atom: (forall ((i Int)) (<= (h i) (+ i $Int))) | (exists ((i Int)) (= (* 2 i) $Int))";

const OUTSIDE: &str = "
    $Cell: (select u (select v i)) | (select $Row (+ i 1)) | (h (h i)) | (h (* 2 i)) | (h i) | i
    $Atom: (forall ((i Int)) (! (=> $Guard (<= (h i) $Cell)) :pattern ((h i))))
    $Atom: (forall ((i Int)) (! (or $Test (= (select u i) $Cell)) :pattern ((select u i))))
    $Atom: (forall ((i Int)) (exists ((j Int)) (and (< i j) (= (select u j) $Cell)))) | (= (h $Bound) $Bound)";

/// Macros, recurrences and quantified arrays.
const DEFINITIONS: &str = "
    $Term: i | $Bound | (+ i $Bound) | (select $Row i) | (* 2 i) | (ite $Guard $Term $Term)
    $Fact: (forall ((i Int)) (= (h i) $Term)) | (forall ((i Int)) (=> $Guard (= (select u (+ i 1)) (+ (select u i) $Bound))))
    $Scratch: w | (store w $Bound $Bound) | (store w i $Bound)
    $Read: (select $Scratch $Bound) | (select $Scratch i) | (select $Scratch (select w $Bound)) | $Bound
    $Atom: (forall ((w (Array Int Int)) (i Int)) (=> $Guard (<= $Read $Read))) | (< (h $Bound) $Bound)
    $Atom: (forall ((i Int)) (exists ((w (Array Int Int))) (and (= $Read $Read) (< $Read $Read))))
    $Atom: (exists ((i Int)) (= (store $Row $Bound i) $Row))";

const POINTWISE: &str = "
    $Row: ((_ map h) $Row) | (lambda ((i Int)) (ite $Guard $Cell $Bound)) | ((as const (Array Int Int)) $Bound)
    $Atom: (= $Row $Row) | (= (select $Row $Bound) (select $Row $Bound))";

/// Two loops over a counter `i`, a limit `j`, a scalar `l` and an array `w`.
const PROGRAM: &str = "
    $Small: 0 | 1 | 2
    $Start: (= w ((as const (Array Int Int)) $Small)) | (= w ((as const (Array Int Int)) 0)) | (= (select w 0) $Small)
    $Limit: (<= 0 j 4) | (= j 3) | (< 1 j)
    $Place: i | i | i | (+ i 1) | (- j i) | 0 | (* 2 i)
    $Value: $Small | i | l | (select w $Place) | (+ (select w $Place) 1)
    $Test: (< $Value $Value) | (= $Value $Value) | (distinct $Value $Value)
    $Go: (< i j) | (< i j) | (<= i j) | (and (< i j) $Test)
    $Counter: (+ i 1) | (+ i 1) | (+ i 2)
    $Scalar: l | l | (+ l 1) | $Value | (ite $Test $Value l) | (ite (> (select w i) l) (select w i) l)
    $Write: w | (store w $Place $Value) | (store w i $Value) | (ite $Test (store w i $Value) w)
    $Probe: (= l $Small) | (> l j) | (> i (+ j 1)) | (> (select w $Small) $Small) | (< (select w (- j 1)) l)
    $Probe: (= (select w (- j 1)) $Small) | (= (select w j) $Small) | (= (select w 0) $Small) | (= i j)
    $Fact: (=> (and (second i j l w) (>= i j) $Probe $Probe) false) | (=> (and (first i j l w) $Probe $Test) false)";

const LOOPS: &[&str] = &[
    "(=> (and $Limit $Start) (first 0 j $Small w))",
    "(=> (and (first i j l w) $Go) (first $Counter j $Scalar $Write))",
    "(=> (and (first i j l w) (>= i j)) (second 0 j l w))",
    "(=> (and (second i j l w) $Go) (second $Counter j $Scalar $Write))",
];

const fn decided(name: &'static str, facts: usize, rules: &'static [&'static str]) -> Family {
    let sorts = &[None, None, Some("Int"), Some("Bool")];
    Family {
        name,
        rules,
        frame: &[],
        sorts,
        facts,
        is_decided: true,
        form: Form::Script,
    }
}

const fn attempted(name: &'static str, facts: usize, rules: &'static [&'static str]) -> Family {
    Family {
        is_decided: false,
        ..decided(name, facts, rules)
    }
}

pub const FAMILIES: &[Family] = &[
    Family {
        sorts: &[None],
        ..decided("functions", 9, &[LOGIC, FUNCTIONS])
    },
    decided("integers", 5, &[LOGIC, INTEGERS, DIVISION]),
    decided("arrays", 6, &[LOGIC, ARRAYS]),
    decided("nested-arrays", 6, &[LOGIC, ARRAYS, NESTING]),
    decided(
        "ground-mix",
        9,
        &[LOGIC, FUNCTIONS, INTEGERS, WEIGHTS, TABLES, ARRAYS],
    ),
    decided("dimension", 6, &[LOGIC, INTEGERS, DIMENSION]),
    decided("closures", 7, &[LOGIC, INTEGERS, DIMENSION, CLOSURES]),
    decided("presburger", 4, &[LOGIC, INTEGERS, PRESBURGER]),
    decided("array-properties", 5, &[LOGIC, INDEXES, UNIVERSALS, ORDERS]),
    decided("chains", 5, &[CHAINS]),
    attempted("broken-chains", 3, &[CHAINS, BROKEN_CHAINS]),
    attempted("index-sorts", 5, &[LOGIC, ARRAYS, GENERIC_PROPERTIES]),
    decided("flat-properties", 5, &[LOGIC, INDEXES, UNIVERSALS, FLAT]),
    Family {
        sorts: &[Some("Int")],
        ..decided(
            "constant-rows",
            4,
            &[LOGIC, INDEXES, UNIVERSALS, FLAT, CONSTANT_ROWS],
        )
    },
    Family {
        sorts: &[Some("Int")],
        ..decided("counted-rows", 4, &[LOGIC, INDEXES, FILTERS, CONSTANT_ROWS])
    },
    Family {
        sorts: &[Some("Int")],
        ..attempted(
            "digests",
            5,
            &[
                LOGIC,
                INDEXES,
                UNIVERSALS,
                ORDERS,
                FLAT,
                POINTWISE,
                CONSTANT_ROWS,
                DIGESTS,
            ],
        )
    },
    decided("sets", 6, &[LOGIC, SETS]),
    decided("cardinalities", 6, &[LOGIC, SETS, SIZES]),
    decided("universe", 6, &[LOGIC, SETS, SIZES, UNIVERSE]),
    attempted("collections", 6, &[LOGIC, SETS, ARRAYS, COLLECTIONS]),
    attempted(
        "counted-sorts",
        5,
        &[
            LOGIC,
            SETS,
            SIZES,
            ARRAYS,
            NESTING,
            GENERIC_PROPERTIES,
            FUNCTIONS,
            COUNTED_SORTS,
        ],
    ),
    decided("bags", 6, &[LOGIC, INTEGERS, BAGS]),
    attempted("bag-sizes", 6, &[LOGIC, INTEGERS, BAGS, BAG_SIZES]),
    decided("filters", 5, &[LOGIC, INDEXES, FILTERS]),
    decided("counting-mix", 5, &[LOGIC, INDEXES, FILTERS, UNIVERSALS]),
    Family {
        frame: &["(and (> k 0) (> m 0) (> n 0))"],
        ..decided("skolem", 3, &[SKOLEM])
    },
    attempted("products", 6, &[LOGIC, INTEGERS, PRODUCTS]),
    attempted("pointwise", 5, &[LOGIC, INDEXES, POINTWISE]),
    attempted("outside", 6, &[LOGIC, INDEXES, UNIVERSALS, OUTSIDE]),
    attempted("definitions", 5, &[LOGIC, INDEXES, DEFINITIONS]),
    attempted(
        "everything",
        9,
        &[
            LOGIC, INTEGERS, DIMENSION, CLOSURES, SETS, SIZES, ARRAYS, INDEXES, UNIVERSALS,
        ],
    ),
    Family {
        sorts: &[None],
        form: Form::Untyped,
        ..attempted("first-order", 6, &[FIRST_ORDER])
    },
    Family {
        sorts: &[None],
        form: Form::Typed,
        ..attempted("typed", 6, &[FIRST_ORDER, INTEGERS, TYPED])
    },
    Family {
        frame: LOOPS,
        form: Form::Horn,
        ..attempted("horn", 1, &[PROGRAM])
    },
];
