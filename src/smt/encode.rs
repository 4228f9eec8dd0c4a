//! From simplified terms to clauses, nodes and bounds. All of it may happen in the middle of a search.

use super::core::Core;
use super::egraph::{Node, Shape};
use super::lemmas::Record;
use super::theories::Owner;
use crate::logic::polarity::POSITIVE;
use crate::logic::{ArithOp, ArrayOp, Budget, Int, Limited, Op, Sort, SymbolKind, Term, Terms};
use crate::sat::Lit;
use crate::smt::theories::arith::Form;

/// Whether a term other than a constant is an application whose meaning neither clauses nor bounds give.
fn is_application(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Arith(ArithOp::Mul) => terms.as_multiple(term).is_none(),
        Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod) => terms
            .as_numeral(terms.args(term)[1])
            .is_none_or(Int::is_zero),
        Op::Arith(ArithOp::Add) | Op::Arith(ArithOp::Le) | Op::Eq | Op::Distinct | Op::Ite => false,
        op => !(terms.args(term).is_empty() || op.is_binder() || terms.is_connective(term)),
    }
}

impl Core {
    /// Asserts that each clause, as [`Terms::clauses`] gives them, holds if `guard` does.
    pub fn assert(
        &mut self,
        terms: &mut Terms,
        clauses: &[Term],
        guard: Lit,
        record: &Record,
        budget: &Budget,
    ) -> Limited<()> {
        let (mut parts, mut ends) = (Vec::new(), Vec::new());
        for clause in clauses {
            parts.extend_from_slice(if terms.op(*clause) == Op::Or {
                terms.args(*clause)
            } else {
                std::slice::from_ref(clause)
            });
            ends.push(parts.len());
        }
        self.encode(terms, &parts, budget)?;
        self.note_polarities(terms, &parts, POSITIVE);
        let (mut clause, mut start) = (Vec::new(), 0);
        for end in ends {
            clause.clear();
            clause.extend(
                parts[start..end]
                    .iter()
                    .map(|part| self.lits[part])
                    .chain([!guard]),
            );
            self.add_clause(&clause, record);
            start = end;
        }
        Ok(())
    }

    pub fn lit(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Lit> {
        self.encode(terms, &[formula], budget)?;
        self.note_polarities(terms, &[formula], POSITIVE);
        Ok(self.lits[&formula])
    }

    pub(super) fn encode(
        &mut self,
        terms: &mut Terms,
        roots: &[Term],
        budget: &Budget,
    ) -> Limited<()> {
        let mut new = terms.subterms_where(roots, |term| {
            !self.knows(term) && !terms.op(term).is_binder()
        });
        new.retain(|&term| !self.knows(term));
        let is_integer = |term: &Term| terms.sort(*term) == Sort::INT;
        self.shares_integers |= new.iter().any(|&term| {
            is_application(terms, term)
                && (is_integer(&term) || terms.args(term).iter().any(is_integer))
        });
        let binders: Vec<Term> = new
            .iter()
            .copied()
            .filter(|&term| terms.op(term).is_binder())
            .collect();
        self.has_binders |= !binders.is_empty();
        self.hidden.extend(
            terms
                .subterms(&binders)
                .into_iter()
                .filter(|&term| terms.is_constant(term)),
        );
        self.undefined.extend(
            new.iter()
                .filter(|&&term| matches!(terms.op(term), Op::Array(ArrayOp::Undefined(_)))),
        );
        for term in new {
            budget.spend(40 + 10 * terms.args(term).len() as u64)?;
            if self.knows(term) {
                continue;
            } else if is_application(terms, term) {
                self.encode_application(terms, term);
            } else if terms.sort(term) == Sort::BOOL {
                let lit = self.encode_formula(terms, term);
                self.lits.insert(term, lit);
            } else {
                self.encode_term(terms, term);
            }
        }
        Ok(())
    }

    fn encode_formula(&mut self, terms: &Terms, formula: Term) -> Lit {
        let args = terms.args(formula);
        match terms.op(formula) {
            Op::Not => !self.lits[&args[0]],
            Op::And => self.conjunction(args.iter().map(|arg| self.lits[arg]).collect()),
            Op::Or => !self.conjunction(args.iter().map(|arg| !self.lits[arg]).collect()),
            Op::Ite => self.choice(
                self.lits[&args[0]],
                self.lits[&args[1]],
                self.lits[&args[2]],
            ),
            Op::Eq if terms.is_connective(formula) => self.choice(
                self.lits[&args[0]],
                self.lits[&args[1]],
                !self.lits[&args[1]],
            ),
            Op::Eq if self.is_purely_arithmetic(terms, args[0], args[1]) => {
                let bounds = self.bounds_of_equation(self.difference(terms, args[0], args[1]));
                self.conjunction(bounds.to_vec())
            }
            Op::Eq => self.equation_of(terms, args[0], args[1]),
            Op::Arith(ArithOp::Le) => self.comparison(self.difference(terms, args[0], args[1])),
            Op::Distinct => self.encode_distinct(terms, formula),
            op => {
                debug_assert!(
                    !matches!(op, Op::Implies | Op::Arith(ArithOp::Lt)),
                    "formulas come simplified"
                );
                self.new_lit()
            }
        }
    }

    fn is_purely_arithmetic(&self, terms: &Terms, left: Term, right: Term) -> bool {
        let is_sum = |term| {
            matches!(
                terms.op(term),
                Op::Arith(ArithOp::Add) | Op::Arith(ArithOp::Mul)
            ) && !self.nodes.contains_key(&term)
        };
        terms.sort(left) == Sort::INT && (!self.shares_integers || is_sum(left) && is_sum(right))
    }

    fn encode_term(&mut self, terms: &mut Terms, term: Term) {
        match terms.op(term) {
            Op::Arith(ArithOp::Numeral(_)) | Op::Arith(ArithOp::Add) | Op::Arith(ArithOp::Mul) => {
                return;
            }
            Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod) => {
                return self.encode_division(terms, term);
            }
            _ if terms.sort(term) == Sort::INT => {
                self.variables
                    .insert(term, self.theories.arithmetic.new_variable());
            }
            _ => drop(self.node(terms, term)),
        }
        if let (Op::Ite, &[condition, then, otherwise]) = (terms.op(term), terms.args(term)) {
            if let (Some(a), Some(b)) = (terms.as_numeral(then), terms.as_numeral(otherwise)) {
                // With these the simplex can bound a sum of such terms before any condition is decided.
                let own = Form::of(self.variables[&term]);
                for limit in [
                    Form {
                        constant: a.min(b).clone(),
                        ..own.scaled(&Int::MINUS_ONE)
                    },
                    Form {
                        constant: -a.max(b),
                        ..own
                    },
                ] {
                    let bound = self.at_most_zero(limit);
                    self.sat.add_clause(&[bound]);
                }
            }
            for (case, value) in [
                (self.lits[&condition], then),
                (!self.lits[&condition], otherwise),
            ] {
                let consequences = if self.is_purely_arithmetic(terms, term, value) {
                    self.bounds_of_equation(self.difference(terms, term, value))
                        .to_vec()
                } else {
                    vec![self.equation_of(terms, term, value)]
                };
                consequences
                    .into_iter()
                    .for_each(|consequence| self.sat.add_clause(&[!case, consequence]));
            }
        }
    }

    /// The quotient and the remainder by a positive numeral come as a pair.
    fn encode_division(&mut self, terms: &mut Terms, term: Term) {
        let operands = terms.operands::<2>(term);
        let [quotient, remainder] = [Op::Arith(ArithOp::Div), Op::Arith(ArithOp::Mod)].map(|op| {
            let variable = self.theories.arithmetic.new_variable();
            self.variables.insert(terms.make(op, &operands), variable);
            Form::of(variable)
        });
        let (dividend, divisor) = (
            self.form(terms, operands[0]),
            self.form(terms, operands[1]).constant,
        );
        let balance = remainder
            .clone()
            .plus(&quotient, &divisor)
            .plus(&dividend, &Int::MINUS_ONE);
        let limits = [
            remainder.scaled(&Int::MINUS_ONE),
            Form {
                constant: Int::ONE - divisor,
                ..remainder
            },
        ];
        for bound in [
            limits.map(|limit| self.at_most_zero(limit)),
            self.bounds_of_equation(balance),
        ]
        .concat()
        {
            self.sat.add_clause(&[bound]);
        }
    }

    fn encode_application(&mut self, terms: &Terms, term: Term) {
        let (op, args, sort) = (terms.op(term), terms.args(term), terms.sort(term));
        let arg_nodes: smallvec::SmallVec<[Node; 4]> =
            args.iter().map(|&arg| self.node(terms, arg)).collect();
        let graph = &mut self.theories.graph;
        // An array is its own function, which saves a node for each read.
        let (function, rest) = match op {
            Op::Array(ArrayOp::Select) => (arg_nodes[0], &arg_nodes[1..]),
            _ => (
                *self
                    .functions
                    .entry((op, terms.sort(args[0])))
                    .or_insert_with(|| graph.add(Shape::Leaf)),
                &arg_nodes[..],
            ),
        };
        let mut node = rest.iter().fold(function, |partial, &arg| {
            graph.add(Shape::Apply(partial, arg))
        });
        if op == Op::Arith(ArithOp::Mul) {
            // Products have any number of factors, so a whole one must not be taken for part of a longer one.
            node = graph.add(Shape::Apply(node, function));
        }
        let variable = (sort == Sort::INT).then(|| self.theories.arithmetic.new_variable());
        self.variables
            .extend(variable.map(|variable| (term, variable)));
        self.enrol(term, node, variable.map(Form::of));
        if sort == Sort::BOOL {
            let lit = self.lit_for_node(node);
            self.lits.insert(term, lit);
        }
        if !self.arrays.register(terms, term, node, &arg_nodes) {
            self.applications.push(term);
        }
    }

    /// The node of a term whose subterms are encoded.
    pub(super) fn node(&mut self, terms: &Terms, term: Term) -> Node {
        if let Some(&node) = self.nodes.get(&term) {
            return node;
        }
        let is_object = terms
            .head(term)
            .is_some_and(|symbol| terms.kind(symbol) == SymbolKind::DistinctObject);
        let node = self
            .theories
            .graph
            .add(if is_object || terms.as_numeral(term).is_some() {
                Shape::Value
            } else {
                Shape::Leaf
            });
        if let Some(&formula) = self.lits.get(&term) {
            // The formula's own literal may be assigned already, or belong to arithmetic.
            let twin = self.lit_for_node(node);
            self.sat.add_clause(&[!twin, formula]);
            self.sat.add_clause(&[twin, !formula]);
        }
        self.enrol(
            term,
            node,
            (terms.sort(term) == Sort::INT).then(|| self.form(terms, term)),
        )
    }

    fn lit_for_node(&mut self, node: Node) -> Lit {
        self.theories.owners.push(Owner::Graph(node));
        let lit = self.sat.new_variable();
        self.theories.graph.set_lit(node, lit);
        lit
    }

    pub(super) fn form(&self, terms: &Terms, term: Term) -> Form {
        self.translate(terms.linear(term))
    }

    fn difference(&self, terms: &Terms, left: Term, right: Term) -> Form {
        self.translate(terms.difference(left, right))
    }

    fn translate(&self, linear: crate::logic::Linear) -> Form {
        Form::new(
            linear
                .monomials
                .into_iter()
                .map(|(term, factor)| (self.variables[&term], factor))
                .collect(),
            linear.constant,
        )
    }

    /// A literal that is relevant in both directions.
    pub(super) fn at_most_zero(&mut self, form: Form) -> Lit {
        let lit = self.comparison(form);
        [lit, !lit].into_iter().for_each(|lit| self.need(lit));
        lit
    }

    fn comparison(&mut self, form: Form) -> Lit {
        if form.is_constant() {
            return Lit::TRUE.signed(!form.constant.is_positive());
        }
        self.theories.arithmetic.at_most_zero(form, |atom| {
            self.theories.owners.push(Owner::Bound(atom));
            self.sat.new_variable()
        })
    }

    fn bounds_of_equation(&mut self, difference: Form) -> [Lit; 2] {
        [difference.scaled(&Int::MINUS_ONE), difference].map(|form| self.at_most_zero(form))
    }

    fn equation_of(&mut self, terms: &Terms, left: Term, right: Term) -> Lit {
        let sides = [left, right].map(|side| self.node(terms, side));
        self.equation(terms, sides[0], sides[1])
    }

    /// The literal for an equation between nodes. Between integers it is known to both theories.
    pub(super) fn equation(&mut self, terms: &Terms, left: Node, right: Node) -> Lit {
        let sides = [left, right].map(|side| self.member(side).term);
        if let Some(truth) = terms.evident_equality(sides[0], sides[1]) {
            return Lit::TRUE.signed(truth);
        }
        let node = self.theories.graph.add(Shape::Equation(left, right));
        if let Some(known) = self.theories.graph.lit(node) {
            return known;
        }
        let lit = self.lit_for_node(node);
        match terms.sort(sides[0]) {
            Sort::INT => {
                let bounds = self.bounds_of_equation(self.difference(terms, sides[0], sides[1]));
                self.define_conjunction(lit, bounds.to_vec());
            }
            Sort::BOOL => self.define_choice(
                lit,
                self.lits[&sides[0]],
                self.lits[&sides[1]],
                !self.lits[&sides[1]],
            ),
            sort if terms.is_array_sort(sort) => self.arrays.equations.push((lit, left, right)),
            _ => {}
        }
        lit
    }

    fn conjunction(&mut self, conjuncts: Vec<Lit>) -> Lit {
        let whole = self.new_lit();
        self.define_conjunction(whole, conjuncts);
        whole
    }

    fn define_conjunction(&mut self, whole: Lit, mut conjuncts: Vec<Lit>) {
        for conjunct in &mut conjuncts {
            self.sat.add_clause(&[!whole, *conjunct]);
            *conjunct = !*conjunct;
        }
        conjuncts.push(whole);
        self.sat.add_clause(&conjuncts);
    }

    fn choice(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let whole = self.new_lit();
        self.define_choice(whole, condition, then, otherwise);
        whole
    }

    fn define_choice(&mut self, whole: Lit, condition: Lit, then: Lit, otherwise: Lit) {
        for (case, value) in [(condition, then), (!condition, otherwise)] {
            self.sat.add_clause(&[!case, !value, whole]);
            self.sat.add_clause(&[!case, value, !whole]);
        }
    }
}
