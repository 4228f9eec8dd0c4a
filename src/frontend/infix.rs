//! Terms as a C programmer would write them, with quantifiers as in ACSL.
//!
//! ```text
//! (<= (+ i (* -1 n)) -1)                      i < n
//! (forall k (or (<= i k) (= (select a k) 0)))  \forall k; k < i ==> a[k] == 0
//! ```
//!
//! Numbers are the mathematical ones, and `div` and `mod` round down.

use crate::logic::{ArithOp, ArrayOp, IdMap, Int, Op, Sort, Term, Terms};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Quantifier,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

#[derive(Clone)]
struct Text {
    text: String,
    binding: Binding,
}

impl Text {
    /// As an operand of an operator that binds so tightly.
    fn under(&self, operator: Binding) -> String {
        if self.binding > operator {
            self.text.clone()
        } else {
            format!("({})", self.text)
        }
    }
}

struct Writer<'a> {
    terms: &'a Terms,
    /// Of the parts that have been written.
    texts: IdMap<Term, Text>,
}

/// `names` has those that are not to be the terms' own.
pub fn infix(terms: &Terms, root: Term, names: &IdMap<Term, String>) -> String {
    let parts = terms.subterms(&[root]);
    let is_taken = |name: &str| {
        parts
            .iter()
            .filter_map(|&part| terms.head(part))
            .any(|symbol| terms.name(symbol) == name)
    };
    let numbered = (1..).map(|number| format!("k{number}"));
    let mut unused = ["k", "l", "m"]
        .map(String::from)
        .into_iter()
        .chain(numbered)
        .filter(|name| !is_taken(name));

    let mut writer = Writer {
        terms,
        texts: IdMap::default(),
    };
    for &part in &parts {
        let name = names
            .get(&part)
            .cloned()
            .or_else(|| terms.is_variable(part).then(|| unused.next()).flatten());
        let text = name.map_or_else(
            || writer.write(part),
            |text| Text {
                text,
                binding: Binding::Atom,
            },
        );
        writer.texts.insert(part, text);
    }
    writer.texts[&root].text.clone()
}

impl Writer<'_> {
    fn write(&self, term: Term) -> Text {
        let terms = self.terms;
        let operand =
            |position: usize, operator| self.texts[&terms.args(term)[position]].under(operator);
        let atom = |text| Text {
            text,
            binding: Binding::Atom,
        };
        let loose = |text| Text {
            text,
            binding: Binding::Quantifier,
        };
        match (terms.op(term), terms.args(term)) {
            (Op::Not, &[denied]) => self.denial(denied),
            (Op::Eq | Op::Arith(ArithOp::Le), _) => self.comparison(term, true),
            (Op::And, args) => self.joined(args, " && ", Binding::And),
            (Op::Or, args) => self.joined(args, " || ", Binding::Or),
            (Op::Arith(ArithOp::Add), args) => {
                self.sum(&args.iter().map(|&arg| self.signed(arg)).collect::<Vec<_>>())
            }
            (Op::Arith(ArithOp::Mul), args) => self.joined(args, " * ", Binding::Product),
            (Op::Arith(ArithOp::Div), args) => self.joined(args, " div ", Binding::Product),
            (Op::Arith(ArithOp::Mod), args) => self.joined(args, " mod ", Binding::Product),
            (Op::Ite, _) => {
                let [condition, then, otherwise] =
                    [0, 1, 2].map(|position| operand(position, Binding::Product));
                loose(format!("{condition} ? {then} : {otherwise}"))
            }
            (Op::Array(ArrayOp::Select), &[_, index]) => atom(format!(
                "{}[{}]",
                operand(0, Binding::Product),
                self.texts[&index].text
            )),
            (Op::Forall, &[ref variables @ .., body]) => loose(format!(
                "\\forall {}; {}",
                self.list(variables),
                self.implication(body)
            )),
            (Op::Exists, &[ref variables @ .., body]) => loose(format!(
                "\\exists {}; {}",
                self.list(variables),
                self.texts[&body].text
            )),
            (_, []) => atom(
                terms
                    .as_numeral(term)
                    .map_or_else(|| terms.display(term).to_string(), Int::to_string),
            ),
            (op, args) => {
                let name = if op == Op::Array(ArrayOp::Store) {
                    "\\with"
                } else {
                    "\\op"
                };
                atom(format!("{name}({})", self.list(args)))
            }
        }
    }

    fn list(&self, items: &[Term]) -> String {
        items
            .iter()
            .map(|item| self.texts[item].text.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn joined(&self, operands: &[Term], operator: &str, binding: Binding) -> Text {
        let texts: Vec<String> = operands
            .iter()
            .map(|operand| self.texts[operand].under(binding))
            .collect();
        Text {
            text: texts.join(operator),
            binding,
        }
    }

    fn denial(&self, formula: Term) -> Text {
        match (self.terms.op(formula), self.terms.args(formula)) {
            (Op::Not, [denied]) => self.texts[denied].clone(),
            (Op::Eq | Op::Arith(ArithOp::Le), _) => self.comparison(formula, false),
            _ => Text {
                text: format!("!{}", self.texts[&formula].under(Binding::Product)),
                binding: Binding::Atom,
            },
        }
    }

    /// A clause whose literals that read no array are written as its condition.
    fn implication(&self, body: Term) -> String {
        let reads = |&literal: &Term| {
            self.terms
                .subterms(&[literal])
                .iter()
                .any(|&part| self.terms.is_array_sort(self.terms.sort(part)))
        };
        let (claims, exceptions): (Vec<Term>, Vec<Term>) =
            self.terms.args(body).iter().copied().partition(reads);
        if self.terms.op(body) != Op::Or || claims.is_empty() || exceptions.is_empty() {
            return self.texts[&body].text.clone();
        }
        let conditions: Vec<String> = exceptions
            .into_iter()
            .map(|literal| self.denial(literal).under(Binding::Or))
            .collect();
        format!(
            "{} ==> {}",
            conditions.join(" && "),
            self.joined(&claims, " || ", Binding::Or).text
        )
    }

    /// A summand as its factor and the rest. A numeral has no rest.
    fn signed(&self, summand: Term) -> Summand {
        let terms = self.terms;
        let (factor, rest) = match (terms.op(summand), terms.args(summand)) {
            (Op::Arith(ArithOp::Mul), &[factor, rest]) => (factor, Some(rest)),
            _ => (summand, None),
        };
        match terms.as_numeral(factor) {
            Some(value) => Summand {
                factor: value.clone(),
                rest,
            },
            None => Summand {
                factor: Int::ONE,
                rest: Some(summand),
            },
        }
    }

    fn sum(&self, summands: &[Summand]) -> Text {
        let mut text = String::new();
        for Summand { factor, rest } in summands.iter().filter(|summand| !summand.factor.is_zero())
        {
            text += match (text.is_empty(), factor.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &match rest {
                None => factor.abs().to_string(),
                Some(rest) if factor.abs().is_one() => self.texts[rest].under(Binding::Sum),
                Some(rest) => format!(
                    "{} * {}",
                    factor.abs(),
                    self.texts[rest].under(Binding::Product)
                ),
            };
        }
        Text {
            text: if text.is_empty() { "0".into() } else { text },
            binding: Binding::Sum,
        }
    }

    /// Between integers, each summand goes to the side where it is positive.
    fn comparison(&self, atom: Term, holds: bool) -> Text {
        let terms = self.terms;
        let sides = terms.args(atom);
        let is_equation = terms.op(atom) == Op::Eq;
        let mut operator = match (is_equation, holds) {
            (true, true) => " == ",
            (true, false) => " != ",
            (false, true) => " <= ",
            (false, false) => " > ",
        };
        if terms.sort(sides[0]) != Sort::INT {
            return self.joined(sides, operator, Binding::Comparison);
        }
        let difference = terms.difference(sides[0], sides[1]);
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (rest, factor) in &difference.monomials {
            let side = if factor.is_negative() {
                &mut right
            } else {
                &mut left
            };
            side.push(Summand {
                factor: factor.abs(),
                rest: Some(*rest),
            });
        }
        let mut bound = -&difference.constant;
        if !is_equation && bound == Int::MINUS_ONE {
            (bound, operator) = (Int::ZERO, if holds { " < " } else { " >= " });
        }
        // One reads `k < n` more easily than `n > k`, if it is about `k`.
        let has_variable = |side: &[Summand]| {
            side.iter()
                .filter_map(|summand| summand.rest)
                .any(|rest| terms.is_variable(rest))
        };
        if left.is_empty() || (has_variable(&right) && !has_variable(&left)) {
            std::mem::swap(&mut left, &mut right);
            bound = -bound;
            operator = mirrored(operator);
        }
        right.push(Summand {
            factor: bound,
            rest: None,
        });
        Text {
            text: self.sum(&left).text + operator + &self.sum(&right).text,
            binding: Binding::Comparison,
        }
    }
}

fn mirrored(comparison: &'static str) -> &'static str {
    match comparison {
        " <= " => " >= ",
        " >= " => " <= ",
        " < " => " > ",
        " > " => " < ",
        symmetric => symmetric,
    }
}

struct Summand {
    factor: Int,
    rest: Option<Term>,
}
