//! Invariants for all the predicates of the original clauses, and the check that they solve those.
//!
//! A predicate that was inlined is defined as just what its clauses conclude:
//!
//! ```text
//! P(x) and y > x  =>  Q(y)            gives            Q(y) := exists x. P(x) and y > x
//! ```
//!
//! To show that this clause holds, the check takes the clause's own `x` for the witness.

use crate::logic::{Budget, IdMap, Limited, Op, Sort, Term, Terms};
use crate::programs::clauses::{Application, Clause, Fate, Reduced, System, name_of};
use crate::programs::{Decide, Finding};

/// The cost of a term in a definition that is applied.
const TICKS_FOR_A_TERM: u64 = 20;

/// By predicate: a formula over its parameters.
pub type Invariants = Vec<Term>;

/// The disjunct that one clause adds to the definition of an inlined predicate.
struct Case {
    formula: Term,
    /// The clause's variables for those that the formula binds.
    witnesses: Vec<Term>,
}

pub struct Certificate<'a> {
    system: &'a System,
    pub invariants: Invariants,
    /// By the position of the clause.
    cases: IdMap<usize, Case>,
}

/// What the check has found.
pub enum Validity {
    Valid,
    /// Some clause could not be decided.
    Open,
    /// Some clause has a counterexample.
    Invalid,
}

impl<'a> Certificate<'a> {
    /// `kept` has a formula for each predicate of the reduced system.
    pub fn new(
        terms: &mut Terms,
        system: &'a System,
        reduced: &Reduced,
        kept: &[Term],
        budget: &Budget,
    ) -> Limited<Certificate<'a>> {
        let invariant = |(predicate, fate): (usize, &Fate)| match fate {
            Fate::Kept => terms.and(&[kept[predicate], reduced.constants[predicate]]),
            Fate::Irrelevant => Term::TRUE,
            Fate::Underivable | Fate::Inlined => Term::FALSE,
        };
        let mut certificate = Certificate {
            system,
            invariants: reduced.fates.iter().enumerate().map(invariant).collect(),
            cases: IdMap::default(),
        };
        certificate.invariants[System::ERROR] = Term::FALSE;

        let producers = system.producers();
        for &predicate in &reduced.inlined {
            let mut disjuncts = Vec::new();
            for &position in &producers[predicate] {
                let case = certificate.case(terms, &system.clauses[position], budget)?;
                disjuncts.push(case.formula);
                certificate.cases.insert(position, case);
            }
            certificate.invariants[predicate] = terms.or(&disjuncts);
        }
        Ok(certificate)
    }

    fn holds_of(
        &self,
        terms: &mut Terms,
        application: &Application,
        budget: &Budget,
    ) -> Limited<Term> {
        let mut at_args = self.system.at(application);
        let formula = at_args.apply(terms, self.invariants[application.predicate]);
        budget.spend(TICKS_FOR_A_TERM * at_args.images.len() as u64)?;
        Ok(formula)
    }

    fn case(&self, terms: &mut Terms, clause: &Clause, budget: &Budget) -> Limited<Case> {
        // An argument that is a variable, or one plus a numeral, says what that variable is.
        let mut images = IdMap::default();
        let mut equations = Vec::new();
        for (&parameter, &arg) in self.system.predicates[clause.head.predicate]
            .parameters
            .iter()
            .zip(&clause.head.args)
        {
            let (variable, value) = match (terms.sort(arg) == Sort::INT).then(|| terms.linear(arg))
            {
                Some(form) if matches!(&form.monomials[..], [(_, factor)] if factor.is_one()) => {
                    (form.monomials[0].0, terms.offset(parameter, -form.constant))
                }
                _ => (arg, parameter),
            };
            if terms.is_constant(variable) && !images.contains_key(&variable) {
                images.insert(variable, value);
            } else {
                equations.push([parameter, arg]);
            }
        }
        let mut witnesses = clause.variables(terms);
        witnesses.retain(|variable| !images.contains_key(variable));
        let bound: Vec<Term> = witnesses
            .iter()
            .map(|&witness| terms.variable(&name_of(terms, witness), terms.sort(witness)))
            .collect();
        images.extend(witnesses.iter().copied().zip(bound.iter().copied()));

        let copy = clause.map(|term| terms.replace_with(term, &mut images));
        let mut conjuncts = vec![copy.constraint];
        for premise in &copy.premises {
            conjuncts.push(self.holds_of(terms, premise, budget)?);
        }
        for [parameter, arg] in equations {
            let arg = terms.replace_with(arg, &mut images);
            conjuncts.push(terms.eq(parameter, arg));
        }
        let body = terms.and(&conjuncts);
        let (bound, witnesses): (Vec<Term>, Vec<Term>) = bound
            .into_iter()
            .zip(witnesses)
            .filter(|&(variable, _)| terms.has_free(body, variable))
            .unzip();
        let formula = if bound.is_empty() {
            body
        } else {
            terms.make(Op::Exists, &[bound, vec![body]].concat())
        };
        Ok(Case { formula, witnesses })
    }

    /// Has each clause decided, with the invariants in place of its predicates.
    pub fn check(&self, terms: &mut Terms, decide: Decide, budget: &Budget) -> Limited<Validity> {
        for (position, clause) in self.system.clauses.iter().enumerate() {
            let mut hypotheses = vec![clause.constraint];
            for premise in &clause.premises {
                hypotheses.push(self.holds_of(terms, premise, budget)?);
            }
            let goal = match self.cases.get(&position) {
                Some(case) => self.instance(terms, case, &clause.head),
                None => self.holds_of(terms, &clause.head, budget)?,
            };
            let known = terms.flattened(Op::And, &hypotheses);
            let mut claims = terms.flattened(Op::And, &[goal]);
            claims.retain(|&claim| claim != Term::TRUE && !known.contains(&claim));

            // Each universal is a question of its own, since it gets witnesses of its own.
            let (mut goals, ground): (Vec<Term>, Vec<Term>) = claims
                .into_iter()
                .partition(|&claim| terms.has_binder(claim));
            goals.extend((!ground.is_empty()).then(|| terms.and(&ground)));
            for goal in goals {
                let formulas = [&hypotheses[..], &[terms.not(goal)]].concat();
                match decide(terms, &formulas)? {
                    Finding::Refuted => {}
                    Finding::Unknown(_) => return Ok(Validity::Open),
                    Finding::Model(_) => return Ok(Validity::Invalid),
                }
            }
        }
        Ok(Validity::Valid)
    }

    /// A formula that implies the case at the arguments of `head`.
    fn instance(&self, terms: &mut Terms, case: &Case, head: &Application) -> Term {
        let mut at_args = self.system.at(head);
        if case.witnesses.is_empty() {
            return at_args.apply(terms, case.formula);
        }
        let (bound, body) = terms.binder_parts(case.formula);
        at_args
            .images
            .extend(bound.into_iter().zip(case.witnesses.iter().copied()));
        at_args.apply(terms, body)
    }
}
