//! A value that an expression is known to have, and how it came about.

use php_ast::BinaryOp;

use crate::meter;
use crate::text::{self, words};
use crate::value::{Value, operators, parse_number};

/// Of a long text, only this many words are looked for in its source. The rest are taken to be alike.
const WORDS_CHECKED: usize = 12;

#[derive(Clone, Default)]
pub struct Known {
    pub value: Value,
    /// How many of its letters could not be read in the source.
    pub hidden: usize,
    /// It came from a decoder.
    pub is_decoded: bool,
    /// Its literal would read better than the expression, as that of a plain `$a` would not.
    pub is_worth_showing: bool,
    pub reads_variable: bool,
    /// The expression also assigns to something.
    pub has_effect: bool,
    /// It is the result of a call that is part of what the script does, such as `strtoupper('ok')`,
    /// and that the reader should see.
    pub keeps_call: bool,
    /// It is a long text that a large program keeps compressed, such as a style sheet or a table of
    /// translations. A search should see it, but the program is not obfuscated for having it.
    pub is_asset: bool,
}

impl Known {
    pub fn new(value: impl Into<Value>) -> Self {
        Self { value: value.into(), ..Self::default() }
    }

    /// The result of an operator or function.
    pub fn from_operands<'k>(value: Value, operands: impl IntoIterator<Item = &'k Self>) -> Self {
        let mut known = Self::new(value);
        for operand in operands {
            known.hidden += operand.hidden;
            known.is_decoded |= operand.is_decoded;
            known.is_worth_showing |= operand.is_worth_showing;
            known.reads_variable |= operand.reads_variable;
            known.has_effect |= operand.has_effect;
            known.keeps_call |= operand.keeps_call;
            known.is_asset |= operand.is_asset;
        }
        known.hidden = match &known.value {
            Value::Str(it) => known.hidden.min(it.len()),
            Value::Array(_) => known.hidden,
            _ => 0,
        };
        known.is_worth_showing |= !known.reads_variable || known.hidden > 0;
        known
    }

    /// The same value, read from a variable or constant.
    pub fn stored(&self) -> Self {
        Self { is_worth_showing: false, reads_variable: true, has_effect: false, ..self.clone() }
    }

    pub fn is_replaceable(&self) -> bool {
        !self.has_effect && !self.keeps_call
    }

    /// Notes that a decoder made it from `input`.
    pub fn decoded_from(mut self, input: &[u8]) -> Self {
        self.hidden = self.hidden.max(new_letters(&self.value, input, 1));
        Self { is_decoded: true, is_worth_showing: true, keeps_call: false, ..self }
    }

    /// `hidden`, if the value holds words. Honest code too writes binary data and alphabets with
    /// escapes and decoders.
    pub fn hidden_in_words(&self) -> usize {
        let is_word = |word: &[u8]| {
            let is_run = word.windows(2).take(4).all(|it| it[1].abs_diff(it[0]) <= 1);
            word.iter().filter(|it| it.is_ascii_alphabetic()).count() >= 3 && !is_run
        };
        let has_words = |it: &[u8]| {
            meter::charge(it.len() / 64);
            text::is_printable(it) && !text::looks_encoded(it) && words(it).any(is_word)
        };
        match &self.value {
            _ if self.hidden == 0 => 0,
            Value::Str(it) if has_words(it) => self.hidden,
            Value::Array(it)
                if it.values().any(|it| matches!(it, Value::Str(it) if has_words(&it))) =>
            {
                self.hidden
            }
            _ => 0,
        }
    }
}

/// The letters of `value` in words of at least `shortest` that `source` does not have.
pub fn new_letters(value: &Value, source: &[u8], shortest: usize) -> usize {
    let strings = match value {
        Value::Array(array) => array.values().collect(),
        other => vec![other.clone()],
    };
    let (mut checked, mut new, mut rest) = (0, 0, 0);
    for string in &strings {
        let Value::Str(string) = string else { continue };
        meter::charge(1 + string.len() / 64);
        for word in words(string).filter(|word| word.len() >= shortest) {
            checked += 1;
            if checked > WORDS_CHECKED {
                rest += word.len();
            } else if !text::contains(source, word) {
                new += word.len();
            }
        }
    }
    if new > 0 { new + rest } else { 0 }
}

/// The letters that `literal`, the source of a string in double quotes, writes as `\x41` or `\101`.
pub fn escaped_letters(literal: &[u8]) -> usize {
    let (mut count, mut from) = (0, 0);
    while let Some(found) = literal.get(from..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        let (radix, digits, most) = match &literal[from + found + 1..] {
            [b'x', digits @ ..] => (16, digits, 2),
            [b'u', b'{', digits @ ..] => (16, digits, 6),
            digits => (8, digits, 3),
        };
        let digits = digits.iter().take(most).map_while(|&it| char::from(it).to_digit(radix));
        let code = digits.fold(0, |code, digit| code * radix + digit);
        count += usize::from(char::from_u32(code).is_some_and(|it| it.is_ascii_alphabetic()));
        from += found + 2;
    }
    count
}

/// The result of an operator, where PHP 7 and 8 agree on it and neither warns.
pub fn portable_binary(op: BinaryOp, left: &Value, right: &Value) -> Option<Value> {
    use BinaryOp::*;
    let is_number = |it: &Value| match it {
        Value::Str(text) => parse_number(text).1,
        other => matches!(other, Value::Int(_) | Value::Float(_) | Value::Bool(_) | Value::Null),
    };
    let is_integer = |it: &Value| {
        is_number(it) && it.to_float().is_ok_and(|it| it.fract() == 0.0 && it.abs() < 9e18)
    };
    let is_string = |it: &Value| matches!(it, Value::Str(_));
    let both = |test: &dyn Fn(&Value) -> bool| test(left) && test(right);
    let is_zero = right.to_float().is_ok_and(|it| it == 0.0);
    let is_portable = match op {
        Add | Sub | Mul => both(&is_number),
        Pow => both(&is_number) && left.to_float().is_ok_and(|it| it != 0.0),
        Div => both(&is_number) && !is_zero,
        Mod => both(&is_integer) && !is_zero,
        ShiftLeft | ShiftRight => both(&is_integer),
        BitwiseAnd | BitwiseOr | BitwiseXor => both(&is_string) || both(&is_integer),
        Concat => both(&|it| is_string(it) || is_number(it)),
        Identical | NotIdentical | LogicalXor => true,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Spaceship => {
            both(&is_number)
                || both(&|it| is_string(it) && !it.to_str().is_ok_and(|it| it.ends_with(b" ")))
        }
        _ => false,
    };
    is_portable.then(|| operators::binary(op, left, right).ok()).flatten()
}
