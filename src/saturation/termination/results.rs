//! What the experiments find, as data and as text.

use crate::logic::Interrupt;
use std::fmt::{self, Display, Formatter};

/// A kind of term ordering.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// The lexicographic path ordering.
    #[default]
    Lpo,
    /// The Knuth-Bendix ordering, with every weight 1.
    Kbo,
}

/// Which negative literal, if any, inferences must use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// None: inferences use the maximal literals.
    #[default]
    None,
    /// The largest one.
    Largest,
    /// A maximal one, if there is one, and else any.
    Maximal,
    /// The smallest ground one, and else the one with the most unequal sides.
    Ground,
}

/// The ordering that an experiment used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ordering {
    /// Its kind.
    pub order: Order,
    /// Symbols, greatest first. Those that are not listed are constants, and smaller.
    pub precedence: Vec<String>,
    /// Constants of the axioms that must be below all others, greatest first.
    pub least: Vec<String>,
}

/// A clause, as literals in TPTP. In a schematic clause, `$$c1`, `$$c2` and so on are any
/// constants.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clause {
    /// The literals that occur once.
    pub literals: Vec<String>,
    /// In a schematic clause, those that occur any number of times, each time with constants of its
    /// own.
    pub repeated: Vec<String>,
}

/// Why an experiment stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// No inference gives anything new.
    Saturated,
    /// The empty clause was derived.
    Refuted,
    /// No inference is left, but clauses were too large to keep, or arithmetic was left
    /// uninterpreted.
    Incomplete,
    /// The limit on clauses, or on the work that goes with it, was reached.
    ClauseLimit,
    /// The time limit was reached.
    TimeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// Another thread cancelled the work.
    Cancelled,
}

impl From<Interrupt> for Ending {
    fn from(interrupt: Interrupt) -> Ending {
        match interrupt {
            Interrupt::Time | Interrupt::Ticks => Ending::TimeLimit,
            Interrupt::Cancelled => Ending::Cancelled,
            Interrupt::Memory => Ending::MemoryLimit,
            Interrupt::Share => Ending::ClauseLimit,
        }
    }
}

/// How many clauses one rule has added.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Growth {
    /// The rule, by its name in proofs.
    pub rule: &'static str,
    /// The total after each given clause. Conclusions that were deleted at once do not count.
    pub totals: Vec<usize>,
}

/// One run of superposition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Saturation {
    /// Why it stopped.
    pub ending: Ending,
    /// The ordering that it used.
    pub ordering: Ordering,
    /// The clauses that were active at the end.
    pub clauses: Vec<Clause>,
    /// Every given clause in turn, with the rule that made it.
    pub given: Vec<(Clause, &'static str)>,
    /// The growth by rule.
    pub growth: Vec<Growth>,
    /// If a limit was reached: ever larger clauses, each derived from the one before.
    pub family: Vec<Clause>,
}

/// The most clauses that a saturation can keep, up to renaming: `p(n) * 2^q(n)` for `n` constants.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bound {
    /// The coefficients of `p`, lowest degree first.
    pub factor: Vec<usize>,
    /// Those of `q`. There are none if the bound is a polynomial.
    pub exponent: Vec<usize>,
}

/// The result of schematic saturation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Termination {
    /// Why schematic saturation stopped.
    pub ending: Ending,
    /// The ordering that the result holds for.
    pub ordering: Ordering,
    /// If it terminates: every clause that a saturation keeps is an instance of one of these.
    pub clauses: Vec<Clause>,
    /// If it terminates: the number of those instances.
    pub bound: Option<Bound>,
    /// A schematic clause in which `X = t` may be maximal, with `X` not in `t`.
    pub variable_active: Option<Clause>,
    /// If a limit was reached: ever larger clauses, each derived from the one before.
    pub family: Vec<Clause>,
}

impl Termination {
    /// Whether superposition is shown to stop on the axioms with any ground flat literals.
    pub fn terminates(&self) -> bool {
        self.ending == Ending::Saturated
    }

    /// Whether the theory is shown to be variable-inactive, and so to combine with others that are.
    pub fn is_variable_inactive(&self) -> bool {
        self.terminates() && self.variable_active.is_none()
    }
}

impl Bound {
    /// The bound for this many constants of each sort, those of the axioms included. It may be
    /// infinite.
    pub fn at(&self, constants: usize) -> f64 {
        let value = |coefficients: &[usize]| {
            coefficients
                .iter()
                .rev()
                .fold(0.0, |sum, &next| sum * constants as f64 + next as f64)
        };
        value(&self.factor) * value(&self.exponent).exp2()
    }
}

/// The text of a polynomial in `n`, from its coefficients with the lowest degree first.
fn polynomial(coefficients: &[usize]) -> String {
    let monomial = |(degree, &coefficient): (usize, &usize)| {
        let power = if degree == 1 {
            "n".to_owned()
        } else {
            format!("n^{degree}")
        };
        match (coefficient, degree) {
            (0, _) => None,
            (_, 0) => Some(coefficient.to_string()),
            (1, _) => Some(power),
            _ => Some(format!("{coefficient}{power}")),
        }
    };
    let monomials: Vec<String> = coefficients
        .iter()
        .enumerate()
        .rev()
        .filter_map(monomial)
        .collect();
    if monomials.is_empty() {
        "0".to_owned()
    } else {
        monomials.join(" + ")
    }
}

impl Display for Bound {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.exponent[..] {
            [] => out.write_str(&polynomial(&self.factor)),
            exponent => write!(
                out,
                "({}) * 2^({})",
                polynomial(&self.factor),
                polynomial(exponent)
            ),
        }
    }
}

impl Display for Ordering {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self.order {
            Order::Lpo => "lpo",
            Order::Kbo => "kbo",
        })?;
        if self.precedence.is_empty() {
            Ok(())
        } else {
            write!(out, ", {}", self.precedence.join(" > "))
        }
    }
}

impl Display for Clause {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let repeated = self.repeated.iter().map(|literal| format!("({literal})*"));
        let parts: Vec<String> = self.literals.iter().cloned().chain(repeated).collect();
        if parts.is_empty() {
            out.write_str("$false")
        } else {
            out.write_str(&parts.join(" | "))
        }
    }
}

impl Display for Ending {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Ending::Saturated => "saturated",
            Ending::Refuted => "refuted",
            Ending::Incomplete => "incomplete",
            Ending::ClauseLimit => "clause limit",
            Ending::TimeLimit => "time limit",
            Ending::MemoryLimit => "memory limit",
            Ending::Cancelled => "cancelled",
        })
    }
}

/// Writes a list of clauses under a title, or nothing if there are none.
fn section(out: &mut Formatter<'_>, title: &str, clauses: &[Clause]) -> fmt::Result {
    if !clauses.is_empty() {
        writeln!(out, "{title}:")?;
    }
    for clause in clauses {
        writeln!(out, "  {clause}")?;
    }
    Ok(())
}

/// The alternate form, `{:#}`, also lists the given clauses.
impl Display for Saturation {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}\nordering: {}", self.ending, self.ordering)?;
        writeln!(out, "given clauses: {}", self.given.len())?;
        if out.alternate() {
            for (number, (clause, rule)) in (1..).zip(&self.given) {
                writeln!(out, "  {number}. {clause}  [{rule}]")?;
            }
        }
        if self.ending == Ending::Saturated {
            section(out, "saturated set", &self.clauses)?;
        }
        writeln!(out, "growth by rule:")?;
        for Growth { rule, totals } in &self.growth {
            writeln!(out, "  {rule}: {}", totals.last().unwrap_or(&0))?;
        }
        section(out, "growing family", &self.family)
    }
}

impl Display for Termination {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let answer = if self.terminates() {
            "terminates"
        } else {
            "unknown"
        };
        writeln!(out, "{answer}")?;

        let has_symbols = !self.ordering.precedence.is_empty();
        let separator = if has_symbols { " > " } else { ", " };
        write!(out, "ordering: {}{separator}constants", self.ordering)?;
        for name in &self.ordering.least {
            write!(out, " > {name}")?;
        }
        writeln!(out)?;

        match &self.bound {
            Some(bound) => writeln!(out, "bound: {bound} clauses for n constants")?,
            None => writeln!(out, "stopped by: {}", self.ending)?,
        }
        match &self.variable_active {
            Some(clause) => writeln!(out, "variable-inactive: not shown, because of {clause}")?,
            None if self.terminates() => writeln!(out, "variable-inactive: yes")?,
            None => writeln!(out, "variable-inactive: not shown")?,
        }
        section(out, "schematic clauses", &self.clauses)?;
        section(out, "growing family", &self.family)?;
        if self
            .family
            .iter()
            .any(|clause| clause.to_string().contains("$$"))
        {
            writeln!(
                out,
                "note: a schematic constant stands for any constant, so the family may grow where no real run does; try `saturate` with some facts"
            )?;
        }
        Ok(())
    }
}
