//! Linear arithmetic as a theory of the search: from terms to variables and bounds, and back.
//!
//! Each integer or real term that is not a numeral, a sum or a multiple gets a variable. A
//! comparison becomes a bound on a sum of variables, and an equation becomes two bounds.
//!
//! ```text
//! 2 * f(x) + 1 <= y        variables  v0 for x, v1 for f(x), v2 for y
//!                          atom       2*v1 - v2 <= -1
//! ```
//!
//! A number that is an argument or a result of a function is *shared*: it has a node as well, and
//! the combination sees to it that the e-graph and the simplex agree on it.

use super::relevancy::Relevancy;
use super::variable::Range;
use super::{Arithmetic, AtomId, Cut, Form, Step, Var};
use crate::logic::polarity::Polarity;
use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Linear, Op, Sort, Term, Terms};
use crate::logic::{Rational, RealOp};
use crate::proof::Rule;
use crate::sat::{Halt, Lit, Trail};
use crate::smt::assignment::{Assignment, Number, View};
use crate::smt::core::{Atom, Core, Owner, TheoryId};
use crate::smt::egraph::{EGraph, Node, NodePair};
use crate::smt::record::Record;
use crate::smt::theories::interface::{Check, Classes, Theory};

/// Whether bounds can express the operator of an arithmetic term. They cannot express a product of
/// unknowns, or a division by an unknown or by zero.
pub fn is_linear(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Arith(ArithOp::Numeral(_) | ArithOp::Add | ArithOp::Le) => true,
        Op::Arith(ArithOp::Mul) => terms.as_multiple(term).is_some(),
        Op::Arith(ArithOp::Div | ArithOp::Mod) => {
            let divisor = terms.as_numeral(terms.args(term)[1]);
            divisor.is_some_and(|divisor| !divisor.is_zero())
        }
        Op::Real(RealOp::Numeral(_) | RealOp::Add | RealOp::Le) => true,
        Op::Real(RealOp::FromInt | RealOp::Floor) => true,
        Op::Real(RealOp::Mul) => terms.as_real_multiple(term).is_some(),
        _ => false,
    }
}

#[derive(Default)]
pub struct ArithmeticTheory {
    /// The simplex and the integer procedures. The reason of each bound is its literal.
    pub solver: Arithmetic<Lit>,
    pub relevancy: Relevancy,
    /// Whether any number is shared. Until one is, equations between numbers are bounds only.
    pub shares_numbers: bool,
    variables: IdMap<Term, Var>,
    /// The inverse of `variables`, kept only for a proof.
    variable_terms: IdMap<Var, Term>,
    /// By node: for a shared number, the sum that it is.
    forms: Vec<Option<Form>>,
    /// For a shared real, what its form must be divided by.
    denominators: IdMap<Node, Int>,
    /// By [`Atom`].
    atoms: Vec<AtomId>,
}

impl ArithmeticTheory {
    pub fn has_variable(&self, term: Term) -> bool {
        self.variables.contains_key(&term)
    }

    /// The terms that have variables, in no particular order.
    pub fn unknowns(&self) -> impl ExactSizeIterator<Item = Term> {
        self.variables.keys().copied()
    }

    /// An encoded integer term as a sum of variables.
    pub fn form(&self, terms: &Terms, term: Term) -> Form {
        match self.variables.get(&term) {
            Some(&variable) => Form::of(variable),
            None => self.translate(terms.linear(term)),
        }
    }

    /// The sum that a node is, if it is a number.
    pub fn node_form(&self, node: Node) -> Option<&Form> {
        self.forms.get(node.index())?.as_ref()
    }

    /// The value of a node in the current solution, if it is a number.
    pub fn number(&self, node: Node) -> Option<Number> {
        let form = self.node_form(node)?;
        Some(match self.denominators.get(&node) {
            None => Number::Int(self.solver.value(form)),
            Some(denominator) => Number::Real(Box::new(self.quotient(form, denominator))),
        })
    }

    /// The value of an encoded real term in the current solution.
    pub fn real_value(&self, terms: &Terms, term: Term) -> Rational {
        let sum = terms.fractional(term);
        self.quotient(&self.translate(sum.numerator), &sum.denominator)
    }

    fn quotient(&self, form: &Form, denominator: &Int) -> Rational {
        &self.solver.real_value(form) * &Rational::new(Int::ONE, denominator.clone())
    }

    /// The value of an encoded integer term in the current solution.
    pub fn value(&self, terms: &Terms, term: Term) -> Int {
        self.solver.value(&self.form(terms, term))
    }

    /// Tries to give a shared number another value within its bounds, at most `reach` away.
    /// Returns whether it has moved.
    pub fn perturb(&mut self, node: Node, reach: usize) -> bool {
        match self.forms.get(node.index()) {
            Some(Some(form)) => self.solver.perturb(form, reach),
            _ => false,
        }
    }

    /// Notes that the encoded `roots` occur with this polarity.
    pub fn note_polarity(
        &mut self,
        core: &Core,
        terms: &Terms,
        roots: &[Term],
        polarity: Polarity,
    ) {
        if !self.variables.is_empty() {
            self.relevancy.note(core, terms, roots, polarity);
        }
    }

    fn add_variable(&mut self, core: &Core, term: Term, range: Range) -> Form {
        let variable = self.solver.new_variable(range);
        self.variables.insert(term, variable);
        if core.records_proof() {
            self.variable_terms.insert(variable, term);
        }
        Form::of(variable)
    }

    fn translate(&self, sum: Linear) -> Form {
        let monomials = sum.monomials.into_iter();
        let monomials = monomials.map(|(term, factor)| (self.variables[&term], factor));
        Form::new(monomials.collect(), sum.constant)
    }

    /// The inverse of [`ArithmeticTheory::translate`], for a proof.
    fn translate_back(&self, form: &Form) -> Linear {
        let monomials = form.monomials.iter();
        let monomials =
            monomials.map(|(variable, factor)| (self.variable_terms[variable], factor.clone()));
        Linear::new(monomials.collect(), form.constant.clone())
    }

    /// The literal for `form <= 0`. Relevancy is left to the formulas that use it.
    fn comparison(&mut self, core: &mut Core, form: Form) -> Lit {
        if form.is_constant() {
            return Lit::TRUE.signed(!form.constant.is_positive());
        }
        self.solver.at_most_zero(form, |id| {
            let atom = Atom::numbered(self.atoms.len());
            self.atoms.push(id);
            core.new_lit(Owner::Theory(TheoryId::Arithmetic, atom))
        })
    }

    /// The literal for `form <= 0`, which the simplex hears of whether it is true or false.
    fn at_most_zero(&mut self, core: &mut Core, form: Form) -> Lit {
        let lit = self.comparison(core, form);
        self.relevancy.need(lit, core.sat.trail());
        self.relevancy.need(!lit, core.sat.trail());
        lit
    }

    /// The literals for `form >= 0` and `form <= 0`.
    fn is_zero(&mut self, core: &mut Core, form: Form) -> Vec<Lit> {
        let at_least = self.at_most_zero(core, form.scaled(&Int::MINUS_ONE));
        let at_most = self.at_most_zero(core, form);
        vec![at_least, at_most]
    }

    fn equation_as_bounds(&mut self, core: &mut Core, terms: &Terms, sides: [Term; 2]) -> Vec<Lit> {
        let difference = self.translate(terms.cleared_difference(sides[0], sides[1]));
        self.is_zero(core, difference)
    }

    /// The literals for `least <= form` and `form <= greatest`, where `form` has no constant.
    fn is_between(&mut self, core: &mut Core, form: Form, least: &Int, greatest: &Int) -> [Lit; 2] {
        let shortfall = Form {
            constant: least.clone(),
            ..form.scaled(&Int::MINUS_ONE)
        };
        let excess = Form {
            constant: -greatest,
            ..form
        };
        [shortfall, excess].map(|form| self.at_most_zero(core, form))
    }

    /// Makes the quotient `q` and the remainder `r` of `n` by a positive numeral `d` together, with
    /// `n = d*q + r` and `0 <= r < d`.
    fn internalize_division(&mut self, core: &mut Core, terms: &mut Terms, term: Term) {
        let operands = terms.operands::<2>(term);
        let quotient = self.add_variable(
            core,
            terms.make(Op::Arith(ArithOp::Div), &operands),
            Range::Integers,
        );
        let remainder = self.add_variable(
            core,
            terms.make(Op::Arith(ArithOp::Mod), &operands),
            Range::Integers,
        );
        let dividend = self.form(terms, operands[0]);
        let divisor = self.form(terms, operands[1]).constant;
        debug_assert!(divisor.is_positive(), "simplification takes the sign out");

        let recombined = remainder.clone().plus(&quotient, &divisor);
        let balance = recombined.plus(&dividend, &Int::MINUS_ONE);
        let range = self.is_between(core, remainder, &Int::ZERO, &(divisor - Int::ONE));
        for bound in range.into_iter().chain(self.is_zero(core, balance)) {
            core.sat.add_clause(&[bound]);
        }
    }

    /// Makes the floor `n` of a real `r`, with `n <= r < n + 1`.
    fn internalize_floor(&mut self, core: &mut Core, terms: &Terms, floor: Term) {
        let variable = self.add_variable(core, floor, Range::Integers);
        let real = terms.fractional(terms.args(floor)[0]);
        let mut excess = variable
            .scaled(&real.denominator)
            .plus(&self.translate(real.numerator), &Int::MINUS_ONE);
        let is_below = self.at_most_zero(core, excess.clone());
        excess.constant += &real.denominator;
        let is_next_below = self.at_most_zero(core, excess);
        core.sat.add_clause(&[is_below]);
        core.sat.add_clause(&[!is_next_below]);
    }

    /// Has the search decide `form <= 0`, which the rational solution satisfies neither way.
    fn branch(&mut self, core: &mut Core, form: Form) {
        core.statistics.add("branches", 1);
        let is_value_positive = !form.constant.is_positive();
        let below = self.at_most_zero(core, form);
        // Towards zero first, where a solution is likelier and reads better.
        core.sat.prefer(below.signed(is_value_positive));
    }

    fn add_cut(&mut self, core: &mut Core, cut: Cut<Lit>) {
        let mut clause: Vec<Lit> = cut.reasons.iter().map(|&reason| !reason).collect();
        clause.push(self.at_most_zero(core, cut.form));
        core.statistics.add(Rule::IntegerCut.name(), 1);
        core.add_clause(&clause, || Record::Cut {
            split: self.translate_back(&cut.split),
        });
    }
}

impl Theory for ArithmeticTheory {
    fn internalize(&mut self, core: &mut Core, terms: &mut Terms, term: Term) {
        match terms.op(term) {
            Op::Real(RealOp::Floor) => self.internalize_floor(core, terms, term),
            Op::Arith(ArithOp::Le) | Op::Real(RealOp::Le) => {
                let [left, right] = terms.operands(term);
                let lit =
                    self.comparison(core, self.translate(terms.cleared_difference(left, right)));
                core.lits.insert(term, lit);
            }
            Op::Arith(ArithOp::Div | ArithOp::Mod) => self.internalize_division(core, terms, term),
            // A numeral, a sum or a multiple is read off the term wherever it is used.
            _ => debug_assert!(is_linear(terms, term)),
        }
    }

    fn new_unknown(&mut self, core: &mut Core, terms: &Terms, term: Term) {
        let range = match terms.sort(term) {
            Sort::INT => Range::Integers,
            Sort::REAL => Range::Reals,
            _ => return,
        };
        self.add_variable(core, term, range);

        // With the range of a choice between numerals, the simplex can bound a sum of such choices
        // before any of their conditions is decided.
        if let (Op::Ite, &[_, then, otherwise]) = (terms.op(term), terms.args(term))
            && let (Some(first), Some(second)) = (terms.as_number(then), terms.as_number(otherwise))
        {
            let [least, greatest] = if first < second {
                [then, otherwise]
            } else {
                [otherwise, then]
            };
            let bounds = [(least, term), (term, greatest)].map(|(low, high)| {
                self.at_most_zero(core, self.translate(terms.cleared_difference(low, high)))
            });
            for bound in bounds {
                core.sat.add_clause(&[bound]);
            }
        }
    }

    fn new_node(&mut self, core: &mut Core, terms: &Terms, node: Node) {
        let term = core.term(node);
        let form = match terms.sort(term) {
            Sort::INT => self.form(terms, term),
            Sort::REAL => {
                let sum = terms.fractional(term);
                self.denominators.insert(node, sum.denominator);
                self.translate(sum.numerator)
            }
            _ => return,
        };
        self.forms.resize(core.graph.count(), None);
        self.forms[node.index()] = Some(form);
    }

    /// An equation between shared numbers is known to the e-graph and to the simplex.
    fn new_equation(&mut self, core: &mut Core, terms: &Terms, sides: NodePair, lit: Lit) {
        let sides = [core.term(sides.left), core.term(sides.right)];
        let bounds = self.equation_as_bounds(core, terms, sides);
        core.sat.accompany(lit, &bounds);
        core.define_conjunction(lit, bounds);
    }

    /// Congruence gains nothing from an equation between two sums that are no function's arguments.
    fn own_equation(
        &mut self,
        core: &mut Core,
        terms: &Terms,
        sides: [Term; 2],
    ) -> Option<Vec<Lit>> {
        let is_unshared_sum = |side| {
            let is_sum = matches!(
                terms.op(side),
                Op::Arith(ArithOp::Add | ArithOp::Mul) | Op::Real(RealOp::Add | RealOp::Mul)
            );
            is_sum && core.find_node(side).is_none()
        };
        if self.shares_numbers && !sides.into_iter().all(is_unshared_sum) {
            return None;
        }
        Some(self.equation_as_bounds(core, terms, sides))
    }

    #[inline]
    fn assert(&mut self, _: &mut EGraph, trail: &Trail, atom: Atom, lit: Lit) -> Result<(), Halt> {
        if self.relevancy.withholds(lit, trail) {
            return Ok(());
        }
        let asserted = self
            .solver
            .assert(self.atoms[atom.index()], lit.is_positive());
        asserted.map_err(Halt::Conflict)
    }

    #[inline]
    fn propagate(&mut self, trail: &mut Trail) {
        self.solver.propagate_bounds(&mut |lit| trail.imply(lit));
    }

    #[inline]
    fn check(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        if let Some(conflict) = self.solver.check(budget)? {
            return Err(Halt::Conflict(conflict));
        }
        self.solver.propagate_rows(&mut |lit| trail.imply(lit));
        Ok(())
    }

    fn explain(&mut self, atom: Atom, reasons: &mut Vec<Lit>) {
        reasons.extend_from_slice(self.solver.explanation(self.atoms[atom.index()]));
    }

    fn conflict_rule(&self) -> Rule {
        Rule::Farkas
    }

    fn formula(&self, terms: &mut Terms, atom: Atom) -> Term {
        let inequality = self.solver.meaning(self.atoms[atom.index()]);
        let sum = self.translate_back(&inequality.form);
        if !inequality.is_strict {
            return terms.nonpositive(sum);
        }
        let opposite = terms.nonpositive(sum.scaled(&Int::MINUS_ONE));
        terms.not(opposite)
    }

    #[inline]
    fn current_truth(&self, atom: Atom) -> Option<bool> {
        self.solver.current_truth(self.atoms[atom.index()])
    }

    fn open_level(&mut self) {
        self.solver.open_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.solver.backtrack(level);
    }

    /// The simplex has a rational solution. This makes one step towards an integer one.
    fn final_check(&mut self, core: &mut Core, _: &mut Terms, budget: &Budget) -> Limited<Check> {
        match self.solver.integer_step(budget)? {
            Step::Integral => return Ok(Check::Passed),
            Step::Branch(form) => self.branch(core, form),
            Step::Cut(cut) => self.add_cut(core, cut),
        }
        Ok(Check::Continue(Vec::new()))
    }

    /// Numbers go by their values in the simplex, and their classes need none.
    fn assign_values(
        &self,
        view: View,
        _: &Classes,
        assignment: &mut Assignment,
        _: &Budget,
    ) -> Limited<()> {
        assignment.numbers.resize(view.core.graph.count(), None);
        for member in view.core.members() {
            if let Some(number) = self.number(member.node) {
                assignment.numbers[member.node.index()] = Some(number);
            }
        }
        Ok(())
    }
}
