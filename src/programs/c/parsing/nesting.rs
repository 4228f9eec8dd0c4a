//! Refuses text on which the parser would exhaust the stack or the time.
//!
//! The parser is a recursive descent with backtracking, and cannot be interrupted. So one pass over
//! the tokens estimates three things beforehand:
//!
//! - How deep it would recurse, in *levels*. A level is the stack that one operator takes.
//! - How deeply types are nested in types. The parser reads a type several times, and so each type
//!   inside it, which takes exponential time.
//! - How many `++` and `--` an expression has. The parser tries each also as two signs, and each
//!   time reads all that follows.
//!
//! ```text
//! if (a) x = -(b + c);
//! at `c`: `if` 2, its bracket 1, `=` 1, `-` 1, `(` 1 + 7, `+` 1 = 14 levels
//! ```
//!
//! A chain such as `a + b + c` counts a level for each operator, because its tree is that deep, and
//! the passes after the parser recurse on the tree. The estimate errs on the high side.

use super::text::Text;
use super::tokens::{Token, tokens, type_keywords};
use crate::logic::Budget;
use crate::syntax::Read;
use std::collections::HashSet;

/// A level takes up to 8 KiB in a debug build, so these fit into the stack of the reading thread.
const MOST_LEVELS: usize = 8192;
/// The levels of `if`, a loop, a label and the like.
const LEVELS_OF_A_STATEMENT: usize = 2;
/// The levels inside `{`, besides the one that any opening bracket counts as an operator.
const LEVELS_OF_A_BRACE: usize = 2;
/// The same for `(` and `[`, inside which the parser descends through C's precedences again.
const LEVELS_OF_A_BRACKET: usize = 7;
/// These two are above what ordinary programs need, and low enough for an exponential cost.
const MOST_NESTED_TYPES: usize = 5;
const MOST_INCREMENTS: usize = 8;
/// What a token is charged to the budget: a rough measure of the work, in the solver's ticks.
const TICKS_PER_TOKEN: u64 = 50;

/// Refuses `text` at the first token that exceeds a limit.
pub fn check(text: &Text, budget: &Budget) -> Read<()> {
    let mut estimate = Estimate::new(&text.code);
    for token in tokens(&text.code) {
        budget.spend(TICKS_PER_TOKEN)?;
        estimate.read(token);
        if let Some(message) = estimate.group.exceeded_limit() {
            return Err(text.refuse(token.start, message));
        }
    }
    Ok(())
}

/// The counts for the inside of one pair of brackets, or for the file outside all brackets.
#[derive(Default)]
struct Group {
    /// The levels around the group.
    outer_levels: usize,
    /// The levels of the keywords and labels that the current statement is under.
    statement_levels: usize,
    /// The expression that is being read.
    expression: Expression,
    /// The greatest height that the group has had.
    greatest_height: usize,
    /// The `do`s whose `while` is still to come.
    open_dos: usize,
    /// The `++` and `--` in the expressions around the group.
    outer_increments: usize,
    /// How many of the groups around it, and itself, hold a type.
    nested_types: usize,
    /// Whether it is a cast, a list of parameters, the body of a `struct` or the like.
    holds_type: bool,
    /// Whether a brace would open the body of a `struct`, a `union` or an `enum`.
    is_after_tag: bool,
    /// Whether the names that are being read may become names of types.
    is_in_typedef: bool,
}

/// The counts since the last comma, or the start of the statement.
#[derive(Default)]
struct Expression {
    /// Each takes a level.
    operators: usize,
    /// The greatest height of a closed group in it. Later operators stand above that in the tree.
    tallest_group: usize,
    /// Its `++` and `--`.
    increments: usize,
}

impl Group {
    /// The levels of the current statement, counted from the group's own bracket.
    fn height(&self) -> usize {
        self.statement_levels + self.expression.operators + self.expression.tallest_group
    }

    /// The message for the first limit that the group exceeds.
    fn exceeded_limit(&self) -> Option<String> {
        if self.outer_levels + self.height() > MOST_LEVELS {
            Some(format!(
                "the nesting is too deep: the limit is {MOST_LEVELS} levels, of which an operator \
                 takes 1, a label or an `else if` {LEVELS_OF_A_STATEMENT}, and a bracket up to {}",
                LEVELS_OF_A_BRACKET + 1
            ))
        } else if self.nested_types > MOST_NESTED_TYPES {
            Some(format!(
                "types may be nested at most {MOST_NESTED_TYPES} deep"
            ))
        } else if self.outer_increments + self.expression.increments > MOST_INCREMENTS {
            Some(format!(
                "an expression may have at most {MOST_INCREMENTS} of `++` and `--`"
            ))
        } else {
            None
        }
    }
}

/// The state of the pass over the tokens.
struct Estimate<'a> {
    code: &'a str,
    /// The innermost open group.
    group: Group,
    /// The groups around it, outermost first.
    enclosing: Vec<Group>,
    /// The token before the current one, or `""` at the start.
    previous: &'a str,
    /// The words that may start a type: keywords, and every word that a `typedef` has mentioned.
    type_words: HashSet<&'a str>,
}

impl<'a> Estimate<'a> {
    fn new(code: &'a str) -> Self {
        Estimate {
            code,
            group: Group::default(),
            enclosing: Vec::new(),
            previous: "",
            type_words: type_keywords().collect(),
        }
    }

    /// Brings the counts up to date with the next token.
    fn read(&mut self, token: Token<'a>) {
        if self.starts_statement(token) {
            self.group.statement_levels = 0;
            self.group.expression = Expression::default();
        }
        // The tokeniser gives `++` as two tokens, so this looks at the text.
        let rest = &self.code[token.start..];
        if rest.starts_with("++") || rest.starts_with("--") {
            self.group.expression.increments += 1;
        }
        if self.starts_inner_type(token) && !self.group.holds_type {
            self.group.holds_type = true;
            self.group.nested_types += 1;
        }

        self.count(token);
        self.group.greatest_height = self.group.greatest_height.max(self.group.height());
        self.previous = token.text;
    }

    /// Whether `token` starts a statement that is not nested in the one before.
    fn starts_statement(&self, token: Token) -> bool {
        if token.text == "else" || self.may_end_do(token) {
            return false;
        }
        // After a brace an operator may follow too, as in `(int){1} + 2`.
        let follows_block = self.previous == "}" && (token.is_word() || token.text == "{");
        self.previous == ";" || follows_block
    }

    fn may_end_do(&self, token: Token) -> bool {
        token.text == "while" && self.group.open_dos > 0
    }

    /// Whether `token` starts a type inside brackets, as in a cast or a parameter.
    fn starts_inner_type(&self, token: Token) -> bool {
        matches!(self.previous, "(" | ",")
            && !self.enclosing.is_empty()
            && self.type_words.contains(token.text)
    }

    /// Counts the levels of `token`, and follows brackets and declarations.
    fn count(&mut self, token: Token<'a>) {
        match token.text {
            "(" | "[" | "{" => self.open_group(token.text),
            ")" | "]" | "}" => self.close_group(),
            ";" => {
                self.group.is_in_typedef = false;
                self.group.is_after_tag = false;
            }
            "," | "else" => self.group.expression = Expression::default(),
            "typedef" => self.group.is_in_typedef = true,
            "struct" | "union" | "enum" => self.group.is_after_tag = true,
            "if" | "for" | "switch" | "while" | "do" | "?" | ":" => {
                self.group.statement_levels += LEVELS_OF_A_STATEMENT;
                if token.text == "do" {
                    self.group.open_dos += 1;
                } else if self.may_end_do(token) && matches!(self.previous, ";" | "}") {
                    self.group.open_dos -= 1;
                }
            }
            "sizeof" | "__extension__" => self.group.expression.operators += 1,
            word if token.is_word() && self.group.is_in_typedef => {
                self.type_words.insert(word);
            }
            _ if token.is_word() || token.is_quoted() => {}
            _ => self.group.expression.operators += 1,
        }
    }

    fn open_group(&mut self, bracket: &str) {
        let outer = &mut self.group;
        // A call or a subscript is an operator of the expression around it.
        outer.expression.operators += 1;
        let mut own_levels = LEVELS_OF_A_BRACKET;
        let mut holds_type = false;
        if bracket == "{" {
            own_levels = LEVELS_OF_A_BRACE;
            holds_type = std::mem::take(&mut outer.is_after_tag);
        }

        let open_levels = outer.statement_levels + outer.expression.operators;
        let inner = Group {
            outer_levels: outer.outer_levels + open_levels + own_levels,
            outer_increments: outer.outer_increments + outer.expression.increments,
            nested_types: outer.nested_types + usize::from(holds_type),
            holds_type,
            // The new name may stand in parentheses, as in `typedef int (*name)();`.
            is_in_typedef: outer.is_in_typedef && bracket == "(",
            ..Group::default()
        };
        self.enclosing.push(std::mem::replace(outer, inner));
    }

    fn close_group(&mut self) {
        // A bracket too many is for the parser to report.
        let outer = self.enclosing.pop().unwrap_or_default();
        let inner = std::mem::replace(&mut self.group, outer);
        let expression = &mut self.group.expression;
        expression.tallest_group = expression.tallest_group.max(inner.greatest_height);
        // Only an attribute, which ends in `))`, may stand between a tag and its body.
        self.group.is_after_tag &= self.previous == ")";
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels_after(code: &str) -> usize {
        let mut estimate = Estimate::new(code);
        for token in tokens(code) {
            estimate.read(token);
        }
        estimate.group.outer_levels + estimate.group.height()
    }

    #[test]
    fn nesting_adds_up_and_a_sequence_does_not() {
        assert_eq!(levels_after("if (a) x = -(b + c"), 14);
        assert_eq!(levels_after("if (a) b; else if (c) d"), 5);
        assert_eq!(levels_after("if (a) b; if (c) d"), 3);
    }
}
