//! Axioms that tell distinct objects apart.
//!
//! A *distinct object* is a constant that differs from every other one: a numeral, or a name in
//! double quotes in TPTP. A few get a disequation for each pair. For many, that would be quadratic,
//! so they are numbered, and a new predicate for each bit says which of them have that bit set:
//!
//! ```text
//! ~bit0("a")   bit0("b")   ~bit0("c")   bit0("d")
//! ~bit1("a")  ~bit1("b")    bit1("c")   bit1("d")
//! ```
//!
//! Any two objects differ in some bit, so they cannot be equal.

use crate::logic::{Op, OrderedSet, Sort, SymbolKind, Term, Terms};

/// Up to this many objects of a sort get disequations, which is at most 2,016 unit clauses. They
/// are preferred because they simplify other clauses at once, while the bits need inferences.
const MOST_PAIRWISE_OBJECTS: usize = 64;

/// Literals which together say that the `objects` of each sort all differ.
pub fn axioms(terms: &mut Terms, objects: &OrderedSet<Term>) -> Vec<Term> {
    let mut objects: Vec<Term> = objects.iter().copied().collect();
    objects.sort_by_key(|&object| terms.sort(object));
    let groups: Vec<&[Term]> = objects
        .chunk_by(|&a, &b| terms.sort(a) == terms.sort(b))
        .collect();

    let mut axioms = Vec::new();
    for group in groups {
        if group.len() <= MOST_PAIRWISE_OBJECTS {
            add_disequations(terms, group, &mut axioms);
        } else {
            add_bits(terms, group, &mut axioms);
        }
    }
    axioms
}

/// Adds a disequation for each pair of the objects, which have one sort.
fn add_disequations(terms: &mut Terms, objects: &[Term], axioms: &mut Vec<Term>) {
    for (position, &object) in objects.iter().enumerate() {
        for &earlier in &objects[..position] {
            // `Terms::ne` knows that the two differ, and would simplify the axiom to `true`.
            let equation = terms.make(Op::Eq, &[earlier, object]);
            axioms.push(terms.not(equation));
        }
    }
}

/// Adds the bits of each object's position. The objects have one sort.
fn add_bits(terms: &mut Terms, objects: &[Term], axioms: &mut Vec<Term>) {
    let sort = terms.sort(objects[0]);
    for bit in 0..=objects.len().ilog2() {
        let predicate = terms.declare("bit", &[sort], Sort::BOOL, SymbolKind::Fresh);
        for (position, &object) in objects.iter().enumerate() {
            let is_set = (position >> bit) & 1 == 1;
            let atom = terms.apply(predicate, &[object]);
            axioms.push(terms.signed(atom, is_set));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::IdSet;
    use pretty_assertions::assert_eq;

    fn objects_of_a_new_sort(terms: &mut Terms, count: usize) -> OrderedSet<Term> {
        let sort = terms.declare_sort("U", &[]);
        let mut objects = OrderedSet::default();
        for _ in 0..count {
            let symbol = terms.declare("object", &[], sort, SymbolKind::DistinctObject);
            objects.insert(terms.apply(symbol, &[]));
        }
        objects
    }

    #[test]
    fn only_objects_of_the_same_sort_are_compared() {
        let mut terms = Terms::default();
        let mut objects = objects_of_a_new_sort(&mut terms, 3);
        objects.extend(objects_of_a_new_sort(&mut terms, 2));
        assert_eq!(axioms(&mut terms, &objects).len(), 3 + 1);
    }

    #[test]
    fn many_objects_all_get_different_bits() {
        let mut terms = Terms::default();
        let objects = objects_of_a_new_sort(&mut terms, MOST_PAIRWISE_OBJECTS + 1);
        let literals = axioms(&mut terms, &objects);

        let mut patterns = IdSet::default();
        for &object in &objects {
            let signed_atoms = literals.iter().map(|&literal| terms.signed_atom(literal));
            let own = signed_atoms.filter(|&(atom, _)| terms.args(atom) == [object]);
            patterns.insert(own.map(|(_, is_set)| is_set).collect::<Vec<bool>>());
        }
        assert_eq!(patterns.len(), objects.len());
    }
}
