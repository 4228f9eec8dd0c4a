//! String literals, printing, and the functions of `<string.h>`, which are inlined from `strings.c`.

use super::effects::Wanted;
use super::literals::string_bytes;
use super::memory::Region;
use super::names::{Binding, Function};
use super::operand::{Operand, Place};
use super::state::Lowering;
use super::types::{Type, declared_name, derive};
use crate::logic::Term;
use crate::programs::c::integer::IntegerType;
use crate::syntax::Read;
use lang_c::ast::{
    CallExpression, Expression, ExternalDeclaration, StringLiteral, TranslationUnit,
};
use lang_c::driver::{Config, parse_preprocessed};
use lang_c::span::{Node, Span};
use std::sync::LazyLock;

static LIBRARY: LazyLock<TranslationUnit> = LazyLock::new(|| {
    let lines = include_str!("strings.c")
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let text = lines.collect::<Vec<_>>().join("\n");
    parse_preprocessed(&Config::with_gcc(), text)
        .expect("the library is C")
        .unit
});

/// What a format does with an argument.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Conversion {
    Value,
    /// `%s` without a precision, which reads up to a zero.
    String,
    /// `%n`
    Assignment,
}

fn conversions(format: &[u8]) -> Vec<Conversion> {
    let mut found = Vec::new();
    let mut rest = format.iter();
    while rest.any(|&byte| byte == b'%') {
        let mut has_precision = false;
        for &byte in rest.by_ref() {
            match byte {
                b'*' => found.push(Conversion::Value),
                b'.' => has_precision = true,
                b'%' => break,
                _ if !byte.is_ascii_alphabetic() || b"hljztL".contains(&byte) => {}
                _ => {
                    found.push(match byte {
                        b'n' => Conversion::Assignment,
                        b's' if !has_precision => Conversion::String,
                        _ => Conversion::Value,
                    });
                    break;
                }
            }
        }
    }
    found
}

impl<'a> Lowering<'a> {
    /// The array that a literal is. All calls of a function share it.
    pub fn string_literal(&mut self, literal: &'a Node<StringLiteral>) -> Read<Place<'a>> {
        let span = literal.span;
        if let Some(&Binding::Object(root)) = self.statics.get(&span.start) {
            return Ok(self.whole(root));
        }
        let bytes = string_bytes(&literal.node).map_err(|what| self.unsupported(span, what))?;
        self.count_steps(span, bytes.len())?;
        let length = self.builder.terms.numeral(bytes.len() as i64 + 1);
        let place = self.new_object(
            "literal",
            &Type::array_of(Type::Integer(IntegerType::CHAR), length),
            Region::Literal,
            0,
            span,
        )?;
        self.before_the_start(span, |this| {
            let zeros = this.zero_bytes();
            this.fill(&place, zeros, span)?;
            for (position, byte) in bytes.into_iter().enumerate() {
                let cell = this.member_at(&place, position, span)?;
                let character = this.builder.constant(i64::from(byte), IntegerType::INT);
                this.store(&cell, Operand::Integer(character), span)?;
            }
            Ok(())
        })?;
        self.statics
            .insert(span.start, Binding::Object(place.part()));
        Ok(place)
    }

    /// Output changes nothing that the program can read, so only the arguments are evaluated.
    pub fn print(
        &mut self,
        call: &'a Node<CallExpression>,
        name: &str,
        wanted: Wanted,
    ) -> Read<()> {
        if wanted == Wanted::Value {
            return Err(self.unsupported(call.span, format!("uses of the result of `{name}`")));
        }
        let is_stream = |argument: &&Node<Expression>| matches!(&argument.node, Expression::Identifier(own) if matches!(&*own.node.name, "stdout" | "stderr"));
        let mut arguments: Vec<_> = call
            .node
            .arguments
            .iter()
            .filter(|argument| !is_stream(argument))
            .collect();
        let uses = match (name, arguments.first().map(|first| &first.node)) {
            ("puts" | "fputs", _) => Some(vec![Conversion::String]),
            ("putchar" | "fflush", _) => Some(Vec::new()),
            (_, Some(Expression::StringLiteral(format))) => {
                arguments.remove(0);
                string_bytes(&format.node)
                    .ok()
                    .map(|format| conversions(&format))
            }
            _ => None,
        };
        let Some(uses) = uses.filter(|uses| !uses.contains(&Conversion::Assignment)) else {
            return Err(
                self.unsupported(call.span, "formats that are no literals, or that assign,")
            );
        };
        let operands = self.operands(&arguments, call.span)?;
        if !self.builder.checks_safety {
            return Ok(());
        }
        let is_read = |position: usize| {
            uses.get(position) == Some(&Conversion::String)
                && !matches!(arguments[position].node, Expression::StringLiteral(_))
        };
        let mut strings: Vec<Operand> = (0..operands.len())
            .filter(|&position| is_read(position))
            .map(|position| operands[position].clone())
            .collect();
        self.spill(&mut strings, call.span)?;
        strings
            .into_iter()
            .try_for_each(|string| self.read_string(string, call.span))
    }

    /// Makes a loop that reads the cells up to the first zero.
    fn read_string(&mut self, string: Operand<'a>, span: Span) -> Read<()> {
        let start = self.as_pointer(string, span)?;
        let index = self.builder.new_variable("cell", IntegerType::LONG_LONG);
        let [first, next] = [
            self.builder.terms.numeral(0),
            self.builder.terms.offset(index.term, 1),
        ];
        self.builder.write_at(index, &[], first, Term::TRUE);
        let head = self.builder.close_edge();
        let pointer = self.displaced(&start, index.term);
        let cell = self.dereference(&pointer, span)?;
        let character = self.load(&cell, span)?;
        let goes_on = self.truth(character, span)?;
        self.builder.write_at(index, &[], next, Term::TRUE);
        let end = self.builder.new_point();
        self.builder.fork(goes_on, head, end);
        self.builder.continue_at(end);
        Ok(())
    }

    /// The function of this name in `strings.c`, for a call at `span`.
    pub fn string_function(&mut self, name: &str, span: Span) -> Read<Option<Function<'a>>> {
        let name = name.strip_prefix("__builtin_").unwrap_or(name);
        if !name.starts_with("str") && !name.ends_with("abs") {
            return Ok(None);
        }
        for item in &LIBRARY.0 {
            if let ExternalDeclaration::FunctionDefinition(definition) = &item.node
                && declared_name(&definition.node.declarator) == name
            {
                self.library_call = Some(span);
                let base = self.base_type(&definition.node.specifiers);
                self.library_call = None;
                return Ok(Some(Function {
                    signature: derive(base?, Some(&definition.node.declarator)),
                    definition,
                    is_library: true,
                }));
            }
        }
        Ok(None)
    }
}
