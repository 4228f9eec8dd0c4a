//! First-order form: only plain symbols, equality, connectives and quantifiers remain.
//!
//! Arrays and truth values used as terms get declared sorts and axioms. A conditional term, a formula
//! used as an argument and a term that would be huge when written out each get a name. Arithmetic
//! gets plain symbols, which is sound for refutations only.

use super::arrays::{self, ArrayUse};
use super::{ClauseSet, Formula};
use crate::logic::{
    ARITHMETIC_SYMBOLS, ArithOp, ArrayOp, Budget, IdMap, Limited, Op, OrderedSet, Sort, Symbol,
    SymbolKind, Term, Terms, walk,
};
use crate::proof::{Derivation, Rule};

const LARGEST_UNNAMED_TERM: usize = 1000;
/// More distinct objects than this are told apart by the bits of their positions, not pair by pair.
const MOST_PAIRWISE_OBJECTS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Formula,
    Term,
    /// In an axiom, where equations between truth values and reads of them stay terms.
    Axiom,
}

struct Lowering<'a> {
    terms: &'a mut Terms,
    sorts: IdMap<Sort, Sort>,
    symbols: IdMap<(Op, Vec<Sort>), Symbol>,
    /// The terms for false and true.
    truth_values: Option<[Term; 2]>,
    has_boolean_variables: bool,
    objects: OrderedSet<Term>,
    definitions: Vec<Term>,
    is_faithful: bool,
}

pub fn first_order_form(
    terms: &mut Terms,
    derivation: &mut Derivation,
    input: &[Formula],
    budget: &Budget,
) -> Limited<ClauseSet> {
    let (mut formulas, mut memo) = (Vec::new(), IdMap::default());
    for formula in input {
        formulas.push(formula.becomes(
            terms.simplify_to_pairs(formula.term, &mut memo, budget)?,
            Rule::Simplification,
            &[],
            derivation,
        ));
    }
    let usage = ArrayUse::of(terms, &formulas);
    if !usage.sorts.is_empty() {
        arrays::add_witnesses(terms, derivation, &mut formulas);
    }
    let (sorts, symbols, objects, definitions) = Default::default();
    let mut lowering = Lowering {
        terms,
        sorts,
        symbols,
        truth_values: None,
        has_boolean_variables: false,
        objects,
        definitions,
        is_faithful: true,
    };
    let mut memo = IdMap::default();
    for formula in &mut formulas {
        *formula = formula.becomes(
            lowering.lower(formula.term, Position::Formula, &mut memo, budget)?,
            Rule::FirstOrderForm,
            &[],
            derivation,
        );
    }
    let mut axioms = Vec::new();
    for axiom in arrays::axioms(lowering.terms, &usage) {
        axioms.push(lowering.lower(axiom, Position::Axiom, &mut memo, budget)?);
    }
    let sort_ranks = lowering.sort_ranks(&usage);
    axioms.extend(lowering.truth_axioms(usage.needs_extensionality));
    axioms.extend(lowering.object_axioms());
    let Lowering {
        terms,
        definitions,
        is_faithful,
        ..
    } = lowering;
    for (introduced, rule) in [(definitions, Rule::Definition), (axioms, Rule::TheoryAxiom)] {
        formulas.extend(
            introduced
                .into_iter()
                .map(|term| Formula::introduced(terms.universal_closure(term), rule, derivation)),
        );
    }
    Ok(ClauseSet {
        clauses: formulas,
        is_faithful,
        sort_ranks,
    })
}

impl Lowering<'_> {
    /// Each key gives a term, its size when written out, and its depth.
    fn lower(
        &mut self,
        root: Term,
        position: Position,
        memo: &mut IdMap<(Term, Position), (Term, usize, usize)>,
        budget: &Budget,
    ) -> Limited<Term> {
        let build = |lowering: &mut Self, (term, position), parts: &[(Term, usize, usize)]| {
            budget.spend(30)?;
            let args: Vec<Term> = parts.iter().map(|part| part.0).collect();
            let lowered = lowering.build(term, position, &args);
            if lowering.terms.sort(lowered) == Sort::BOOL {
                return Ok((lowered, 1, 1));
            }
            let (size, depth) = parts.iter().fold((1, 1), |(size, depth), part| {
                (size + part.1, depth.max(1 + part.2))
            });
            // Names for the pieces of a merely deep term with variables would overlap each other without end.
            let excused = if lowering.terms.is_closed(lowered) {
                0
            } else {
                depth
            };
            Ok(if size - excused > LARGEST_UNNAMED_TERM {
                (lowering.name(Term::TRUE, lowered, lowered), 1, 1)
            } else {
                (lowered, size, depth)
            })
        };
        walk::try_fold(self, (root, position), memo, Self::children, build).map(|result| result.0)
    }

    /// Whether a formula stands where a term is needed.
    fn is_misplaced(&self, term: Term, position: Position) -> bool {
        position == Position::Term
            && self.terms.sort(term) == Sort::BOOL
            && !self.terms.is_variable(term)
    }

    fn children(&mut self, (term, position): (Term, Position), out: &mut Vec<(Term, Position)>) {
        let terms = &*self.terms;
        if self.is_misplaced(term, position) {
            return out.push((term, Position::Formula));
        }
        for (index, &arg) in terms.args(term).iter().enumerate() {
            let is_formula = match terms.op(term) {
                Op::Forall | Op::Exists => index + 1 == terms.args(term).len(),
                Op::Ite if index == 0 => true,
                _ => terms.is_connective(term),
            };
            out.push((
                arg,
                if position == Position::Axiom {
                    position
                } else if is_formula {
                    Position::Formula
                } else {
                    Position::Term
                },
            ));
        }
    }

    fn build(&mut self, term: Term, position: Position, args: &[Term]) -> Term {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        if self.is_misplaced(term, position) {
            let [no, yes] = self.truth_values();
            return if args[0] == Term::FALSE {
                no
            } else if args[0] == Term::TRUE {
                yes
            } else {
                self.name(args[0], yes, no)
            };
        }
        if sort == Sort::BOOL && position == Position::Formula && self.terms.is_variable(term) {
            let sides = [self.variable(term), self.truth_values()[1]];
            return self.terms.make(Op::Eq, &sides);
        }
        self.is_faithful &= sort != Sort::INT;
        match op {
            Op::Variable(_) => {
                if position != Position::Axiom {
                    // The axioms also have models in which some functions are not arrays.
                    self.is_faithful &= !self.terms.is_array_sort(sort);
                    self.has_boolean_variables |= sort == Sort::BOOL;
                }
                self.variable(term)
            }
            Op::Ite if sort != Sort::BOOL => self.name(args[0], args[1], args[2]),
            Op::Arith(ArithOp::Add) | Op::Arith(ArithOp::Mul) => {
                args[1..].iter().fold(args[0], |left, &right| {
                    self.application(term, &[left, right], sort)
                })
            }
            Op::Array(ArrayOp::Select) if sort == Sort::BOOL && position == Position::Formula => {
                let values = self.sort(sort);
                let sides = [self.application(term, args, values), self.truth_values()[1]];
                self.terms.make(Op::Eq, &sides)
            }
            Op::Arith(ArithOp::Le) | Op::Apply(_)
                if sort == Sort::BOOL && position == Position::Formula =>
            {
                self.application(term, args, sort)
            }
            Op::Eq => self.terms.eq(args[0], args[1]),
            _ if self.terms.is_connective(term) => self.terms.build(op, args),
            _ => {
                let result = self.sort(sort);
                self.application(term, args, result)
            }
        }
    }

    /// The sort that stands for `sort` among terms.
    fn sort(&mut self, sort: Sort) -> Sort {
        if sort == Sort::INT || self.terms.is_declared_sort(sort) {
            return sort;
        }
        let name = if sort == Sort::BOOL {
            "'bool".to_owned()
        } else {
            format!("'array{}", self.sorts.len())
        };
        *self
            .sorts
            .entry(sort)
            .or_insert_with(|| self.terms.declare_sort(&name, &[]))
    }

    fn variable(&mut self, variable: Term) -> Term {
        let (op, sort) = (self.terms.op(variable), self.terms.sort(variable));
        let lowered = self.sort(sort);
        if lowered == sort {
            return variable;
        }
        let symbol = self
            .symbols
            .entry((op, Vec::new()))
            .or_insert_with(|| self.terms.declare("X", &[], lowered, SymbolKind::Fresh));
        self.terms.make(Op::Variable(*symbol), &[])
    }

    /// The plain symbol that stands for the head of `term`, applied to `args`.
    fn application(&mut self, term: Term, args: &[Term], result: Sort) -> Term {
        let (op, terms) = (self.terms.op(term), &mut *self.terms);
        let parameters: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
        let symbol = *self
            .symbols
            .entry((op, parameters))
            .or_insert_with_key(|(_, parameters)| {
                let (name, kind) = match op {
                    Op::Apply(symbol)
                        if terms.parameters(symbol) == parameters
                            && terms.result(symbol) == result =>
                    {
                        return symbol;
                    }
                    Op::Apply(symbol) => (terms.name(symbol).to_owned(), SymbolKind::Fresh),
                    Op::Arith(ArithOp::Numeral(_)) => {
                        return terms.arithmetic_symbol(
                            &terms
                                .as_numeral(term)
                                .map(ToString::to_string)
                                .unwrap_or_default(),
                        );
                    }
                    _ if let Some(entry) =
                        ARITHMETIC_SYMBOLS.iter().find(|entry| entry.0 == op) =>
                    {
                        return terms.arithmetic_symbol(entry.1);
                    }
                    Op::Array(ArrayOp::Select) => ("read".to_owned(), SymbolKind::Fresh),
                    Op::Array(ArrayOp::Store) => ("write".to_owned(), SymbolKind::Fresh),
                    _ => ("constant".to_owned(), SymbolKind::Fresh),
                };
                terms.declare(&name, parameters, result, kind)
            });
        let application = terms.apply(symbol, args);
        if terms.kind(symbol) == SymbolKind::DistinctObject {
            self.objects.insert(application);
        }
        application
    }

    /// A new term that equals `then` where `condition` holds, and `otherwise` elsewhere.
    fn name(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        let whole = self.terms.make(Op::Ite, &[condition, then, otherwise]);
        let name = self.terms.fresh_over("term", whole, self.terms.sort(then));
        let cases = [then, otherwise].map(|value| self.terms.make(Op::Eq, &[name, value]));
        self.definitions
            .push(self.terms.ite(condition, cases[0], cases[1]));
        name
    }

    fn truth_values(&mut self) -> [Term; 2] {
        let sort = self.sort(Sort::BOOL);
        *self
            .truth_values
            .get_or_insert_with(|| ["no", "yes"].map(|name| self.terms.fresh(name, &[], sort)))
    }

    /// Every named truth value is one of the two by its definition. Variables and witnesses need the axiom.
    fn truth_axioms(&mut self, has_witness_functions: bool) -> Vec<Term> {
        let Some(&sort) = self.sorts.get(&Sort::BOOL) else {
            return Vec::new();
        };
        let values = self.truth_values();
        let mut axioms = vec![self.terms.ne(values[0], values[1])];
        if self.has_boolean_variables || has_witness_functions {
            let variable = self.terms.variable("X", sort);
            let cases = values.map(|value| self.terms.eq(variable, value));
            axioms.push(self.terms.or(&cases));
        }
        axioms
    }

    fn object_axioms(&mut self) -> Vec<Term> {
        let (terms, mut axioms) = (&mut *self.terms, Vec::new());
        let mut objects: Vec<Term> = self.objects.iter().copied().collect();
        objects.sort_by_key(|&object| terms.sort(object));
        let groups: Vec<&[Term]> = objects
            .chunk_by(|&a, &b| terms.sort(a) == terms.sort(b))
            .collect();
        for group in groups {
            if group.len() <= MOST_PAIRWISE_OBJECTS {
                for (position, &object) in group.iter().enumerate() {
                    for &earlier in &group[..position] {
                        let equation = terms.make(Op::Eq, &[earlier, object]);
                        axioms.push(terms.not(equation));
                    }
                }
                continue;
            }
            for bit in 0..=group.len().ilog2() {
                let predicate = terms.declare(
                    "bit",
                    &[terms.sort(group[0])],
                    Sort::BOOL,
                    SymbolKind::Fresh,
                );
                for (position, &object) in group.iter().enumerate() {
                    let atom = terms.apply(predicate, &[object]);
                    axioms.push(terms.signed(atom, position >> bit & 1 == 1));
                }
            }
        }
        axioms
    }

    fn sort_ranks(&mut self, usage: &ArrayUse) -> IdMap<Sort, u64> {
        let (mut ranks, mut sorts) = (IdMap::default(), usage.sorts.clone());
        sorts.sort();
        for (rank, sort) in (2..).zip(sorts) {
            if let Some((_, element)) = self.terms.array_parts(sort) {
                ranks.entry(self.sort(element)).or_insert(1);
            }
            ranks.insert(self.sort(sort), rank);
        }
        ranks
    }
}
