//! Writing an expression in SMT-LIB. A large shared part gets a `let`, just inside the innermost
//! binder whose variables it has.

use super::language::{ASSOCIATIVE, Expression, Head};
use crate::logic::{Budget, IdMap, Limited, Op, Term};
use crate::syntax::smtlib::{LARGEST_REPEATED_TERM, Reader, numeral_text, sort_text, symbol_text};
use egg::Id;
use std::collections::{HashMap, HashSet};

/// A node under one meaning of its free variables: an expanded definition may bind a variable again.
struct Occurrence<'a> {
    head: &'a Head,
    args: Vec<usize>,
    /// The scope in which a `let` for it would stand. The outermost is zero.
    home: usize,
    /// The scope that it opens, if it is a binder.
    opens: usize,
    uses: usize,
    size: usize,
}

/// Nothing, if a variable has left its binder.
pub fn text(expression: &Expression, reader: &Reader) -> Limited<Option<String>> {
    let free = free_variables(expression, reader.budget)?;
    if !free[usize::from(expression.root())].is_empty() {
        return Ok(None);
    }
    let occurrences = occurrences(expression, &free, reader.budget)?;
    let (names, taken, suffixes) = Default::default();
    Ok(Some(
        Writer {
            reader,
            occurrences: &occurrences,
            names,
            taken,
            suffixes,
        }
        .write(),
    ))
}

fn bound_by(head: &Head) -> &[Term] {
    if let Head::Binder(_, variables) = head {
        variables
    } else {
        &[]
    }
}

fn free_variables(expression: &Expression, budget: &Budget) -> Limited<Vec<Vec<Term>>> {
    let mut free: Vec<Vec<Term>> = Vec::new();
    for node in &expression.nodes {
        let mut own: Vec<Term> = node
            .args
            .iter()
            .flat_map(|&arg| &free[usize::from(arg)])
            .copied()
            .collect();
        budget.spend(10 + own.len() as u64)?;
        if let Head::Variable(variable) = node.head {
            own.push(variable);
        }
        own.sort();
        own.dedup();
        own.retain(|variable| !bound_by(&node.head).contains(variable));
        free.push(own);
    }
    Ok(free)
}

/// Arguments come before their users, and the root is last.
fn occurrences<'a>(
    expression: &'a Expression,
    free: &[Vec<Term>],
    budget: &Budget,
) -> Limited<Vec<Occurrence<'a>>> {
    let (mut all, mut values, mut scope_count) = (Vec::<Occurrence>::new(), Vec::new(), 0);
    let mut known: IdMap<(Id, usize), usize> = IdMap::default();
    let mut scopes_of: IdMap<Term, Vec<usize>> = IdMap::default();
    // A node is met twice; the second time, with its home and the scope that it opens.
    let mut pending = vec![(expression.root(), None)];
    while let Some((id, scopes)) = pending.pop() {
        let (node, free) = (expression.node(id), &free[usize::from(id)]);
        budget.spend(30 + free.len() as u64)?;
        if let Some((home, opens)) = scopes {
            for variable in bound_by(&node.head) {
                scopes_of.get_mut(variable).and_then(Vec::pop);
            }
            let args = values.split_off(values.len() - node.args.len());
            let own = if let Head::Numeral(value) = &node.head {
                1 + value.bits() / 16
            } else {
                1
            };
            let size = args
                .iter()
                .fold(own, |size, &arg: &usize| size.saturating_add(all[arg].size));
            args.iter().for_each(|&arg| all[arg].uses += 1);
            known.insert((id, home), all.len());
            values.push(all.len());
            all.push(Occurrence {
                head: &node.head,
                args,
                home,
                opens,
                uses: 0,
                size,
            });
            continue;
        }
        let home = free
            .iter()
            .filter_map(|variable| scopes_of[variable].last().copied())
            .max()
            .unwrap_or(0);
        if let Some(&occurrence) = known.get(&(id, home)) {
            values.push(occurrence);
            continue;
        }
        scope_count += 1;
        bound_by(&node.head)
            .iter()
            .for_each(|&bound| scopes_of.entry(bound).or_default().push(scope_count));
        pending.push((id, Some((home, scope_count))));
        pending.extend(node.args.iter().rev().map(|&arg| (arg, None)));
    }
    Ok(all)
}

enum Piece {
    Text(String),
    /// A scope with its `let`s, and the term in it.
    Scope(usize, usize),
    Use(usize),
    Definition(usize),
    /// An argument of an associative operator, whose own arguments may take its place.
    Operand(usize, &'static str),
}

struct Writer<'a> {
    reader: &'a Reader<'a>,
    occurrences: &'a [Occurrence<'a>],
    names: IdMap<Term, String>,
    taken: HashSet<String>,
    suffixes: HashMap<String, usize>,
}

impl Writer<'_> {
    fn write(mut self) -> String {
        let all = self.occurrences;
        self.taken.extend(
            all.iter()
                .filter_map(|part| part.head.spelling())
                .map(str::to_owned),
        );
        let (mut labels, mut lets) = (
            IdMap::<usize, String>::default(),
            IdMap::<usize, Vec<usize>>::default(),
        );
        for (position, part) in all.iter().enumerate() {
            if part.uses > 1 && part.size > LARGEST_REPEATED_TERM {
                labels.insert(position, self.unused("?t"));
                lets.entry(part.home).or_default().push(position);
            }
        }
        let (mut out, mut pending) = (String::new(), vec![Piece::Scope(0, all.len() - 1)]);
        while let Some(piece) = pending.pop() {
            let start = pending.len();
            match piece {
                Piece::Text(text) => out += &text,
                Piece::Scope(scope, body) => {
                    let shared = lets.remove(&scope).unwrap_or_default();
                    for part in &shared {
                        let opening = Piece::Text(format!("(let (({} ", labels[part]));
                        pending.extend([
                            opening,
                            Piece::Definition(*part),
                            Piece::Text(")) ".into()),
                        ]);
                    }
                    pending.extend([Piece::Use(body), Piece::Text(")".repeat(shared.len()))]);
                }
                Piece::Use(part) | Piece::Operand(part, _) if labels.contains_key(&part) => {
                    out += &labels[&part]
                }
                Piece::Operand(part, name) if *all[part].head == Head::Builtin(name) => {
                    let [left, right] =
                        [0, 1].map(|side| Piece::Operand(all[part].args[side], name));
                    pending.extend([left, Piece::Text(" ".into()), right]);
                }
                Piece::Use(part) | Piece::Definition(part) | Piece::Operand(part, _) => {
                    self.open(&all[part], &mut pending)
                }
            }
            pending[start..].reverse();
        }
        out
    }

    fn open(&mut self, part: &Occurrence, pieces: &mut Vec<Piece>) {
        let (terms, mut args) = (&*self.reader.terms, &part.args[..]);
        let mut head = match part.head {
            Head::Builtin(_) => part.head.spelling().unwrap_or_default().to_owned(),
            Head::Sort(sort) => sort_text(terms, *sort),
            Head::Numeral(value) => numeral_text(value),
            Head::Declared(symbol) => symbol_text(terms.name(*symbol)).into_owned(),
            Head::Variable(variable) => self.name(*variable),
            Head::Map(name) => format!("(_ fa.map {})", symbol_text(name)),
            Head::Binder(binder, variables) => {
                let declare = |&bound| {
                    format!(
                        "({} {})",
                        self.name(bound),
                        sort_text(terms, terms.sort(bound))
                    )
                };
                let variables: Vec<String> = variables.iter().map(declare).collect();
                format!("{binder} ({})", variables.join(" "))
            }
        };
        if let [first, rest @ ..] = args
            && let Head::Sort(sort) = self.occurrences[*first].head
        {
            (head, args) = (format!("(as {head} {})", sort_text(terms, *sort)), rest);
        }
        if args.is_empty() {
            return pieces.push(Piece::Text(head));
        }
        pieces.push(Piece::Text(format!("({head}")));
        for &arg in args {
            let piece = match part.head {
                Head::Binder(..) => Piece::Scope(part.opens, arg),
                Head::Builtin(name) if ASSOCIATIVE.contains(name) => Piece::Operand(arg, name),
                _ => Piece::Use(arg),
            };
            pieces.extend([Piece::Text(" ".into()), piece]);
        }
        pieces.push(Piece::Text(")".into()));
    }

    fn name(&mut self, variable: Term) -> String {
        if !self.names.contains_key(&variable) {
            let terms = &*self.reader.terms;
            let Op::Variable(symbol) = terms.op(variable) else {
                unreachable!("binders bind variables")
            };
            let name = self.unused(terms.name(symbol));
            self.names.insert(variable, symbol_text(&name).into_owned());
        }
        self.names[&variable].clone()
    }

    /// A name like `hint` that hides no other.
    fn unused(&mut self, hint: &str) -> String {
        let (suffix, mut name) = (
            self.suffixes.entry(hint.to_owned()).or_default(),
            hint.to_owned(),
        );
        while self.reader.environment.has_function(&name) || !self.taken.insert(name.clone()) {
            *suffix += 1;
            name = format!("{hint}_{suffix}");
        }
        name
    }
}
