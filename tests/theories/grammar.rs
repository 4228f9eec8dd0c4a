//! The families of random problems. A rule is `$Name: shape | shape`, and rules with one name add
//! up.

use crate::common::Dice;
use crate::sexp::Sexp;

pub const DATATYPES: &str = "
    (declare-datatypes ((Colour 0) (List 0) (Pair 0) (Vec 0))
      (((red) (green) (blue)) ((nil) (cons (head Int) (tail List)))
       ((pair (shade Colour) (level Real))) ((vec (cells (Array Int Real)) (size Int)))))";

pub const SYMBOLS: [(&str, &str); 17] = [
    ("p", "Bool"),
    ("k", "Int"),
    ("n", "Int"),
    ("x", "Real"),
    ("y", "Real"),
    ("z", "Real"),
    ("c", "Colour"),
    ("d", "Colour"),
    ("l", "List"),
    ("m", "List"),
    ("s", "Pair"),
    ("t", "Pair"),
    ("v", "Vec"),
    ("w", "Vec"),
    ("a", "(Array Int Real)"),
    ("pairs", "(Array Int Pair)"),
    ("tint", "(Array Colour Int)"),
];

pub struct Family {
    pub name: &'static str,
    rules: &'static [&'static str],
    /// The most facts beyond two, chosen so that both answers occur.
    pub facts: usize,
    /// Whether `unknown` is a fault.
    pub is_decided: bool,
}

const BASE: &str = "
    $Fact: $Atom | $Atom | (not $Atom) | (not $Atom) | (or $Atom $Atom) | (= p $Atom)
    $Digit: 0 | 1 | 2 | (- 1)
    $Fraction: 0.0 | 1.0 | 0.5 | (- 1.5) | (/ 1 3) | 2
    $Int: k | n | $Digit | (+ k $Digit)
    $Real: x | y | z | 0.5 | (+ $Real $Fraction)";

const REALS: &str = "
    $Real: (+ $Real $Real) | (- $Real $Real) | (* $Fraction $Real) | (/ $Real 3) | (ite $Atom $Real $Fraction)
    $Atom: (< $Real $Real) | (<= $Real $Fraction) | (= $Real $Real) | (< $Fraction $Real $Real)";

const DIFFERENCES: &str = "
    $Variable: x | y | z
    $Atom: (< (- $Variable $Variable) $Digit) | (<= (- $Variable $Variable) $Digit)
    $Fact: (and (or $Atom $Atom $Atom $Atom) (or $Atom $Atom $Atom $Atom))";

const MIXED: &str = "
    $Real: (to_real $Int) | (select $Row $Int)
    $Row: a | (store $Row $Int $Real)
    $Int: (to_int $Real)
    $Atom: (is_int $Real) | (< $Int $Real) | (= $Row $Row)";

const DATA: &str = "
    $Colour: c | d | red | green | (shade $Pair) | (ite $Atom $Colour $Colour)
    $List: l | m | nil | (cons $Int $List) | (cons $Int $List) | (tail $List)
    $Pair: s | t | (pair $Colour $Real) | ((_ update level) $Pair $Real) | (select pairs $Int)
    $Tint: tint | ((as const (Array Colour Int)) $Digit) | (store $Tint $Colour $Int) | (store $Tint $Colour $Int)
    $Int: (head $List) | (select $Tint $Colour)
    $Real: (level $Pair)
    $Atom: (= $List $List) | (= $List $List) | ((_ is cons) $List) | (= $Colour $Colour) | (= $Pair $Pair)
    $Atom: (distinct $Colour $Colour $Colour) | (< $Int $Int) | (< $Real $Real) | (= $Tint $Tint)";

const QUANTIFIERS: &str = "
    $Open: (< q $Real) | (<= $Real (* $Fraction q)) | (= (+ q q) $Real) | (< q $Int) | (and $Open $Open) | (or $Open (not $Open))
    $Whole: (< i $Real) | (<= $Real (* $Fraction i)) | (and $Whole $Whole) | (not $Whole)
    $Atom: (exists ((q Real)) $Open) | (forall ((q Real)) $Open) | (exists ((i Int)) $Whole)
    $Atom: (forall ((q Real)) (exists ((r Real)) (and (< q r) (or (< r $Real) $Open))))";

const PROPERTIES: &str = "
    $Row: a | (cells v) | (cells w) | (store a $Int $Real)
    $Guard: (<= 0 i 2) | (<= 0 i k) | (<= k i n)
    $Test: (<= (select $Row i) $Real) | (< $Real (select $Row i)) | (< (select $Row i) (select $Row i))
    $Test: (< (level (select pairs i)) $Real) | (= (shade (select pairs i)) c)
    $Atom: (forall ((i Int)) (=> $Guard $Test)) | (< (select $Row $Int) $Real) | (= v w) | (= v (vec $Row $Int))
    $Atom: (forall ((e Colour)) (< (select tint e) $Int)) | (< (select tint c) $Int) | (= (shade (select pairs $Int)) red)
    $Fact: (forall ((i Int)) (=> $Guard $Test))";

const COUNTS: &str = "
    $Test: (<= (select a i) $Real) | (< $Real (select a i))
    $Count: (set.card (set.filter (lambda ((i Int)) $Test) (set.range 0 $Int)))
    $Atom: (< $Count $Int) | (= $Count $Int) | (< (select a $Int) $Real) | (< $Count $Count)";

const PRODUCTS: &str = "
    $Real: (* $Real $Real) | (* x x) | (/ $Real y)
    $Int: (* $Int $Int) | (* k k n)
    $Atom: (< $Int $Int) | (= $Int $Int)";

const fn decided(name: &'static str, facts: usize, rules: &'static [&'static str]) -> Family {
    Family {
        name,
        rules,
        facts,
        is_decided: true,
    }
}

pub const FAMILIES: &[Family] = &[
    decided("reals", 9, &[BASE, REALS]),
    decided("differences", 14, &[BASE, DIFFERENCES]),
    decided("mixed", 8, &[BASE, REALS, MIXED]),
    decided("datatypes", 10, &[BASE, DATA]),
    decided("real-quantifiers", 5, &[BASE, REALS, QUANTIFIERS]),
    decided("properties", 9, &[BASE, PROPERTIES]),
    decided("counts", 6, &[BASE, COUNTS]),
    Family {
        is_decided: false,
        ..decided("products", 6, &[BASE, REALS, PRODUCTS])
    },
];

/// Deep enough for every operator to occur under every other.
const DEPTH: usize = 4;

impl Family {
    pub fn derive(&self, rule: &str, dice: &mut Dice) -> Sexp {
        self.derive_within(rule, DEPTH, dice)
    }

    /// Where the depth runs out, a shape without `$` is taken, or else the first.
    fn derive_within(&self, rule: &str, depth: usize, dice: &mut Dice) -> Sexp {
        let lines = self.rules.iter().flat_map(|text| text.lines());
        let own = lines.filter_map(|line| line.trim().strip_prefix(&format!("${rule}: ")));
        let mut shapes: Vec<&str> = own.flat_map(|line| line.split(" | ")).collect();
        if depth == 0 {
            let first = shapes[0];
            shapes.retain(|shape| !shape.contains('$'));
            shapes.push(first);
        }
        Sexp::parse(dice.pick(&shapes)).rewrite(&mut |part| match &part {
            Sexp::Atom(name) if name.starts_with('$') => {
                self.derive_within(&name[1..], depth.saturating_sub(1), dice)
            }
            _ => part,
        })
    }
}
