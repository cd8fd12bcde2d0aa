//! What the operators do to values that are defined. `None` is an undefined result.

use std::cmp::Ordering;

use boreal_parser::expression::ReadIntegerType;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl Arithmetic {
    pub(crate) fn takes_floats(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide)
    }

    pub(crate) fn of_integers(self, a: i64, b: i64) -> Option<i64> {
        Some(match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::Divide => a.checked_div(b)?,
            Self::Remainder => a.checked_rem(b)?,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::ShiftLeft | Self::ShiftRight if b < 0 => return None,
            Self::ShiftLeft | Self::ShiftRight if b >= 64 => 0,
            Self::ShiftLeft => a << b,
            Self::ShiftRight => a >> b,
        })
    }

    pub(crate) fn of_floats(self, a: f64, b: f64) -> Option<f64> {
        match self {
            Self::Add => Some(a + b),
            Self::Subtract => Some(a - b),
            Self::Multiply => Some(a * b),
            Self::Divide => Some(a / b),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// `<` with a float on either side. Where a side is undefined, YARA makes it false rather than
    /// undefined, which shows under `not`.
    FloatLess,
}

impl Comparison {
    pub(crate) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less | Self::FloatLess => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    pub(crate) fn of_floats(self, a: f64, b: f64) -> bool {
        match self {
            Self::Equal => (a - b).abs() < f64::EPSILON,
            Self::Unequal => (a - b).abs() >= f64::EPSILON,
            _ => a.partial_cmp(&b).is_some_and(|order| self.holds(order)),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TextTest {
    pub(crate) part: TextPart,
    pub(crate) ignores_case: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum TextPart {
    Whole,
    Start,
    End,
    Any,
}

impl TextTest {
    pub(crate) fn holds(self, text: &[u8], other: &[u8]) -> bool {
        let Some(last) = text.len().checked_sub(other.len()) else { return false };
        let is_at = |at: usize| match &text[at..at + other.len()] {
            part if self.ignores_case => part.eq_ignore_ascii_case(other),
            part => part.first() == other.first() && part == other,
        };
        match self.part {
            TextPart::Whole => last == 0 && is_at(0),
            TextPart::Start => is_at(0),
            TextPart::End => is_at(last),
            // The texts are names and short fields, for which tables would cost more than they save.
            TextPart::Any => (0..=last).any(is_at),
        }
    }
}

/// The kind of number that `uint16be` and the like read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Integer {
    len: u8,
    is_signed: bool,
    is_big_endian: bool,
}

impl Integer {
    pub(crate) fn new(kind: &ReadIntegerType) -> Self {
        use ReadIntegerType::*;
        Self {
            len: match kind {
                Int8 | Uint8 => 1,
                Int16 | Int16BE | Uint16 | Uint16BE => 2,
                Int32 | Int32BE | Uint32 | Uint32BE => 4,
            },
            is_signed: matches!(kind, Int8 | Int16 | Int16BE | Int32 | Int32BE),
            is_big_endian: matches!(kind, Int16BE | Uint16BE | Int32BE | Uint32BE),
        }
    }

    pub(crate) fn read(self, data: &[u8], offset: i64) -> Option<i64> {
        let bytes = data.get(usize::try_from(offset).ok()?..)?.get(..self.len.into())?;
        let append = |number: i64, &byte: &u8| number << 8 | i64::from(byte);
        let number = match self.is_big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        };
        let unused = 64 - 8 * self.len;
        Some(if self.is_signed { number << unused >> unused } else { number })
    }
}
