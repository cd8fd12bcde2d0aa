//! Operators and casts.

use php_ast::{BinaryOp, CastKind, Expr, ExprKind, Span, TernaryExpr, UnaryPrefixOp};

use super::Folder;
use super::known::{Known, portable_binary};
use crate::simplify::edits::span;
use crate::value::{Value, operators};

/// A word that is split into pieces no longer than this is split to hide it.
const LONGEST_PIECE: usize = 4;

impl Folder<'_> {
    pub(super) fn prefix(&mut self, op: UnaryPrefixOp, operand: &Expr) -> Option<Known> {
        use UnaryPrefixOp::*;
        if matches!(op, PreIncrement | PreDecrement) {
            return self.step(operand, op == PreIncrement, true);
        }
        let known = self.expr(operand)?;
        let value = match (op, &known.value) {
            (BooleanNot, value) => (!value.to_bool().ok()?).into(),
            (BitwiseNot, Value::Str(text)) => {
                let value = operators::bitwise_not(&known.value).ok()?;
                return Some(Known::from_operands(value, [&known]).decoded_from(text));
            }
            (BitwiseNot, Value::Int(number)) => (!number).into(),
            (Negate, value) => portable_binary(BinaryOp::Mul, value, &Value::Int(-1))?,
            (Plus, value) => portable_binary(BinaryOp::Mul, value, &Value::Int(1))?,
            _ => return None,
        };
        let is_literal =
            op == Negate && matches!(operand.kind, ExprKind::Int(_) | ExprKind::Float(_));
        let result = Known::from_operands(value, [&known]);
        Some(Known { is_worth_showing: result.is_worth_showing && !is_literal, ..result })
    }

    /// `is_one_line` says that the operands are not just a long string wrapped over lines.
    pub(super) fn operate(
        &mut self,
        op: BinaryOp,
        mut left: Known,
        right: &Known,
        is_one_line: bool,
    ) -> Option<Known> {
        if let (BinaryOp::Concat, Value::Str(head), Value::Str(tail)) =
            (op, &left.value, &right.value)
        {
            let is_letter = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
            let ends = [
                head.iter().rev().take(LONGEST_PIECE + 1).take_while(is_letter).count(),
                tail.iter().take(LONGEST_PIECE + 1).take_while(is_letter).count(),
            ];
            let is_split = is_one_line
                && left.hidden + right.hidden < head.len() + tail.len()
                && (1..=LONGEST_PIECE).contains(&ends[0].min(ends[1]))
                && !(left.reads_variable && left.hidden == 0 && head.len() > LONGEST_PIECE)
                && !(right.reads_variable && right.hidden == 0 && tail.len() > LONGEST_PIECE);
            // Taken out so that a long chain appends in place.
            let Value::Str(mut text) = std::mem::take(&mut left.value) else { return None };
            text.append(tail).ok()?;
            left.hidden += if is_split { ends[0].min(ends[1]) } else { 0 };
            return Some(Known::from_operands(text.into(), [&left, right]));
        }
        let known =
            Known::from_operands(portable_binary(op, &left.value, &right.value)?, [&left, right]);
        Some(match (op, &known.value) {
            (BinaryOp::Concat, _) => known,
            (_, Value::Str(_)) => known.decoded_from(b""),
            _ => known,
        })
    }

    /// Goes down the left side with a loop. Known neighbours in a concatenation are joined even if
    /// the rest is unknown.
    pub(super) fn chain(&mut self, mut first: &Expr) -> Option<Known> {
        use BinaryOp::*;
        let mut links = Vec::new();
        while let ExprKind::Binary(link) = &first.kind {
            links.push(link);
            first = link.left;
        }
        // The known operands that end at the present one, and whether they are all of them.
        let (mut mark, mut run) = (self.mark(), first.span);
        let (mut known, mut is_whole, mut previous) = (self.expr(first), true, None);
        for link in links.into_iter().rev() {
            let op = link.op;
            // PHP 8 gave these operators precedence over the dot.
            let is_ambiguous =
                previous == Some(Concat) && matches!(op, Add | Sub | ShiftLeft | ShiftRight);
            let is_lazy = matches!(op, BooleanAnd | BooleanOr | LogicalAnd | LogicalOr);
            if let Some(decided) = known.as_ref().filter(|_| is_whole && is_lazy).and_then(|left| {
                let holds = left.value.to_bool().ok()?;
                (holds == matches!(op, BooleanOr | LogicalOr))
                    .then(|| Known::from_operands(holds.into(), [left]))
            }) {
                (known, run.end, previous) = (Some(decided), link.right.span.end, Some(op));
                continue;
            }
            let is_open = op == Concat || is_whole && !is_ambiguous;
            let joined = self.mark();
            let mut right = None;
            match op {
                Instanceof => drop(self.class_name(link.right)),
                _ if is_lazy => self.maybe(link.right.span, |this| right = this.expr(link.right)),
                _ => right = self.expr(link.right),
            }
            if op == Pipe {
                self.note_call(link.right.span.start);
            }
            let is_one_line = !self.tree.text(span(run.end, link.right.span.start)).contains('\n');
            let is_joinable = |left: &Known, right: &Known| match (&left.value, &right.value) {
                // `$a . $a++` reads `$a` last.
                _ if !is_open || right.has_effect && left.reads_variable => false,
                (Value::Str(_), Value::Str(_)) if op == Concat => true,
                _ => is_lazy || portable_binary(op, &left.value, &right.value).is_some(),
            };
            match (known.take(), right) {
                (Some(left), Some(right)) if is_joinable(&left, &right) => {
                    run.end = link.right.span.end;
                    known = match is_lazy {
                        true => (right.value.to_bool().ok())
                            .map(|holds| Known::from_operands(holds.into(), [&left, &right])),
                        false => self.operate(op, left, &right, is_one_line),
                    };
                }
                (left, right) => {
                    if let Some(left) = left.filter(|_| !is_ambiguous) {
                        let later = self.edits.split_off(joined.edits.min(self.edits.len()));
                        self.show(mark, run, &left);
                        mark = self.mark();
                        self.edits.extend(later);
                    } else {
                        mark = joined;
                    }
                    (known, run, is_whole) =
                        (right.filter(|_| op == Concat), link.right.span, false);
                }
            }
            previous = Some(op);
        }
        if let Some(known) = known.as_ref().filter(|_| !is_whole) {
            self.show(mark, run, known);
        }
        known.filter(|_| is_whole)
    }

    pub(super) fn ternary(&mut self, it: &TernaryExpr, whole: Span) -> Option<Known> {
        let mark = self.mark();
        let condition = self.expr(it.condition).filter(|it| !it.has_effect);
        let Some((holds, condition)) =
            condition.and_then(|it| Some((it.value.to_bool().ok()?, it)))
        else {
            for side in it.then_expr.into_iter().chain([it.else_expr]) {
                self.maybe(side.span, |this| drop(this.expr(side)));
            }
            return None;
        };
        let Some(side) = (if holds { it.then_expr } else { Some(it.else_expr) }) else {
            return Some(Known { is_worth_showing: true, ..condition });
        };
        self.edits.truncate(mark.edits);
        let known = self.expr(side);
        // The middle of `?:` can be any expression, while the last side binds as the whole did.
        self.edit(span(whole.start, side.span.start), if holds { "(" } else { " " });
        if holds {
            self.edit(span(side.span.end, whole.end), ")");
        }
        known.map(|known| Known { is_worth_showing: true, ..known })
    }
}

pub fn cast(kind: CastKind, known: &Known) -> Option<Known> {
    let value = match (kind, &known.value) {
        (CastKind::Bool, value) => value.to_bool().ok()?.into(),
        (_, Value::Array(_) | Value::Closure(_)) => return None,
        (CastKind::Int, Value::Float(number)) if number.abs() >= 9e18 => return None,
        (CastKind::Int, value) => value.to_int().ok()?.into(),
        (CastKind::Float, value) => value.to_float().ok()?.into(),
        (CastKind::String, value) => value.to_str().ok()?.into(),
        _ => return None,
    };
    Some(Known::from_operands(value, [known]))
}
