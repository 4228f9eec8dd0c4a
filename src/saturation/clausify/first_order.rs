//! First-order form: only symbols, variables, equality, connectives and quantifiers remain.
//!
//! The input may use theories, conditional terms, and formulas as arguments. This pass, *lowering*,
//! takes all three out, much as Kotelnikov, Kovács and Voronkov (2015) do for their logic FOOL:
//!
//! ```text
//! input                 first-order form       added
//! p(select(a, i))       p(read(a, i))          the array axioms, about read and write
//! p(ite(c, s, t))       p(term)                ite(c, term = s, term = t)
//! f(q & r) = s          f(term) = s            ite(q & r, term = yes, term = no),  no != yes
//! x + 1 <= y            $lesseq($sum(..), ..)  nothing
//! ```
//!
//! A conditional could also be lifted out of its atom, which needs no new symbol. But an atom with
//! `n` conditionals would then be copied `2^n` times.
//!
//! The input must have no binder but `Forall` and `Exists`.

use super::arrays::{self, ArrayUse};
use super::axiomatised::is_fully_axiomatised;
use super::formula::{Formula, terms_of};
use super::stand_ins::{StandIns, TruthValues};
use super::{datatypes, distinct_objects};
use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, Limited, Op, OrderedSet, Sort, SymbolKind, Term, Terms, walk,
};
use crate::proof::{Derivation, Rule};

/// A term with more symbols than this, when written out, gets a name. Sharing lets a small input
/// hold an exponentially large term, and the prover walks terms as trees. The limit is high because
/// a name hides the structure that rewriting needs.
const LARGEST_UNNAMED_TERM: usize = 1000;

/// The cost of lowering one subterm: a few look-ups in tables, and making a term.
const TICKS_PER_SUBTERM: u64 = 30;

/// A problem in first-order form.
pub struct FirstOrderProblem {
    /// The input formulas, then the definitions of new names, then the axioms of the theories.
    pub formulas: Vec<Formula>,
    /// Whether those axioms say everything about the theories that the input uses.
    pub is_fully_axiomatised: bool,
    /// Ranks that put arrays above their elements, and those above all other sorts.
    pub sort_ranks: IdMap<Sort, u64>,
}

/// Simplifies the formulas, brings them into first-order form, and adds the axioms that they need.
pub fn first_order_form(
    terms: &mut Terms,
    derivation: &mut Derivation,
    input: &[Formula],
    budget: &Budget,
) -> Limited<FirstOrderProblem> {
    let mut formulas = simplify(terms, derivation, input, budget)?;
    let is_fully_axiomatised = is_fully_axiomatised(terms, &terms_of(&formulas));

    let datatype_axioms = datatypes::axioms(terms, &terms_of(&formulas));
    for axiom in datatype_axioms {
        formulas.push(Formula::introduce(axiom, Rule::TheoryAxiom, derivation));
    }

    let array_use = ArrayUse::of(terms, &formulas);
    if !array_use.sorts.is_empty() {
        arrays::add_witnesses(terms, derivation, &mut formulas);
    }

    let mut lowering = Lowering::new(terms);
    let mut memo = IdMap::default();
    for formula in &mut formulas {
        let lowered = lowering.lower(formula.term, Position::Formula, &mut memo, budget)?;
        *formula = formula.derive(lowered, Rule::FirstOrderForm, derivation);
    }

    let mut axioms = Vec::new();
    for axiom in arrays::axioms(lowering.terms, &array_use) {
        axioms.push(lowering.lower(axiom, Position::ArrayAxiom, &mut memo, budget)?);
    }
    let sort_ranks = lowering.sort_ranks(&array_use);
    axioms.extend(lowering.truth_value_axioms(&array_use));
    axioms.extend(distinct_objects::axioms(lowering.terms, &lowering.objects));

    let definitions = lowering.definitions;
    for (added, rule) in [(definitions, Rule::Definition), (axioms, Rule::TheoryAxiom)] {
        for formula in added {
            let closed = terms.universal_closure(formula);
            formulas.push(Formula::introduce(closed, rule, derivation));
        }
    }
    Ok(FirstOrderProblem {
        formulas,
        is_fully_axiomatised,
        sort_ranks,
    })
}

/// Rewrites each formula locally. Afterwards there is no `=>`, `<` or `distinct`.
fn simplify(
    terms: &mut Terms,
    derivation: &mut Derivation,
    input: &[Formula],
    budget: &Budget,
) -> Limited<Vec<Formula>> {
    let mut formulas = Vec::new();
    let mut memo = IdMap::default();
    for formula in input {
        let simplified = terms.simplify_to_pairs(formula.term, &mut memo, budget)?;
        formulas.push(formula.derive(simplified, Rule::Simplification, derivation));
    }
    Ok(formulas)
}

/// Where a subterm stands. That decides what becomes of it if its sort is `Bool`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    /// At the top or under a connective. It must become a formula.
    Formula,
    /// As an argument of a function, a predicate or an equation. It must become a term.
    Term,
    /// Anywhere in an array axiom. These are clauses already, so whatever stands inside their
    /// equations stays a term, even if the indexes or elements are truth values.
    ArrayAxiom,
}

/// A subterm in a position. The same subterm may be lowered differently in another one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Occurrence {
    term: Term,
    position: Position,
}

/// The first-order form of an occurrence.
#[derive(Clone, Copy)]
struct Lowered {
    term: Term,
    /// The number of its symbols when it is written out.
    size: usize,
    /// The number of symbols on its longest path.
    depth: usize,
}

impl Lowered {
    /// A formula or a name: neither adds more than one to the size of what is around it.
    fn leaf(term: Term) -> Lowered {
        Lowered {
            term,
            size: 1,
            depth: 1,
        }
    }
}

/// The state of the translation of one problem.
struct Lowering<'a> {
    terms: &'a mut Terms,
    stand_ins: StandIns,
    /// Whether a quantifier of the input ranges over truth values.
    has_boolean_variables: bool,
    /// The constants met so far that must all differ: numerals, and TPTP's distinct objects.
    objects: OrderedSet<Term>,
    /// The definitions of the names made so far. They are in first-order form, with free variables.
    definitions: Vec<Term>,
}

impl<'a> Lowering<'a> {
    fn new(terms: &'a mut Terms) -> Lowering<'a> {
        Lowering {
            terms,
            stand_ins: StandIns::default(),
            has_boolean_variables: false,
            objects: OrderedSet::default(),
            definitions: Vec::new(),
        }
    }

    /// The first-order form of `term`, built from the leaves up. With one `memo` for all formulas,
    /// a subterm that they share gets only one name.
    fn lower(
        &mut self,
        term: Term,
        position: Position,
        memo: &mut IdMap<Occurrence, Lowered>,
        budget: &Budget,
    ) -> Limited<Term> {
        let build = |lowering: &mut Self, occurrence, parts: &[Lowered]| -> Limited<Lowered> {
            budget.spend(TICKS_PER_SUBTERM)?;
            let args: Vec<Term> = parts.iter().map(|part| part.term).collect();
            let lowered = lowering.lower_top(occurrence, &args);
            Ok(lowering.name_if_huge(lowered, parts))
        };
        let root = Occurrence { term, position };
        Ok(walk::try_fold(self, root, memo, Self::list_parts, build)?.term)
    }

    /// Whether a formula stands where a term is needed, as `q & r` does in `f(q & r)`.
    fn is_formula_as_term(&self, Occurrence { term, position }: Occurrence) -> bool {
        position == Position::Term
            && self.terms.sort(term) == Sort::BOOL
            && !self.terms.is_variable(term)
    }

    /// Lists the occurrences that must be lowered before this one.
    fn list_parts(&mut self, occurrence: Occurrence, parts: &mut Vec<Occurrence>) {
        let term = occurrence.term;
        if self.is_formula_as_term(occurrence) {
            let position = Position::Formula;
            parts.push(Occurrence { term, position });
            return;
        }

        let args = self.terms.args(term);
        for (index, &arg) in args.iter().enumerate() {
            let is_subformula = match self.terms.op(term) {
                // The bound variables come first, and the body last.
                Op::Forall | Op::Exists => index + 1 == args.len(),
                Op::Ite if index == 0 => true,
                _ => self.terms.is_connective(term),
            };
            let position = match occurrence.position {
                Position::ArrayAxiom => Position::ArrayAxiom,
                Position::Formula | Position::Term if is_subformula => Position::Formula,
                Position::Formula | Position::Term => Position::Term,
            };
            parts.push(Occurrence {
                term: arg,
                position,
            });
        }
    }

    /// The first-order form of an occurrence, given those of its parts as `args`.
    fn lower_top(&mut self, occurrence: Occurrence, args: &[Term]) -> Term {
        if self.is_formula_as_term(occurrence) {
            return self.truth_value_of(args[0]);
        }

        let Occurrence { term, position } = occurrence;
        let op = self.terms.op(term);
        let sort = self.terms.sort(term);
        let must_be_formula = sort == Sort::BOOL && position == Position::Formula;
        match op {
            Op::Variable(_) if must_be_formula => {
                let variable = self.stand_ins.variable(self.terms, term);
                self.equals_yes(variable)
            }
            Op::Variable(_) => {
                if sort == Sort::BOOL && position != Position::ArrayAxiom {
                    self.has_boolean_variables = true;
                }
                self.stand_ins.variable(self.terms, term)
            }
            Op::Ite if sort != Sort::BOOL => self.name_conditional(args[0], args[1], args[2]),
            // Sums and products take any number of operands, and their stand-ins two.
            Op::Arith(ArithOp::Add | ArithOp::Mul) => {
                let mut result = args[0];
                for &operand in &args[1..] {
                    result = self.apply_stand_in(term, &[result, operand], sort);
                }
                result
            }
            // `read` must be a function even where the elements are truth values, since the array
            // axioms are equations about it.
            Op::Array(ArrayOp::Select) if must_be_formula => {
                let element_sort = self.stand_ins.sort(self.terms, sort);
                let element = self.apply_stand_in(term, args, element_sort);
                self.equals_yes(element)
            }
            Op::Eq => self.terms.eq(args[0], args[1]),
            _ if self.terms.is_connective(term) => self.terms.build(op, args),
            // Every other operator becomes an uninterpreted predicate or function.
            _ if must_be_formula => self.apply_stand_in(term, args, Sort::BOOL),
            _ => {
                let result = self.stand_ins.sort(self.terms, sort);
                self.apply_stand_in(term, args, result)
            }
        }
    }

    /// Applies the stand-in for the operator of `original` to `args`, giving a term of sort
    /// `result`.
    fn apply_stand_in(&mut self, original: Term, args: &[Term], result: Sort) -> Term {
        let symbol = self.stand_ins.symbol(self.terms, original, args, result);
        let application = self.terms.apply(symbol, args);
        if self.terms.kind(symbol) == SymbolKind::DistinctObject {
            self.objects.insert(application);
        }
        application
    }

    /// From a term of sort `'bool` to a formula.
    fn equals_yes(&mut self, value: Term) -> Term {
        let yes = self.stand_ins.truth_values(self.terms).yes;
        self.terms.make(Op::Eq, &[value, yes])
    }

    /// From a formula to a term of sort `'bool`.
    fn truth_value_of(&mut self, formula: Term) -> Term {
        let TruthValues { no, yes } = self.stand_ins.truth_values(self.terms);
        match formula {
            Term::FALSE => no,
            Term::TRUE => yes,
            _ => self.name_conditional(formula, yes, no),
        }
    }

    /// A new term that is defined to equal `then` where `condition` holds, and `otherwise`
    /// elsewhere. Its arguments are the free variables of the three.
    fn name_conditional(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        let terms = &mut *self.terms;
        let conditional = terms.make(Op::Ite, &[condition, then, otherwise]);
        let name = terms.name_for("term", conditional);

        let if_true = terms.make(Op::Eq, &[name, then]);
        let if_false = terms.make(Op::Eq, &[name, otherwise]);
        let definition = terms.ite(condition, if_true, if_false);
        self.definitions.push(definition);
        name
    }

    /// Measures a term that has just been built from `parts`, and names it if it is too large.
    fn name_if_huge(&mut self, term: Term, parts: &[Lowered]) -> Lowered {
        if self.terms.sort(term) == Sort::BOOL {
            return Lowered::leaf(term);
        }
        let size = 1 + parts.iter().map(|part| part.size).sum::<usize>();
        let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);

        // Depth alone is no reason to name a term with variables: the definitions of the pieces of
        // `f(f(...f(X)))` would superpose into each other without end.
        let counted_size = if self.terms.is_closed(term) {
            size
        } else {
            size - depth
        };
        if counted_size > LARGEST_UNNAMED_TERM {
            // With a true condition, the definition is just `name = term`.
            Lowered::leaf(self.name_conditional(Term::TRUE, term, term))
        } else {
            Lowered { term, size, depth }
        }
    }

    /// The axioms of the sort `'bool`, if it is in use.
    fn truth_value_axioms(&mut self, array_use: &ArrayUse) -> Vec<Term> {
        let Some(sort) = self.stand_ins.sort_of_truth_values() else {
            return Vec::new();
        };
        let TruthValues { no, yes } = self.stand_ins.truth_values(self.terms);
        let mut axioms = vec![self.terms.ne(no, yes)];

        // `X = no | X = yes` superposes into every term of the sort, so it is left out if possible.
        // A name is `no` or `yes` by its definition. Only a variable, or the witness and the cells
        // in the extensionality axiom, could tell that there is a third value.
        if self.has_boolean_variables || array_use.needs_extensionality {
            let variable = self.terms.variable("X", sort);
            let cases = [no, yes].map(|value| self.terms.eq(variable, value));
            axioms.push(self.terms.or(&cases));
        }
        axioms
    }

    /// Ranks the sorts of first-order form: arrays above their elements, and elements above the
    /// sorts that get no rank. Saturation with the array axioms terminates under such a precedence.
    fn sort_ranks(&mut self, array_use: &ArrayUse) -> IdMap<Sort, u64> {
        const ELEMENT_RANK: u64 = 1;

        // A sort has a greater id than its parts, so an array of arrays ranks above its elements.
        let mut array_sorts = array_use.sorts.clone();
        array_sorts.sort();

        let mut ranks = IdMap::default();
        for (rank, sort) in (ELEMENT_RANK + 1..).zip(array_sorts) {
            if let Some((_, element)) = self.terms.array_parts(sort) {
                let element = self.stand_ins.sort(self.terms, element);
                ranks.entry(element).or_insert(ELEMENT_RANK);
            }
            ranks.insert(self.stand_ins.sort(self.terms, sort), rank);
        }
        ranks
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::Problem;
    use super::*;
    use pretty_assertions::assert_eq;

    fn lowered(mut problem: Problem) -> Vec<String> {
        let result = problem.run(first_order_form);
        problem.texts(&result.formulas)
    }

    #[test]
    fn a_first_order_formula_stays_as_it_is() {
        assert_eq!(lowered(Problem::of_axioms(&["p(f(a))"])), ["p(f(a))"]);
    }

    #[test]
    fn a_conditional_term_gets_a_name() {
        let problem = Problem::read("tff(a, axiom, p($ite(c, s, t))).");
        assert_eq!(lowered(problem), ["p(term)", "ite(c, s = term, t = term)"]);
    }

    #[test]
    fn a_formula_as_an_argument_becomes_one_of_two_different_constants() {
        let types = "tff(p, type, p: $o > $o). tff(q, type, q: $o).";
        let problem = Problem::read(&format!("{types} tff(a, axiom, p(q))."));
        let definition = "ite(q, term = yes, no = term)";
        assert_eq!(lowered(problem), ["p(term)", definition, "~(no = yes)"]);
    }

    #[test]
    fn a_variable_over_truth_values_needs_the_axiom_that_there_are_only_two() {
        let problem = Problem::read("tff(p, type, p: $o > $o). tff(a, axiom, ![B: $o]: p(B)).");
        let formulas = lowered(problem);
        assert_eq!(formulas.last().unwrap(), "forall(X, (X = no) | (X = yes))");
    }
}
