//! S-expressions, which the tests read and write without the library's help.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

impl Sexp {
    /// Every expression in a text that has no strings or quoted symbols.
    pub fn all(text: &str) -> Vec<Sexp> {
        let mut open = vec![Vec::new()];
        for line in text.lines().map(|line| line.split(';').next().unwrap()) {
            for token in line
                .replace('(', " ( ")
                .replace(')', " ) ")
                .split_whitespace()
            {
                let finished = match token {
                    "(" => {
                        open.push(Vec::new());
                        continue;
                    }
                    ")" => Sexp::List(open.pop().unwrap()),
                    _ => Sexp::Atom(token.into()),
                };
                open.last_mut().unwrap().push(finished);
            }
        }
        assert_eq!(open.len(), 1, "unbalanced: {text}");
        open.remove(0)
    }

    pub fn parse(text: &str) -> Sexp {
        Sexp::all(text).remove(0)
    }

    pub fn call(operator: &str, args: impl IntoIterator<Item = Sexp>) -> Sexp {
        Sexp::List(
            [Sexp::Atom(operator.into())]
                .into_iter()
                .chain(args)
                .collect(),
        )
    }

    /// Whether this is the atom `name`.
    pub fn is(&self, name: &str) -> bool {
        matches!(self, Sexp::Atom(own) if own == name)
    }

    pub fn items(&self) -> &[Sexp] {
        if let Sexp::List(items) = self {
            items
        } else {
            &[]
        }
    }

    /// What follows the head of a list.
    pub fn args(&self) -> &[Sexp] {
        self.items().get(1..).unwrap_or(&[])
    }

    /// The leftmost atom.
    pub fn head(&self) -> &str {
        match self {
            Sexp::Atom(name) => name,
            Sexp::List(items) => items.first().map_or("", Sexp::head),
        }
    }

    pub fn mentions(&self, name: &str) -> bool {
        match self {
            Sexp::Atom(own) => own == name,
            Sexp::List(items) => items.iter().any(|item| item.mentions(name)),
        }
    }

    /// Changes each part, innermost first.
    pub fn rewrite(&self, change: &mut impl FnMut(Sexp) -> Sexp) -> Sexp {
        let rebuilt = match self {
            Sexp::Atom(_) => self.clone(),
            Sexp::List(items) => {
                Sexp::List(items.iter().map(|item| item.rewrite(change)).collect())
            }
        };
        change(rebuilt)
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sexp::Atom(name) => out.write_str(name),
            Sexp::List(items) => write!(out, "({})", joined(items, " ")),
        }
    }
}

pub fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}
