//! A way to write terms as text in the unit tests of the layers below the parsers.
//!
//! The syntax is that of SMT-LIB, except that a binder has one variable without a sort, as in
//! `(forall x (<= x i))`. The first letter of a name decides what it is:
//!
//! ```text
//! p q r    Boolean constants                 a b    arrays from integers to integers
//! i j k    integer constants                 x y z  integer variables
//! c d e    constants of the sort U           u v    variables of the sort U
//! f        a function from U to U            P      a predicate on U
//! A        a variable for an array           l      a FinArray of integers
//! ```

use super::{ArithOp, ArrayOp, Int, Op, Sort, SortKind, SymbolKind, Term, Terms};
use std::collections::HashMap;
use std::ops::{Deref, DerefMut};

/// A term store that remembers the names which it has read.
pub struct Fixture {
    terms: Terms,
    names: HashMap<String, Op>,
    /// The sort `U`.
    pub declared_sort: Sort,
}

impl Default for Fixture {
    fn default() -> Fixture {
        let mut terms = Terms::default();
        let declared_sort = terms.declare_sort("U", &[]);
        Fixture {
            terms,
            names: HashMap::new(),
            declared_sort,
        }
    }
}

impl Fixture {
    /// The term exactly as it is written, with nothing simplified.
    pub fn read(&mut self, text: &str) -> Term {
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        self.next_term(&mut spaced.split_whitespace())
            .expect("the text is a term")
    }

    /// `None` at a closing bracket.
    fn next_term<'a>(&mut self, tokens: &mut impl Iterator<Item = &'a str>) -> Option<Term> {
        match tokens.next()? {
            ")" => None,
            "(" => {
                let op = self.operator(tokens.next()?);
                let args: Vec<Term> = std::iter::from_fn(|| self.next_term(tokens)).collect();
                Some(self.terms.make(op, &args))
            }
            word if let Some(value) = Int::parse(word) => Some(self.terms.numeral(value)),
            word => {
                let op = self.operator(word);
                Some(self.terms.make(op, &[]))
            }
        }
    }

    fn operator(&mut self, name: &str) -> Op {
        match name {
            "true" => Op::True,
            "false" => Op::False,
            "not" => Op::Not,
            "and" => Op::And,
            "or" => Op::Or,
            "=>" => Op::Implies,
            "ite" => Op::Ite,
            "=" => Op::Eq,
            "distinct" => Op::Distinct,
            "forall" => Op::Forall,
            "exists" => Op::Exists,
            "lambda" => Op::Lambda,
            "+" => Op::Arith(ArithOp::Add),
            "*" => Op::Arith(ArithOp::Mul),
            "div" => Op::Arith(ArithOp::Div),
            "mod" => Op::Arith(ArithOp::Mod),
            "<=" => Op::Arith(ArithOp::Le),
            "<" => Op::Arith(ArithOp::Lt),
            "select" => Op::Array(ArrayOp::Select),
            "store" => Op::Array(ArrayOp::Store),
            "dimension" => Op::Array(ArrayOp::Dimension),
            "sorted" => Op::Array(ArrayOp::Sorted),
            _ if self.names.contains_key(name) => self.names[name],
            _ => self.declare_by_initial(name),
        }
    }

    fn declare_by_initial(&mut self, name: &str) -> Op {
        let initial = &name[..1];
        let sort = match initial {
            "p" | "q" | "r" | "P" => Sort::BOOL,
            "i" | "j" | "k" | "x" | "y" | "z" => Sort::INT,
            "c" | "d" | "e" | "u" | "v" | "f" => self.declared_sort,
            "a" | "b" | "A" => self
                .terms
                .intern_sort(SortKind::Array(Sort::INT, Sort::INT)),
            "l" => self.terms.intern_sort(SortKind::FinArray(Sort::INT)),
            _ => panic!("{name} has no sort"),
        };
        let parameters = match initial {
            "f" | "P" => vec![self.declared_sort],
            _ => Vec::new(),
        };
        let symbol = self
            .terms
            .declare(name, &parameters, sort, SymbolKind::Declared);
        let op = match initial {
            "x" | "y" | "z" | "u" | "v" | "A" => Op::Variable(symbol),
            _ => Op::Apply(symbol),
        };
        self.names.insert(name.to_owned(), op);
        op
    }
}

impl Deref for Fixture {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl DerefMut for Fixture {
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }
}
