//! From the parser's tree of a condition to ours, checking the types on the way.

use std::ops::Range;

use boreal::module::Type as ModuleType;
use boreal_parser::expression::{Expression, ExpressionKind as Kind};
use boreal_parser::rule::Rule;

use super::operators::{Arithmetic, Comparison, Integer, TextPart, TextTest};
use super::sets::Strings;
use super::{Expr, Place, Program};
use crate::compiler::names::Scope;
use crate::error::Fault;
use crate::limits::MAX_DEPTH;
use crate::modules::ModuleId;
use crate::rules::RuleString;
use crate::strings::TextRegex;

pub(crate) struct Lowered {
    pub(crate) condition: Expr,
    pub(crate) strings: Vec<RuleString>,
    pub(crate) depth: usize,
    pub(crate) warnings: Vec<Fault>,
}

/// `source` is the text that the rule was parsed from.
pub(crate) fn lower(
    rule: &Rule,
    source: &str,
    scope: Scope,
    program: &mut Program,
) -> Result<Lowered, Fault> {
    let strings = Strings::new(&rule.variables, &mut program.patterns)?;
    let mut lowering =
        Lowering { program, scope, source, strings, locals: Vec::new(), depth: 0, deepest: 0 };
    let (condition, _) = lowering.any(&rule.condition)?;
    let (strings, warnings) = lowering.strings.finish();
    Ok(Lowered { condition, strings, depth: lowering.deepest, warnings })
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    /// Truth values too.
    Integer,
    Float,
    Bytes,
}

pub(super) type Typed = (Expr, Type);

/// The variable of a loop.
pub(super) struct Local<'a> {
    pub(super) name: &'a str,
    pub(super) kind: LocalKind,
}

#[derive(Clone, Copy)]
pub(super) enum LocalKind {
    Value(Type),
    /// An item of a module's array or dictionary.
    Item(ModuleId, &'static ModuleType),
}

pub(super) struct Lowering<'a> {
    pub(super) program: &'a mut Program,
    pub(super) scope: Scope<'a>,
    pub(super) source: &'a str,
    pub(super) strings: Strings<'a>,
    pub(super) locals: Vec<Local<'a>>,
    depth: usize,
    deepest: usize,
}

impl<'a> Lowering<'a> {
    /// Notes that the condition goes `more` levels below the present one.
    pub(super) fn reach_depth(&mut self, more: usize, span: &Range<usize>) -> Result<(), Fault> {
        self.deepest = self.deepest.max(self.depth + more);
        if self.deepest > MAX_DEPTH {
            let message = format!(
                "the condition, with the rules that it names, is more than {MAX_DEPTH} levels deep; \
                 flatten it"
            );
            return Err(Fault::new(span, message));
        }
        Ok(())
    }

    pub(super) fn any(&mut self, parsed: &'a Expression) -> Result<Typed, Fault> {
        self.reach_depth(1, &parsed.span)?;
        self.depth += 1;
        let lowered = self.value(parsed);
        self.depth -= 1;
        lowered
    }

    pub(super) fn of_type(&mut self, parsed: &'a Expression, wanted: Type) -> Result<Expr, Fault> {
        let (expr, found) = self.any(parsed)?;
        if found != wanted {
            let message = format!("expected {}, found {}", wanted.name(), found.name());
            return Err(Fault::new(&parsed.span, message));
        }
        Ok(expr)
    }

    pub(super) fn integer(&mut self, parsed: &'a Expression) -> Result<Expr, Fault> {
        self.of_type(parsed, Type::Integer)
    }

    pub(super) fn range(
        &mut self,
        from: &'a Expression,
        to: &'a Expression,
    ) -> Result<[Expr; 2], Fault> {
        match [self.integer(from)?, self.integer(to)?] {
            [Expr::Int(first), Expr::Int(last)] if first > last => {
                Err(Fault::new(&from.span, "the range ends before it starts"))
            }
            ends => Ok(ends),
        }
    }

    fn value(&mut self, parsed: &'a Expression) -> Result<Typed, Fault> {
        let span = &parsed.span;
        let (operator, left, right) = match &parsed.expr {
            Kind::Double(number) => return Ok((Expr::Float(number.to_bits()), Type::Float)),
            Kind::Bytes(bytes) => return Ok((Expr::Bytes(bytes[..].into()), Type::Bytes)),
            Kind::Identifier(identifier) => return self.identifier(identifier),
            Kind::Neg(operand) => {
                let operands = [self.any(operand)?, (Expr::Int(-1), Type::Integer)];
                return arithmetic(Arithmetic::Multiply, operands, span);
            }
            Kind::BitwiseNot(operand) => {
                let operands = [self.any(operand)?, (Expr::Int(-1), Type::Integer)];
                return arithmetic(Arithmetic::Xor, operands, span);
            }
            Kind::Add(left, right) => (Arithmetic::Add, left, right),
            Kind::Sub(left, right) => (Arithmetic::Subtract, left, right),
            Kind::Mul(left, right) => (Arithmetic::Multiply, left, right),
            Kind::Div(left, right) => (Arithmetic::Divide, left, right),
            Kind::Mod(left, right) => (Arithmetic::Remainder, left, right),
            Kind::BitwiseAnd(left, right) => (Arithmetic::And, left, right),
            Kind::BitwiseOr(left, right) => (Arithmetic::Or, left, right),
            Kind::BitwiseXor(left, right) => (Arithmetic::Xor, left, right),
            Kind::ShiftLeft(left, right) => (Arithmetic::ShiftLeft, left, right),
            Kind::ShiftRight(left, right) => (Arithmetic::ShiftRight, left, right),
            _ => return Ok((self.whole_number(parsed)?, Type::Integer)),
        };
        arithmetic(operator, [self.any(left)?, self.any(right)?], span)
    }

    /// All that gives an integer or a truth value, whatever its operands are.
    fn whole_number(&mut self, parsed: &'a Expression) -> Result<Expr, Fault> {
        let mut text = |part, ignores_case: &bool, text, other| {
            let operands = [self.of_type(text, Type::Bytes)?, self.of_type(other, Type::Bytes)?];
            Ok(Expr::Text(TextTest { part, ignores_case: *ignores_case }, operands.into()))
        };
        Ok(match &parsed.expr {
            Kind::Contains { haystack, needle, case_insensitive } => {
                text(TextPart::Any, case_insensitive, haystack, needle)?
            }
            Kind::StartsWith { expr, prefix, case_insensitive } => {
                text(TextPart::Start, case_insensitive, expr, prefix)?
            }
            Kind::EndsWith { expr, suffix, case_insensitive } => {
                text(TextPart::End, case_insensitive, expr, suffix)?
            }
            Kind::IEquals(left, right) => text(TextPart::Whole, &true, left, right)?,
            Kind::Matches(text, regex) => {
                let text = self.of_type(text, Type::Bytes)?;
                let regex = TextRegex::new(regex).map_err(|it| Fault::new(&regex.span, it))?;
                self.program.text_regexes.push(regex);
                Expr::Matches(text.into(), self.program.text_regexes.len() - 1)
            }
            Kind::Integer(number) => Expr::Int(*number),
            Kind::Boolean(yes) => Expr::Int((*yes).into()),
            Kind::Filesize => Expr::Filesize,
            Kind::Entrypoint => self.entry_point(),
            Kind::ReadInteger { ty, addr } => {
                Expr::Read(Integer::new(ty), self.integer(addr)?.into())
            }
            Kind::And(operands) => Expr::And(self.joined(operands, true)?),
            Kind::Or(operands) => Expr::Or(self.joined(operands, false)?),
            Kind::Not(operand) => Expr::Not(self.any(operand)?.0.into()),
            Kind::Defined(operand) => Expr::Defined(self.any(operand)?.0.into()),
            Kind::Eq(left, right) => self.compare(Comparison::Equal, left, right)?,
            Kind::NotEq(left, right) => self.compare(Comparison::Unequal, left, right)?,
            Kind::Cmp { left, right, less_than, can_be_equal } => {
                let comparison = match (less_than, can_be_equal) {
                    (true, false) => Comparison::Less,
                    (true, true) => Comparison::AtMost,
                    (false, false) => Comparison::Greater,
                    (false, true) => Comparison::AtLeast,
                };
                self.compare(comparison, left, right)?
            }
            _ => self.about_strings(parsed)?,
        })
    }

    /// The operands of `and` or of `or`, with those of the same operator in brackets lifted out.
    fn joined(&mut self, operands: &'a [Expression], is_and: bool) -> Result<Vec<Expr>, Fault> {
        let mut flat = Vec::with_capacity(operands.len());
        for operand in operands {
            match (self.any(operand)?.0, is_and) {
                (Expr::And(inner), true) | (Expr::Or(inner), false) => flat.extend(inner),
                (other, _) => flat.push(other),
            }
        }
        Ok(flat)
    }

    fn compare(
        &mut self,
        mut comparison: Comparison,
        left: &'a Expression,
        right: &'a Expression,
    ) -> Result<Expr, Fault> {
        let ((a, a_type), (b, b_type)) = (self.any(left)?, self.any(right)?);
        if (a_type == Type::Bytes) != (b_type == Type::Bytes) {
            let message = format!("cannot compare {} with {}", a_type.name(), b_type.name());
            return Err(Fault::new(&left.span, message));
        }
        if comparison == Comparison::Less && [a_type, b_type].contains(&Type::Float) {
            comparison = Comparison::FloatLess;
        }
        let mut operands = [a, b];
        if let [Expr::Count { enough, place: Place::Anywhere, .. }, Expr::Int(bound)]
        | [Expr::Int(bound), Expr::Count { enough, place: Place::Anywhere, .. }] = &mut operands
        {
            *enough = usize::try_from(*bound).unwrap_or(0).saturating_add(1);
        }
        Ok(Expr::Compare(comparison, operands.into()))
    }
}

fn arithmetic(
    operator: Arithmetic,
    [(a, a_type), (b, b_type)]: [Typed; 2],
    span: &Range<usize>,
) -> Result<Typed, Fault> {
    let is_refused =
        |it: &Type| *it == Type::Bytes || (*it == Type::Float && !operator.takes_floats());
    if let Some(refused) = [a_type, b_type].into_iter().find(is_refused) {
        return Err(Fault::new(span, format!("this operator does not take {}", refused.name())));
    }
    let result = if a_type == b_type { a_type } else { Type::Float };
    if let (Expr::Int(a), Expr::Int(b)) = (&a, &b) {
        let message = "this divides by zero, or shifts by a negative number";
        let number = operator.of_integers(*a, *b).ok_or_else(|| Fault::new(span, message))?;
        return Ok((Expr::Int(number), result));
    }
    Ok((Expr::Arithmetic(operator, [a, b].into()), result))
}

impl Type {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Integer => "an integer",
            Self::Float => "a float",
            Self::Bytes => "a string",
        }
    }
}
