//! Products of unknowns and division by unknowns, by incremental linearisation (Cimatti et al.,
//! 2018).
//!
//! To the search a product is an uninterpreted function. Where the model gets one wrong, linear
//! lemmas exclude that model. Nearly all are instances of one law: *the sign of `A · B` is the
//! product of the signs of `A` and `B`*. If the model has `x = 2`, `y = 3` and `x * y = 5`:
//!
//! ```text
//!                  A         B         A · B
//! sign             x         y         x*y
//! tangent plane    x - 2     y - 3     x*y - 3x - 2y + 6
//! monotonicity     x         y - z     x*y - x*z            for another product x*z
//! ```
//!
//! That finds many models and refutations, but need not end, so it stops after some rounds. It
//! never finds a model in which a real is irrational.

use crate::logic::{ArithOp, IdMap, Int, Limited, Op, Rational, RealOp, Sort, Term, Terms};
use crate::proof::Rule;
use crate::smt::{Candidate, Procedure, Verdict};
use std::cmp::Ordering;

/// The procedure gives up after this. A round costs one, and more if its values are longer than a
/// machine word.
const MOST_EFFORT: usize = 200;
/// A product with a longer sum for a factor is not multiplied out: each summand makes a new
/// product.
const LONGEST_DISTRIBUTED_SUM: usize = 6;

/// Each pair of limits on two factors is a lemma to try in each round.
const MOST_LIMITS: usize = 4;

/// Multiplying an equation makes new products, so only the oldest few are multiplied.
const MOST_MULTIPLIED: usize = 24;

/// The procedure for non-linear terms. It is not complete.
#[derive(Default)]
pub struct Products {
    effort: usize,
    /// No pass has solved the equations, so a factor may be a mere name for a sum.
    pub multiplies_equations: bool,
}

impl Procedure for Products {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        let relevant = candidate.relevant_terms();
        let products: Vec<Product> = relevant
            .iter()
            .filter_map(|&term| Product::read(candidate.terms, term))
            .collect();
        let limits = limits(candidate.terms, &relevant);
        let mut longest = 0;
        for &term in &relevant {
            let Some(expected) = true_value(candidate, term) else {
                continue;
            };
            if candidate.value(term).as_number() == expected {
                continue;
            }
            let operands = candidate.terms.args(term).iter();
            longest = operands
                .map(|&arg| number(candidate, arg).bits())
                .fold(longest, usize::max);
            match Product::read(candidate.terms, term) {
                Some(product) => product.refute(candidate, &products, &limits)?,
                None if candidate.terms.op(term) == Op::times(candidate.terms.sort(term)) => {
                    associate(candidate, term)?
                }
                None => refute_division(candidate, term)?,
            }
        }

        if self.multiplies_equations && candidate.verdict() == Verdict::Refine {
            multiply_equations(candidate, &relevant, &products)?;
        }
        let verdict = candidate.verdict();
        if verdict == Verdict::Refine {
            if self.effort >= MOST_EFFORT {
                return Ok(Verdict::GiveUp("non-linear arithmetic".into()));
            }
            // Values become coefficients, and so may double in length with each round.
            self.effort += 1 + (longest / 64).pow(2);
        }
        Ok(verdict)
    }
}

/// From `x = s + 1` and a product `x * y`, concludes `x*y = s*y + y`.
fn multiply_equations(
    candidate: &mut Candidate,
    relevant: &[Term],
    products: &[Product],
) -> Limited<()> {
    let mut cofactors: IdMap<Term, Vec<(Term, Product)>> = IdMap::default();
    for &product in products.iter().take(MOST_MULTIPLIED) {
        let [left, right] = product.factors;
        cofactors.entry(left).or_default().push((right, product));
        cofactors.entry(right).or_default().push((left, product));
    }
    for &term in relevant {
        let [left, right] = match (candidate.terms.op(term), candidate.terms.args(term)) {
            (Op::Eq, &[left, right]) if candidate.is_true(term) => [left, right],
            (Op::Ite, &[condition, then, otherwise]) => [
                term,
                if candidate.is_true(condition) {
                    then
                } else {
                    otherwise
                },
            ],
            _ => continue,
        };
        if candidate.terms.sort(left) != Sort::INT {
            continue;
        }
        let zero = difference(candidate.terms, left, right);
        let sum = candidate.terms.linear(zero);
        let is_product =
            |(summand, _): &(Term, Int)| candidate.terms.op(*summand) == Op::Arith(ArithOp::Mul);
        if sum.monomials.len() > LONGEST_DISTRIBUTED_SUM || sum.monomials.iter().any(is_product) {
            continue;
        }
        for &(cofactor, product) in sum
            .monomials
            .iter()
            .filter_map(|(summand, _)| cofactors.get(summand))
            .flatten()
        {
            let terms = &mut *candidate.terms;
            let mut parts = vec![(cofactor, sum.constant.clone())];
            parts.extend(
                sum.monomials
                    .iter()
                    .map(|(summand, factor)| (terms.mul(&[*summand, cofactor]), factor.clone())),
            );
            let expansion = terms.combination(parts);
            let identity = Identity {
                premise: product.term,
                factors: [zero, cofactor],
                product: terms.sum(&expansion),
            };
            identity.propose(candidate, [Ordering::Equal; 2])?;
        }
    }
    Ok(())
}

/// For each term, the first few numbers that the problem compares it with.
type Limits = IdMap<Term, Vec<Rational>>;

/// Tangents at the model's values would only creep towards a bound, so they are tried at the bounds
/// too.
fn limits(terms: &Terms, relevant: &[Term]) -> Limits {
    let mut limits = Limits::default();
    for [left, right] in relevant
        .iter()
        .filter_map(|&atom| terms.as_comparison(atom))
    {
        for (term, bound) in [(left, right), (right, left)] {
            if let Some(value) = terms.as_number(bound) {
                let known = limits.entry(term).or_default();
                if known.len() < MOST_LIMITS {
                    known.push(value);
                }
            }
        }
    }
    limits
}

fn number(candidate: &Candidate, term: Term) -> Rational {
    candidate.value(term).as_number()
}

/// What a product or a quotient should be, by the values of its operands. Division by zero may be
/// anything.
fn true_value(candidate: &Candidate, term: Term) -> Option<Rational> {
    let args = candidate.terms.args(term);
    let operand = |position: usize| number(candidate, args[position]);
    Some(match candidate.terms.op(term) {
        Op::Arith(ArithOp::Mul) | Op::Real(RealOp::Mul) => (0..args.len())
            .fold(Rational::ONE, |product, position| {
                &product * &operand(position)
            }),
        Op::Arith(ArithOp::Div | ArithOp::Mod) | Op::Real(RealOp::Divide)
            if operand(1).is_zero() =>
        {
            return None;
        }
        Op::Arith(ArithOp::Div) => operand(0).floor().div_euclid(&operand(1).floor()).into(),
        Op::Arith(ArithOp::Mod) => operand(0).floor().rem_euclid(&operand(1).floor()).into(),
        Op::Real(RealOp::Divide) => &operand(0) * &operand(1).reciprocal(),
        _ => return None,
    })
}

/// A product of two unknowns.
#[derive(Clone, Copy)]
struct Product {
    term: Term,
    factors: [Term; 2],
}

impl Product {
    fn read(terms: &Terms, term: Term) -> Option<Product> {
        match *terms.args(term) {
            [left, right]
                if terms.op(term) == Op::times(terms.sort(term))
                    && terms.as_number(left).is_none() =>
            {
                Some(Product {
                    term,
                    factors: [left, right],
                })
            }
            _ => None,
        }
    }

    /// Lemmas that hold whatever the values are come first, since there are only finitely many.
    fn refute(self, candidate: &mut Candidate, others: &[Product], limits: &Limits) -> Limited<()> {
        let mut is_refuted = self.distribute(candidate)?;
        is_refuted |= Identity {
            premise: self.term,
            factors: self.factors,
            product: self.term,
        }
        .propose_if_violated(candidate)?;
        for &other in others {
            is_refuted |= self.compare(candidate, other)?;
        }
        let [first_limits, second_limits] = self
            .factors
            .map(|factor| limits.get(&factor).map_or(&[][..], Vec::as_slice));
        for a in first_limits {
            for b in second_limits {
                is_refuted |= self
                    .around(candidate.terms, [a.clone(), b.clone()])
                    .propose_if_violated(candidate)?;
            }
        }
        if !is_refuted {
            self.add_tangent_plane(candidate)?;
        }
        Ok(())
    }

    /// `(x + 1) * y = x*y + y`, unless that is known or no factor is a sum.
    fn distribute(self, candidate: &mut Candidate) -> Limited<bool> {
        let terms = &mut *candidate.terms;
        let sort = terms.sort(self.term);
        let [left, right] = self.factors;
        let is_short_sum = |factor| {
            terms.op(factor) == Op::plus(sort)
                && terms.args(factor).len() <= LONGEST_DISTRIBUTED_SUM
        };
        let Some((sum, other)) = [(left, right), (right, left)]
            .into_iter()
            .find(|&(factor, _)| is_short_sum(factor))
        else {
            return Ok(false);
        };
        let summands = terms.owned_args(sum).into_iter();
        let products: Vec<Term> = summands
            .map(|summand| terms.build(Op::times(sort), &[summand, other]))
            .collect();
        let expansion = terms.build(Op::plus(sort), &products);
        propose_equal(candidate, self.term, expansion)
    }

    /// Monotonicity, if the two products share a factor.
    fn compare(self, candidate: &mut Candidate, other: Product) -> Limited<bool> {
        let orders = |[left, right]: [Term; 2]| [(left, right), (right, left)];
        for (shared, own) in orders(self.factors) {
            for (other_shared, theirs) in orders(other.factors) {
                if shared == other_shared && own != theirs {
                    let factors = [shared, difference(candidate.terms, own, theirs)];
                    let product = difference(candidate.terms, self.term, other.term);
                    return Identity {
                        premise: self.term,
                        factors,
                        product,
                    }
                    .propose_if_violated(candidate);
                }
            }
        }
        Ok(false)
    }

    /// `(x - a) · (y - b)`, for the factors `x` and `y`.
    fn around(self, terms: &mut Terms, [a, b]: [Rational; 2]) -> Identity {
        let [x, y] = self.factors;
        let sort = terms.sort(self.term);
        let one = terms.number(Rational::ONE, sort);
        let plane = [
            (self.term, Rational::ONE),
            (x, -&b),
            (y, -&a),
            (one, &a * &b),
        ];
        Identity {
            premise: self.term,
            product: terms.weighted_sum(plane, sort),
            factors: [(x, a), (y, b)].map(|(factor, value)| {
                terms.weighted_sum([(factor, Rational::ONE), (one, -&value)], sort)
            }),
        }
    }

    /// The plane that touches the product at the factors' values. It is exact where either factor
    /// has its value, and a bound in each of the four quadrants around.
    fn add_tangent_plane(self, candidate: &mut Candidate) -> Limited<()> {
        let values = self.factors.map(|factor| number(candidate, factor));
        let identity = self.around(candidate.terms, values);
        use Ordering::{Equal, Greater, Less};
        for signs in [
            [Equal, Less],
            [Less, Equal],
            [Less, Less],
            [Less, Greater],
            [Greater, Less],
            [Greater, Greater],
        ] {
            identity.propose(candidate, signs)?;
        }
        Ok(())
    }
}

/// Linear terms with `factors[0] · factors[1] = product`, as polynomials.
struct Identity {
    premise: Term,
    factors: [Term; 2],
    product: Term,
}

impl Identity {
    fn propose_if_violated(&self, candidate: &mut Candidate) -> Limited<bool> {
        let sign = |term| number(candidate, term).cmp(&Rational::ZERO);
        let signs = self.factors.map(sign);
        if sign(self.product) == product_of(signs) {
            return Ok(false);
        }
        self.propose(candidate, signs)
    }

    /// If the factors have these signs, the product has theirs. Beside a zero, the other does not
    /// matter.
    fn propose(&self, candidate: &mut Candidate, signs: [Ordering; 2]) -> Limited<bool> {
        let terms = &mut *candidate.terms;
        let zero_at = signs.iter().position(|sign| sign.is_eq());
        let mut literals = vec![has_sign(terms, self.product, product_of(signs))];
        for (position, (factor, sign)) in self.factors.into_iter().zip(signs).enumerate() {
            if zero_at.is_none_or(|zero| zero == position) {
                let condition = has_sign(terms, factor, sign);
                literals.push(terms.not(condition));
            }
        }
        let lemma = terms.or(&literals);
        let evidence = [self.factors[0], self.factors[1], self.product];
        candidate.propose_at(Rule::Product, self.premise, &evidence, lemma)
    }
}

fn product_of([first, second]: [Ordering; 2]) -> Ordering {
    (first as i8 * second as i8).cmp(&0)
}

fn has_sign(terms: &mut Terms, term: Term, sign: Ordering) -> Term {
    let zero = terms.number(Rational::ZERO, terms.sort(term));
    match sign {
        Ordering::Less => terms.below(term, zero),
        Ordering::Equal => terms.eq(term, zero),
        Ordering::Greater => terms.below(zero, term),
    }
}

fn difference(terms: &mut Terms, left: Term, right: Term) -> Term {
    terms.weighted_sum(
        [(left, Rational::ONE), (right, Rational::MINUS_ONE)],
        terms.sort(left),
    )
}

/// That two forms of one polynomial are equal: their difference is `0 · 0`.
fn propose_equal(candidate: &mut Candidate, premise: Term, other_form: Term) -> Limited<bool> {
    let zero = candidate
        .terms
        .number(Rational::ZERO, candidate.terms.sort(premise));
    let product = difference(candidate.terms, premise, other_form);
    Identity {
        premise,
        factors: [zero; 2],
        product,
    }
    .propose(candidate, [Ordering::Equal; 2])
}

/// `x * y * z = x * (y * z)`, so that the lemmas for two factors apply.
fn associate(candidate: &mut Candidate, product: Term) -> Limited<()> {
    let terms = &mut *candidate.terms;
    let op = terms.op(product);
    let factors = terms.owned_args(product);
    let rest = terms.build(op, &factors[1..]);
    let nested = terms.build(op, &[factors[0], rest]);
    propose_equal(candidate, product, nested).map(drop)
}

/// Says what a division is for the present divisor, and in terms of a product for any other but
/// zero.
fn refute_division(candidate: &mut Candidate, term: Term) -> Limited<()> {
    let [dividend, divisor] = candidate.terms.operands(term);
    let value = candidate.value_term(divisor);
    let terms = &mut *candidate.terms;
    let sort = terms.sort(term);

    let by_value = terms.build(terms.op(term), &[dividend, value]);
    let cases = [terms.ne(divisor, value), terms.eq(term, by_value)];
    let linear_case = terms.or(&cases);

    let definition = if sort == Sort::REAL {
        let product = terms.build(Op::times(sort), &[term, divisor]);
        terms.eq(product, dividend)
    } else {
        euclidean_division(terms, dividend, divisor)
    };
    let is_by_zero = has_sign(terms, divisor, Ordering::Equal);
    let general_case = terms.or(&[is_by_zero, definition]);

    candidate.propose_at(Rule::Division, term, &[value], linear_case)?;
    candidate
        .propose(Rule::Division, term, general_case)
        .map(drop)
}

/// `dividend = divisor * quotient + remainder` and `0 <= remainder < |divisor|`.
fn euclidean_division(terms: &mut Terms, dividend: Term, divisor: Term) -> Term {
    let [quotient, remainder] =
        [ArithOp::Div, ArithOp::Mod].map(|op| terms.divide(Op::Arith(op), dividend, divisor));
    let multiple = terms.mul(&[divisor, quotient]);
    let recombined = terms.add(&[multiple, remainder]);
    let zero = terms.numeral(Int::ZERO);
    let size = terms.absolute(divisor);
    let parts = [
        terms.eq(dividend, recombined),
        terms.le(zero, remainder),
        terms.lt(remainder, size),
    ];
    terms.and(&parts)
}
