//! Refuses text on which the parser, which recurses and backtracks, would exhaust the stack or the time.

use super::text::{Text, is_word, literal_length};
use crate::logic::Budget;
use crate::syntax::Read;
use std::collections::HashSet;

/// A level is what one operator takes of the stack. A debug build must fit into 2 MiB.
const MOST_LEVELS: usize = 256;
const LEVELS_OF_A_STATEMENT: usize = 2;
const LEVELS_OF_A_BRACE: usize = 2;
const LEVELS_OF_A_BRACKET: usize = 7;
/// The parser reads a type several times, and so each type inside it.
const MOST_NESTED_TYPES: usize = 5;
/// The parser tries `--` also as two signs, and each time reads all that follows.
const MOST_INCREMENTS: usize = 8;

const TYPE_WORDS: &str = "void char short int long float double signed unsigned _Bool _Complex _Atomic \
    struct union enum const volatile restrict register static extern auto inline typeof __typeof __typeof__ \
    __signed __signed__ __const __volatile __volatile__ __restrict __restrict__ __complex __complex__ \
    _Alignas __attribute __attribute__ __builtin_va_list _Float16 _Float32 _Float64 _Float128 _Float32x \
    _Float64x _Float128x _Decimal32 _Decimal64 _Decimal128 _Decimal64x _Decimal128x";

/// The inside of a pair of brackets.
#[derive(Default)]
struct Group {
    /// The levels around it.
    base: usize,
    /// The levels of the statement that is being read, and of the operand since the last comma.
    statements: usize,
    operators: usize,
    /// The most levels of a group in that operand, and of anything so far.
    tallest_part: usize,
    tallest: usize,
    open_dos: usize,
    /// The `++` and `--` in the operands around it, and in its own.
    outer_increments: usize,
    increments: usize,
    /// The types that it is part of.
    types: usize,
    holds_type: bool,
    /// Whether a brace would open the body of a `struct`, a `union` or an `enum`.
    after_tag: bool,
    in_typedef: bool,
}

/// Whether it is a keyword with which a declaration can start.
pub fn is_type_word(word: &str) -> bool {
    TYPE_WORDS.split_whitespace().any(|known| known == word)
}

pub fn tokens(code: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = code;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let length = match rest.chars().next()? {
            '"' | '\'' => literal_length(rest),
            first if is_word(first) => rest.find(|next| !is_word(next)).unwrap_or(rest.len()),
            '&' | '|' | '=' | '!' | '<' | '>' if rest[1..].starts_with(['&', '|', '=']) => 2,
            first => first.len_utf8(),
        };
        let token = (code.len() - rest.len(), &rest[..length]);
        rest = &rest[length..];
        Some(token)
    })
}

pub fn check(text: &Text, budget: &Budget) -> Read<()> {
    let mut type_words: HashSet<&str> = TYPE_WORDS.split_whitespace().collect();
    let (mut outer, mut group, mut previous) = (Vec::new(), Group::default(), "");
    for (offset, token) in tokens(&text.code) {
        budget.spend(50)?;
        let is_name = token.starts_with(is_word);
        let continues = token == "else" || token == "while" && group.open_dos > 0;
        if !continues && (previous == ";" || previous == "}" && (is_name || token == "{")) {
            (
                group.statements,
                group.operators,
                group.tallest_part,
                group.increments,
            ) = (0, 0, 0, 0);
        }
        group.increments += usize::from(
            text.code[offset..].starts_with("++") || text.code[offset..].starts_with("--"),
        );
        if matches!(previous, "(" | ",")
            && !outer.is_empty()
            && type_words.contains(token)
            && !group.holds_type
        {
            (group.holds_type, group.types) = (true, group.types + 1);
        }
        match token {
            "(" | "[" | "{" => {
                group.operators += 1;
                let own = if token == "{" {
                    LEVELS_OF_A_BRACE
                } else {
                    LEVELS_OF_A_BRACKET
                };
                let holds_type = token == "{" && std::mem::take(&mut group.after_tag);
                let inner = Group {
                    base: group.base + group.statements + group.operators + own,
                    types: group.types + usize::from(holds_type),
                    in_typedef: group.in_typedef && token == "(",
                    outer_increments: group.outer_increments + group.increments,
                    holds_type,
                    ..Group::default()
                };
                outer.push(std::mem::replace(&mut group, inner));
            }
            ")" | "]" | "}" => {
                let inner = std::mem::replace(&mut group, outer.pop().unwrap_or_default());
                group.tallest_part = group.tallest_part.max(inner.tallest);
                group.after_tag &= previous == ")";
            }
            ";" => (group.in_typedef, group.after_tag) = (false, false),
            "," | "else" => (group.operators, group.tallest_part, group.increments) = (0, 0, 0),
            "typedef" => group.in_typedef = true,
            "struct" | "union" | "enum" => group.after_tag = true,
            "if" | "for" | "switch" | "while" | "do" | "?" | ":" => {
                group.statements += LEVELS_OF_A_STATEMENT;
                group.open_dos += usize::from(token == "do");
                group.open_dos -=
                    usize::from(token == "while" && continues && matches!(previous, ";" | "}"));
            }
            "sizeof" | "__extension__" => group.operators += 1,
            _ if is_name && group.in_typedef => drop(type_words.insert(token)),
            _ => group.operators += usize::from(!is_name && !token.starts_with(['"', '\''])),
        }
        let height = group.statements + group.operators + group.tallest_part;
        group.tallest = group.tallest.max(height);
        if group.base + height > MOST_LEVELS {
            let message = format!(
                "the nesting is too deep: the limit is {MOST_LEVELS} levels, of which an operator takes 1, \
                 a label or an `else if` {LEVELS_OF_A_STATEMENT}, and a bracket up to {}",
                LEVELS_OF_A_BRACKET + 1
            );
            return Err(text.refuse(offset, message));
        }
        if group.types > MOST_NESTED_TYPES {
            return Err(text.refuse(
                offset,
                format!("types may be nested at most {MOST_NESTED_TYPES} deep"),
            ));
        }
        if group.outer_increments + group.increments > MOST_INCREMENTS {
            let message =
                format!("an expression may have at most {MOST_INCREMENTS} of `++` and `--`");
            return Err(text.refuse(offset, message));
        }
        previous = token;
    }
    Ok(())
}
