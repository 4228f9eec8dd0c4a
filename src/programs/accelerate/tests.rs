use super::*;
use crate::logic::testing::Fixture;
use crate::programs::are_contradictory;

/// A summarised loop in which `i` counts up from 0. `k` is the number of its iterations.
struct Loop {
    terms: Fixture,
    summary: Summary,
}

impl Loop {
    /// Each iteration also sets `variable` to `after`.
    fn new(variable: &str, entry: &str, after: &str) -> Loop {
        let mut terms = Fixture::default();
        let changing = [["i", "0", "(+ i 1)"], [variable, entry, after]].map(|texts| {
            let [before, entry, after] = texts.map(|text| simplified(&mut terms, text));
            Changing {
                variable: before,
                entry,
                before,
                after,
            }
        });
        let body = Body {
            iteration: terms.read("x"),
            count: terms.read("k"),
            changing: changing.into(),
            guards: Vec::new(),
            locals: Vec::new(),
            facts: Vec::new(),
            hints: Vec::new(),
            is_approximate: terms.read("r"),
        };
        let summary =
            summarise(&mut terms, &body, Fallback::Approximate, &Budget::default()).unwrap();
        Loop { terms, summary }
    }

    /// Whether the ground part of the summary shows a claim about the final values.
    fn shows(&mut self, claim: &str) -> bool {
        let budget = Budget::default();
        let claim = simplified(&mut self.terms, claim);
        let claim = self.terms.replace(claim, self.summary.finals.clone());
        let claim = open_reads(&mut self.terms, claim, &budget).unwrap();
        let mut formulas = self.summary.conditions.clone();
        formulas.retain(|&condition| !self.terms.has_binder(condition));
        formulas.push(self.terms.not(claim));
        are_contradictory(&mut self.terms, &formulas, &budget).unwrap()
    }

    fn is_exact(&self) -> bool {
        self.summary.culprit.is_none()
    }
}

fn simplified(terms: &mut Fixture, text: &str) -> Term {
    let term = terms.read(text);
    terms
        .simplify(term, &mut Default::default(), &Budget::default())
        .unwrap()
}

#[test]
fn a_counter_moves_by_its_stride() {
    let mut counter = Loop::new("j", "5", "(+ j 3)");
    assert!(counter.is_exact());
    assert!(counter.shows("(= j (+ 5 (* 3 k)))"));
    assert!(!counter.shows("(= j 5)"));
}

#[test]
fn a_strided_write_leaves_the_cells_between_alone() {
    let mut array = Loop::new("a", "b", "(store a (* 2 i) i)");
    assert!(array.is_exact());
    assert!(array.shows("(=> (< 3 k) (= (select a 6) 3))"));
    assert!(array.shows("(= (select a 5) (select b 5))"));
    assert!(!array.shows("(= (select a 6) 3)"));
}

#[test]
fn only_a_read_of_an_untouched_cell_is_exact() {
    assert!(Loop::new("a", "b", "(store a i (select a (+ i 1)))").is_exact());
    assert!(!Loop::new("a", "b", "(store a i (+ (select a 0) 1))").is_exact());
}

#[test]
fn flags_last_values_and_extremes_are_exact() {
    assert!(Loop::new("j", "1", "(ite (< (select a i) 0) 0 j)").is_exact());
    assert!(Loop::new("j", "0", "(ite (= (select a i) 7) i j)").is_exact());
    let mut maximum = Loop::new("j", "0", "(ite (< j (select a i)) (select a i) j)");
    assert!(maximum.is_exact());
    assert!(maximum.shows("(<= 0 j)"));
}

#[test]
fn a_conditional_counter_is_kept_within_its_invariants() {
    let mut counter = Loop::new("j", "0", "(ite (< 0 (select a i)) (+ j 1) j)");
    assert!(!counter.is_exact());
    assert!(counter.shows("(and (<= 0 j) (<= j k))"));
    assert!(!counter.shows("(= j k)"));
}
